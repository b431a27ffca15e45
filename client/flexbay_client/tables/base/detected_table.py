"""A table where it was found, and what became of it."""

import enum
from dataclasses import dataclass, field

from flexbay_client.tables.base.mapping import MapEntry
from flexbay_client.tables.base.sheet import MAX_CELLS, Cell, Sheet

# Kinds of spot besides the tables of the schema.
UNKNOWN, FLOW_COSTS = "", "flow_costs"


class Evidence(enum.IntEnum):
    """Why a spot is taken for its kind. Of two tables of one kind, that with more evidence is read."""

    CONTENT = 0
    HINT = 1  # a word in its title or in its sheet's name
    NAME = 2  # its sheet has the table's own name
    MAP = 3


@dataclass
class Chart:
    """The labels of a matrix of departments."""

    corner: Cell
    targets: list[Cell]
    # The column of the rows' names; None if the rows follow the targets' order.
    label_column: int | None
    # The column of the rows' numbers, by which the targets may be named.
    number_column: int | None = None
    # Headers of columns that are no targets.
    other_headers: list[Cell] = field(default_factory=list)
    # The targets have no labels, and follow the order of the departments or of the rows.
    is_unlabelled: bool = False


@dataclass(eq=False)
class DetectedTable:
    """The rows from `top` to `bottom`, and the columns from `left` to `right`, without the last of each."""

    sheet: Sheet
    kind: str
    headers: list[Cell]
    top: int
    first_data_row: int  # the first row of data
    left: int
    last_column: int  # the last column with a header
    bottom: int = MAX_CELLS
    right: int = MAX_CELLS
    chart: Chart | None = None
    titles: list[Cell] = field(default_factory=list)  # the nearest first
    evidence: Evidence = Evidence.CONTENT
    entry: MapEntry = field(default_factory=MapEntry)
    # It is some columns of a chart, which is a spot too.
    is_part_of_chart: bool = False
    # Why it is not read, if it is not.
    skip_reason: str = ""
    # What each column was taken for, as a map would say it; "" if for nothing.
    meanings: dict[int, str] = field(default_factory=dict)
    # What in it was left out and why, and what else was done.
    omissions: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)

    def filled_cells(self, row: int) -> list[Cell]:
        return self.sheet.filled_cells(row, self.left, self.right)

    def data_rows(self, most: int = MAX_CELLS) -> list[int]:
        rows = []
        for row in range(self.first_data_row, min(self.bottom, len(self.sheet.rows))):
            values = enumerate(self.sheet.rows[row][self.left : self.right], start=self.left)
            if any(
                value not in ("", None) and self.sheet.stored_cell(row, at).value is not None
                for at, value in values
            ):
                rows.append(row)
                if len(rows) == most:
                    break
        return rows

    @property
    def corner(self) -> str:
        return self.sheet.address(self.top, self.left)

    @property
    def place(self) -> str:
        rows = range(min(self.bottom, len(self.sheet.rows)) - 1, self.top, -1)
        end = next((row for row in rows if self.filled_cells(row)), self.top)
        return f"{self.sheet.place}, {self.corner}:{self.sheet.address(end, self.last_column)}"
