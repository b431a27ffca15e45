"""Reads .xlsx, .ods and .xls files into sheets."""

import datetime
import io
import itertools
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple
from xml.parsers.expat import ExpatError

import xlrd
from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from flexbay_client.catalogue.files import (
    TOO_MANY_CELLS,
    TOO_MANY_MERGED_CELLS,
    WORKBOOK_UNREADABLE,
    XLS_UNREADABLE,
)
from flexbay_client.disk.text import read_bytes
from flexbay_client.errors import InputError
from flexbay_client.tables.base.sheet import MAX_CELLS, Sheet, Value
from flexbay_client.tables.formats.workbook_scan import ERROR_VALUE, SheetDetails, scan_workbook

MAX_WORKBOOK_BYTES = 50 << 20
MAX_MERGED_CELLS = 1_000_000
# Hidden columns are noted only up to this column, and only from so many ranges.
MAX_HIDDEN_COLUMN = 1000
MAX_HIDDEN_RANGES = 20_000
SECONDS_PER_DAY = 86400
_UNREADABLE = (
    *(zipfile.BadZipFile, zlib.error, ExpatError, CalamineError),
    *(KeyError, ValueError, RuntimeError, EOFError, StopIteration, OSError),
)


class _RawSheet(NamedTuple):
    name: str
    is_hidden: bool
    rows: list[list[Value]]
    details: SheetDetails


def read_workbook(path: Path, data: bytes | None = None) -> list[Sheet]:
    """Raises InputError."""
    data = data or read_bytes(path, MAX_WORKBOOK_BYTES)
    is_xls = path.suffix.lower() == ".xls" and not data.startswith(b"PK")
    try:
        raw_sheets = _xls_sheets(path, data) if is_xls else _zipped_sheets(path, data)
        return [_sheet(path, raw) for raw in raw_sheets]
    except _UNREADABLE:
        raise InputError([XLS_UNREADABLE.at(path) if is_xls else WORKBOOK_UNREADABLE.at(path)]) from None


def _clipped(span: range, size: int) -> range:
    return range(max(span.start, 0), min(span.stop, size))


def _indices_in(spans: Iterable[range], size: int) -> set[int]:
    return {index for span in set(spans) for index in _clipped(span, size)}


def _sheet(path: Path, raw: _RawSheet) -> Sheet:
    rows = raw.rows
    details = raw.details
    for (row, column), error in details.errors.items():
        rows += [[] for _ in range(row + 1 - len(rows))]
        rows[row] += [""] * (column + 1 - len(rows[row]))
        if rows[row][column] == "":
            rows[row][column] = error
    height = len(rows)
    width = max(map(len, rows), default=0)
    ranges = [(_clipped(down, height), _clipped(across, width)) for down, across in details.merged]
    if sum(len(down) * len(across) for down, across in ranges) > MAX_MERGED_CELLS:
        raise InputError([TOO_MANY_MERGED_CELLS.at(path, sheet=raw.name, limit=MAX_MERGED_CELLS)])
    merged = {
        cell: (down[0], across[0])
        for down, across in ranges
        for cell in itertools.islice(itertools.product(down, across), 1, None)
    }
    return Sheet(
        file=str(path),
        name=raw.name,
        rows=rows,
        is_hidden=raw.is_hidden,
        hidden_rows=_indices_in(details.hidden_rows, height),
        hidden_columns=_indices_in(details.hidden_columns[:MAX_HIDDEN_RANGES], min(width, MAX_HIDDEN_COLUMN)),
        merged=merged,
    )


def _value(value: object) -> Value:
    if isinstance(value, str | float | bool | datetime.date | datetime.timedelta):
        return value
    if isinstance(value, datetime.time):
        return datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    return float(value) if isinstance(value, int) else str(value)


def _zipped_sheets(path: Path, data: bytes) -> Iterator[_RawSheet]:
    details = scan_workbook(path, zipfile.ZipFile(io.BytesIO(data)))
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    for sheet in book.sheets_metadata:
        if sheet.typ == SheetTypeEnum.WorkSheet:
            given = book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
            rows = [[_value(value) for value in row] for row in given]
            is_hidden = sheet.visible != SheetVisibleEnum.Visible
            yield _RawSheet(sheet.name, is_hidden, rows, details.get(sheet.name, SheetDetails()))


def _xls_value(cell: Any, datemode: int) -> Value:
    if cell.ctype == xlrd.XL_CELL_DATE and cell.value < 1:
        return datetime.timedelta(seconds=round(cell.value * SECONDS_PER_DAY, 3))
    if cell.ctype == xlrd.XL_CELL_DATE:
        return _value(xlrd.xldate_as_datetime(cell.value, datemode))
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value)
    return ERROR_VALUE if cell.ctype == xlrd.XL_CELL_ERROR else _value(cell.value)


def _xls_hidden(infos: Mapping[int, Any]) -> list[range]:
    return [range(index, index + 1) for index, info in infos.items() if info.hidden]


def _xls_sheets(path: Path, data: bytes) -> Iterator[_RawSheet]:
    """Calamine reads these too, but it tells neither errors nor hidden rows."""
    try:
        book = xlrd.open_workbook(
            file_contents=data, logfile=io.StringIO(), formatting_info=True, ragged_rows=True, on_demand=True
        )
        cell_count = 0
        for sheet in map(book.sheet_by_index, range(book.nsheets)):
            cell_count += sum(map(sheet.row_len, range(sheet.nrows)))
            if cell_count > MAX_CELLS:
                raise InputError([TOO_MANY_CELLS.at(path, limit=MAX_CELLS)])
            details = SheetDetails(
                merged=[
                    (range(top, bottom), range(left, right))
                    for top, bottom, left, right in sheet.merged_cells
                ],
                hidden_rows=_xls_hidden(sheet.rowinfo_map),
                hidden_columns=_xls_hidden(sheet.colinfo_map),
            )
            rows = [[_xls_value(cell, book.datemode) for cell in row] for row in sheet.get_rows()]
            yield _RawSheet(sheet.name, bool(sheet.visibility), rows, details)
    except InputError:
        raise
    except Exception as error:  # xlrd lets any error through on a damaged file.
        raise ValueError(error) from None
