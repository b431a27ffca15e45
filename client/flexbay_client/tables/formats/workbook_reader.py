"""Reads .xlsx, .ods and .xls files into sheets."""

import datetime
import io
import itertools
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.parsers.expat import ExpatError

import xlrd
from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from flexbay_client.disk.text import read_bytes
from flexbay_client.errors import input_error
from flexbay_client.tables.base.sheet import MAX_CELLS, Sheet, Value
from flexbay_client.tables.formats.workbook_scan import ERROR, Traits, UnusableError, scan

MAX_WORKBOOK_BYTES = 50 << 20
MAX_MERGED_CELLS = 1_000_000
_UNREADABLE = (
    *(zipfile.BadZipFile, zlib.error, ExpatError, CalamineError),
    *(KeyError, ValueError, RuntimeError, EOFError, StopIteration, OSError),
)
# A sheet's name, whether it is hidden, its values, and what they do not tell.
_Raw = tuple[str, bool, list[list[Value]], Traits]


def read_workbook(path: Path, data: bytes | None = None) -> list[Sheet]:
    """Raises InputError."""
    data = data or read_bytes(path, MAX_WORKBOOK_BYTES)
    is_old = path.suffix.lower() == ".xls" and not data.startswith(b"PK")
    try:
        return [_sheet(path, *each) for each in (_old_sheets(data) if is_old else _zipped_sheets(data))]
    except UnusableError as error:
        raise input_error(path, str(error)) from None
    except _UNREADABLE:
        kind = "an .xls workbook, but perhaps text under that name" if is_old else "an .xlsx or .ods workbook"
        raise input_error(path, f"is not {kind}, or is damaged or has a password") from None


def _sheet(path: Path, name: str, is_hidden: bool, rows: list[list[Value]], traits: Traits) -> Sheet:
    for (row, column), cause in traits.broken.items():
        rows += [[] for _ in range(row + 1 - len(rows))]
        rows[row] += [""] * (column + 1 - len(rows[row]))
        rows[row][column] = cause if rows[row][column] == "" else rows[row][column]
    height, width = len(rows), max(map(len, rows), default=0)

    def within(span: range, size: int) -> range:
        return range(max(span.start, 0), min(span.stop, size))

    spans = [(within(down, height), within(across, width)) for down, across in traits.merged]
    if sum(len(down) * len(across) for down, across in spans) > MAX_MERGED_CELLS:
        raise UnusableError(f"sheet {name} has more than {MAX_MERGED_CELLS:,} merged cells")
    merged = {
        cell: (down[0], across[0])
        for down, across in spans
        for cell in itertools.islice(itertools.product(down, across), 1, None)
    }
    hidden_rows, hidden_columns = (
        {each for span in set(own) for each in within(span, size)}
        for own, size in ((traits.hidden_rows, height), (traits.hidden_columns[:20_000], min(width, 1000)))
    )
    return Sheet(str(path), name, rows, "", False, is_hidden, hidden_rows, hidden_columns, merged)


def _value(value: object) -> Value:
    if isinstance(value, str | float | bool | datetime.date | datetime.timedelta):
        return value
    if isinstance(value, datetime.time):
        return datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    return float(value) if isinstance(value, int) else str(value)


def _zipped_sheets(data: bytes) -> Iterator[_Raw]:
    traits = scan(zipfile.ZipFile(io.BytesIO(data)))
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    for each in book.sheets_metadata:
        if each.typ == SheetTypeEnum.WorkSheet:
            given = book.get_sheet_by_name(each.name).to_python(skip_empty_area=False)
            rows = [[_value(value) for value in row] for row in given]
            yield each.name, each.visible != SheetVisibleEnum.Visible, rows, traits.get(each.name, Traits())


def _old_value(cell: Any, datemode: int) -> Value:
    if cell.ctype == xlrd.XL_CELL_DATE and cell.value < 1:
        return datetime.timedelta(seconds=round(cell.value * 86400, 3))
    if cell.ctype == xlrd.XL_CELL_DATE:
        return _value(xlrd.xldate_as_datetime(cell.value, datemode))
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value)
    return ERROR if cell.ctype == xlrd.XL_CELL_ERROR else _value(cell.value)


def _old_sheets(data: bytes) -> Iterator[_Raw]:
    """Calamine reads these too, but tells neither errors nor hidden rows."""
    try:
        options = {"formatting_info": True, "ragged_rows": True, "on_demand": True}
        book, cells = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), **options), 0
        for sheet in map(book.sheet_by_index, range(book.nsheets)):
            if (cells := cells + sum(map(sheet.row_len, range(sheet.nrows)))) > MAX_CELLS:
                raise UnusableError(f"has more than {MAX_CELLS:,} cells")
            hidden = (
                [range(at, at + 1) for at, each in own.items() if each.hidden]
                for own in (sheet.rowinfo_map, sheet.colinfo_map)
            )
            merged = [(range(*each[:2]), range(*each[2:])) for each in sheet.merged_cells]
            rows = [[_old_value(cell, book.datemode) for cell in row] for row in sheet.get_rows()]
            yield sheet.name, bool(sheet.visibility), rows, Traits({}, merged, *hidden)
    except UnusableError:
        raise
    except Exception as error:  # xlrd lets any error through on a damaged file.
        raise ValueError(error) from None
