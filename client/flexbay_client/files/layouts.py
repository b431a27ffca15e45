"""A layout as the sheet `placements` of a workbook: a result's, or a plant's from the editor."""

from collections.abc import Sequence
from pathlib import Path

from flexbay.v1 import Chromosome, Instance, Layout
from flexbay_client.errors import InputError, input_error
from flexbay_client.files.instances import WORKBOOKS
from flexbay_client.files.json_messages import read_candidate
from flexbay_client.tables.base.diagnostics import Diagnostics
from flexbay_client.tables.base.schema import PLACEMENTS, holds_placements
from flexbay_client.tables.base.sheet import Sheet
from flexbay_client.tables.cells.names import Names
from flexbay_client.tables.cells.numbers import NumberReader
from flexbay_client.tables.cells.periods import Periods
from flexbay_client.tables.formats.workbook_reader import read_workbook
from flexbay_client.tables.formats.workbook_writer import Tables


def placement_table(instance: Instance, layout: Layout) -> Tables:
    rows = [
        [period.name or f"Period {number}", *(getattr(each, name) for name in PLACEMENTS[1:])]
        for number, (period, given) in enumerate(zip(instance.periods, layout.periods, strict=True), start=1)
        for each in given.placements
    ]
    return {"placements": [PLACEMENTS, *rows]}


def _layout_of(sheet: Sheet, instance: Instance) -> Layout:
    diagnostics, layout = Diagnostics(), Layout(periods=[{} for _ in instance.periods])
    numbers, periods = (
        NumberReader(diagnostics, None),
        Periods([each.name for each in instance.periods], diagnostics),
    )
    departments = Names("department", [each.name for each in instance.departments], diagnostics)
    for row in filter(sheet.filled_cells, range(1, len(sheet.rows))):
        when, who, *cells = (sheet.cell(row, column) for column in range(len(PLACEMENTS)))
        period, name = periods.find(when), departments.defined_name(who)
        for cell in (each for each in cells if each.is_blank):
            diagnostics.plain_error(cell, f"{PLACEMENTS[cell.column]} is missing")
        box = {PLACEMENTS[cell.column]: numbers.number(cell, is_signed=True) for cell in cells}
        if period is not None:
            layout.periods[period].placements.add(department=name, **box)
    if diagnostics.errors:
        raise InputError(diagnostics.errors)
    return layout


def find_layout_in_workbooks(paths: Sequence[Path], instance: Instance) -> Layout | None:
    """Return the layout of the first workbook that has one. Raises InputError."""
    books = (path for path in paths if path.suffix.lower() in WORKBOOKS)
    sheet = next((sheet for path in books for sheet in read_workbook(path) if holds_placements(sheet)), None)
    return None if sheet is None else _layout_of(sheet, instance)


def read_layout(path: Path, instance: Instance) -> Layout | Chromosome:
    """Like `read_candidate`, but also from a workbook. Raises InputError."""
    if path.suffix.lower() not in WORKBOOKS:
        return read_candidate(path, instance)
    if (layout := find_layout_in_workbooks([path], instance)) is None:
        raise input_error(path, f"has no sheet placements with the columns {', '.join(PLACEMENTS)}")
    return layout
