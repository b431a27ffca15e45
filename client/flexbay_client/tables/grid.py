"""Sheets of cells as files hold them, and the findings about them."""

import datetime
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from flexbay.v1 import Fault
from flexbay_client.errors import input_error

MAX_CELLS = 10_000_000
MAX_FINDINGS = 200
_DASHES = frozenset(("-", "--", "–", "—", "−"))


class Broken(NamedTuple):
    """A cell that has no usable value, such as #DIV/0!."""

    cause: str


Value = str | float | bool | datetime.date | Broken | None


def column_letters(index: int) -> str:
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def word(text: str) -> str:
    """Return a header's letters and digits in lower case, so that "Max. aspect ratio" is max_aspect_ratio."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFC", text).casefold().replace("\u0307", ""))


@dataclass(eq=False)
class Sheet:
    file: str
    name: str
    rows: Sequence[Sequence[Value]]
    # Of a CSV file; a workbook's sheet has none.
    delimiter: str = ""
    # Whether rows and columns have been exchanged since it was read.
    is_turned: bool = False

    @property
    def place(self) -> str:
        return self.file if self.delimiter else f"{self.file}, sheet {self.name}"

    def cell(self, row: int, column: int) -> "Cell":
        values = self.rows[row]
        value = values[column] if column < len(values) else None
        return Cell(
            self,
            row,
            column,
            (value.strip().strip("\u200b\ufeff") or None) if isinstance(value, str) else value,
        )

    def filled(self, row: int) -> list["Cell"]:
        cells = (
            self.cell(row, column) for column, value in enumerate(self.rows[row]) if value not in ("", None)
        )
        return [cell for cell in cells if cell.value is not None]

    def filled_rows(self, start: int = 0) -> Iterator[int]:
        return (row for row in range(start, len(self.rows)) if self.filled(row))


class Cell(NamedTuple):
    sheet: Sheet
    row: int
    column: int
    value: Value  # text without outer spaces; None if there is nothing else

    @property
    def place(self) -> str:
        row, column = (self.column, self.row) if self.sheet.is_turned else (self.row, self.column)
        # Row -1 stands for the sheet's name.
        return self.sheet.place + (f", cell {column_letters(column)}{row + 1}" if row >= 0 else "")

    @property
    def is_blank(self) -> bool:
        """Whether it stands for no number: empty, or a dash."""
        return self.value is None or self.value in _DASHES

    @property
    def text(self) -> str:
        value = self.value
        if value is None or isinstance(value, Broken):
            return ""
        if isinstance(value, float):
            return f"{value:.15g}"
        return str(value).removesuffix(" 00:00:00")


@dataclass
class Findings:
    """What is wrong, what deserves a warning, and which cell each field of the instance came from."""

    faults: list[Fault] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    origins: dict[str, Cell | Sheet] = field(default_factory=dict)

    def fault(self, where: Cell | Sheet | str, cause: str) -> None:
        if len(self.faults) < MAX_FINDINGS:
            self.faults += input_error(where if isinstance(where, str) else where.place, cause).faults
        elif len(self.faults) == MAX_FINDINGS:
            self.faults.append(Fault(description="there are more faults"))

    def warn(self, where: Cell | Sheet | str, cause: str) -> None:
        if len(self.warnings) < MAX_FINDINGS:
            self.warnings.append(f"{where if isinstance(where, str) else where.place}: {cause}")

    def located(self, fault: Fault) -> Fault:
        """Return a fault of the instance with its cell, or else its row or sheet, in place of its path."""
        path = fault.field
        while path and path not in self.origins:
            path = path[: max(path.rfind("."), path.rfind("["), 0)]
        if not path:
            return fault
        name = re.sub(r"\[\d+\]", "", fault.field).rpartition(".")[2]
        return input_error(self.origins[path].place, f"{name}: {fault.description}").faults[0]
