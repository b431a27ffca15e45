"""Puts an instance together from its sheets."""

import dataclasses
import itertools
from collections.abc import Sequence

from flexbay.v1 import Instance, Period
from flexbay_client.tables.base.detected_table import FLOW_COSTS, Evidence
from flexbay_client.tables.base.diagnostics import TO_THE_MAP, Diagnostics
from flexbay_client.tables.base.mapping import Map
from flexbay_client.tables.base.schema import COLUMNS
from flexbay_client.tables.base.sheet import Cell, Sheet
from flexbay_client.tables.cells.names import Known
from flexbay_client.tables.cells.numbers import NumberReader
from flexbay_client.tables.cells.periods import Periods, periods_in_order
from flexbay_client.tables.columns.matcher import ColumnMatcher
from flexbay_client.tables.discovery import discover, new_context
from flexbay_client.tables.kinds.closeness import read_closeness_chart
from flexbay_client.tables.kinds.departments import find_places, read_departments
from flexbay_client.tables.kinds.floors import propose_floor, read_floor
from flexbay_client.tables.kinds.flow_charts import FlowChart
from flexbay_client.tables.kinds.flow_lists import FlowList
from flexbay_client.tables.kinds.flow_sources import FlowSources, Source, read_flow_costs
from flexbay_client.tables.kinds.period_sums import refuse_summed_periods
from flexbay_client.tables.kinds.routings import Routings
from flexbay_client.tables.rows.records import read_records
from flexbay_client.tables.rows.table import Table

MAX_PERIODS = 120
_ABSENT = {
    "departments": (
        "there is no departments table: the departments' names and areas are needed too,"
        " and a hall unless one is"
        " to be proposed. flexbay looked for the columns name and area, or name, length and width."
        " `flexbay init` writes a template with all tables; if yours are here under other words,"
        f" {TO_THE_MAP}, or to give all one area"
    ),
    "flows": (
        "there is no flows table. flexbay looked for a list with from, to and an amount, for a chart of the"
        f" departments, and for routings with a part and a work centre; {TO_THE_MAP}"
    ),
    "routings": f"there is demand, but no routings table with a part and a work centre; {TO_THE_MAP}",
}


class IncompleteError(Exception):
    """A table is missing or unusable, so that the others cannot be judged."""


def read_tables(
    source: str, sheets: Sequence[Sheet], mapping: Map, drawn: Sequence[str] | None = None
) -> tuple[Instance | None, Diagnostics, Known]:
    """Return as much of the instance as could be read, None if too little, and what was found on the way.

    `drawn` are the docks of a drawing, if there is one, which then gives the floor.
    """
    numbers = NumberReader(Diagnostics(), mapping.decimal)
    try:
        instance = (reader := _Reader(source, sheets, numbers, mapping, drawn)).read()
        if numbers.met_ambiguity:
            numbers.diagnostics = Diagnostics()
            instance = (reader := _Reader(source, sheets, numbers, mapping, drawn)).read()
    except IncompleteError:
        reader.note_other_columns()
        instance = None
    return (
        instance,
        numbers.diagnostics,
        Known(reader.context.places, reader.context.identical_machines, next(iter(numbers.length_units), "")),
    )


class _Reader:
    def __init__(
        self,
        source: str,
        sheets: Sequence[Sheet],
        numbers: NumberReader,
        mapping: Map,
        drawn: Sequence[str] | None,
    ) -> None:
        self.source, self.diagnostics, self.instance, self.mapping = (
            source,
            numbers.diagnostics,
            Instance(),
            mapping,
        )
        self.selection, self.drawn = discover(sheets, mapping, self.diagnostics, drawn or ()), drawn
        self.detected_tables, self.diagnostics.detected_tables = (
            self.selection.chosen,
            self.selection.detected_tables,
        )
        self.context = new_context(sheets, numbers, self.selection.detected_tables)
        self.tables: dict[str, list[Table]] = {}
        for detected in self.detected_tables.get("floor", ()) if mapping.floor or drawn is not None else ():
            sides = dict(zip(("width", "height"), mapping.floor or (1.0, 1.0), strict=True))
            detected.entry = dataclasses.replace(detected.entry, values=sides)
        for detected in self.detected_tables.get("departments", ()) if mapping.area is not None else ():
            if "area" in ColumnMatcher(detected, detected.kind, self.context.places).match().missing(
                detected.kind
            ):
                values = {"area": mapping.area or 0, **detected.entry.values}
                detected.entry = dataclasses.replace(detected.entry, values=values)

    def read(self) -> Instance:
        instance, context, tables = self.instance, self.context, self.tables
        self._open_tables("departments", "docks")
        self._check_presence()
        count = find_places(tables["departments"], tables["docks"], context, self.drawn or ())
        self._open_tables("floor", "periods", "devices", "obstacles", "current_layout", "rules", "closeness")
        self._open_tables("flows", "routings", "demand")
        self._read_listed_periods()
        lists = {table.detected: FlowList(table) for table in tables["flows"]}
        sources: list[Source] = [
            lists.get(detected) or FlowChart(detected, context, count)
            for detected in self.detected_tables.get("flows", ())
        ]
        flows, routings = (
            FlowSources(sources, context),
            Routings(tables["routings"], tables["demand"], context),
        )
        self._settle_periods([*flows.labels, *routings.labels])
        self._read_records()
        for detected in self.detected_tables.get("closeness", ()):
            if detected.chart:
                read_closeness_chart(detected, instance, context, count)
        flows.read(instance)
        routings.read(instance)
        if not tables["periods"]:
            refuse_summed_periods(instance, self.diagnostics, self.source)
        routings.warn_of_doubles(
            instance, are_named=all(each.detected.evidence >= Evidence.NAME for each in sources)
        )
        routings.share_among_like_machines(instance)
        for detected in self.detected_tables.get(FLOW_COSTS, ()):
            read_flow_costs(FlowChart(detected, context, count), instance)
        self._settle_floor()
        self._check_units()
        if not (instance.routings or instance.closeness or any(period.flows for period in instance.periods)):
            self.diagnostics.plain_warning(self.source, "there are no flows and no routings")
        return instance

    def note_other_columns(self) -> None:
        """After a fault that ends the reading, note what the columns of the tables not reached would be."""
        for detected in self.selection.detected_tables:
            if detected.kind in COLUMNS and not detected.chart and not detected.meanings:
                Table(detected, self.context)

    def _open_tables(self, *kinds: str) -> None:
        """Raises IncompleteError, once all that are unusable have been reported."""
        for kind in kinds:
            self.tables[kind] = [
                Table(detected, self.context)
                for detected in self.detected_tables.get(kind, ())
                if not detected.chart
            ]
        usable = [table.is_usable() for kind in kinds for table in self.tables[kind]]
        if not all(usable):
            raise IncompleteError

    def _check_presence(self) -> None:
        detected_tables = {kind: own for kind, own in self.detected_tables.items() if own}
        absent = ["departments"] * ("departments" not in detected_tables)
        if (
            "demand" in detected_tables
            and "routings" not in detected_tables
            and detected_tables["demand"][0].evidence < Evidence.NAME
        ):
            for detected in self.detected_tables.pop("demand"):
                self.selection.skip(detected, "it looks like demand, but there are no routings")
        elif "demand" in detected_tables and "routings" not in detected_tables:
            absent.append("routings")
        absent += ["flows"] * (
            not detected_tables.keys() & {"flows", "routings", "closeness"} and "routings" not in absent
        )
        for name in absent:
            self.diagnostics.plain_error(self.source, _ABSENT[name])
        for detected in (each for each in detected_tables.get(FLOW_COSTS, ()) if not each.chart):
            self.diagnostics.plain_error(
                detected.place, "flow_costs must be a chart; a list has them in its column transport_cost"
            )
            absent.append(FLOW_COSTS)
        if absent:
            raise IncompleteError

    def _read_listed_periods(self) -> None:
        periods = self.instance.periods
        for table in self.tables["periods"]:
            place, first = table.common_column("number"), len(periods) + 1
            read_records(table, periods, Period.DESCRIPTOR)
            numbers = [table.cell(row, place) for row in table.rows()] if place is not None else []
            for expected, cell in enumerate(numbers, start=first):
                if self.context.numbers.whole_number(cell) not in (None, expected):
                    self.diagnostics.plain_error(
                        cell, f"must be {expected}: the periods are numbered in order, from 1"
                    )
        self.context.periods = Periods([period.name for period in periods], self.diagnostics)

    def _settle_periods(self, labels: list[Cell]) -> None:
        periods = self.instance.periods
        if not periods:
            for name in periods_in_order(labels, self.diagnostics) or [""]:
                periods.add(name=name)
        if len(periods) > MAX_PERIODS:
            self.diagnostics.plain_error(
                self.source, f"there are {len(periods):,} periods; the limit is {MAX_PERIODS}"
            )
            raise IncompleteError
        self.context.periods = Periods([period.name for period in periods], self.diagnostics)

    def _read_records(self) -> None:
        instance, tables = self.instance, self.tables
        if not all(read_floor(table, instance) for table in tables["floor"]):
            raise IncompleteError
        for table in tables["departments"]:
            read_departments(table, instance)
        references = dict.fromkeys(("department", "other_department"), self.context.places)
        for name in ("devices", "docks", "obstacles", "current_layout", "rules", "closeness"):
            descriptor = Instance.DESCRIPTOR.fields_by_name[name].message_type
            naming = references if name in ("current_layout", "rules", "closeness") else None
            for table in tables[name]:
                read_records(table, getattr(instance, name), descriptor, naming)

    def _settle_floor(self) -> None:
        is_given = self.mapping.floor or self.drawn is not None or self.tables["floor"]
        if not is_given and (warning := propose_floor(self.instance)):
            self.diagnostics.plain_warning(self.source, warning)

    def _check_units(self) -> None:
        for (first, where), (unit, cell) in itertools.pairwise(self.context.numbers.length_units.items()):
            self.diagnostics.plain_error(
                cell, f"is in {unit}, but {where.place} is in {first}; units are not converted, so use one"
            )
