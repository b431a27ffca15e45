"""A layout as the sheet `placements` of a workbook, which a result or the editor has written."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from flexbay.v1 import Chromosome, Instance, Layout
from flexbay_client.catalogue.files import PLACEMENT_VALUE_MISSING, PLACEMENTS_SHEET_MISSING
from flexbay_client.errors import InputError
from flexbay_client.files.instances import WORKBOOK_EXTENSIONS
from flexbay_client.files.json_messages import read_candidate
from flexbay_client.tables.base.column import Content
from flexbay_client.tables.base.diagnostics import Diagnostics
from flexbay_client.tables.base.placements import PLACEMENT_HEADERS, PLACEMENTS_SHEET, holds_placements
from flexbay_client.tables.base.sheet import Sheet
from flexbay_client.tables.cells.names import Names
from flexbay_client.tables.cells.numbers import NumberReader
from flexbay_client.tables.cells.periods import Periods
from flexbay_client.tables.formats.workbook_reader import read_workbook
from flexbay_client.tables.formats.workbook_writer import Tables
from flexbay_common.words import listed


def placement_table(instance: Instance, layout: Layout) -> Tables:
    rows: list[Sequence[Any]] = [PLACEMENT_HEADERS]
    for number, (period, period_layout) in enumerate(
        zip(instance.periods, layout.periods, strict=True), start=1
    ):
        for placement in period_layout.placements:
            values = [getattr(placement, name) for name in PLACEMENT_HEADERS[1:]]
            rows.append([period.name or f"Period {number}", *values])
    return {PLACEMENTS_SHEET: rows}


def _layout_of(sheet: Sheet, instance: Instance) -> Layout:
    diagnostics = Diagnostics()
    numbers = NumberReader(diagnostics, None)
    periods = Periods([period.name for period in instance.periods], diagnostics)
    departments = Names("department", [department.name for department in instance.departments], diagnostics)
    layout = Layout(periods=[{} for _ in instance.periods])
    for row in filter(sheet.filled_cells, range(1, len(sheet.rows))):
        cells = {name: sheet.cell(row, column) for column, name in enumerate(PLACEMENT_HEADERS)}
        period = periods.find(cells.pop("period"))
        department = departments.defined_name(cells.pop("department"))
        for name, cell in cells.items():
            if cell.is_blank:
                diagnostics.error(PLACEMENT_VALUE_MISSING.at(cell, column=name))
        rectangle = {name: numbers.number(cell, Content.SIGNED_NUMBER) for name, cell in cells.items()}
        if period is not None:
            layout.periods[period].placements.add(department=department, **rectangle)
    if diagnostics.errors:
        raise InputError(diagnostics.errors)
    return layout


def find_layout_in_workbooks(paths: Sequence[Path], instance: Instance) -> Layout | None:
    """Return the layout of the first workbook that has one. Raises InputError."""
    books = (path for path in paths if path.suffix.lower() in WORKBOOK_EXTENSIONS)
    sheet = next((sheet for path in books for sheet in read_workbook(path) if holds_placements(sheet)), None)
    return None if sheet is None else _layout_of(sheet, instance)


def read_layout(path: Path, instance: Instance) -> Layout | Chromosome:
    """Like `read_candidate`, but also from a workbook. Raises InputError."""
    if path.suffix.lower() not in WORKBOOK_EXTENSIONS:
        return read_candidate(path, instance)
    if (layout := find_layout_in_workbooks([path], instance)) is None:
        raise InputError([PLACEMENTS_SHEET_MISSING.at(path, columns=listed(PLACEMENT_HEADERS))])
    return layout
