"""Sheets of cells as files hold them."""

import datetime
import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

from flexbay_client.catalogue.template import Template

MAX_CELLS = 10_000_000
# The row of a cell that stands for a whole sheet, such as for its name.
NO_ROW = -1
_DASHES = frozenset(("-", "--", "–", "—", "−"))
_INVISIBLE = "\u200b\ufeff"


class ErrorValue(NamedTuple):
    """A cell that has no usable value, such as #DIV/0!."""

    message: Template


Value = str | float | bool | datetime.date | datetime.timedelta | ErrorValue | None


def column_letters(index: int) -> str:
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def header_key(text: str) -> str:
    """Return a header's letters and digits in lower case, so that "Max. aspect ratio" is max_aspect_ratio."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFC", text).casefold().replace("\u0307", ""))


def _stripped(text: str) -> str:
    return text.strip().strip(_INVISIBLE)


class LongFile(Protocol):
    """A CSV file of which a sheet holds only the beginning."""

    @property
    def line_count(self) -> int: ...

    @property
    def fits_in_a_sheet(self) -> bool: ...

    def batches(self) -> Iterator[list[list[str]]]:
        """Yield all its rows, from the first, some thousands at a time. Raises InputError."""

    def all_rows(self) -> list[list[str]]:
        """Raises InputError, also if they do not fit in a sheet."""


@dataclass(eq=False)
class Sheet:
    file: str
    name: str
    rows: Sequence[Sequence[Value]]
    # Of a CSV file; a workbook's sheet has none.
    delimiter: str = ""
    # Whether rows and columns have been exchanged since it was read.
    is_transposed: bool = False
    is_hidden: bool = False
    hidden_rows: Collection[int] = ()
    hidden_columns: Collection[int] = ()
    # The first cell of the merged range that covers a (row, column).
    merged: Mapping[tuple[int, int], tuple[int, int]] = field(default_factory=dict)
    # It is set as long as `rows` are only the first rows of the file.
    long_file: LongFile | None = None
    # Whether a query of the map reads it, and whether it is the result of one.
    is_queried: bool = False
    is_query_result: bool = False
    # The columns of its logs, so that a long file is gone through once, however often its tables are read.
    encoded_columns: dict[object, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        # A file's name may hold bytes that are no text.
        self.file = self.file.encode(errors="replace").decode()
        self.name = self.name.encode(errors="replace").decode()

    @property
    def place(self) -> str:
        return self.file if self.delimiter else f"{self.file}, sheet {self.name}"

    def load_whole_file(self) -> None:
        """Raises InputError."""
        if self.long_file is not None:
            self.rows = self.long_file.all_rows()
            self.long_file = None

    def cell(self, row: int, column: int) -> "Cell":
        """Return the cell as it looks: one that is merged has the value of its range."""
        if self.merged and (first := self.merged.get((row, column))):
            return Cell(self, row, column, self.stored_cell(*first).value)
        return self.stored_cell(row, column)

    def stored_cell(self, row: int, column: int) -> "Cell":
        values = self.rows[row] if 0 <= row < len(self.rows) else ()
        return self.cell_with(row, column, values[column] if 0 <= column < len(values) else None)

    def cell_with(self, row: int, column: int, value: Value) -> "Cell":
        """Return the cell for a value as the file has it."""
        if isinstance(value, str):
            value = _stripped(value) or None
        return Cell(self, row, column, value)

    def is_filled(self, row: int, left: int, right: int) -> bool:
        """Return whether `filled_cells` would find any."""
        for value in self.rows[row][left:right]:
            is_blank = value is None or (isinstance(value, str) and not _stripped(value))
            if not is_blank:
                return True
        return False

    def filled_cells(self, row: int, left: int = 0, right: int = MAX_CELLS) -> list["Cell"]:
        values = enumerate(self.rows[row][left:right] if 0 <= row < len(self.rows) else (), start=left)
        cells = [self.cell_with(row, column, value) for column, value in values if value not in ("", None)]
        return [cell for cell in cells if cell.value is not None]

    def address(self, row: int, column: int) -> str:
        if self.is_transposed:
            row, column = column, row
        return f"{column_letters(column)}{row + 1}"


class Cell(NamedTuple):
    sheet: Sheet
    row: int
    column: int
    value: Value  # text without outer spaces; None if there is nothing else

    @property
    def place(self) -> str:
        if self.row == NO_ROW:
            return self.sheet.place
        return f"{self.sheet.place}, cell {self.sheet.address(self.row, self.column)}"

    @property
    def is_blank(self) -> bool:
        """Whether it stands for no number: empty, or a dash."""
        return self.value is None or self.value in _DASHES

    @property
    def text(self) -> str:
        value = self.value
        if value is None or isinstance(value, ErrorValue):
            return ""
        if isinstance(value, float):
            return f"{value:.15g}"
        return str(value).removesuffix(" 00:00:00")


def stated_cell(place: str, value: Value, column: int = 0) -> Cell:
    """Return a value that comes from a map or a flag as a cell, which messages locate at that place."""
    return Cell(Sheet(place, "", [], delimiter=","), NO_ROW, column, value)


def are_adjacent(left: Cell, right: Cell) -> bool:
    """Return whether no blank column lies between two cells of a row. A merged cell leaves no gap."""
    return left.column == right.column - 1 or (right.row, right.column - 1) in right.sheet.merged


def texts_of(cells: Iterable[Cell]) -> list[str]:
    return [cell.text for cell in cells]


def column_index(letters: str) -> int:
    return sum((digit - 64) * 26**power for power, digit in enumerate(reversed(letters.upper().encode()))) - 1


def position_of(address: str) -> tuple[int, int] | None:
    """Return the row and column of an address such as B7."""
    found = re.fullmatch(r"([A-Za-z]{1,3})(\d{1,9})", address, re.ASCII)
    return (int(found[2]) - 1, column_index(found[1])) if found else None
