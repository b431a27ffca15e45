"""Finds each part's steps: in a row for each, in one cell, or in a column for each operation or machine."""

import re
from collections import defaultdict
from typing import NamedTuple

from flexbay_client.catalogue.cells import NAME_MISSING
from flexbay_client.catalogue.routings import (
    MACHINE_STEPS_INVALID,
    MACHINE_UNKNOWN,
    ROUTE_REPEATED,
    ROUTINGS_MAY_BE_A_LOG,
    SEVERAL_ROUTES,
    STEP_NUMBER_MISSING,
    STEP_ORDER_AMBIGUOUS,
    STEP_REPEATED,
)
from flexbay_client.tables.base.mapping import SKIP
from flexbay_client.tables.base.questions import Answer, Question
from flexbay_client.tables.base.sheet import Cell
from flexbay_client.tables.base.vocabulary import mentions, without
from flexbay_client.tables.cells.names import name_key, name_keys
from flexbay_client.tables.cells.routes import split_alternatives, split_route, step_number
from flexbay_client.tables.cells.times import clock_start, is_clock, is_time, seconds_of, time_readings
from flexbay_client.tables.readers.parts.alternatives import Choice, Step
from flexbay_client.tables.rows.table import Table
from flexbay_common.words import shortened, suggestion

# Step numbers count up by one of these.
_STRIDES = (1, 10, 100)
_LOG_QUESTION = Question(
    "Is this a log of bookings?",
    [Answer('is = "event_log"', 'It is. Give it the columns "order", "department", and "time" or "clock".')],
)


class Route(NamedTuple):
    part: Cell
    rows: list[int]
    steps: list[Step]
    # The steps' numbers, if a column gives them.
    numbers: list[float]


def routing_rows(table: Table) -> list[int]:
    columns = table.columns
    step_headers = [columns.plain[name] for name in ("department", "route") if name in columns.plain]
    step_headers += [*columns.operations, *columns.machines]

    def is_known(cell: Cell) -> bool:
        """A total has no work centre, or has its label there."""
        if cell.column == columns.plain["part"].column and not columns.machines:
            return cell.value is None or any(
                table.cell(cell.row, header.column).text for header in step_headers
            )
        return table.context.places.knows(cell)

    return table.rows(("part", "department"), is_known)


def routes_of(table: Table) -> list[Route]:
    plain = table.columns.plain
    has_row_per_step = "department" in plain
    routes = _rows_by_part(table, has_row_per_step=has_row_per_step)
    needless = "route" if has_row_per_step else "step"
    if needless in plain:
        table.leave_unused(plain[needless])
    if has_row_per_step and "step" not in plain:
        table.detected.remarks.append("No column numbers the steps, so they follow the order of the rows.")
        _check_row_order(table, routes)
    for route in routes:
        _add_steps(table, route)
    if table.columns.machines:
        _check_unknown_machines(table, routes)
    _check_for_versions(table, routes)
    return routes


def _rows_by_part(table: Table, *, has_row_per_step: bool) -> list[Route]:
    """Return the routes, still without their steps."""
    routes: dict[str, Route] = {}
    route = None
    has_blank_parts = False
    for row in routing_rows(table):
        part = table.field_cell(row, "part")
        if part.text:
            route = routes.setdefault(name_key(part.text), Route(part, [], [], []))
        elif route is not None and has_row_per_step and part.value is None:
            has_blank_parts = True
        else:
            table.diagnostics.error(NAME_MISSING.at(part, noun="part"))
            continue
        if route.rows and not has_row_per_step:
            table.diagnostics.error(ROUTE_REPEATED.at(part, part=part.text, row=route.rows[0] + 1))
        else:
            route.rows.append(row)
    if has_blank_parts:
        table.detected.remarks.append("A blank part is that of the row above.")
    return list(routes.values())


def _are_step_numbers(numbers: list[int]) -> bool:
    """Return whether they are 1, 2, 3 or 10, 20, 30, in any order."""
    stride = min(numbers)
    return stride in _STRIDES and sorted(numbers) == [stride * (index + 1) for index in range(len(numbers))]


def _whole_or_zero(cell: Cell) -> int:
    """Exports write 1 as 1.0 in a column that has blanks. But 1.000 could be a thousand."""
    found = re.fullmatch(r"([0-9]{1,9})(\.00?)?", cell.text)
    return int(found[1]) if found else 0


def _is_visit(cell: Cell) -> bool:
    """Return whether a cell in a machine's column says that the part goes there."""
    return not cell.is_blank and cell.text != "0"


def _check_row_order(table: Table, routes: list[Route]) -> None:
    """An unknown column may number the steps in another order, or split a part's rows into several routes."""
    for header in table.columns.unknown:
        cells_by_part = [[table.cell(row, header.column) for row in route.rows] for route in routes]
        numbers_by_part = [list(map(_whole_or_zero, cells)) for cells in cells_by_part]
        is_out_of_order = any(numbers != sorted(numbers) for numbers in numbers_by_part)
        if is_out_of_order and all(map(_are_step_numbers, numbers_by_part)):
            table.diagnostics.error(STEP_ORDER_AMBIGUOUS.at(header, header=shortened(header.text)))
            table.detected.ask(header, "step", SKIP)
        elif _names_a_version(header) and any(map(_has_blocks, cells_by_part)):
            _report_several_routes(table, header)
        elif any(_goes_back_in_time(header, cells) for cells in cells_by_part):
            table.diagnostics.error(ROUTINGS_MAY_BE_A_LOG.at(header, header=shortened(header.text)))
            table.detected.ask(header, SKIP)
            table.detected.questions.append(_LOG_QUESTION)


def _goes_back_in_time(header: Cell, cells: list[Cell]) -> bool:
    """Return whether the cells are times, and are out of order whether the day or the month comes first."""
    # Under another header, 00:12:30 may be how long a step takes.
    are_clocks = mentions(header.text, "start", "end") and all(map(is_clock, cells))
    if len(cells) < 2 or not (are_clocks or all(map(is_time, cells))):
        return False
    clocks = [seconds_of(cell.text[clock_start(cell.text) :]) or 0.0 for cell in cells]
    readings = zip(*(time_readings(cell.text) for cell in cells), strict=True)
    timelines = [list(zip(days, clocks, strict=True)) for days in readings if all(days)]
    return all(times != sorted(times) for times in timelines) if timelines else clocks != sorted(clocks)


def _check_for_versions(table: Table, routes: list[Route]) -> None:
    """Rows with the same step number are alternative machines, unless a column parts them into routes."""
    with_repeats = [route for route in routes if 0 < len(route.numbers) < len(route.rows)]
    for header in table.columns.unknown if with_repeats else ():
        are_parted = [_parts_into_routes(table, route, header) for route in with_repeats]
        if all(are_parted) or (any(are_parted) and _names_a_version(header)):
            _report_several_routes(table, header)


def _parts_into_routes(table: Table, route: Route, header: Cell) -> bool:
    steps_by_value: defaultdict[str, list[str]] = defaultdict(list)
    for row in route.rows:
        steps_by_value[table.cell(row, header.column).text].append(table.field_cell(row, "step").text)
    return all(1 < len(steps) == len(set(steps)) for steps in steps_by_value.values())


def _report_several_routes(table: Table, header: Cell) -> None:
    table.diagnostics.error(SEVERAL_ROUTES.at(header, header=shortened(header.text)))
    table.detected.ask(header, "part", SKIP)


def _check_unknown_machines(table: Table, routes: list[Route]) -> None:
    """A misspelt machine at which routes end leaves no gap in the numbers of the others."""
    for header in table.columns.unknown:
        are_last_steps = [
            _whole_or_zero(cell) / (len(route.steps) + 1) in _STRIDES
            for route in routes
            if route.steps and _is_visit(cell := table.cell(route.rows[0], header.column))
        ]
        if are_last_steps and all(are_last_steps):
            nearest_name = suggestion(header.text, table.context.places.names)
            table.diagnostics.error(
                MACHINE_UNKNOWN.at(header, header=shortened(header.text), suggestion=nearest_name)
            )


def _names_a_version(header: Cell) -> bool:
    """Return whether it says no more than "Order no" or "Alternative routing" do."""
    other_words = without(header.text, "scenario", "order", "code", "route")
    return not other_words and mentions(header.text, "scenario", "order")


def _has_blocks(cells: list[Cell]) -> bool:
    """Return whether the cells hold several values, and one of them in more than one row."""
    return 1 < len({cell.text for cell in cells if cell.text}) < len(cells)


def _add_steps(table: Table, route: Route) -> None:
    plain = table.columns.plain
    if "department" in plain and _is_phantom(table, route):
        return
    if "department" in plain and "step" in plain:
        by_number = _steps_by_number(table, route.rows)
        route.numbers.extend(sorted(by_number))
        route.steps.extend(by_number[number] for number in route.numbers)
        return
    for cell in _step_cells(table, route.rows):
        route.steps.append([Choice(machine) for machine in split_alternatives(cell, table.context.places)])


def _is_phantom(table: Table, route: Route) -> bool:
    """In the tables that flexbay writes, a part without steps has one row without a department."""
    return table.context.is_written_by_flexbay and all(
        table.field_cell(row, name).value is None
        for row in route.rows
        for name in ("step", "department")
        if name in table.columns.plain
    )


def _step_cells(table: Table, rows: list[int]) -> list[Cell]:
    columns = table.columns
    if "department" in columns.plain:
        return [table.field_cell(row, "department") for row in rows]
    row = rows[0]
    overflow = [cell for column in columns.route_overflow if not (cell := table.cell(row, column)).is_blank]
    places = table.context.places
    if "route" in columns.plain:
        return [*split_route(table.field_cell(row, "route"), places), *overflow]
    if columns.operations:
        cells = [*(table.cell(row, header.column) for header in columns.operations), *overflow]
        return [cell for cell in cells if not cell.is_blank and (cell.text != "0" or places.knows(cell))]
    return _steps_by_machine(table, row)


def _steps_by_number(table: Table, rows: list[int]) -> dict[float, Step]:
    steps: dict[float, Step] = {}
    for row in rows:
        cell = table.field_cell(row, "step")
        number = step_number(cell) or table.context.numbers.number(cell)
        if cell.is_blank:
            table.diagnostics.error(STEP_NUMBER_MISSING.at(cell))
        if number is None:
            continue
        step = steps.setdefault(number, [])
        department = table.field_cell(row, "department")
        machines = split_alternatives(department, table.context.places, is_one_step=True)
        if step and not set(name_keys(machines)).isdisjoint(
            name_key(other.department.text) for other in step
        ):
            table.diagnostics.error(STEP_REPEATED.at(cell, step=cell.text, department=department.text))
            continue
        share = table.field_cell(row, "share") if "share" in table.columns.plain else None
        step += [Choice(machine, share) for machine in machines]
    return steps


def _steps_by_machine(table: Table, row: int) -> list[Cell]:
    """Each machine's cell holds the numbers of the steps that are done there. Times would not count up."""
    visits = [
        (cell._replace(value=number), machine)
        for machine in table.columns.machines
        if _is_visit(cell := table.cell(row, machine.column))
        for number in re.split(r"\s*[,;/&]\s*|\s+", cell.text)
    ]
    if visits and not _are_step_numbers([_whole_or_zero(number) for number, _ in visits]):
        table.diagnostics.error(MACHINE_STEPS_INVALID.at(visits[0][0]))
        return []
    return [machine for _, machine in sorted(visits, key=lambda visit: _whole_or_zero(visit[0]))]
