"""The departments: their names and codes, their sizes, and the like machines that a count stands for."""

import math
from collections.abc import Sequence

from flexbay.v1 import Department, Instance
from flexbay_client.tables.base.diagnostics import TO_THE_MAP
from flexbay_client.tables.base.vocabulary import is_word, mentions
from flexbay_client.tables.cells.names import Names, name_key
from flexbay_client.tables.columns.header_meanings import Basis
from flexbay_client.tables.kinds.stray_rows import warn_of_strays
from flexbay_client.tables.rows.context import Context
from flexbay_client.tables.rows.data_rows import abridged
from flexbay_client.tables.rows.records import RecordReader
from flexbay_client.tables.rows.table import Table

MAX_DEPARTMENTS = 1000
# An area that is given beside a machine's sides may be rounded by this share.
ROUNDING = 5e-3


def _names(table: Table) -> list[str]:
    return [table.cell(row, table.columns.plain["name"].column).text for row in table.rows()]


def _counts(table: Table) -> list[int]:
    place = table.plain_column("count")
    counts = [
        None if place is None else table.context.numbers.whole_number(table.cell(row, place))
        for row in table.rows()
    ]
    for row, count in zip(table.rows(), counts, strict=True):
        if place is not None and count is not None and not 1 <= count <= MAX_DEPARTMENTS:
            table.diagnostics.plain_error(
                table.cell(row, place), f"must be from 1 to {MAX_DEPARTMENTS:,}, not {count}"
            )
    return [count if count and count <= MAX_DEPARTMENTS else 1 for count in counts]


def find_places(
    departments: Sequence[Table], docks: Sequence[Table], context: Context, drawn: Sequence[str]
) -> int:
    """Put the tables' names and the `drawn` docks into the context. Return how many rows departments have."""
    names = [name for table in departments for name in _names(table)]
    counts = [count for table in departments for count in _counts(table)]
    if sum(counts) > max(MAX_DEPARTMENTS, len(counts)):
        context.diagnostics.plain_error(
            departments[0].sheet, f"the counts add up to {sum(counts):,}; the limit is {MAX_DEPARTMENTS:,}"
        )
        counts = [1] * len(counts)
    context.identical_machines = {
        name: [f"{name} {number}" for number in range(1, count + 1)]
        for name, count in zip(names, counts, strict=True)
        if count > 1
    }
    others = [name for table in docks for name in _names(table)]
    others += [copy for copies in context.identical_machines.values() for copy in copies]
    others += [name for name in drawn if name_key(name) not in map(name_key, names + others)]
    context.places, before = Names("department", names + others, context.diagnostics), 0
    for table in departments:
        for header in list(table.columns.codes):
            codes = [""] * before + [table.cell(row, header.column).text for row in table.rows()]
            if not context.places.add_codes(codes):
                table.columns.codes.remove(header)
                table.leave_unused(header, "a remark" if is_word(header.text, "remark") else "")
        before += len(table.rows())
    return len(names)


def read_departments(table: Table, instance: Instance) -> None:
    context, diagnostics = table.context, table.diagnostics
    diagnostics.origins[table.name], reader = table.sheet, RecordReader(table, Department.DESCRIPTOR)
    area = table.columns.plain.get("area")
    is_shared = area is not None and mentions(area.text, "total")
    for row, name in zip(table.rows(), _names(table), strict=True):
        for copy in context.departments_for(name):
            reader.fill(
                department := instance.departments.add(),
                row,
                f"departments[{len(instance.departments) - 1}].",
            )
            department.name = copy if name in context.identical_machines else department.name
            if is_shared:
                department.area[:] = [each / len(context.departments_for(name)) for each in department.area]
        if name in context.identical_machines:
            first, *_, last = context.identical_machines[name]
            diagnostics.machine_counts[name] = len(context.identical_machines[name])
            how = "which share its area and" if is_shared else "each of its size, which share"
            table.detected.remarks.append(f"{name!r} becomes {first!r} to {last!r}, {how} its flows equally")
    if not (reader.reads("area") or table.has("width")):
        diagnostics.plain_error(
            table.detected.place,
            f"has no column that reads as the area, for all periods or for each; {TO_THE_MAP}",
        )
    _settle_sides(table, instance)
    warn_of_strays(table)
    table.close()


def _settle_sides(table: Table, instance: Instance) -> None:
    """Sides beside an area make a machine only where the table or the map speaks of machines."""
    both = [each for each in instance.departments if each.area and each.width and each.height]
    width = table.columns.plain.get("width")
    if not both or width is None:
        return
    if table.has("keep_orientation") or table.columns.meanings[width.column].basis == Basis.MAP:
        for each in both if not table.context.is_written_by_flexbay else ():
            product = each.width * each.height
            each.area[:] = [
                product if math.isclose(area, product, rel_tol=ROUNDING) else area for area in each.area
            ]
        return
    for each in both:
        each.width = each.height = 0
    if not any(each.width for each in instance.departments):
        for name in ("width", "height"):
            table.detected.omissions.append(f"column {table.columns.plain[name].text!r} (the area is given)")
            table.unassign(table.columns.plain[name])
    table.diagnostics.plain_warning(
        width,
        f"{abridged([repr(each.name) for each in both])}: the area is read, in any shape,"
        " and not the two sides;"
        f" for machines of fixed size, {TO_THE_MAP}, by skipping the area",
    )
