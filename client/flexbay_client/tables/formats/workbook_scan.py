"""A pass over a workbook's XML before it is read.

The reader allocates every sheet's whole rectangle, and reads a cell with an error as an empty one. So this
pass refuses what would not fit in memory, and finds cells that are merged or hidden, or only look empty.
"""

import posixpath
import zipfile
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from xml.parsers import expat

from flexbay_client.catalogue.cells import CELL_HOLDS_ERROR, FORMULA_NOT_CALCULATED
from flexbay_client.catalogue.files import (
    SHEET_TOO_LARGE,
    TOO_MANY_SPACES,
    WORKBOOK_DAMAGED,
    WORKBOOK_HAS_DOCTYPE,
    WORKBOOK_OVERCOMPRESSED,
    WORKBOOK_TOO_LARGE,
)
from flexbay_client.disk.text import MEBIBYTE
from flexbay_client.errors import InputError
from flexbay_client.tables.base.sheet import MAX_CELLS, ErrorValue, position_of
from flexbay_common.words import counted

MAX_UNPACKED_MIB = 200
MAX_COMPRESSION = 200
# Below this size, no compression is suspect.
HARMLESS_BYTES = 5 << 20
MAX_SPACES = 10_000
ERROR_VALUE = ErrorValue(CELL_HOLDS_ERROR)
NOT_CALCULATED = ErrorValue(FORMULA_NOT_CALCULATED)

_XLSX_PARENTS = {
    "row": "sheetData",
    "f": "c",
    "v": "c",
    "is": "c",
    "col": "cols",
    "mergeCell": "mergeCells",
}

Attributes = dict[str, str]


@dataclass
class SheetDetails:
    """What a sheet's values do not tell."""

    errors: dict[tuple[int, int], ErrorValue] = field(default_factory=dict)
    merged: list[tuple[range, range]] = field(default_factory=list)  # rows and columns
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)


def scan_workbook(path: Path, archive: zipfile.ZipFile) -> dict[str, SheetDetails]:
    """Return the details of each sheet. Raises InputError, or the errors of zipfile and expat."""
    members = archive.infolist()
    unpacked = sum(member.file_size for member in members)
    if unpacked > MAX_UNPACKED_MIB * MEBIBYTE:
        raise InputError([WORKBOOK_TOO_LARGE.at(path, size=unpacked // MEBIBYTE, limit=MAX_UNPACKED_MIB)])
    if any(
        member.file_size > max(MAX_COMPRESSION * member.compress_size, HARMLESS_BYTES) for member in members
    ):
        raise InputError([WORKBOOK_OVERCOMPRESSED.at(path, limit=MAX_COMPRESSION)])
    if archive.testzip() is not None:
        raise InputError([WORKBOOK_DAMAGED.at(path)])
    scanner = (
        _OdsScanner(path, archive) if "content.xml" in archive.namelist() else _XlsxScanner(path, archive)
    )
    scanner.scan()
    return scanner.sheets


class _Scanner:
    def __init__(self, path: Path, archive: zipfile.ZipFile) -> None:
        self.path = path
        self.archive = archive
        self.sheets: dict[str, SheetDetails] = {}
        # The sheet and the cell at which the scan is.
        self.name = ""
        self.details = SheetDetails()
        self.row = self.column = 0
        self._height = self._width = 0
        self._earlier_cells = 0
        # The elements around the present one, by their names without a prefix.
        self.ancestors: list[str] = []

    def parse(self, member: str, on_element: Callable[[str, Attributes], None]) -> None:
        def refuse(*_: object) -> None:
            raise InputError([WORKBOOK_HAS_DOCTYPE.at(self.path)])

        def start(tag: str, attributes: Attributes) -> None:
            name = tag.rpartition(":")[2]
            on_element(name, attributes)
            self.ancestors.append(name)

        self.ancestors = [""]
        parser = expat.ParserCreate()
        parser.StartDoctypeDeclHandler = refuse
        parser.StartElementHandler = start
        parser.EndElementHandler = lambda _: self.ancestors.pop()
        with self.archive.open(member) as file:
            parser.ParseFile(file)

    def begin_sheet(self, name: str) -> None:
        self._earlier_cells += self._height * self._width
        self._height = self._width = 0
        self.name = name
        self.details = self.sheets[name] = SheetDetails()
        self.row = self.column = -1

    def extend_to(self, row: int, column: int) -> None:
        """Note that the sheet reaches this cell."""
        self._height = max(self._height, row + 1)
        self._width = max(self._width, column + 1)
        if self._earlier_cells + self._height * self._width > MAX_CELLS:
            rows = counted(self._height, "row")
            columns = counted(self._width, "column")
            error = SHEET_TOO_LARGE.at(
                self.path, sheet=self.name, rows=rows, columns=columns, limit=MAX_CELLS
            )
            raise InputError([error])


class _XlsxScanner(_Scanner):
    _cell_type = ""

    def scan(self) -> None:
        entries: list[Attributes] = []

        def collect(tag: str, attributes: Attributes) -> None:
            if (self.ancestors[-1], tag) in (("sheets", "sheet"), ("Relationships", "Relationship")):
                entries.append(attributes)

        self.parse("xl/workbook.xml", collect)
        self.parse("xl/_rels/workbook.xml.rels", collect)
        targets = {entry["Id"]: entry["Target"] for entry in entries if "Id" in entry}
        for sheet in (entry for entry in entries if "name" in entry):
            self.begin_sheet(sheet["name"])
            target = targets[next(value for key, value in sheet.items() if key.endswith(":id"))]
            self.parse(posixpath.normpath(posixpath.join("/xl", target)).lstrip("/"), self._on_element)

    def _on_element(self, tag: str, attributes: Attributes) -> None:
        """An element counts only in its place. Extensions use the same names, such as <xm:f> for a list."""
        # The reader takes a cell wherever it stands, so its size must count here too.
        if tag != "c" and self.ancestors[-1] != _XLSX_PARENTS.get(tag):
            return
        if tag == "c":
            self._cell_type = attributes.get("t", "n")
            self.column += 1
            if "r" in attributes:
                self.row, self.column = position_of(attributes["r"]) or (MAX_CELLS, MAX_CELLS)
        elif tag in ("f", "v", "is"):
            self.extend_to(self.row, self.column)
            if self._cell_type == "e":
                self.details.errors[self.row, self.column] = ERROR_VALUE
            elif tag == "f" and self._cell_type == "n":
                # A formula whose result is a number cannot be empty. If it reads so, it was never calculated.
                self.details.errors[self.row, self.column] = NOT_CALCULATED
        elif tag == "row":
            self.row = int(attributes["r"]) - 1 if "r" in attributes else self.row + 1
            self.column = -1
            if attributes.get("hidden") in ("1", "true"):
                self.details.hidden_rows.append(range(self.row, self.row + 1))
        elif tag == "col" and attributes.get("hidden") in ("1", "true"):
            self.details.hidden_columns.append(range(int(attributes["min"]) - 1, int(attributes["max"])))
        elif tag == "mergeCell":
            first, _, last = map(position_of, attributes.get("ref", "").partition(":"))
            if first and last:
                self.details.merged.append((range(first[0], last[0] + 1), range(first[1], last[1] + 1)))


class _OdsScanner(_Scanner):
    # How often the present row and the present cell are repeated.
    _row_repeats = _cell_repeats = 1
    _defined_columns = 0

    def scan(self) -> None:
        self.parse("content.xml", self._on_element)

    def _on_element(self, tag: str, attributes: Attributes) -> None:
        is_hidden = attributes.get("table:visibility", "visible") != "visible"
        if tag == "table":
            self.begin_sheet(attributes.get("table:name", ""))
            self._row_repeats = 1
            self._defined_columns = 0
        elif tag == "table-column":
            first = self._defined_columns
            self._defined_columns += int(attributes.get("table:number-columns-repeated", 1))
            if is_hidden:
                self.details.hidden_columns.append(range(first, self._defined_columns))
        elif tag == "table-row":
            self.row += self._row_repeats
            self.column = -1
            self._cell_repeats = 1
            self._row_repeats = int(attributes.get("table:number-rows-repeated", 1))
            if is_hidden:
                self.details.hidden_rows.append(range(self.row, self.row + self._row_repeats))
        elif tag in ("table-cell", "covered-table-cell"):
            self._on_cell(attributes)
        elif tag == "s" and int(attributes.get("text:c", 1)) > MAX_SPACES:
            raise InputError([TOO_MANY_SPACES.at(self.path, sheet=self.name, limit=MAX_SPACES)])

    def _on_cell(self, attributes: Attributes) -> None:
        self.column += self._cell_repeats
        self._cell_repeats = int(attributes.get("table:number-columns-repeated", 1))
        if any(key.startswith("office:") or key == "table:formula" for key in attributes):
            self.extend_to(self.row + self._row_repeats - 1, self.column + self._cell_repeats - 1)
        height = int(attributes.get("table:number-rows-spanned", 1))
        width = int(attributes.get("table:number-columns-spanned", 1))
        if height * width > 1:
            rows = range(self.row, self.row + height)
            self.details.merged.append((rows, range(self.column, self.column + width)))
        if attributes.get("calcext:value-type") == "error":
            self.details.errors[self.row, self.column] = ERROR_VALUE
