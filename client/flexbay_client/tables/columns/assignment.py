"""What each column of a table is taken for, and a sample of its cells by which to judge that."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from flexbay_client.tables.base.detected_table import DetectedTable
from flexbay_client.tables.base.schema import COLUMNS
from flexbay_client.tables.base.sheet import Cell
from flexbay_client.tables.cells.names import Names
from flexbay_client.tables.cells.totals import has_total_word
from flexbay_client.tables.columns.header_meanings import HeaderMeaning

SAMPLE_ROWS = 60
# For each field, the headers that may name it.
Candidates = defaultdict[str, list[Cell]]


@dataclass
class ColumnAssignment:
    """Each column is given by its header."""

    plain: dict[str, Cell] = field(default_factory=dict)
    # A field, the rest of the header (a period or a device), and the header.
    qualified: list[tuple[str, str, Cell]] = field(default_factory=list)
    unknown: list[Cell] = field(default_factory=list)
    # Those that need no warning, each with the reason.
    skipped: list[tuple[Cell, str]] = field(default_factory=list)
    # Two for one field.
    clashes: list[tuple[Cell, Cell]] = field(default_factory=list)
    # Departments: other names. Routings: a column for each operation, in order, or for each machine.
    codes: list[Cell] = field(default_factory=list)
    operations: list[Cell] = field(default_factory=list)
    machines: list[Cell] = field(default_factory=list)
    # Routings: columns without a header, into which the route goes on.
    route_overflow: list[int] = field(default_factory=list)
    # More columns of amounts, which the map adds to the first.
    addends: list[Cell] = field(default_factory=list)
    # What the warning says of an unknown column, where more is known than that it is not used.
    doubts: dict[Cell, str] = field(default_factory=dict)
    meanings: dict[int, HeaderMeaning] = field(default_factory=dict)

    def has(self, name: str) -> bool:
        return name in self.plain or any(each[0] == name for each in self.qualified)

    @property
    def count(self) -> int:
        return sum(map(len, (self.plain, self.qualified, self.codes, self.operations, self.machines)))

    def missing(self, table: str) -> list[str]:
        """Return the required columns for which nothing stands in."""
        stands_in = {
            "area": self.has("width"),
            "rating": self.has("weight"),
            "department": self.has("route") or self.operations or self.machines,
        }
        needed = [each.name for each in COLUMNS[table] if each.required]
        return [name for name in needed if not self.has(name) and not stands_in.get(name)]


def mostly(flags: list[bool]) -> bool:
    return 2 * sum(flags) >= len(flags)


class Sample:
    """The first rows of a table."""

    def __init__(self, detected: DetectedTable, places: Names) -> None:
        self.detected, self.places, self.rows = detected, places, detected.data_rows(SAMPLE_ROWS)

    def cells(self, header: Cell) -> list[Cell]:
        cells = (self.detected.sheet.stored_cell(row, header.column) for row in self.rows)
        return [cell for cell in cells if not cell.is_blank and cell.text != header.text]

    def all_cells(self, header: Cell) -> Iterator[Cell]:
        """Yield a column's cells beyond the sample too, but for totals."""
        detected = self.detected
        rows = range(detected.first_data_row, min(detected.bottom, len(detected.sheet.rows)))
        cells = (detected.sheet.stored_cell(row, header.column) for row in rows)
        return (cell for cell in cells if cell.text not in ("", header.text) and not has_total_word(cell))

    def holds_places(self, header: Cell) -> bool:
        cells = self.cells(header)
        return bool(cells) and mostly([bool(self.places.matches(cell)) for cell in cells])

    def pairs(self, one: Cell, two: Cell) -> list[tuple[Cell, Cell]]:
        own = self.detected.sheet.stored_cell
        return [(own(row, one.column), own(row, two.column)) for row in self.rows]
