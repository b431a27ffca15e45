"""Which table, if any, begins with a run of cells."""

import dataclasses
from collections.abc import Sequence

from flexbay_client.tables.base.detected_table import Chart, DetectedTable
from flexbay_client.tables.base.schema import COLUMNS, header_words
from flexbay_client.tables.base.sheet import MAX_CELLS, Cell, Sheet
from flexbay_client.tables.base.vocabulary import fold, is_word, mentions
from flexbay_client.tables.cells.names import Names
from flexbay_client.tables.cells.numbers import looks_numeric
from flexbay_client.tables.cells.periods import reads_as_period
from flexbay_client.tables.columns.assignment import ColumnAssignment, Sample
from flexbay_client.tables.columns.header_meanings import meanings_of
from flexbay_client.tables.columns.header_rows import with_lower_row, with_upper_row
from flexbay_client.tables.columns.matcher import ColumnMatcher
from flexbay_client.tables.detect.chart_shapes import RATING, bare_chart, labelled_chart

# Of tables that fit equally well, the earlier is taken.
ORDER = ("flows", "closeness", "routings", "devices", "current_layout", "departments", "floor", "demand")
# These have too few columns of their own to be known without a word for them.
NEEDS_A_WORD = {"docks": "dock", "obstacles": "obstacle", "rules": "", "periods": ""}
MAX_SIDE_LABELS = 40


def list_spot(kind: str, run: Sequence[Cell], right: int = MAX_CELLS) -> DetectedTable:
    """Return a table with these headers, and with the row above or below them if that belongs to them."""
    sheet, row = run[0].sheet, run[0].row
    headers = with_lower_row(sheet, list(run), right) if len(run) > 1 else None
    first, headers = row + 1 + bool(headers), headers or with_upper_row(sheet, list(run))
    return DetectedTable(sheet, kind, headers, row, first, headers[0].column, headers[-1].column)


def chart_spot(chart: Chart) -> DetectedTable:
    sheet, row = chart.corner.sheet, chart.corner.row
    headers = sorted([*chart.targets, *chart.other_headers], key=lambda cell: cell.column)
    left = min(chart.corner.column, MAX_CELLS if chart.number_column is None else chart.number_column)
    detected = DetectedTable(
        sheet, "flows", headers, row, row + (not chart.is_unlabelled), left, headers[-1].column, chart=chart
    )
    detected.right = detected.last_column + 2
    if chart.label_column is None or chart.is_unlabelled:
        detected.bottom = detected.first_data_row + len(chart.targets)
    return detected


def holds_ratings(detected: DetectedTable) -> bool:
    """Whether a chart has letters, beside which numbers may give reasons, and not amounts."""
    assert detected.chart is not None
    cells = [
        detected.sheet.stored_cell(row, target.column)
        for row in detected.data_rows(100)
        for target in detected.chart.targets
    ]
    letters = [found[1].upper() for cell in cells if (found := RATING.fullmatch(cell.text))]
    figures = sum(looks_numeric(cell) and cell.text != "0" for cell in cells)
    return (set(letters) > {"X"} or "X" not in letters or len(letters) > len(detected.chart.targets)) and len(
        letters
    ) >= max(figures / 2, 1)


class Recogniser:
    """`places` are the departments and docks, if they are known yet, and `count` of them are departments."""

    def __init__(self, places: Names, count: int) -> None:
        self.places, self.count = places, count

    def table(self, run: list[Cell], hint: str, *, is_inside: bool) -> DetectedTable | None:
        """`hint` is the kind that its title or sheet speaks of.

        `is_inside`: it could be another table's data.
        """
        listed = self._list(run, hint)
        if (
            listed
            and listed.kind not in ("departments", "floor", "periods")
            and not self._is_over_a_chart(run)
        ):
            return listed
        chart = labelled_chart(run, self.places) if run[1:] else None
        if chart and not (is_inside and self.places.matches(chart.corner)):
            return chart_spot(chart)
        if listed and not self._is_over_a_chart(run):
            return listed
        chart = None if is_inside else bare_chart(run, self.places, self.count)
        return chart_spot(chart) if chart else self._upright(run, hint)

    def _is_over_a_chart(self, run: list[Cell]) -> bool:
        """Whether it is only "From" and "To", written above a chart's labels."""
        below = run[0].sheet.filled_cells(run[0].row + 1, run[0].column)
        is_marker = len(run) == 2 and all(is_word(cell.text, "source", "target") for cell in run)
        return (
            is_marker
            and len(below) > 1
            and below[0].column > run[0].column
            and bool(labelled_chart(below, self.places))
        )

    def _list(self, run: list[Cell], hint: str) -> DetectedTable | None:
        kinds = [kind for kind in COLUMNS if any(meanings_of(kind, cell.text) for cell in run[:200])]
        if not kinds:
            return None
        detected, merits = list_spot("", run), {}
        # The table's end is not known yet, but its first block of rows tells enough.
        rows = range(
            detected.first_data_row + 1, min(detected.first_data_row + 200, len(detected.sheet.rows))
        )
        trial = dataclasses.replace(detected, right=detected.last_column + 1)
        trial.bottom = next(
            (row for row in rows if not trial.filled_cells(row) and trial.filled_cells(row - 1)), rows.stop
        )
        for kind in kinds:
            columns = ColumnMatcher(trial, kind, self.places).match()
            if (
                columns.count
                and not columns.missing(kind)
                and (kind == hint or self._is_evident(kind, trial, columns))
            ):
                rank = ORDER.index(kind) if kind in ORDER else -1
                merits[kind] = kind == hint, columns.count, -rank
        if merits.keys() >= {"floor", "departments"}:
            del merits["departments" if hint != "departments" and len(trial.data_rows(2)) == 1 else "floor"]
        detected.kind = max(merits, key=merits.__getitem__, default="")
        return detected if merits else None

    def _is_evident(self, kind: str, detected: DetectedTable, columns: ColumnAssignment) -> bool:
        """Whether a table is of this kind by what it holds, though nothing says so."""
        rows = detected.data_rows(2)
        if kind in NEEDS_A_WORD:
            name = columns.plain.get("name")
            return bool(rows and name and NEEDS_A_WORD[kind] and mentions(name.text, NEEDS_A_WORD[kind]))
        if kind == "demand":
            return bool(rows) and (
                columns.has("demand") or any(reads_as_period(each.text) for each in columns.unknown)
            )
        if kind == "current_layout" and self.places.names:
            return Sample(detected, self.places).holds_places(columns.plain["department"])
        return {
            "floor": len(rows) == 1,
            "closeness": columns.has("rating"),
            "current_layout": not columns.unknown,
        }.get(kind, True) and bool(rows)

    def _upright(self, run: list[Cell], hint: str) -> DetectedTable | None:
        """Return a floor, or departments, whose headers stand down the side."""
        sheet, top, left = run[0].sheet, run[0].row, run[0].column
        labels: list[Cell] = []
        for cell in (sheet.stored_cell(row, left) for row in range(top, top + MAX_SIDE_LABELS)):
            is_after_gap = bool(labels) and labels[-1].row < cell.row - 1
            is_next_table = fold(
                sheet.stored_cell(cell.row, left + 1).text
            ) in header_words() or not meanings_of("floor", cell.text)
            if cell.value is not None and is_after_gap and (hint != "floor" or is_next_table):
                break
            labels += [cell] * (cell.value is not None)
        for kind in ("floor", "departments") if run[1:] else ():
            known = [
                cell for cell in labels if any(each.rest[:1] in "[(" for each in meanings_of(kind, cell.text))
            ]
            if len(known) < 2 or (known[0] is not labels[0] and hint != kind):
                continue
            bottom = known[-1].row + 1 if hint != kind else labels[-1].row + 1
            detected = _turned(
                sheet, kind, range(top, bottom), range(left, run[1 if kind == "floor" else -1].column + 1)
            )
            columns = ColumnMatcher(detected, kind, self.places).match()
            sizes = [columns.plain[name] for name in ("area", "width", "height") if name in columns.plain]
            is_filled = all(
                looks_numeric(detected.sheet.stored_cell(detected.bottom - 1, each.column)) for each in sizes
            )
            if (
                not columns.missing(kind)
                and is_filled
                and (kind != "floor" or len(run) < 3 or not looks_numeric(run[2]))
            ):
                return detected
        return None


def _turned(sheet: Sheet, kind: str, rows: range, columns: range) -> DetectedTable:
    values = [
        [sheet.stored_cell(row, column).value if row in rows else None for row in range(rows.stop)]
        for column in range(columns.stop)
    ]
    turned = Sheet(
        sheet.file, sheet.name, values, sheet.delimiter, is_transposed=True, is_hidden=sheet.is_hidden
    )
    headers = turned.filled_cells(columns.start)
    return DetectedTable(
        turned, kind, headers, columns.start, columns.start + 1, rows.start, rows.stop - 1, columns.stop
    )
