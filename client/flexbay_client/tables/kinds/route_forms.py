"""Each part's steps: from a row for each, from one cell, or from a column for each operation or machine."""

import re
from typing import NamedTuple

from flexbay_client.tables.base.diagnostics import TO_THE_MAP
from flexbay_client.tables.base.sheet import Cell
from flexbay_client.tables.base.vocabulary import mentions, without
from flexbay_client.tables.cells.names import name_key
from flexbay_client.tables.cells.routes import split_route, step_number
from flexbay_client.tables.rows.table import Table
from flexbay_common.words import hint

# Steps count up in one of these.
_STRIDES = (1, 10, 100)


class Route(NamedTuple):
    part: Cell
    rows: list[int]
    stops: list[Cell]


def routing_rows(table: Table) -> list[int]:
    columns = table.columns
    stops = [
        *filter(None, map(columns.plain.get, ("department", "route"))),
        *columns.operations,
        *columns.machines,
    ]

    def is_known(cell: Cell) -> bool:
        """A total has no work centre, or has its label there."""
        if cell.column == columns.plain["part"].column and not columns.machines:
            return any(table.cell(cell.row, header.column).text for header in stops) or cell.value is None
        return bool(table.context.places.matches(cell))

    return table.rows(("part", "department") if "department" in columns.plain else ("part",), is_known)


def routes_of(table: Table) -> list[Route]:
    columns, diagnostics = table.columns, table.diagnostics
    parts: dict[str, tuple[Cell, list[int]]] = {}
    is_long, last = "department" in columns.plain, None
    for row in routing_rows(table):
        part = table.cell(row, columns.plain["part"].column)
        if part.text:
            last = parts.setdefault(name_key(part.text), (part, []))
        elif last is None or not is_long or part.value is not None:
            diagnostics.plain_error(part, "the part is missing")
            continue
        elif (remark := "a blank part is that of the row above") not in table.detected.remarks:
            table.detected.remarks.append(remark)
        if last[1] and not is_long:
            diagnostics.plain_error(part, f"{part.text!r} has a route already, in row {last[1][0] + 1}")
        else:
            last[1].append(row)
    if is_long and "route" in columns.plain:
        table.leave_unused(columns.plain["route"])
    if not is_long and "step" in columns.plain:
        table.leave_unused(columns.plain["step"])
    if is_long and "step" not in columns.plain:
        table.detected.remarks.append("no column numbers the steps, so the rows' order does")
        _doubt_the_order(table, [rows for _, rows in parts.values()])
    routes = [Route(part, rows, _stops(table, rows)) for part, rows in parts.values()]
    if columns.machines:
        _doubt_other_machines(table, routes)
    return routes


def _count_steps(numbers: list[int]) -> bool:
    """Whether they are 1, 2, 3 or 10, 20, 30, in any order."""
    least = min(numbers)
    return least in _STRIDES and sorted(numbers) == [least * (at + 1) for at in range(len(numbers))]


def _whole(cell: Cell) -> int:
    """Exports write 1 as 1.0 in a column that has blanks; 1.000 could be a thousand."""
    found = re.fullmatch(r"([0-9]{1,9})(\.00?)?", cell.text)
    return int(found[1]) if found else 0


def _is_visit(cell: Cell) -> bool:
    """Whether this cell of a machine's column says that the part goes there."""
    return not cell.is_blank and cell.text != "0"


def _doubt_the_order(table: Table, parts: list[list[int]]) -> None:
    """An unknown column may number the steps otherwise, or show that a part's rows are several routes."""
    for header in table.columns.unknown:
        cells = [[table.cell(row, header.column) for row in rows] for rows in parts]
        numbers = [list(map(_whole, own)) for own in cells]
        if all(map(_count_steps, numbers)) and any(own != sorted(own) for own in numbers):
            table.diagnostics.plain_error(
                header,
                f"{header.text[:60]!r} could number the steps, in another order than the rows have;"
                f' {TO_THE_MAP}, as "step" or "skip"',
            )
        elif _names_a_version(header) and any(map(_has_blocks, cells)):
            table.diagnostics.plain_error(
                header,
                f"{header.text[:60]!r} gives a part several routes, which would be joined into one;"
                f' {TO_THE_MAP}: choose one with `only`, or take this column as "part" or "skip"',
            )


def _doubt_other_machines(table: Table, routes: list[Route]) -> None:
    """A misspelt machine at which routes end leaves no gap in the others' numbers."""
    routes = [route for route in routes if route.stops]
    for header in table.columns.unknown:
        cells = [(table.cell(route.rows[0], header.column), len(route.stops) + 1) for route in routes]
        ends = [_whole(cell) / last in _STRIDES for cell, last in cells if _is_visit(cell)]
        if ends and all(ends):
            table.diagnostics.plain_error(
                header,
                f"{header.text[:60]!r} numbers a last step, but is no department; correct it, or else"
                f' {TO_THE_MAP}, as "skip"{hint(header.text, table.context.places.names)}',
            )


def _names_a_version(header: Cell) -> bool:
    """Whether it says no more than "Order no" or "Alternative routing" do."""
    rest = without(header.text, "scenario", "order", "code", "route")
    return not rest and mentions(header.text, "scenario", "order")


def _has_blocks(cells: list[Cell]) -> bool:
    """Whether they hold several values, and one of them for more than a row."""
    texts = [cell.text for cell in cells if cell.text]
    return 1 < len(set(texts)) < len(cells)


def _stops(table: Table, rows: list[int]) -> list[Cell]:
    columns, step, route = table.columns, table.plain_column("step"), table.plain_column("route")
    if (centre := table.plain_column("department")) is not None:
        steps = [(table.cell(row, step or 0), table.cell(row, centre)) for row in rows]
        return [stop for _, stop in steps] if step is None else _in_order(table, steps)
    more = [cell for column in columns.route_overflow if not (cell := table.cell(rows[0], column)).is_blank]
    if route is not None:
        return [*split_route(table.cell(rows[0], route), table.context.places), *more]
    if columns.operations:
        cells = [*(table.cell(rows[0], header.column) for header in columns.operations), *more]
        return [
            cell
            for cell in cells
            if not cell.is_blank and (cell.text != "0" or table.context.places.matches(cell))
        ]
    return _by_machine(table, rows[0])


def _in_order(table: Table, steps: list[tuple[Cell, Cell]]) -> list[Cell]:
    """Return the stops, each given with the cell of its number, by those numbers."""
    stops: dict[float, Cell] = {}
    for cell, stop in steps:
        number = step_number(cell) or table.context.numbers.number(cell)
        if cell.is_blank:
            table.diagnostics.plain_error(cell, "the step's number is missing")
        elif number is not None and stops.setdefault(number, stop) is not stop:
            earlier = stops[number]
            table.diagnostics.plain_error(
                cell, f"this part has step {cell.text} already, at {earlier.text!r}; keep one of them"
            )
    return [stops[number] for number in sorted(stops)]


def _by_machine(table: Table, row: int) -> list[Cell]:
    """Each machine's cell holds the numbers of the steps that are done there. Times would not count up."""
    steps = [
        (cell._replace(value=number), header)
        for header in table.columns.machines
        if _is_visit(cell := table.cell(row, header.column))
        for number in re.split(r"\s*[,;/&]\s*|\s+", cell.text)
    ]
    if steps and not _count_steps([_whole(cell) for cell, _ in steps]):
        table.diagnostics.plain_error(
            steps[0][0],
            "the machines' columns must number this part's steps 1, 2, 3 or 10, 20, 30;"
            " times or marks give no"
            f" order; if these columns are something else, {TO_THE_MAP}",
        )
        return []
    return [header for _, header in sorted(steps, key=lambda each: _whole(each[0]))]
