"""Reads part routings as an ERP system exports them, with the demand beside them or in a table of its own."""

import itertools
import re
from collections.abc import Sequence

from flexbay.v1 import Flow, Instance, Routing
from flexbay_client.areas import in_period
from flexbay_client.catalogue.routings import (
    DEMAND_COLUMN_MISSING,
    DEMAND_DIFFERS,
    DEMAND_GIVEN_TWICE,
    DEMAND_MISSING,
    DEMAND_TABLE_NEEDLESS,
    FLOWS_AND_ROUTINGS_OVERLAP,
    LOAD_DIFFERS,
    PART_WITHOUT_DEMAND,
    ROUTE_WITH_ONE_STEP,
)
from flexbay_client.tables.base.detected_table import DetectedTable, Evidence
from flexbay_client.tables.base.diagnostics import Origin
from flexbay_client.tables.base.sheet import Cell
from flexbay_client.tables.cells.names import Names, are_distinct
from flexbay_client.tables.readers.amounts import Amounts
from flexbay_client.tables.readers.flows import add_flow
from flexbay_client.tables.readers.route_forms import Route, routes_of, routing_rows
from flexbay_client.tables.rows.context import Context
from flexbay_client.tables.rows.per_period import PerPeriodColumns
from flexbay_client.tables.rows.period_columns import PeriodColumnFinder
from flexbay_client.tables.rows.table import Table
from flexbay_common.words import abridged


class _DemandColumnFinder(PeriodColumnFinder):
    def must_be_periods(self, headers: list[Cell]) -> bool:
        """Exported routings have figures of their own in every row. The demand stands once for a part."""
        table = self.table
        rows = [
            row for row in self.rows if any(not table.cell(row, header.column).is_blank for header in headers)
        ]
        is_once_per_part = are_distinct([table.field_cell(row, "part") for row in rows])
        return len(headers) > 1 and is_once_per_part and len(rows) < len(self.rows)


class Routings:
    """`labels` are the periods that the demand mentions."""

    def __init__(self, tables: Sequence[Table], demand_tables: Sequence[Table], context: Context) -> None:
        self.context = context
        self.diagnostics = context.diagnostics
        self.routes = {table: routes_of(table) for table in tables}
        part_names = [route.part.text for routes in self.routes.values() for route in routes]
        self.parts = Names("part", part_names, self.diagnostics)
        self.labels: list[Cell] = []
        has_named_demand = any(table.detected.evidence > Evidence.CONTENT for table in demand_tables)
        for table in tables:
            if table.has("demand") or not has_named_demand:
                self.labels += _DemandColumnFinder(table, "demand", routing_rows(table)).find()
        if not has_named_demand and any(table.has("demand") for table in tables):
            for table in demand_tables:
                self.diagnostics.skip(table.detected, DEMAND_TABLE_NEEDLESS.at(table.detected))
            demand_tables = []
        self.demands = [
            Amounts(table, "demand", table.rows(("part", "period"), self._is_known))
            for table in demand_tables
        ]
        self.labels += [label for amounts in self.demands for label in amounts.labels]

    def _is_known(self, cell: Cell) -> bool:
        return self.parts.knows(cell) or self.context.periods.knows(cell)

    def read(self, instance: Instance) -> None:
        for table, routes in self.routes.items():
            demand_columns = PerPeriodColumns(table, "demand")
            if routes and not self.demands and not demand_columns.exist:
                self.diagnostics.error(DEMAND_MISSING.at(table.sheet))
            for route in routes:
                self._add_routing(table, route, demand_columns, instance)
            table.close()
        if self.demands:
            self._read_demand_tables(instance)
        elif self.diagnostics.errors and not any(routing.demand for routing in instance.routings):
            # One error about the table is enough. The validation would report each part.
            for routing in instance.routings:
                routing.demand[:] = [0]

    def _add_routing(
        self, table: Table, route: Route, demand_columns: PerPeriodColumns, instance: Instance
    ) -> None:
        origins = self.diagnostics.origins
        places = self.context.places
        path = f"routings[{len(instance.routings)}]"
        routing = instance.routings.add(part=route.part.text)
        origins[path] = route.part
        if len(route.steps) == 1 and places.knows(route.steps[0]):
            self.diagnostics.warn(ROUTE_WITH_ONE_STEP.at(route.part, part=routing.part))
        for step in route.steps:
            if name := places.defined_name(step):
                origins[f"{path}.steps[{len(routing.steps)}]"] = step
                routing.steps.append(name)
        for row in route.rows:
            demand = demand_columns.values(row, f"{path}.demand", blank_is_zero=True)
            if not routing.demand:
                routing.demand[:] = demand
            elif demand and demand != list(routing.demand):
                self.diagnostics.error(DEMAND_DIFFERS.at(demand_columns.cells(row)[0]))
            self._read_load(table, row, routing, path)

    def _read_load(self, table: Table, row: int, routing: Routing, path: str) -> None:
        column = table.common_column("units_per_load")
        if column is None:
            return
        cell = table.cell(row, column)
        units = self.context.numbers.number(cell)
        if units is None:
            return
        if routing.HasField("units_per_load") and units != routing.units_per_load:
            self.diagnostics.error(LOAD_DIFFERS.at(cell, units=routing.units_per_load))
        self.diagnostics.origins[f"{path}.units_per_load"] = cell
        routing.units_per_load = units

    def _read_demand_tables(self, instance: Instance) -> None:
        """Rows for the same part and period add up, as order lines do."""
        periods = range(len(instance.periods))
        totals: dict[int, list[float]] = {}
        for amounts in self.demands:
            table = amounts.table
            if not amounts.begin(periods, may_lack_periods=len(self.demands) > 1):
                self.diagnostics.error(DEMAND_COLUMN_MISSING.at(table.sheet))
            for row in amounts.rows:
                part = table.field_cell(row, "part")
                if (index := self.parts.find(part)) is None:
                    continue
                routing = instance.routings[index]
                if routing.demand:
                    self.diagnostics.error(DEMAND_GIVEN_TWICE.at(part))
                total = totals.setdefault(index, [0.0] * len(periods))
                for period, cell in amounts.in_row(row):
                    total[period] += self.context.numbers.number(cell) or 0
                self._read_load(table, row, routing, f"routings[{index}]")
            table.close()
        for index, routing in enumerate(instance.routings):
            if routing.demand:
                continue
            if index not in totals:
                self.diagnostics.warn(PART_WITHOUT_DEMAND.at(self.demands[0].table.sheet, part=routing.part))
            routing.demand[:] = totals.get(index, [0.0])

    def check_overlap_with_flows(self, instance: Instance, flow_tables: Sequence[DetectedTable]) -> None:
        """Flows add to routings. But where both have the same pairs, the flows may only repeat them."""
        tables = [table.detected for table in self.routes]
        legs = {leg for routing in instance.routings for leg in itertools.pairwise(routing.steps)}
        routed = {pair for leg in legs for pair in self.context.pairs_for(*leg)}
        flowing = {(flow.source, flow.target) for period in instance.periods for flow in period.flows}
        in_both = sorted(routed & flowing)
        if not in_both or any(table.entry.add for table in tables):
            return
        pairs = abridged(f"{source} to {target}" for source, target in in_both)
        diagnostic = FLOWS_AND_ROUTINGS_OVERLAP.at(tables[0], pairs=pairs)
        if all(table.evidence >= Evidence.NAME for table in (*tables, *flow_tables)):
            self.diagnostics.warn(diagnostic)
        else:
            self.diagnostics.error(diagnostic)

    def share_among_identical_machines(self, instance: Instance) -> None:
        """A routing has one department for a step. So one that passes identical machines becomes flows."""
        kept = []
        for index, routing in enumerate(instance.routings):
            if routing.demand and any(step in self.context.identical_machines for step in routing.steps):
                self._add_as_flows(routing, self.diagnostics.origins[f"routings[{index}]"], instance)
            else:
                kept.append(index)
        if len(kept) < len(instance.routings):
            next(iter(self.routes)).detected.remarks.append(
                "The routes through identical machines become flows."
            )
            _keep_routings(instance, kept, self.diagnostics.origins)

    def _add_as_flows(self, routing: Routing, origin: Origin, instance: Instance) -> None:
        for period in range(len(instance.periods)):
            loads = in_period(routing.demand, period) / (routing.units_per_load or 1)
            for source, target in itertools.pairwise(routing.steps):
                add_flow(
                    instance, period, Flow(source=source, target=target, amount=loads), origin, self.context
                )


def _keep_routings(instance: Instance, kept: list[int], origins: dict[str, Origin]) -> None:
    """Delete all other routings, and renumber the origins of these."""
    routings = [instance.routings[index] for index in kept]
    del instance.routings[:]
    instance.routings.extend(routings)
    new_indices = {old: new for new, old in enumerate(kept)}
    matches = [found for path in origins if (found := re.match(r"routings\[(\d+)\](.*)", path))]
    removed = [(found, origins.pop(found.string)) for found in matches]
    for found, origin in removed:
        if int(found[1]) in new_indices:
            origins[f"routings[{new_indices[int(found[1])]}]{found[2]}"] = origin
