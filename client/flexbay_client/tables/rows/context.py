"""What is known while the tables are read."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from flexbay_client.tables.base.detected_table import DetectedTable
from flexbay_client.tables.base.diagnostics import Diagnostics
from flexbay_client.tables.base.sheet import Sheet
from flexbay_client.tables.cells.names import Names, name_key
from flexbay_client.tables.cells.numbers import NumberReader
from flexbay_client.tables.cells.periods import Periods


@dataclass
class Context:
    diagnostics: Diagnostics
    numbers: NumberReader
    sheets: Sequence[Sheet]
    detected_tables: Sequence[DetectedTable]
    # The departments and the docks.
    places: Names
    periods: Periods
    # Whether the tables are as flexbay writes them, which is without totals.
    is_written_by_flexbay: bool = False
    # The like machines that a department with a count stands for.
    identical_machines: dict[str, list[str]] = field(default_factory=dict)
    _outside: dict[DetectedTable, str] = field(default_factory=dict)

    def departments_for(self, name: str) -> list[str]:
        return self.identical_machines.get(name, [name])

    def is_mentioned(self, name: str, detected: DetectedTable) -> bool:
        """Whether a name stands outside a table and its copies, if only within a cell."""
        if detected not in self._outside:
            self._outside[detected] = _text_outside(
                self.sheets,
                [detected, *(each for each in self.detected_tables if each.kind == detected.kind)],
            )
        return name_key(name) in self._outside[detected]


def _text_outside(sheets: Sequence[Sheet], detected_tables: Sequence[DetectedTable]) -> str:
    texts = {
        value
        for sheet in sheets
        for row, values in enumerate(sheet.rows)
        for column, value in enumerate(values)
        if not any(
            sheet is each.sheet and each.top <= row < each.bottom and each.left <= column < each.right
            for each in detected_tables
        )
    }
    return "\n".join(name_key(str(text)) for text in texts)
