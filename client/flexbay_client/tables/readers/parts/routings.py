"""Reads part routings as an ERP system exports them, with the demand beside them or in a table of its own."""

import itertools
from collections.abc import Sequence

from flexbay.v1 import Instance
from flexbay_client.catalogue.routings import (
    DEMAND_DIFFERS,
    DEMAND_MISSING,
    DEMAND_TABLE_NEEDLESS,
    FLOWS_AND_ROUTINGS_OVERLAP,
    LOAD_SIZE_POSSIBLE,
    STEPS_SHARED_EQUALLY,
)
from flexbay_client.progress import with_progress
from flexbay_client.tables.base.detected_table import DetectedTable, Evidence
from flexbay_client.tables.base.mapping import SKIP
from flexbay_client.tables.base.questions import ADD_OR_SKIP
from flexbay_client.tables.base.sheet import Cell, texts_of
from flexbay_client.tables.base.vocabulary import mentions
from flexbay_client.tables.cells.names import Names, are_distinct
from flexbay_client.tables.cells.numbers import values_by_mark
from flexbay_client.tables.readers.amounts import Amounts
from flexbay_client.tables.readers.parts.alternatives import Choice, name_of_step
from flexbay_client.tables.readers.parts.demand import read_demand_tables, read_load
from flexbay_client.tables.readers.parts.route_forms import Route, routes_of, routing_rows
from flexbay_client.tables.rows.context import Context
from flexbay_client.tables.rows.per_period import PerPeriodColumns
from flexbay_client.tables.rows.period_columns import PeriodColumnFinder
from flexbay_client.tables.rows.table import Table
from flexbay_common.words import abridged, counted, quoted, shortened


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
        context.parts = Names("part", part_names, self.diagnostics)
        context.step_numbers = {
            route.part.text: route.numbers or list(range(1, len(route.steps) + 1))
            for routes in self.routes.values()
            for route in routes
        }
        self.labels: list[Cell] = []
        # The demand for parts without a routing. `read` fills it.
        self.unrouted_demand: dict[str, float] = {}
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
        return self.context.parts.knows(cell) or self.context.periods.knows(cell)

    def read(self, instance: Instance) -> None:
        for table, routes in self.routes.items():
            demand_columns = PerPeriodColumns(table, "demand")
            if routes and not self.demands and not demand_columns.exist:
                self.diagnostics.error(DEMAND_MISSING.at(table.sheet))
                table.ask_which_column_holds("demand")
            self._explain_alternatives(table, routes)
            _ask_about_load_sizes(table, routes)
            for route in with_progress(routes, f"Reading {table.sheet.place}", "parts"):
                self._add_routing(table, route, demand_columns, instance)
            table.close()
        if self.demands:
            self.unrouted_demand = read_demand_tables(self.demands, instance, self.context)
        elif self.diagnostics.errors and not any(routing.demand for routing in instance.routings):
            # One error about the table is enough. The validation would report each part.
            for routing in instance.routings:
                routing.demand[:] = [0]

    def _explain_alternatives(self, table: Table, routes: list[Route]) -> None:
        """Without alternatives, a column of shares means something else."""
        shared = [step for route in routes for step in route.steps if len(step) > 1]
        share_header = table.columns.plain.get("share")
        if share_header and not any(step[0].share for step in shared):
            table.leave_unused(share_header)
        if not shared:
            return
        count = counted(len(shared), "step")
        table.detected.remarks.append(f"Alternative machines share {count}.")
        has_several_rows = [step for step in shared if step[0].department.row != step[-1].department.row]
        if has_several_rows and not table.has("share") and not table.detected.is_in_map:
            machines = [choice.department for choice in has_several_rows[0]]
            self.diagnostics.warn(STEPS_SHARED_EQUALLY.at(machines[-1], machines=quoted(texts_of(machines))))

    def _add_routing(
        self, table: Table, route: Route, demand_columns: PerPeriodColumns, instance: Instance
    ) -> None:
        origins = self.diagnostics.origins
        path = f"routings[{len(instance.routings)}]"
        routing = instance.routings.add(part=route.part.text)
        origins[path] = route.part
        for step in route.steps:
            choices = step if table.has("share") else [Choice(choice.department) for choice in step]
            if name := name_of_step(choices, self.context):
                origins[f"{path}.steps[{len(routing.steps)}]"] = step[0].department
                routing.steps.append(name)
        for row in route.rows:
            demand = demand_columns.values(row, f"{path}.demand", blank_is_zero=True)
            if not routing.demand:
                routing.demand[:] = demand
            elif demand and demand != list(routing.demand):
                self.diagnostics.error(DEMAND_DIFFERS.at(demand_columns.cells(row)[0]))
            read_load(table, row, routing, path)

    def check_overlap_with_flows(self, instance: Instance, flow_tables: Sequence[DetectedTable]) -> None:
        """Flows add to routings. But where both have the same pairs, the flows may only repeat them."""
        tables = [table.detected for table in self.routes]
        in_both = sorted(routed_pairs(instance, self.context) & flowing_pairs(instance))
        if not in_both or any(table.entry.add for table in tables):
            return
        pairs = abridged(f"{source} to {target}" for source, target in in_both)
        diagnostic = FLOWS_AND_ROUTINGS_OVERLAP.at(tables[0], pairs=pairs)
        tables[0].questions.append(ADD_OR_SKIP)
        if all(table.evidence >= Evidence.NAME for table in (*tables, *flow_tables)):
            self.diagnostics.warn(diagnostic)
        else:
            self.diagnostics.error(diagnostic)


def _ask_about_load_sizes(table: Table, routes: list[Route]) -> None:
    """A column that speaks of pieces, and has one figure for each part, may give the size of a load."""
    for header in [] if table.has("units_per_load") else table.columns.unknown:
        if not mentions(header.text, "piece", "output"):
            continue
        figures = [{table.cell(row, header.column).text for row in route.rows} - {""} for route in routes]
        if any(figures) and all(len(own) < 2 and all(map(values_by_mark, own)) for own in figures):
            table.detected.ask(header, "units_per_load", SKIP)
            table.columns.warnings[header] = LOAD_SIZE_POSSIBLE.at(header, header=shortened(header.text))


def routed_pairs(instance: Instance, context: Context) -> set[tuple[str, str]]:
    legs = {leg for routing in instance.routings for leg in itertools.pairwise(routing.steps)}
    return {pair for leg in legs for pair in context.pairs_for(*leg)}


def flowing_pairs(instance: Instance) -> set[tuple[str, str]]:
    return {(flow.source, flow.target) for period in instance.periods for flow in period.flows}
