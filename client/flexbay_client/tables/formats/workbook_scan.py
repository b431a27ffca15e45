"""A pass over a workbook's XML before it is read.

The reader allocates every sheet's whole rectangle, and reads a cell with an error as an empty one. So
this refuses what would not fit in memory, and finds cells that are merged or hidden, or only look empty.
"""

import posixpath
import zipfile
from collections.abc import Callable
from dataclasses import dataclass, field
from xml.parsers import expat

from flexbay_client.tables.base.sheet import MAX_CELLS, ErrorValue, position_of

MAX_UNPACKED_BYTES = 200 << 20
MAX_COMPRESSION = 200
# Below this size, no compression is suspect.
HARMLESS_BYTES = 5 << 20
ERROR = ErrorValue("the cell holds an error, such as #DIV/0! or #REF!")
UNCALCULATED = ErrorValue(
    "the formula has no stored value; open the file in a spreadsheet program and save it"
)


@dataclass
class Traits:
    """What a sheet's values do not tell."""

    broken: dict[tuple[int, int], ErrorValue] = field(default_factory=dict)
    merged: list[tuple[range, range]] = field(default_factory=list)  # rows and columns
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)


class UnusableError(Exception):
    """The workbook is refused; the message says why."""


def scan(archive: zipfile.ZipFile) -> dict[str, Traits]:
    """Raises UnusableError, or the errors of zipfile and expat."""
    members = archive.infolist()
    unpacked = sum(each.file_size for each in members)
    if unpacked > MAX_UNPACKED_BYTES:
        raise UnusableError(f"unpacks to {unpacked >> 20} MiB; the limit is {MAX_UNPACKED_BYTES >> 20} MiB")
    if any(each.file_size > max(MAX_COMPRESSION * each.compress_size, HARMLESS_BYTES) for each in members):
        raise UnusableError(f"is compressed more than {MAX_COMPRESSION} times, which no real workbook is")
    if archive.testzip() is not None:
        raise UnusableError("is damaged")
    scanner = _Scanner(archive)
    return scanner.ods() if "content.xml" in archive.namelist() else scanner.xlsx()


class _Scanner:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive, self._traits = archive, dict[str, Traits]()
        self._sheet, self._cells = "", 0
        self._row = self._column = self._height = self._width = 0
        self._rows = 1

    def _parse(self, member: str, on_element: Callable[[str, dict[str, str]], None]) -> None:
        def refuse(*_: object) -> None:
            raise UnusableError("declares an XML document type, which no real workbook does")

        parser = expat.ParserCreate()
        parser.StartDoctypeDeclHandler = refuse
        parser.StartElementHandler = lambda tag, attributes: on_element(tag.rpartition(":")[2], attributes)
        with self._archive.open(member) as file:
            parser.ParseFile(file)

    def _begin_sheet(self, name: str) -> None:
        self._cells += self._height * self._width
        self._sheet, self._traits[name] = name, Traits()
        self._row = self._column = -1
        self._height = self._width = 0
        self._rows = 1

    def _reach(self, row: int, column: int) -> None:
        self._height, self._width = max(self._height, row + 1), max(self._width, column + 1)
        if self._cells + self._height * self._width > MAX_CELLS:
            size = f"{self._height:,} rows and {self._width:,} columns"
            raise UnusableError(f"sheet {self._sheet} spans {size}; the limit is {MAX_CELLS:,} cells in all")

    def _mark(self, cause: ErrorValue) -> None:
        self._traits[self._sheet].broken[self._row, self._column] = cause

    def xlsx(self) -> dict[str, Traits]:
        entries: list[dict[str, str]] = []

        def on_element(tag: str, attributes: dict[str, str]) -> None:
            if tag in ("sheet", "Relationship"):
                entries.append(attributes)

        for member in ("xl/workbook.xml", "xl/_rels/workbook.xml.rels"):
            self._parse(member, on_element)
        targets = {each["Id"]: each["Target"] for each in entries if "Id" in each}
        for sheet in (each for each in entries if "name" in each):
            self._begin_sheet(sheet["name"])
            target = targets[next(value for key, value in sheet.items() if key.endswith(":id"))]
            self._parse_xlsx_sheet(posixpath.normpath(posixpath.join("/xl", target)).lstrip("/"))
        return self._traits

    def _parse_xlsx_sheet(self, member: str) -> None:
        kind, traits = "", self._traits[self._sheet]

        def on_element(tag: str, attributes: dict[str, str]) -> None:
            nonlocal kind
            if tag == "row":
                self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1
                if attributes.get("hidden") in ("1", "true"):
                    traits.hidden_rows.append(range(self._row, self._row + 1))
            elif tag == "col" and attributes.get("hidden") in ("1", "true"):
                traits.hidden_columns.append(range(int(attributes["min"]) - 1, int(attributes["max"])))
            elif tag == "mergeCell":
                first, _, last = map(position_of, attributes.get("ref", "").partition(":"))
                if first and last:
                    traits.merged.append((range(first[0], last[0] + 1), range(first[1], last[1] + 1)))
            elif tag == "c":
                kind, self._column = attributes.get("t", "n"), self._column + 1
                if "r" in attributes:
                    self._row, self._column = position_of(attributes["r"]) or (MAX_CELLS, MAX_CELLS)
            elif tag in ("f", "v", "is"):
                self._reach(self._row, self._column)
                # A formula whose result is a number cannot be empty: if it reads so, it was never calculated.
                if kind == "e" or (tag == "f" and kind == "n"):
                    self._mark(ERROR if kind == "e" else UNCALCULATED)

        self._parse(member, on_element)

    def ods(self) -> dict[str, Traits]:
        columns, defined = 1, 0

        def on_element(tag: str, attributes: dict[str, str]) -> None:
            nonlocal columns, defined
            is_hidden = attributes.get("table:visibility", "visible") != "visible"
            if tag == "table":
                self._begin_sheet(attributes.get("table:name", ""))
                defined = 0
            elif tag == "table-column":
                span = range(
                    defined, defined := defined + int(attributes.get("table:number-columns-repeated", 1))
                )
                self._traits[self._sheet].hidden_columns += [span] * is_hidden
            elif tag == "table-row":
                self._row, self._column, columns = self._row + self._rows, -1, 1
                self._rows = int(attributes.get("table:number-rows-repeated", 1))
                self._traits[self._sheet].hidden_rows += [
                    range(self._row, self._row + self._rows)
                ] * is_hidden
            elif tag in ("table-cell", "covered-table-cell"):
                self._column += columns
                columns = int(attributes.get("table:number-columns-repeated", 1))
                if any(key.startswith("office:") or key == "table:formula" for key in attributes):
                    self._reach(self._row + self._rows - 1, self._column + columns - 1)
                high, wide = (
                    int(attributes.get(f"table:number-{each}-spanned", 1)) for each in ("rows", "columns")
                )
                if high * wide > 1:
                    merged = range(self._row, self._row + high), range(self._column, self._column + wide)
                    self._traits[self._sheet].merged.append(merged)
                if attributes.get("calcext:value-type") == "error":
                    self._mark(ERROR)
            elif tag == "s" and int(attributes.get("text:c", 1)) > MAX_CELLS // 1000:
                raise UnusableError(f"sheet {self._sheet} has a cell with an absurd number of spaces")

        self._parse("content.xml", on_element)
        return self._traits
