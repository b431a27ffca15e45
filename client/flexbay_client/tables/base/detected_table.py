"""A table as it was found on a sheet, and what became of it."""

import enum
import itertools
from dataclasses import dataclass, field

from flexbay_client.tables.base.mapping import SKIP, MapEntry
from flexbay_client.tables.base.questions import Question
from flexbay_client.tables.base.sheet import MAX_CELLS, Cell, Sheet
from flexbay_client.tables.base.table_kind import TableKind

CHART_SAMPLE_ROWS = 100
SKIPPED_BY_MAP = "The map says to skip it."
READ_BY_QUERY = "A query of the map reads it."


class Evidence(enum.IntEnum):
    """Why a table is taken for its kind. Of two tables of one kind, the one with more evidence is read."""

    CONTENT = 0
    HINT = 1  # A word in its title or in its sheet's name says so.
    NAME = 2  # Its sheet has the kind's own name.
    MAP = 3


@dataclass
class Chart:
    """The labels of a matrix of departments."""

    corner: Cell
    targets: list[Cell]
    # The column of the rows' names. It is None if the rows follow the order of the targets.
    label_column: int | None
    # The column of the rows' numbers. The targets may be named by these numbers.
    number_column: int | None = None
    # The headers of columns that are no targets.
    other_headers: list[Cell] = field(default_factory=list)
    # The targets have no labels. They follow the order of the departments, or that of the rows.
    is_unlabelled: bool = False


@dataclass(eq=False)
class DetectedTable:
    """It covers the rows from `top` up to `bottom`, and the columns from `left` up to `right`."""

    sheet: Sheet
    kind: TableKind
    headers: list[Cell]
    top: int
    first_data_row: int
    left: int
    last_column: int  # the last one with a header
    bottom: int = MAX_CELLS
    right: int = MAX_CELLS
    chart: Chart | None = None
    titles: list[Cell] = field(default_factory=list)  # the nearest first
    evidence: Evidence = Evidence.CONTENT
    entry: MapEntry = field(default_factory=MapEntry)
    # It consists of some columns of a chart, which is a detected table too.
    is_part_of_chart: bool = False
    # The sentences that say why it is not read. They are empty if it is read.
    skip_reason: str = ""
    # For each column that is understood, its meaning as a map would give it.
    meanings: dict[int, str] = field(default_factory=dict)
    # For the import report: the rows and columns that were left out, and sentences on what else was done.
    omissions: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    # For the map: the questions on the whole table, and the likely meanings of each doubtful column.
    questions: list[Question] = field(default_factory=list)
    likely_meanings: dict[int, list[str]] = field(default_factory=dict)

    def filled_cells(self, row: int) -> list[Cell]:
        return self.sheet.filled_cells(row, self.left, self.right)

    def data_rows(self, limit: int = MAX_CELLS) -> list[int]:
        """Return the rows below the header that are not empty."""
        rows = range(self.first_data_row, min(self.bottom, len(self.sheet.rows)))
        filled = (row for row in rows if self.sheet.is_filled(row, self.left, self.right))
        return list(itertools.islice(filled, limit))

    def chart_sample(self) -> list[Cell]:
        """Return the cells in the first rows of its chart."""
        assert self.chart is not None
        rows = self.data_rows(CHART_SAMPLE_ROWS)
        return [self.sheet.stored_cell(row, target.column) for row in rows for target in self.chart.targets]

    def omit_once(self, omission: str) -> bool:
        """Note something that is left out. Return False if it had been noted before."""
        if omission in self.omissions:
            return False
        self.omissions.append(omission)
        return True

    def ask(self, header: Cell, *meanings: str) -> None:
        """Let the map ask what a column holds, with these as the likely answers."""
        known = self.likely_meanings.get(header.column, [])
        self.likely_meanings[header.column] = sorted(
            dict.fromkeys((*known, *meanings)), key=lambda meaning: meaning == SKIP
        )

    @property
    def runs_beyond_its_sheet(self) -> bool:
        """Whether it goes on in the part of a long file that has not been loaded."""
        return self.sheet.long_file is not None and self.bottom >= len(self.sheet.rows)

    @property
    def is_in_map(self) -> bool:
        return bool(self.entry.place)

    @property
    def corner(self) -> str:
        return self.sheet.address(self.top, self.left)

    @property
    def place(self) -> str:
        rows_upwards = range(min(self.bottom, len(self.sheet.rows)) - 1, self.top, -1)
        last_row = next((row for row in rows_upwards if self.filled_cells(row)), self.top)
        if self.sheet.long_file and self.runs_beyond_its_sheet:
            last_row = self.sheet.long_file.line_count - 1
        return f"{self.sheet.place}, {self.corner}:{self.sheet.address(last_row, self.last_column)}"
