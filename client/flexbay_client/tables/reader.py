"""Puts an instance together from its sheets."""

import dataclasses
import itertools
from collections.abc import Sequence

from flexbay.v1 import Instance, Period
from flexbay_client.tables.closeness import read_closeness_chart
from flexbay_client.tables.column_finder import ColumnFinder
from flexbay_client.tables.departments import find_places, read_departments
from flexbay_client.tables.discovery import discover, new_context
from flexbay_client.tables.findings import TO_THE_MAP, Findings
from flexbay_client.tables.floors import propose_floor, read_floor
from flexbay_client.tables.flow_charts import FlowChart
from flexbay_client.tables.flow_lists import FlowList
from flexbay_client.tables.flow_sources import FlowSources, Source, read_flow_costs
from flexbay_client.tables.grid import Cell, Sheet
from flexbay_client.tables.maps import Map
from flexbay_client.tables.names import Known
from flexbay_client.tables.numbers import Numbers
from flexbay_client.tables.period_sums import refuse_summed_periods
from flexbay_client.tables.periods import Periods, in_order
from flexbay_client.tables.records import read_records
from flexbay_client.tables.routings import Routings
from flexbay_client.tables.schema import COLUMNS
from flexbay_client.tables.spots import FLOW_COSTS, Evidence
from flexbay_client.tables.table import Table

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
    source: str, sheets: Sequence[Sheet], told: Map, drawn: Sequence[str] | None = None
) -> tuple[Instance | None, Findings, Known]:
    """Return as much of the instance as could be read, None if too little, and what was found on the way.

    `drawn` are the docks of a drawing, if there is one, which then gives the floor.
    """
    numbers = Numbers(Findings(), told.decimal)
    try:
        instance = (reader := _Reader(source, sheets, numbers, told, drawn)).read()
        if numbers.met_doubt:
            numbers.findings = Findings()
            instance = (reader := _Reader(source, sheets, numbers, told, drawn)).read()
    except IncompleteError:
        reader.note_other_columns()
        instance = None
    return (
        instance,
        numbers.findings,
        Known(reader.context.places, reader.context.copies, next(iter(numbers.length_units), "")),
    )


class _Reader:
    def __init__(
        self, source: str, sheets: Sequence[Sheet], numbers: Numbers, told: Map, drawn: Sequence[str] | None
    ) -> None:
        self.source, self.findings, self.instance, self.told = source, numbers.findings, Instance(), told
        self.selection, self.drawn = discover(sheets, told, self.findings, drawn or ()), drawn
        self.spots, self.findings.spots = self.selection.chosen, self.selection.spots
        self.context = new_context(sheets, numbers, self.selection.spots)
        self.tables: dict[str, list[Table]] = {}
        for spot in self.spots.get("floor", ()) if told.floor or drawn is not None else ():
            sides = dict(zip(("width", "height"), told.floor or (1.0, 1.0), strict=True))
            spot.entry = dataclasses.replace(spot.entry, values=sides)
        for spot in self.spots.get("departments", ()) if told.area is not None else ():
            if "area" in ColumnFinder(spot, spot.kind, self.context.places).find().missing(spot.kind):
                values = {"area": told.area or 0, **spot.entry.values}
                spot.entry = dataclasses.replace(spot.entry, values=values)

    def read(self) -> Instance:
        instance, context, tables = self.instance, self.context, self.tables
        self._open_tables("departments", "docks")
        self._check_presence()
        count = find_places(tables["departments"], tables["docks"], context, self.drawn or ())
        self._open_tables("floor", "periods", "devices", "obstacles", "current_layout", "rules", "closeness")
        self._open_tables("flows", "routings", "demand")
        self._read_listed_periods()
        lists = {table.spot: FlowList(table) for table in tables["flows"]}
        sources: list[Source] = [
            lists.get(spot) or FlowChart(spot, context, count) for spot in self.spots.get("flows", ())
        ]
        flows, routings = (
            FlowSources(sources, context),
            Routings(tables["routings"], tables["demand"], context),
        )
        self._settle_periods([*flows.labels, *routings.labels])
        self._read_records()
        for spot in self.spots.get("closeness", ()):
            if spot.chart:
                read_closeness_chart(spot, instance, context, count)
        flows.read(instance)
        routings.read(instance)
        if not tables["periods"]:
            refuse_summed_periods(instance, self.findings, self.source)
        routings.warn_of_doubles(
            instance, are_named=all(each.spot.evidence >= Evidence.NAME for each in sources)
        )
        routings.share_among_like_machines(instance)
        for spot in self.spots.get(FLOW_COSTS, ()):
            read_flow_costs(FlowChart(spot, context, count), instance)
        self._settle_floor()
        self._check_units()
        if not (instance.routings or instance.closeness or any(period.flows for period in instance.periods)):
            self.findings.warn(self.source, "there are no flows and no routings")
        return instance

    def note_other_columns(self) -> None:
        """After a fault that ends the reading, note what the columns of the tables not reached would be."""
        for spot in self.selection.spots:
            if spot.kind in COLUMNS and not spot.chart and not spot.meanings:
                Table(spot, self.context)

    def _open_tables(self, *kinds: str) -> None:
        """Raises IncompleteError, once all that are unusable have been reported."""
        for kind in kinds:
            self.tables[kind] = [
                Table(spot, self.context) for spot in self.spots.get(kind, ()) if not spot.chart
            ]
        usable = [table.is_usable() for kind in kinds for table in self.tables[kind]]
        if not all(usable):
            raise IncompleteError

    def _check_presence(self) -> None:
        spots = {kind: own for kind, own in self.spots.items() if own}
        absent = ["departments"] * ("departments" not in spots)
        if "demand" in spots and "routings" not in spots and spots["demand"][0].evidence < Evidence.NAME:
            for spot in self.spots.pop("demand"):
                self.selection.skip(spot, "it looks like demand, but there are no routings")
        elif "demand" in spots and "routings" not in spots:
            absent.append("routings")
        absent += ["flows"] * (
            not spots.keys() & {"flows", "routings", "closeness"} and "routings" not in absent
        )
        for name in absent:
            self.findings.fault(self.source, _ABSENT[name])
        for spot in (each for each in spots.get(FLOW_COSTS, ()) if not each.chart):
            self.findings.fault(
                spot.place, "flow_costs must be a chart; a list has them in its column transport_cost"
            )
            absent.append(FLOW_COSTS)
        if absent:
            raise IncompleteError

    def _read_listed_periods(self) -> None:
        periods = self.instance.periods
        for table in self.tables["periods"]:
            place, first = table.column("number"), len(periods) + 1
            read_records(table, periods, Period.DESCRIPTOR)
            numbers = [table.cell(row, place) for row in table.rows()] if place is not None else []
            for expected, cell in enumerate(numbers, start=first):
                if self.context.numbers.whole(cell) not in (None, expected):
                    self.findings.fault(
                        cell, f"must be {expected}: the periods are numbered in order, from 1"
                    )
        self.context.periods = Periods([period.name for period in periods], self.findings)

    def _settle_periods(self, labels: list[Cell]) -> None:
        periods = self.instance.periods
        if not periods:
            for name in in_order(labels, self.findings) or [""]:
                periods.add(name=name)
        if len(periods) > MAX_PERIODS:
            self.findings.fault(
                self.source, f"there are {len(periods):,} periods; the limit is {MAX_PERIODS}"
            )
            raise IncompleteError
        self.context.periods = Periods([period.name for period in periods], self.findings)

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
        is_given = self.told.floor or self.drawn is not None or self.tables["floor"]
        if not is_given and (warning := propose_floor(self.instance)):
            self.findings.warn(self.source, warning)

    def _check_units(self) -> None:
        for (first, where), (unit, cell) in itertools.pairwise(self.context.numbers.length_units.items()):
            self.findings.fault(
                cell, f"is in {unit}, but {where.place} is in {first}; units are not converted, so use one"
            )
