"""Flows as a list: a row for each flow and period, or a column for each period."""

import bisect
import itertools
from collections.abc import Iterator, Sequence

from flexbay.v1 import DeviceTerms, Flow, Instance
from flexbay_client.tables.base.diagnostics import TO_THE_MAP
from flexbay_client.tables.base.schema import TERMS
from flexbay_client.tables.base.sheet import Cell
from flexbay_client.tables.cells.names import Names
from flexbay_client.tables.cells.periods import within_year
from flexbay_client.tables.kinds.list_repeats import check_repeats
from flexbay_client.tables.rows.period_columns import PeriodColumnFinder
from flexbay_client.tables.rows.records import PerPeriodColumns
from flexbay_client.tables.rows.table import Table

# A flow in one period, and the cell of its amount.
Found = tuple[int, Flow, Cell]


class Amounts:
    """A table's amounts, whether a column says each row's period or each period has a column.

    `labels` are the periods that the table names. Once all periods are known, call `begin`.
    """

    def __init__(self, table: Table, name: str, rows: Sequence[int]) -> None:
        self.table, self.name, self.rows = table, name, rows
        for label in ("year", "period", "source", "part"):
            table.carry_down(label, rows)
        self.labels = PeriodColumnFinder(table, name, rows).find()
        header = table.columns.plain.get("period")
        if header and header.column not in table.columns.meanings:
            table.diagnostics.plain_warning(
                header, f"{header.text[:60]!r} is taken for the period; {TO_THE_MAP}"
            )
        check_repeats(table, rows)
        self._period = table.plain_column("period")
        if self._period is not None:
            self.labels = [cell for row in rows if (cell := self._period_of(row)).text]

    def _period_of(self, row: int) -> Cell:
        assert self._period is not None
        cell, year = self.table.cell(row, self._period), self.table.plain_column("year")
        header = self.table.columns.plain["period"].text
        return cell if year is None else within_year(self.table.cell(row, year), cell, header)

    def begin(self, periods: Sequence[int], *, may_lack: bool = False) -> bool:
        """Return whether there is any amount. It holds in these `periods` if the table names none."""
        self._periods, self._spread = periods, PerPeriodColumns(self.table, self.name, may_lack=may_lack)
        return bool(self._spread.by_period) or self._spread.common is not None

    def of(self, row: int) -> list[tuple[int, Cell]]:
        """Return the row's amounts, each with its period."""
        table, common = self.table, self._spread.common
        more = [cell for each in table.columns.addends if not (cell := table.cell(row, each.column)).is_blank]
        if self._period is not None and common is not None:
            period, first = table.context.periods.find(self._period_of(row)), table.cell(row, common)
            cells = more if more and first.is_blank else [first, *more]
            return [(period, cell) for cell in cells if period is not None]
        cells = self._spread.cells(row)
        shared = more if cells[1:] else [*cells, *more]
        return [*enumerate(cells if cells[1:] else ()), *itertools.product(self._periods, shared)]


class FlowList:
    def __init__(self, table: Table) -> None:
        self.table, self.detected, self.context = table, table.detected, table.context
        places, periods = self.context.places, self.context.periods
        rows = table.rows(
            ("source", "target", "period"), lambda cell: places.matches(cell) or periods.matches(cell)
        )
        self.amounts = Amounts(table, "amount", rows)
        self.labels = self.amounts.labels

    def flows(self, instance: Instance, periods: Sequence[int], *, is_alone: bool) -> Iterator[Found]:
        """Yield the flows, in these `periods` unless the list names its own."""
        table, context = self.table, self.context
        devices = Names("device", [device.name for device in instance.devices], context.diagnostics)
        terms = {name: table.columns_by(name, devices) for name in TERMS}
        for name in TERMS:
            if name in table.columns.plain and (name != "transport_cost" or instance.devices):
                table.leave_unused(table.columns.plain[name])
        if not self.amounts.begin(periods, may_lack=not is_alone):
            looked = "amount (or quantity, trips, loads, pallets), or one for each period, such as Q1 or 2027"
            context.diagnostics.plain_error(table.sheet, f"the flows need a column {looked}; {TO_THE_MAP}")
            table.close()
            return
        ends, rate = (
            [table.columns.plain[end].column for end in ("source", "target")],
            table.plain_column("transport_cost"),
        )
        blocks: dict[int, set[tuple[int, str, str]]] = {}
        for row in self.amounts.rows:
            source, target = (context.places.defined_name(table.cell(row, column)) for column in ends)
            special = _terms(table, row, terms, devices)
            cost = None if rate is None else context.numbers.number(table.cell(row, rate))
            for period, cell in self.amounts.of(row):
                amount = context.numbers.number(cell)
                if source and target and amount is not None:
                    blocks.setdefault(bisect.bisect(table.repeated_header_rows, row), set()).add(
                        (period, source, target)
                    )
                    flow = Flow(
                        source=source, target=target, amount=amount, device_terms=special, transport_cost=cost
                    )
                    yield period, flow, cell
                elif cell.value is None and (table.plain_column("period") is not None):
                    context.diagnostics.plain_error(cell, "the amount is missing; write 0 for none")
        self._refuse_copies(blocks)
        table.close()

    def _refuse_copies(self, blocks: dict[int, set[tuple[int, str, str]]]) -> None:
        """Under a repeated header the list goes on, unless it says the same again."""
        seen: set[tuple[int, str, str]] = set()
        for number, own in sorted(blocks.items()):
            if 2 * len(own & seen) > len(own) and not self.detected.entry.add:
                header = self.detected.filled_cells(self.table.repeated_header_rows[number - 1])[0]
                advice = f"remove one, or else {TO_THE_MAP}, with add = true"
                self.context.diagnostics.plain_error(
                    header, f"this list has the same flows as that above, and would be added to it; {advice}"
                )
            seen |= own


def _terms(table: Table, row: int, columns: dict[str, dict[int, int]], devices: Names) -> list[DeviceTerms]:
    found: dict[int, DeviceTerms] = {}
    numbers = table.context.numbers
    for name, by_device in columns.items():
        for device, column in by_device.items():
            cell = table.cell(row, column)
            value = (numbers.yes_or_no(cell) or None) if name == "forbidden" else numbers.number(cell)
            if value is not None:
                setattr(found.setdefault(device, DeviceTerms(device=devices.names[device])), name, value)
    return [found[device] for device in sorted(found)]
