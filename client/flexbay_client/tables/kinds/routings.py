"""Part routings as an ERP system exports them, with the demand beside them or in a table of its own."""

import itertools
import re
from collections.abc import Sequence

from flexbay.v1 import Flow, Instance, Routing
from flexbay_client.tables.base.detected_table import Evidence
from flexbay_client.tables.base.diagnostics import TO_THE_MAP
from flexbay_client.tables.base.sheet import Cell
from flexbay_client.tables.cells.names import Names
from flexbay_client.tables.kinds.flow_lists import Amounts
from flexbay_client.tables.kinds.flow_sources import add_flow
from flexbay_client.tables.kinds.route_forms import Route, routes_of, routing_rows
from flexbay_client.tables.rows.context import Context
from flexbay_client.tables.rows.data_rows import abridged
from flexbay_client.tables.rows.period_columns import PeriodColumnFinder
from flexbay_client.tables.rows.records import PerPeriodColumns
from flexbay_client.tables.rows.table import Table


class Routings:
    """`labels` are the periods that the demand names."""

    def __init__(self, tables: Sequence[Table], demands: Sequence[Table], context: Context) -> None:
        self.context, self.diagnostics = context, context.diagnostics
        self.routes = {table: routes_of(table) for table in tables}
        self.parts = Names(
            "part", [route.part.text for own in self.routes.values() for route in own], self.diagnostics
        )
        self.labels: list[Cell] = []
        has_table = any(each.detected.evidence > Evidence.CONTENT for each in demands)
        for table in tables:
            if table.has("demand") or not has_table:
                self.labels += PeriodColumnFinder(table, "demand", routing_rows(table)).find()
        if not has_table and any(table.has("demand") for table in tables):
            for each in demands:
                each.detected.skip_reason = "it looks like demand, but the routings have their own"
                self.diagnostics.plain_warning(
                    each.detected.place, f"is not used: {each.detected.skip_reason}; {TO_THE_MAP}"
                )
            demands = []
        self.demands = [
            Amounts(each, "demand", each.rows(("part", "period"), self._is_known)) for each in demands
        ]
        self.labels += [label for each in self.demands for label in each.labels]

    def _is_known(self, cell: Cell) -> bool:
        return bool(self.parts.matches(cell) or self.context.periods.matches(cell))

    def read(self, instance: Instance) -> None:
        for table, routes in self.routes.items():
            spread = PerPeriodColumns(table, "demand")
            if routes and not self.demands and not spread.by_period and spread.common is None:
                self.diagnostics.plain_error(
                    table.sheet,
                    "the routings have no demand; flexbay looked for a column demand (or quantity,"
                    " volume), for columns"
                    f" that read as periods, and for a table with part and demand; {TO_THE_MAP}",
                )
            for route in routes:
                self._add(table, route, spread, instance)
            table.close()
        if self.demands:
            self._read_demand(instance)
        elif not any(routing.demand for routing in instance.routings) and self.diagnostics.errors:
            for routing in instance.routings:
                routing.demand[:] = [0]

    def _add(self, table: Table, route: Route, spread: PerPeriodColumns, instance: Instance) -> None:
        diagnostics, path = self.diagnostics, f"routings[{len(instance.routings)}]"
        routing, load = instance.routings.add(part=route.part.text), table.common_column("units_per_load")
        diagnostics.origins[path] = route.part
        if len(route.stops) == 1 and self.context.places.matches(route.stops[0]):
            diagnostics.plain_warning(
                route.part, f"{routing.part!r} has only this step, so it causes no flow"
            )
        for stop in route.stops:
            if name := self.context.places.defined_name(stop):
                diagnostics.origins[f"{path}.steps[{len(routing.steps)}]"] = stop
                routing.steps.append(name)
        for row in route.rows:
            values = spread.values(row, f"{path}.demand", blank_is_zero=True)
            if values and routing.demand and values != list(routing.demand):
                diagnostics.plain_error(
                    spread.cells(row)[0], "the demand differs from that on an earlier row of this part"
                )
            routing.demand[:] = routing.demand[:] or values
            if load is not None:
                self._set_load(routing, table.cell(row, load), path)

    def _set_load(self, routing: Routing, cell: Cell, path: str) -> None:
        value = self.context.numbers.number(cell)
        if value is None:
            return
        if routing.HasField("units_per_load") and value != routing.units_per_load:
            self.diagnostics.plain_error(
                cell, f"differs from the {routing.units_per_load:g} units per load given for this part before"
            )
        self.diagnostics.origins[f"{path}.units_per_load"], routing.units_per_load = cell, value

    def _read_demand(self, instance: Instance) -> None:
        """Rows for the same part and period add up, as order lines do."""
        totals: dict[int, list[float]] = {}
        periods = range(len(instance.periods))
        for amounts in self.demands:
            table = amounts.table
            part, load = table.columns.plain["part"].column, table.common_column("units_per_load")
            if not amounts.begin(periods, may_lack=len(self.demands) > 1):
                self.diagnostics.plain_error(
                    table.sheet, f"the table needs the column demand, or one for each period; {TO_THE_MAP}"
                )
            for row in amounts.rows:
                if (index := self.parts.find(table.cell(row, part))) is None:
                    continue
                routing, total = instance.routings[index], totals.setdefault(index, [0.0] * len(periods))
                if routing.demand:
                    self.diagnostics.plain_error(
                        table.cell(row, part), "this part has its demand in the routings already"
                    )
                for period, cell in amounts.of(row):
                    total[period] += self.context.numbers.number(cell) or 0
                if load is not None:
                    self._set_load(routing, table.cell(row, load), f"routings[{index}]")
            table.close()
        for index, routing in enumerate(instance.routings):
            if not routing.demand and index not in totals:
                self.diagnostics.plain_warning(
                    self.demands[0].table.sheet, f"there is no demand for the part {routing.part!r}"
                )
            routing.demand[:] = routing.demand[:] or totals.get(index, [0.0])

    def warn_of_doubles(self, instance: Instance, *, are_named: bool) -> None:
        """Flows add to routings. Where both have the same pairs, the flows may only repeat the routings."""
        each_of = self.context.departments_for
        routed = {
            pair
            for routing in instance.routings
            for one, two in itertools.pairwise(routing.steps)
            for pair in itertools.product(each_of(one), each_of(two))
        }
        listed_pairs = {(flow.source, flow.target) for period in instance.periods for flow in period.flows}
        detected_tables = [table.detected for table in self.routes]
        if (both := sorted(routed & listed_pairs)) and not any(
            detected.entry.add for detected in detected_tables
        ):
            doubt = (
                "the flows and the routings add up,"
                f" and both have {abridged([f'{one} to {two}' for one, two in both])};"
                f' if the flows only repeat the routings, {TO_THE_MAP}, as "skip", or else with add = true'
            )
            is_meant = are_named and all(detected.evidence >= Evidence.NAME for detected in detected_tables)
            (self.diagnostics.plain_warning if is_meant else self.diagnostics.plain_error)(
                detected_tables[0].place, doubt
            )

    def share_among_like_machines(self, instance: Instance) -> None:
        """A routing has one department for a step, so one that passes like machines becomes flows."""
        context, origins, kept = self.context, self.diagnostics.origins, list[int]()
        for index, routing in enumerate(instance.routings):
            if not context.identical_machines.keys() & set(routing.steps) or not routing.demand:
                kept.append(index)
                continue
            for period, (source, target) in itertools.product(
                range(len(instance.periods)), itertools.pairwise(routing.steps)
            ):
                amount = routing.demand[min(period, len(routing.demand) - 1)] / (routing.units_per_load or 1)
                add_flow(
                    instance,
                    period,
                    Flow(source=source, target=target, amount=amount),
                    origins[f"routings[{index}]"],
                    context,
                )
        if len(kept) == len(instance.routings):
            return
        next(iter(self.routes)).detected.remarks.append("the routes through like machines become flows")
        renumbered, routings = (
            {old: new for new, old in enumerate(kept)},
            [instance.routings[index] for index in kept],
        )
        paths = {path: found for path in origins if (found := re.match(r"routings\[(\d+)\](.*)", path))}
        cells = {path: origins.pop(path) for path in paths}
        for path, found in paths.items():
            if int(found[1]) in renumbered:
                origins[f"routings[{renumbered[int(found[1])]}]{found[2]}"] = cells[path]
        del instance.routings[:]
        instance.routings.extend(routings)
