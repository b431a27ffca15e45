"""Decides whether a row of a list is a total."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from flexbay_client.catalogue.columns import SUM_ROW_SKIPPED, TOTAL_OR_NAME, TOTAL_READ_AS_NAME
from flexbay_client.tables.base.detected_table import DetectedTable
from flexbay_client.tables.base.sheet import Cell
from flexbay_client.tables.base.vocabulary import is_word
from flexbay_client.tables.cells.names import name_key, name_keys
from flexbay_client.tables.cells.numbers import looks_numeric
from flexbay_client.tables.cells.totals import has_total_word, is_sum, says_total
from flexbay_client.tables.rows.context import Context

# At most so many rows are tested for being the sum of all the others.
MAX_GRAND_TOTALS = 20
# A row that is not called a total must be the sum of at least so many others to count as one.
MIN_SUMMED_ROWS = 3

# Returns whether a cell names something that another table defines.
NameTest = Callable[[Cell], bool]


class Candidate(NamedTuple):
    """A row that may be a total."""

    cells: list[Cell]  # all that are filled
    names: list[Cell]  # those in the columns that name a row
    rows_above: list[int]  # the rows of data since the last total

    @property
    def row(self) -> int:
        return self.cells[0].row


class TotalDetector:
    """A table that refers to names has `is_known` for them. A table that defines names has None."""

    def __init__(
        self,
        table: DetectedTable,
        context: Context,
        rows: list[int],
        name_columns: Sequence[int],
        is_known: NameTest | None,
    ) -> None:
        self.table = table
        self.context = context
        self.rows = rows
        self.name_columns = name_columns
        self.is_known = is_known
        self._kept_names = set(map(name_key, table.entry.keep_rows))
        self._grand_totals_tried = 0

    def names_in(self, row: int) -> list[Cell]:
        return [self.table.sheet.cell(row, column) for column in self.name_columns]

    def is_total(self, candidate: Candidate) -> bool:
        names = candidate.names
        if not names or not self._kept_names.isdisjoint(name_keys(names)):
            return False
        label = next(filter(self._is_total_label, (*names, candidate.cells[0])), None)
        if self.is_known is not None and label:
            return says_total(label, self.is_known) or self._adds_up(candidate, any)
        if self.is_known is not None and self._is_subtotal_of_a_pair(candidate):
            return True
        if label:
            return self._is_total_and_no_name(label, candidate)
        if not any(name.text for name in names):
            return self._is_nameless_total(candidate)
        return self._is_total_under_another_name(candidate)

    def _is_total_label(self, cell: Cell) -> bool:
        return has_total_word(cell) and not self._is_name(cell)

    def _is_name(self, cell: Cell) -> bool:
        if self.is_known is not None:
            return self.is_known(cell)
        return not says_total(cell) and self.context.is_mentioned_outside(cell.text, self.table.kind)

    def _has_a_name(self, row: int) -> bool:
        names = self.names_in(row)
        return any(name.text for name in names) and not any(map(self._is_total_label, names))

    def _adds_up(self, candidate: Candidate, any_or_all: Callable[[Iterable[bool]], bool]) -> bool:
        """Return whether the figures are the sums of the rows since the last total, or of all others."""
        figures = [
            cell
            for cell in candidate.cells
            if cell.column not in self.name_columns and looks_numeric(cell) and cell.text != "0"
        ]

        def is_sum_of(rows: Sequence[int]) -> bool:
            sheet = self.table.sheet
            are_sums = (is_sum(cell, [sheet.cell(row, cell.column) for row in rows]) for cell in figures)
            return bool(figures and rows) and any_or_all(are_sums)

        if is_sum_of(candidate.rows_above):
            return True
        self._grand_totals_tried += 1
        if self._grand_totals_tried > MAX_GRAND_TOTALS:
            return False
        return is_sum_of([row for row in self.rows if row != candidate.row and self._has_a_name(row)])

    def _is_subtotal_of_a_pair(self, candidate: Candidate) -> bool:
        """Return whether a row has the names of the one above it, and says "Total" in another column."""
        if not self.table.kind.lists_amounts or not candidate.rows_above:
            return False
        names_above = self.names_in(candidate.rows_above[-1])
        if [name.value for name in names_above] != [name.value for name in candidate.names]:
            return False
        return any(is_word(cell.text, "total") for cell in candidate.cells if cell not in candidate.names)

    def _is_total_and_no_name(self, label: Cell, candidate: Candidate) -> bool:
        """In a table that defines names, a label such as "Total care" may be one of them."""
        context = self.context
        is_below_others = label.row == self.rows[-1] and bool(candidate.rows_above)
        if context.is_written_by_flexbay and not is_below_others:
            return False
        has_figures = any(map(looks_numeric, candidate.cells))
        if self._adds_up(candidate, any) or (says_total(label) and not has_figures):
            return True
        may_be_total = says_total(label) and not context.is_written_by_flexbay
        if may_be_total and not context.is_mentioned_outside(label.text, self.table.kind):
            context.diagnostics.error(TOTAL_OR_NAME.at(label, label=label.text))
            return True
        context.diagnostics.warn(TOTAL_READ_AS_NAME.at(label, label=label.text))
        return False

    def _is_nameless_total(self, candidate: Candidate) -> bool:
        kind = self.table.kind
        if kind.may_lack_names or len(candidate.rows_above) < 2:
            return False
        return self._adds_up(candidate, any if kind.may_have_partial_totals else all)

    def _is_total_under_another_name(self, candidate: Candidate) -> bool:
        """The last row, or in some tables the first, may be the sum of the others."""
        if candidate.row == self.rows[-1]:
            summed_count = len(candidate.rows_above)
        elif candidate.row == self.rows[0] and self.table.kind.may_begin_with_total:
            summed_count = len(self.rows) - 1
        else:
            return False
        if summed_count < MIN_SUMMED_ROWS or self.context.is_written_by_flexbay:
            return False
        if self.is_known is not None and any(map(self.is_known, candidate.names)):
            return False
        if not self._adds_up(candidate, all):
            return False
        if self.is_known is None and self._is_name(candidate.names[0]):
            return False
        first = candidate.cells[0]
        self.context.diagnostics.warn(SUM_ROW_SKIPPED.at(first, label=first.text))
        return True
