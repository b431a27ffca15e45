"""Decides which table, if any, begins with a *run*: some cells side by side."""

import dataclasses

from flexbay_client.tables.base.detected_table import Chart, DetectedTable
from flexbay_client.tables.base.sheet import Cell, texts_of
from flexbay_client.tables.base.table_kind import UNKNOWN, TableKind, TableKinds
from flexbay_client.tables.base.vocabulary import is_word
from flexbay_client.tables.cells.names import Names
from flexbay_client.tables.cells.numbers import looks_numeric
from flexbay_client.tables.columns.assignment import ColumnAssignment, Sample
from flexbay_client.tables.columns.header_meanings import meanings_of
from flexbay_client.tables.columns.header_rows import with_lower_row, with_upper_row
from flexbay_client.tables.columns.matcher import match_columns
from flexbay_client.tables.detect.chart_shapes import ChartFinder
from flexbay_client.tables.detect.transposed import transposed_table

# So many cells of a run, and so many rows below it, are looked at.
MAX_TRIAL_COLUMNS = 200
MAX_TRIAL_ROWS = 200

# For each filled column of a row, whether it holds a figure.
RowForm = dict[int, bool]


class Classifier:
    """`places` are the departments and then the docks, as far as they are known."""

    def __init__(self, kinds: TableKinds, places: Names, department_count: int) -> None:
        self.kinds = kinds
        self.places = places
        self._charts = ChartFinder(places, department_count, kinds)

    def table_at(self, run: list[Cell], hint: TableKind, *, may_be_data: bool) -> DetectedTable | None:
        """Return the table that begins with these cells.

        Args:
            run: The cells.
            hint: The kind that their title or their sheet's name suggests.
            may_be_data: Whether they could be a row of another table.
        """
        as_list = self._best_list(run, hint)
        if as_list and self._is_over_a_chart(run):
            as_list = None
        if as_list and not as_list.kind.yields_to_chart:
            return as_list
        chart = self._charts.labelled_chart(run)
        if chart and not (may_be_data and self.places.knows(chart.corner)):
            return self._chart_table(chart)
        if as_list:
            return as_list
        if not may_be_data and (chart := self._charts.unlabelled_chart(run)):
            return self._chart_table(chart)
        return transposed_table(run, hint, self.places, self.kinds)

    def list_table(self, kind: TableKind, run: list[Cell]) -> DetectedTable:
        """Return a list with these headers, joined with the row above or below if that belongs to them."""
        top = run[0].row
        two_rows = with_lower_row(run, self.kinds.header_words) if len(run) > 1 else None
        headers = two_rows or with_upper_row(run)
        return DetectedTable(
            sheet=run[0].sheet,
            kind=kind,
            headers=headers,
            top=top,
            first_data_row=top + 2 if two_rows else top + 1,
            left=headers[0].column,
            last_column=headers[-1].column,
        )

    def _chart_table(self, chart: Chart) -> DetectedTable:
        corner = chart.corner
        headers = sorted([*chart.targets, *chart.other_headers], key=lambda cell: cell.column)
        table = DetectedTable(
            sheet=corner.sheet,
            kind=self.kinds.flows,
            headers=headers,
            top=corner.row,
            first_data_row=corner.row if chart.is_unlabelled else corner.row + 1,
            left=corner.column if chart.number_column is None else min(corner.column, chart.number_column),
            last_column=headers[-1].column,
            right=headers[-1].column + 2,
            chart=chart,
        )
        if chart.label_column is None or chart.is_unlabelled:
            table.bottom = table.first_data_row + len(chart.targets)
        return table

    def _is_over_a_chart(self, run: list[Cell]) -> bool:
        """Return whether the run is only "From" and "To", written above a chart's labels."""
        if len(run) != 2 or not all(is_word(cell.text, "source", "target") for cell in run):
            return False
        first = run[0]
        below = first.sheet.filled_cells(first.row + 1, first.column)
        return len(below) > 1 and below[0].column > first.column and bool(self._charts.labelled_chart(below))

    def _best_list(self, run: list[Cell], hint: TableKind) -> DetectedTable | None:
        texts = texts_of(run[:MAX_TRIAL_COLUMNS])
        candidates = [kind for kind in self.kinds if any(meanings_of(kind, text) for text in texts)]
        if not candidates or self._is_row_of_data(run):
            return None
        table = self.list_table(UNKNOWN, run)
        trial = _first_block(table)
        scores = {}
        general_forms: set[str] = set()
        for kind in candidates:
            columns = match_columns(trial, kind, self.places)
            if not columns.count or columns.missing(kind):
                continue
            is_evident = self._is_evident(kind, trial, columns)
            if is_evident:
                general_forms.update(kind.special_form_of)
            if is_evident or kind is hint:
                scores[kind] = kind is hint, columns.count, self._priority(kind)
        scores = {kind: score for kind, score in scores.items() if kind.name not in general_forms}
        floor = self.kinds.floor
        departments = self.kinds.departments
        if floor in scores and departments in scores:
            is_floor = hint is not departments and len(trial.data_rows(2)) == 1
            del scores[departments if is_floor else floor]
        if not scores:
            return None
        table.kind = max(scores, key=scores.__getitem__)
        return table

    def _is_row_of_data(self, run: list[Cell]) -> bool:
        """Return whether the cells have the form of the rows next to them, and few known words."""
        first = run[0]

        def form_of(row: int) -> RowForm:
            cells = first.sheet.filled_cells(row, first.column, run[-1].column + 1)
            return {cell.column: looks_numeric(cell) for cell in cells}

        above, own, below = (form_of(first.row + offset) for offset in (-1, 0, 1))
        texts = [cell.text for cell in run if not looks_numeric(cell)]
        known = [text for text in texts if any(meanings_of(kind, text) for kind in self.kinds)]
        has_figures = len(texts) < len(run)
        is_like_its_neighbours = own in (above, below) if has_figures else above == own == below
        has_their_form = len(above) >= len(own) > 1 and is_like_its_neighbours
        return (has_their_form or _differ_only_in_gaps(above, own)) and 2 * len(known) <= len(texts)

    def _is_evident(self, kind: TableKind, table: DetectedTable, columns: ColumnAssignment) -> bool:
        sample = Sample(table, self.places)
        return bool(sample.rows) and kind.is_evident(sample, columns)

    def _priority(self, kind: TableKind) -> int:
        order = self.kinds.header_order
        return -order.index(kind) if kind in order else 1


def _differ_only_in_gaps(above: RowForm, own: RowForm) -> bool:
    """The rows of an export may leave different columns blank, but have their figures in the same ones."""
    shared = above.keys() & own.keys()
    has_shared_figure = any(own[column] for column in shared)
    are_alike = all(above[column] == own[column] for column in shared)
    return len(shared) > max(len(own) / 2, 1) and has_shared_figure and are_alike


def _first_block(table: DetectedTable) -> DetectedTable:
    """Return a copy that ends at the first blank row. The table's real end is not known yet."""
    block = dataclasses.replace(table, right=table.last_column + 1, likely_meanings={})
    rows = range(table.first_data_row + 1, min(table.first_data_row + MAX_TRIAL_ROWS, len(table.sheet.rows)))
    gaps = (row for row in rows if not block.filled_cells(row) and block.filled_cells(row - 1))
    block.bottom = next(gaps, rows.stop)
    return block
