"""Finds the tables on a sheet: where each begins, and where it ends."""

import dataclasses
from collections.abc import Sequence

from flexbay_client.tables.base.detected_table import UNKNOWN, DetectedTable, Evidence
from flexbay_client.tables.base.mapping import SKIP, MapEntry
from flexbay_client.tables.base.schema import COLUMNS, table_hinted, table_named
from flexbay_client.tables.base.sheet import Cell, Sheet
from flexbay_client.tables.base.vocabulary import is_word
from flexbay_client.tables.cells.names import name_key
from flexbay_client.tables.cells.numbers import looks_numeric
from flexbay_client.tables.columns.matcher import ColumnMatcher
from flexbay_client.tables.detect.chart_shapes import is_matrix
from flexbay_client.tables.detect.classifier import Recogniser, holds_ratings, list_spot
from flexbay_client.tables.detect.mapped_tables import bind_others, place_entries

# After so many full rows without a gap, no table is looked for until there is one.
MAX_STREAK = 60
# The most places on a sheet at which a table is looked for in vain, the most tables, and the most
# titles of one.
MAX_TRIES, MAX_TABLES, MAX_TITLES = 5000, 300, 3


@dataclasses.dataclass
class _Plot:
    """The part of the sheet that a spot takes. That of a turned one differs from its own rows and columns."""

    detected: DetectedTable
    top: int  # with its titles
    left: int
    last: int
    bottom: int
    right: int

    def overlaps(self, left: int, last: int) -> bool:
        return self.left <= last and left <= self.last


def _runs(cells: list[Cell]) -> list[list[Cell]]:
    """Return the cells in groups that blank columns part. A merged cell leaves no gap."""
    runs: list[list[Cell]] = []
    for cell in cells:
        if runs and (
            runs[-1][-1].column == cell.column - 1 or (cell.row, cell.column - 1) in cell.sheet.merged
        ):
            runs[-1].append(cell)
        else:
            runs.append([cell])
    return runs


class Survey:
    def __init__(self, sheet: Sheet, recogniser: Recogniser, entries: Sequence[MapEntry]) -> None:
        self.sheet, self.recogniser, self.places, self.entries = sheet, recogniser, recogniser.places, entries
        mapping = [each.kind for each in entries if each.kind in COLUMNS and not each.columns]
        self.named = mapping[0] if len(entries) == len(mapping) == 1 else table_named(sheet.name)
        self.hint, self.plots, self._tries = self.named or table_hinted(sheet.name), list[_Plot](), 0

    def detected_tables(self) -> list[DetectedTable]:
        """Return the tables and, as one UNKNOWN spot, all that is left."""
        sheet, streak = self.sheet, 0
        if any(each.kind == SKIP and not each.at and not each.columns for each in self.entries):
            return [dataclasses.replace(each, skip_reason="the map says so") for each in self._rest()]
        placed = place_entries(sheet, self.entries)
        for row, values in enumerate(sheet.rows):
            for detected in placed.get(row, ()):
                self._begin(detected)
            count = len(values) - values.count("") - values.count(None)
            if count and streak < MAX_STREAK and self._tries < MAX_TRIES and len(self.plots) < MAX_TABLES:
                self._look(row)
            streak = streak + 1 if count > 1 else 0
        if self.named and not self.plots:
            self._begin_anyway()
        self._draw_borders()
        detected_tables = [plot.detected for plot in self.plots]
        bind_others(detected_tables, self.entries)
        return detected_tables + self._rest()

    def _open(self, row: int, run: list[Cell]) -> list[_Plot]:
        return [
            each for each in self.plots if row < each.bottom and each.overlaps(run[0].column, run[-1].column)
        ]

    def _is_data(self, plot: _Plot, row: int) -> bool:
        """Whether a row surely belongs to the table above it."""
        detected, cells = plot.detected, self.sheet.filled_cells(row, plot.left, plot.last + 1)
        if (
            detected.sheet.is_transposed
            or row <= detected.first_data_row
            or detected.bottom < len(self.sheet.rows) + 1
        ):
            return True
        side = self.sheet.stored_cell(
            row, plot.left if detected.chart is None else detected.chart.corner.column
        )
        labels = [name_key(cell.text) for cell in detected.headers]
        is_header = (
            detected.chart
            and cells[2:]
            and all(self.places.matches(each) and not looks_numeric(each) for each in cells[1:])
        )
        if not is_header and (
            self.places.matches(side) or (detected.chart and name_key(side.text) in labels)
        ):
            return True
        is_repeat = detected.chart and [name_key(cell.text) for cell in cells[-len(labels) :]] == labels
        return len(self.sheet.filled_cells(row - 1, plot.left, plot.last + 1)) > 1 and not is_repeat

    def _look(self, row: int) -> None:
        runs = _runs(self.sheet.filled_cells(row))
        if runs and self._begins_a_matrix(runs[0]):
            for plot in self._open(row, runs[0]):
                plot.bottom = (
                    row if row > plot.detected.first_data_row and not plot.detected.chart else plot.bottom
                )
        runs = [run for run in runs if not any(self._is_data(plot, row) for plot in self._open(row, run))][
            :50
        ]
        found = [self._recognise(run) for run in runs]
        if runs[1:] and not any(found):
            runs = [[cell for run in runs for cell in run]]
            found = [self._recognise(runs[0])]
        for index, detected in enumerate(found):
            if detected is not None:
                self._begin(self._widened(detected, runs, found, index))
        if runs and not any(found):
            self._tries += 1
            self._end_at_foreign_rows(runs[0])

    def _begins_a_matrix(self, run: list[Cell]) -> bool:
        """Whether a square of figures without labels begins here, below a gap."""
        row, left = run[0].row, run[0].column
        is_apart = not self.sheet.filled_cells(row - 1, left, left + len(run))
        return len(run) > 2 and is_apart and is_matrix(self.sheet, row, left, len(run))

    def _recognise(self, run: list[Cell]) -> DetectedTable | None:
        titles, hint = self._titles(run[0].row, run[0].column, run[-1].column), self.hint
        if hint != "flows" and any(plot.detected.kind == hint for plot in self.plots):
            hint = ""
        titled = next(filter(None, (table_hinted(title.text) for title in titles)), "")
        hint = hint if self.named and not self.plots else titled or hint
        if len(run) == 1 and hint != "periods" and not looks_numeric(run[0]):
            return None
        detected = self.recogniser.table(run, hint, is_inside=bool(self._open(run[0].row, run)))
        if detected and detected.kind in (hint, titled):
            detected.evidence = Evidence.HINT
        return detected

    def _widened(
        self, detected: DetectedTable, runs: list[list[Cell]], found: list[DetectedTable | None], index: int
    ) -> DetectedTable:
        """Return a list with the headers beyond its blank columns, unless those are another table's."""
        if detected.chart or detected.sheet.is_transposed:
            return detected
        run = [cell for own in runs[:index] for cell in own] if not any(found[:index]) and self.named else []
        run += runs[index]
        for other, its in zip(runs[index + 1 :], found[index + 1 :], strict=True):
            is_title = (
                not other[1:]
                and len(self.sheet.filled_cells(other[0].row + 1, other[0].column, other[0].column + 3)) > 1
            )
            if (
                its
                or is_title
                or (other[0].column > max(detected.last_column, run[-1].column) + 2 and not self.named)
            ):
                break
            run += other
        return (
            detected
            if run == runs[index]
            else dataclasses.replace(list_spot(detected.kind, run), evidence=detected.evidence)
        )

    def _titles(self, row: int, left: int, last: int) -> list[Cell]:
        titles: list[Cell] = []
        for above in range(row - 1, max(row - 8, -1), -1):
            cells = self.sheet.filled_cells(above, max(left - 1, 0), last + 1)
            cells = [cell for cell in cells if not is_word(cell.text, "source", "target")]
            owners = self._open(above, cells) if cells else []
            is_data = any(
                above <= each.detected.first_data_row or each.detected.kind == "periods" for each in owners
            )
            is_data &= not (
                above == row - 1
                and not self.sheet.filled_cells(above - 1)
                and all(above > each.detected.first_data_row for each in owners)
            )
            is_data |= any(
                len(self.sheet.filled_cells(above, each.left, each.last + 1)) > 1 for each in owners
            )
            if cells[1:] or is_data or (cells and self.places.matches(cells[0])) or len(titles) == MAX_TITLES:
                break
            titles += cells
        return titles

    def _begin(self, detected: DetectedTable) -> None:
        if detected.sheet.is_transposed:
            plot = _Plot(
                detected,
                detected.left,
                detected.top,
                detected.bottom - 1,
                detected.last_column + 1,
                detected.bottom + 1,
            )
        else:
            plot = _Plot(
                detected, detected.top, detected.left, detected.last_column, detected.bottom, detected.right
            )
        row, detected.titles = plot.top, self._titles(plot.top, plot.left, plot.last)
        earlier = [
            each
            for each in self.plots
            if each.top < row < each.bottom and each.overlaps(plot.left, plot.last)
        ]
        earlier = [
            each
            for each in earlier
            if each.detected.top != detected.top or each.detected.sheet is not detected.sheet
        ]
        if any(self._goes_on(each.detected, detected) for each in earlier):
            return
        plot.top = detected.titles[-1].row if detected.titles else row
        for each in earlier:
            each.bottom = plot.top
        self.plots.append(plot)

    def _goes_on(self, earlier: DetectedTable, detected: DetectedTable) -> bool:
        """Whether a header only repeats, as on each page of an export.

        Flows with a new title are new flows.
        """
        if (
            detected.chart
            or detected.entry.place
            or [each.text for each in earlier.headers] != [each.text for each in detected.headers]
        ):
            return False
        titles = [[title.text for title in each.titles[:1]] for each in (earlier, detected)]
        return earlier.kind not in ("flows", "demand") or titles[1] in ([], titles[0])

    def _end_at_foreign_rows(self, run: list[Cell]) -> None:
        """End a table at a gap after which comes the header of something unknown, or a note."""
        row = run[0].row
        for plot in self._open(row, run):
            detected, cells = plot.detected, self.sheet.filled_cells(row, plot.left, plot.last + 1)
            is_joined = row < detected.first_data_row or self.sheet.filled_cells(
                row - 1, plot.left, plot.last + 1
            )
            if is_joined or detected.kind in ("periods", "rules"):
                continue
            has_figures = any(
                map(looks_numeric, self.sheet.filled_cells(detected.first_data_row, plot.left, plot.last + 1))
            )
            is_text = not any(looks_numeric(cell) or self.places.matches(cell) for cell in cells)
            is_repeat = [cell.text for cell in cells] == [cell.text for cell in detected.headers]
            is_whole = detected.chart and row - detected.first_data_row > len(detected.chart.targets)
            is_title = len(cells) == 1 and self._has_more(plot, row)
            if cells and ((has_figures and is_text and not is_repeat) or is_whole) and not is_title:
                plot.bottom = row

    def _has_more(self, plot: _Plot, row: int) -> bool:
        """Whether a single cell is followed by a row that is full, and so is a title and no closing note."""
        return any(
            len(self.sheet.filled_cells(each, plot.left, plot.last + 1)) > 1
            for each in range(row + 1, row + 4)
        )

    def _begin_anyway(self) -> None:
        """A sheet with a table's name holds that table, though columns are missing.

        Find its likeliest header.
        """
        rows = [
            cells for row in range(min(len(self.sheet.rows), 200)) if (cells := self.sheet.filled_cells(row))
        ][:50]
        detected_tables = [list_spot(self.named, cells) for cells in rows]
        if detected_tables:
            counts = [ColumnMatcher(each, self.named, self.places).match().count for each in detected_tables]
            merits = [
                (count, len(each.headers) > 1) for count, each in zip(counts, detected_tables, strict=True)
            ]
            self._begin(detected_tables[merits.index(max(merits))])

    def _draw_borders(self) -> None:
        for plot in self.plots:
            for other in self.plots:
                if other.left > plot.last and other.top < plot.bottom and plot.top < other.bottom:
                    plot.right = min(plot.right, other.left)
            detected = plot.detected
            if not detected.sheet.is_transposed:
                detected.bottom, detected.right = plot.bottom, plot.right
            if (
                detected.chart
                and not detected.entry.place
                and (holds_ratings(detected) or self.hint == "closeness")
            ):
                detected.kind = "closeness"
            is_own = detected.kind == self.named or (
                self.named == "flows" and detected.kind in ("routings", "closeness")
            )
            if is_own or detected.kind == self.hint:
                detected.evidence = max(detected.evidence, Evidence.NAME if is_own else Evidence.HINT)

    def _rest(self) -> list[DetectedTable]:
        """Return the cells that belong to no table, if there are any."""
        rows = []
        for row, values in enumerate(self.sheet.rows):
            own = [plot for plot in self.plots if plot.top <= row < plot.bottom]
            if not any(plot.left == 0 and plot.right >= len(values) for plot in own):
                cells = self.sheet.filled_cells(row)
                if cells := [
                    each for each in cells if not any(plot.left <= each.column < plot.right for plot in own)
                ]:
                    rows.append(cells)
        titles = {title for plot in self.plots for title in plot.detected.titles}
        rows = [cells for cells in rows if not titles.issuperset(cells)]
        if not rows:
            return []
        full = [cells for cells in rows if cells[1:]]
        headers, last = (full or rows)[0], max(cells[-1].column for cells in rows)
        detected = DetectedTable(
            self.sheet,
            UNKNOWN,
            headers,
            headers[0].row,
            headers[0].row + 1,
            headers[0].column,
            last,
            rows[-1][0].row + 1,
        )
        if any(each.kind == SKIP for each in self.entries):
            detected.skip_reason = "the map says so"
        elif self.plots and len(full) < 2:
            detected.skip_reason = "notes beside the tables"
        return [detected]
