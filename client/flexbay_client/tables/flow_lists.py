"""Flows as a list: a row for each flow and period, or a column for each period."""

from flexbay.v1 import DeviceTerms, Flow, Instance
from flexbay_client.tables.grid import Cell, word
from flexbay_client.tables.names import Names
from flexbay_client.tables.numbers import looks_numeric
from flexbay_client.tables.records import Context, Spread
from flexbay_client.tables.table import Table, is_total

TERMS = ("capacity", "transport_cost", "forbidden")
# Numeric columns that exports have, and that are surely no periods.
_NO_PERIODS = {
    "",
    "id",
    "no",
    "nr",
    "row",
    "line",
    "index",
    "distance",
    "cost",
    "weight",
    "average",
    "unnamed0",
}


def period_labels(table: Table, amount: str) -> list[Cell]:
    """Return the cells in which a table of flows or of demand names periods."""
    assert table.header is not None
    rows = list(table.sheet.filled_rows(table.header + 1))
    if (place := table.plain("period")) is not None:
        header = table.sheet.cell(table.header, place).text
        cells = (table.sheet.cell(row, place) for row in rows)
        return [cell for cell in cells if cell.text not in ("", header) and not is_total(cell)]
    if table.has(amount):
        labels = [label for label in table.labels(amount) if not is_total(label)]
        return labels if len(labels) > 1 else []

    def holds_numbers(header: Cell) -> bool:
        cells = [cell for row in rows[:200] if not (cell := table.sheet.cell(row, header.column)).is_blank]
        return 2 * sum(map(looks_numeric, cells)) >= len(cells)

    return [
        header for header in table.unknown() if word(header.text) not in _NO_PERIODS and holds_numbers(header)
    ]


class Amounts:
    """Reads a row's amounts, whether a column says its period or each period has a column."""

    def __init__(self, table: Table, name: str, context: Context, sheet_period: Cell | None = None) -> None:
        self._table, self._context = table, context
        self._period = table.plain("period")
        self._spread = Spread(table, name, context, bare=self._period is None and not table.has(name))
        self._periods = list(range(len(context.periods.names)))
        self.is_missing = not self._spread.each and self._spread.common is None
        if sheet_period is not None:
            index = context.periods.find(sheet_period)
            self._periods = [] if index is None else [index]
        elif self._period is None and self._periods[1:] and not self._spread.each and table.name == "flows":
            context.findings.warn(
                table.sheet, "there is no period column, so each flow holds in every period"
            )

    def of(self, row: int) -> dict[int, Cell]:
        """Return the cell for each period that the row speaks of."""
        if self._period is not None and self._spread.common is not None:
            period = self._context.periods.find(self._table.sheet.cell(row, self._period))
            return {} if period is None else {period: self._table.sheet.cell(row, self._spread.common)}
        cells = self._spread.cells(row)
        return (
            dict(enumerate(cells))
            if cells[1:]
            else {period: cell for period in self._periods for cell in cells}
        )


def add_flow(instance: Instance, period: int, flow: Flow, origin: Cell, context: Context) -> None:
    flows = instance.periods[period].flows
    context.findings.origins[f"periods[{period}].flows[{len(flows)}]"] = origin
    flows.append(flow)


def read_flow_list(
    table: Table, instance: Instance, places: Names, context: Context, sheet_period: Cell | None
) -> None:
    sheet, devices = (
        table.sheet,
        Names("device", [device.name for device in instance.devices], context.findings),
    )
    terms = {name: table.by(name, devices) for name in TERMS}
    amounts, ends = (
        Amounts(table, "amount", context, sheet_period),
        (table.column("source"), table.column("target")),
    )
    if amounts.is_missing or ends[0] is None or ends[1] is None:
        context.findings.fault(
            sheet, "the flows need the columns source, target, and amount or one for each period"
        )
        return
    for row in table.rows("source", lambda cell: places.matches(cell) or context.periods.matches(cell)):
        named = [sheet.cell(row, column) for column in ends if column is not None]
        if any(is_total(cell) and not places.matches(cell) for cell in named):
            continue
        source, target = map(places.spelling, named)
        special = _terms(table, row, terms, devices, context)
        for period, cell in amounts.of(row).items():
            amount = context.numbers.number(cell)
            if source and target and amount is not None:
                flow = Flow(source=source, target=target, amount=amount, device_terms=special)
                add_flow(instance, period, flow, cell, context)
            elif cell.value is None and table.plain("period") is not None:
                context.findings.fault(cell, "the amount is missing; write 0 for none")
    table.warn_of_unused(plain=TERMS)


def _terms(
    table: Table, row: int, columns: dict[str, dict[int, int]], devices: Names, context: Context
) -> list[DeviceTerms]:
    found: dict[int, DeviceTerms] = {}
    for name, by_device in columns.items():
        for device, column in by_device.items():
            cell = table.sheet.cell(row, column)
            value = (
                (context.numbers.truth(cell) or None) if name == "forbidden" else context.numbers.number(cell)
            )
            if value is not None:
                setattr(found.setdefault(device, DeviceTerms(device=devices.names[device])), name, value)
    return [found[device] for device in sorted(found)]
