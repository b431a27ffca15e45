"""Finds the tables on a sheet: where each begins, and where it ends."""

import dataclasses
from collections.abc import Sequence

from flexbay_client.tables.chart_shapes import is_matrix
from flexbay_client.tables.column_finder import ColumnFinder
from flexbay_client.tables.grid import Cell, Sheet
from flexbay_client.tables.map_places import bind_others, place_entries
from flexbay_client.tables.maps import SKIP, Entry
from flexbay_client.tables.names import key
from flexbay_client.tables.numbers import looks_numeric
from flexbay_client.tables.recognition import Recogniser, holds_ratings, list_spot
from flexbay_client.tables.schema import COLUMNS, table_hinted, table_named
from flexbay_client.tables.spots import UNKNOWN, Evidence, Spot
from flexbay_client.tables.vocabulary import is_word

# After so many full rows without a gap, no table is looked for until there is one.
MAX_STREAK = 60
# The most places on a sheet at which a table is looked for in vain, the most tables, and the most
# titles of one.
MAX_TRIES, MAX_TABLES, MAX_TITLES = 5000, 300, 3


@dataclasses.dataclass
class _Plot:
    """The part of the sheet that a spot takes. That of a turned one differs from its own rows and columns."""

    spot: Spot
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
    def __init__(self, sheet: Sheet, recogniser: Recogniser, entries: Sequence[Entry]) -> None:
        self.sheet, self.recogniser, self.places, self.entries = sheet, recogniser, recogniser.places, entries
        told = [each.kind for each in entries if each.kind in COLUMNS and not each.columns]
        self.named = told[0] if len(entries) == len(told) == 1 else table_named(sheet.name)
        self.hint, self.plots, self._tries = self.named or table_hinted(sheet.name), list[_Plot](), 0

    def spots(self) -> list[Spot]:
        """Return the tables and, as one UNKNOWN spot, all that is left."""
        sheet, streak = self.sheet, 0
        if any(each.kind == SKIP and not each.at and not each.columns for each in self.entries):
            return [dataclasses.replace(each, skipped="the map says so") for each in self._rest()]
        placed = place_entries(sheet, self.entries)
        for row, values in enumerate(sheet.rows):
            for spot in placed.get(row, ()):
                self._begin(spot)
            count = len(values) - values.count("") - values.count(None)
            if count and streak < MAX_STREAK and self._tries < MAX_TRIES and len(self.plots) < MAX_TABLES:
                self._look(row)
            streak = streak + 1 if count > 1 else 0
        if self.named and not self.plots:
            self._begin_anyway()
        self._draw_borders()
        spots = [plot.spot for plot in self.plots]
        bind_others(spots, self.entries)
        return spots + self._rest()

    def _open(self, row: int, run: list[Cell]) -> list[_Plot]:
        return [
            each for each in self.plots if row < each.bottom and each.overlaps(run[0].column, run[-1].column)
        ]

    def _is_data(self, plot: _Plot, row: int) -> bool:
        """Whether a row surely belongs to the table above it."""
        spot, cells = plot.spot, self.sheet.filled(row, plot.left, plot.last + 1)
        if spot.sheet.is_turned or row <= spot.first or spot.bottom < len(self.sheet.rows) + 1:
            return True
        side = self.sheet.own(row, plot.left if spot.chart is None else spot.chart.corner.column)
        labels = [key(cell.text) for cell in spot.headers]
        is_header = (
            spot.chart
            and cells[2:]
            and all(self.places.matches(each) and not looks_numeric(each) for each in cells[1:])
        )
        if not is_header and (self.places.matches(side) or (spot.chart and key(side.text) in labels)):
            return True
        is_repeat = spot.chart and [key(cell.text) for cell in cells[-len(labels) :]] == labels
        return len(self.sheet.filled(row - 1, plot.left, plot.last + 1)) > 1 and not is_repeat

    def _look(self, row: int) -> None:
        runs = _runs(self.sheet.filled(row))
        if runs and self._begins_a_matrix(runs[0]):
            for plot in self._open(row, runs[0]):
                plot.bottom = row if row > plot.spot.first and not plot.spot.chart else plot.bottom
        runs = [run for run in runs if not any(self._is_data(plot, row) for plot in self._open(row, run))][
            :50
        ]
        found = [self._recognise(run) for run in runs]
        if runs[1:] and not any(found):
            runs = [[cell for run in runs for cell in run]]
            found = [self._recognise(runs[0])]
        for index, spot in enumerate(found):
            if spot is not None:
                self._begin(self._widened(spot, runs, found, index))
        if runs and not any(found):
            self._tries += 1
            self._end_at_foreign_rows(runs[0])

    def _begins_a_matrix(self, run: list[Cell]) -> bool:
        """Whether a square of figures without labels begins here, below a gap."""
        row, left = run[0].row, run[0].column
        is_apart = not self.sheet.filled(row - 1, left, left + len(run))
        return len(run) > 2 and is_apart and is_matrix(self.sheet, row, left, len(run))

    def _recognise(self, run: list[Cell]) -> Spot | None:
        titles, hint = self._titles(run[0].row, run[0].column, run[-1].column), self.hint
        if hint != "flows" and any(plot.spot.kind == hint for plot in self.plots):
            hint = ""
        titled = next(filter(None, (table_hinted(title.text) for title in titles)), "")
        hint = hint if self.named and not self.plots else titled or hint
        if len(run) == 1 and hint != "periods" and not looks_numeric(run[0]):
            return None
        spot = self.recogniser.table(run, hint, is_inside=bool(self._open(run[0].row, run)))
        if spot and spot.kind in (hint, titled):
            spot.evidence = Evidence.HINT
        return spot

    def _widened(self, spot: Spot, runs: list[list[Cell]], found: list[Spot | None], index: int) -> Spot:
        """Return a list with the headers beyond its blank columns, unless those are another table's."""
        if spot.chart or spot.sheet.is_turned:
            return spot
        run = [cell for own in runs[:index] for cell in own] if not any(found[:index]) and self.named else []
        run += runs[index]
        for other, its in zip(runs[index + 1 :], found[index + 1 :], strict=True):
            is_title = (
                not other[1:]
                and len(self.sheet.filled(other[0].row + 1, other[0].column, other[0].column + 3)) > 1
            )
            if its or is_title or (other[0].column > max(spot.last, run[-1].column) + 2 and not self.named):
                break
            run += other
        return (
            spot
            if run == runs[index]
            else dataclasses.replace(list_spot(spot.kind, run), evidence=spot.evidence)
        )

    def _titles(self, row: int, left: int, last: int) -> list[Cell]:
        titles: list[Cell] = []
        for above in range(row - 1, max(row - 8, -1), -1):
            cells = self.sheet.filled(above, max(left - 1, 0), last + 1)
            cells = [cell for cell in cells if not is_word(cell.text, "source", "target")]
            owners = self._open(above, cells) if cells else []
            is_data = any(above <= each.spot.first or each.spot.kind == "periods" for each in owners)
            is_data &= not (
                above == row - 1
                and not self.sheet.filled(above - 1)
                and all(above > each.spot.first for each in owners)
            )
            is_data |= any(len(self.sheet.filled(above, each.left, each.last + 1)) > 1 for each in owners)
            if cells[1:] or is_data or (cells and self.places.matches(cells[0])) or len(titles) == MAX_TITLES:
                break
            titles += cells
        return titles

    def _begin(self, spot: Spot) -> None:
        if spot.sheet.is_turned:
            plot = _Plot(spot, spot.left, spot.top, spot.bottom - 1, spot.last + 1, spot.bottom + 1)
        else:
            plot = _Plot(spot, spot.top, spot.left, spot.last, spot.bottom, spot.right)
        row, spot.titles = plot.top, self._titles(plot.top, plot.left, plot.last)
        earlier = [
            each
            for each in self.plots
            if each.top < row < each.bottom and each.overlaps(plot.left, plot.last)
        ]
        earlier = [each for each in earlier if each.spot.top != spot.top or each.spot.sheet is not spot.sheet]
        if any(self._goes_on(each.spot, spot) for each in earlier):
            return
        plot.top = spot.titles[-1].row if spot.titles else row
        for each in earlier:
            each.bottom = plot.top
        self.plots.append(plot)

    def _goes_on(self, earlier: Spot, spot: Spot) -> bool:
        """Whether a header only repeats, as on each page of an export.

        Flows with a new title are new flows.
        """
        if (
            spot.chart
            or spot.entry.place
            or [each.text for each in earlier.headers] != [each.text for each in spot.headers]
        ):
            return False
        titles = [[title.text for title in each.titles[:1]] for each in (earlier, spot)]
        return earlier.kind not in ("flows", "demand") or titles[1] in ([], titles[0])

    def _end_at_foreign_rows(self, run: list[Cell]) -> None:
        """End a table at a gap after which comes the header of something unknown, or a note."""
        row = run[0].row
        for plot in self._open(row, run):
            spot, cells = plot.spot, self.sheet.filled(row, plot.left, plot.last + 1)
            is_joined = row < spot.first or self.sheet.filled(row - 1, plot.left, plot.last + 1)
            if is_joined or spot.kind in ("periods", "rules"):
                continue
            has_figures = any(map(looks_numeric, self.sheet.filled(spot.first, plot.left, plot.last + 1)))
            is_text = not any(looks_numeric(cell) or self.places.matches(cell) for cell in cells)
            is_repeat = [cell.text for cell in cells] == [cell.text for cell in spot.headers]
            is_whole = spot.chart and row - spot.first > len(spot.chart.targets)
            is_title = len(cells) == 1 and self._has_more(plot, row)
            if cells and ((has_figures and is_text and not is_repeat) or is_whole) and not is_title:
                plot.bottom = row

    def _has_more(self, plot: _Plot, row: int) -> bool:
        """Whether a single cell is followed by a row that is full, and so is a title and no closing note."""
        return any(
            len(self.sheet.filled(each, plot.left, plot.last + 1)) > 1 for each in range(row + 1, row + 4)
        )

    def _begin_anyway(self) -> None:
        """A sheet with a table's name holds that table, though columns are missing.

        Find its likeliest header.
        """
        rows = [cells for row in range(min(len(self.sheet.rows), 200)) if (cells := self.sheet.filled(row))][
            :50
        ]
        spots = [list_spot(self.named, cells) for cells in rows]
        if spots:
            counts = [ColumnFinder(each, self.named, self.places).find().count for each in spots]
            merits = [(count, len(each.headers) > 1) for count, each in zip(counts, spots, strict=True)]
            self._begin(spots[merits.index(max(merits))])

    def _draw_borders(self) -> None:
        for plot in self.plots:
            for other in self.plots:
                if other.left > plot.last and other.top < plot.bottom and plot.top < other.bottom:
                    plot.right = min(plot.right, other.left)
            spot = plot.spot
            if not spot.sheet.is_turned:
                spot.bottom, spot.right = plot.bottom, plot.right
            if spot.chart and not spot.entry.place and (holds_ratings(spot) or self.hint == "closeness"):
                spot.kind = "closeness"
            is_own = spot.kind == self.named or (
                self.named == "flows" and spot.kind in ("routings", "closeness")
            )
            if is_own or spot.kind == self.hint:
                spot.evidence = max(spot.evidence, Evidence.NAME if is_own else Evidence.HINT)

    def _rest(self) -> list[Spot]:
        """Return the cells that belong to no table, if there are any."""
        rows = []
        for row, values in enumerate(self.sheet.rows):
            own = [plot for plot in self.plots if plot.top <= row < plot.bottom]
            if not any(plot.left == 0 and plot.right >= len(values) for plot in own):
                cells = self.sheet.filled(row)
                if cells := [
                    each for each in cells if not any(plot.left <= each.column < plot.right for plot in own)
                ]:
                    rows.append(cells)
        titles = {title for plot in self.plots for title in plot.spot.titles}
        rows = [cells for cells in rows if not titles.issuperset(cells)]
        if not rows:
            return []
        full = [cells for cells in rows if cells[1:]]
        headers, last = (full or rows)[0], max(cells[-1].column for cells in rows)
        spot = Spot(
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
            spot.skipped = "the map says so"
        elif self.plots and len(full) < 2:
            spot.skipped = "notes beside the tables"
        return [spot]
