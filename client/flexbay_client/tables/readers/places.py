"""Finds the names that other tables may refer to: departments, their codes, identical machines and docks."""

import itertools
from collections.abc import Sequence

from flexbay_client.catalogue.tables import COUNT_INVALID, TOO_MANY_MACHINES
from flexbay_client.tables.base.vocabulary import is_word
from flexbay_client.tables.cells.names import Names, name_key
from flexbay_client.tables.rows.context import Context
from flexbay_client.tables.rows.table import Table

MAX_DEPARTMENTS = 1000


def names_in(table: Table) -> list[str]:
    return [table.field_cell(row, "name").text for row in table.rows()]


def find_places(
    departments: Sequence[Table], docks: Sequence[Table], drawn_docks: Sequence[str], context: Context
) -> None:
    """Put the names into the context."""
    names = [name for table in departments for name in names_in(table)]
    counts = [_count_in(table, row) for table in departments for row in table.rows()]
    if sum(counts) > max(MAX_DEPARTMENTS, len(counts)):
        error = TOO_MANY_MACHINES.at(departments[0].sheet, count=sum(counts), limit=MAX_DEPARTMENTS)
        context.diagnostics.error(error)
        counts = [1] * len(counts)
    context.department_count = len(names)
    context.identical_machines = {
        name: [f"{name} {number}" for number in range(1, count + 1)]
        for name, count in zip(names, counts, strict=True)
        if count > 1
    }
    names += [name for table in docks for name in names_in(table)]
    names += itertools.chain(*context.identical_machines.values())
    listed_keys = set(map(name_key, names))
    names += [name for name in drawn_docks if name_key(name) not in listed_keys]
    context.places = Names("department", names, context.diagnostics)
    _add_codes(departments, context.places)


def _count_in(table: Table, row: int) -> int:
    """Return the number of identical machines that a row stands for."""
    if table.plain_column("count") is None:
        return 1
    cell = table.field_cell(row, "count")
    count = table.context.numbers.whole_number(cell)
    if count is None:
        return 1
    if not 1 <= count <= MAX_DEPARTMENTS:
        table.diagnostics.error(COUNT_INVALID.at(cell, count=count, limit=MAX_DEPARTMENTS))
        return 1
    return count


def _add_codes(departments: Sequence[Table], places: Names) -> None:
    earlier_rows = 0
    for table in departments:
        for header in list(table.columns.codes):
            codes = [table.cell(row, header.column).text for row in table.rows()]
            if not places.add_codes([""] * earlier_rows + codes):
                table.columns.codes.remove(header)
                table.leave_unused(header, "a remark" if is_word(header.text, "remark") else "")
        earlier_rows += len(table.rows())
