"""What is known while the tables are read."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, field

from flexbay_client.tables.base.detected_table import DetectedTable
from flexbay_client.tables.base.diagnostics import Diagnostics
from flexbay_client.tables.base.sheet import ErrorValue, Sheet
from flexbay_client.tables.base.table_kind import TableKind
from flexbay_client.tables.cells.names import Names, name_key
from flexbay_client.tables.cells.numbers import NumberReader
from flexbay_client.tables.cells.periods import Periods


@dataclass
class Context:
    diagnostics: Diagnostics
    numbers: NumberReader
    sheets: Sequence[Sheet]
    detected_tables: Sequence[DetectedTable]
    # The departments, and after them the docks.
    places: Names
    periods: Periods
    # Whether the tables are as flexbay writes them, which is without totals.
    is_written_by_flexbay: bool = False
    # The number of rows that the departments have.
    department_count: int = 0
    # The identical machines that a department with a count stands for.
    identical_machines: dict[str, list[str]] = field(default_factory=dict)
    _text_outside: dict[TableKind, str] = field(default_factory=dict)

    def departments_for(self, name: str) -> list[str]:
        return self.identical_machines.get(name, [name])

    def pairs_for(self, first: str, second: str) -> list[tuple[str, str]]:
        """Return the pairs of departments that two names stand for."""
        return list(itertools.product(self.departments_for(first), self.departments_for(second)))

    def is_mentioned_outside(self, name: str, kind: TableKind) -> bool:
        """Return whether a name stands outside the tables of one kind, if only within a cell."""
        if kind not in self._text_outside:
            tables = [table for table in self.detected_tables if table.kind is kind]
            self._text_outside[kind] = _text_outside(self.sheets, tables)
        return name_key(name) in self._text_outside[kind]


def _text_outside(sheets: Sequence[Sheet], tables: Sequence[DetectedTable]) -> str:
    def is_in_a_table(sheet: Sheet, row: int, column: int) -> bool:
        return any(
            sheet is table.sheet and table.top <= row < table.bottom and table.left <= column < table.right
            for table in tables
        )

    values = {
        value
        for sheet in sheets
        for row, row_values in enumerate(sheet.rows)
        for column, value in enumerate(row_values)
        if not is_in_a_table(sheet, row, column) and not isinstance(value, ErrorValue)
    }
    return "\n".join(name_key(str(value)) for value in values)
