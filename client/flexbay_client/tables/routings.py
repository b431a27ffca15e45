"""Part routings as an ERP system exports them, with the demand beside them or in a table of its own."""

from flexbay.v1 import Instance, Routing
from flexbay_client.tables.flow_lists import Amounts
from flexbay_client.tables.grid import Cell
from flexbay_client.tables.names import Names, key
from flexbay_client.tables.records import Context, Spread
from flexbay_client.tables.table import Table


def read_routings(
    table: Table, demand: Table | None, instance: Instance, places: Names, context: Context
) -> None:
    sheet, findings = table.sheet, context.findings
    part, step, centre = (table.column(name) or 0 for name in ("part", "step", "department"))
    spread, load = (
        Spread(table, "demand", context, bare=not table.has("demand") and not demand),
        table.column("units_per_load"),
    )
    rows: dict[str, list[int]] = {}
    for row in table.rows("part", lambda cell: sheet.cell(cell.row, centre).text):
        if sheet.cell(row, part).text:
            rows.setdefault(key(sheet.cell(row, part).text), []).append(row)
        else:
            findings.fault(sheet.cell(row, part), "the part is missing; repeat it on each of its rows")
    for index, own in enumerate(rows.values()):
        path, routing = f"routings[{index}]", instance.routings.add(part=sheet.cell(own[0], part).text)
        findings.origins[path] = sheet.cell(own[0], part)
        if len(own) == 1:
            findings.warn(
                sheet.cell(own[0], part), f"{routing.part!r} has only this step, so it causes no flow"
            )
        for row in _in_order([sheet.cell(row, step) for row in own], context):
            if name := places.spelling(sheet.cell(row, centre)):
                findings.origins[f"{path}.steps[{len(routing.steps)}]"] = sheet.cell(row, centre)
                routing.steps.append(name)
        for row in own:
            values = spread.values(row, f"{path}.demand", blank_is_zero=True)
            if values and routing.demand and values != list(routing.demand):
                findings.fault(
                    spread.cells(row)[0], "the demand differs from that on an earlier row of this part"
                )
            routing.demand[:] = routing.demand[:] or values
            if load is not None:
                _set_load(routing, sheet.cell(row, load), path, context)
    table.warn_of_unused()
    if demand is not None:
        _read_demand(demand, instance, context)


def _in_order(steps: list[Cell], context: Context) -> list[int]:
    rows: dict[float, int] = {}
    for cell in steps:
        number = context.numbers.number(cell)
        if cell.is_blank:
            context.findings.fault(cell, "the step's number is missing")
        elif number is not None and rows.setdefault(number, cell.row) != cell.row:
            context.findings.fault(cell, f"this part has step {cell.text} already, in row {rows[number] + 1}")
    return [rows[number] for number in sorted(rows)]


def _set_load(routing: Routing, cell: Cell, path: str, context: Context) -> None:
    value = context.numbers.number(cell)
    if value is None:
        return
    if routing.HasField("units_per_load") and value != routing.units_per_load:
        context.findings.fault(
            cell, f"differs from the {routing.units_per_load:g} units per load given for this part before"
        )
    context.findings.origins[f"{path}.units_per_load"], routing.units_per_load = cell, value


def _read_demand(table: Table, instance: Instance, context: Context) -> None:
    """Rows for the same part and period add up, as order lines do."""
    parts = Names("part", [routing.part for routing in instance.routings], context.findings)
    amounts, part, load = (
        Amounts(table, "demand", context),
        table.column("part") or 0,
        table.column("units_per_load"),
    )
    if amounts.is_missing:
        context.findings.fault(table.sheet, "the table needs the column demand, or one for each period")
    totals: dict[int, list[float]] = {}
    for row in table.rows("part", parts.matches):
        index = parts.find(table.sheet.cell(row, part))
        if index is None:
            continue
        routing, total = (
            instance.routings[index],
            totals.setdefault(index, [0.0] * len(context.periods.names)),
        )
        if routing.demand:
            context.findings.fault(
                table.sheet.cell(row, part), "this part has its demand in the routings already"
            )
        for period, cell in amounts.of(row).items():
            total[period] += context.numbers.number(cell) or 0
        if load is not None:
            _set_load(routing, table.sheet.cell(row, load), f"routings[{index}]", context)
    for index, routing in enumerate(instance.routings):
        if not routing.demand and index not in totals:
            context.findings.warn(table.sheet, f"there is no demand for the part {routing.part!r}")
        routing.demand[:] = routing.demand[:] or totals.get(index, [0.0])
    table.warn_of_unused()
