"""What is known while the tables are read."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from flexbay_client.tables.findings import Findings
from flexbay_client.tables.grid import Sheet
from flexbay_client.tables.names import Names, key
from flexbay_client.tables.numbers import Numbers
from flexbay_client.tables.periods import Periods
from flexbay_client.tables.spots import Spot


@dataclass
class Context:
    findings: Findings
    numbers: Numbers
    sheets: Sequence[Sheet]
    spots: Sequence[Spot]
    # The departments and the docks.
    places: Names
    periods: Periods
    # Whether the tables are as flexbay writes them, which is without totals.
    is_ours: bool = False
    # The like machines that a department with a count stands for.
    copies: dict[str, list[str]] = field(default_factory=dict)
    _outside: dict[Spot, str] = field(default_factory=dict)

    def each_of(self, name: str) -> list[str]:
        return self.copies.get(name, [name])

    def is_mentioned(self, name: str, spot: Spot) -> bool:
        """Whether a name stands outside a table and its copies, if only within a cell."""
        if spot not in self._outside:
            self._outside[spot] = _text_outside(
                self.sheets, [spot, *(each for each in self.spots if each.kind == spot.kind)]
            )
        return key(name) in self._outside[spot]


def _text_outside(sheets: Sequence[Sheet], spots: Sequence[Spot]) -> str:
    texts = {
        value
        for sheet in sheets
        for row, values in enumerate(sheet.rows)
        for column, value in enumerate(values)
        if not any(
            sheet is each.sheet and each.top <= row < each.bottom and each.left <= column < each.right
            for each in spots
        )
    }
    return "\n".join(key(str(text)) for text in texts)
