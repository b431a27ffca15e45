"""Puts an instance together from its sheets."""

import dataclasses
import itertools
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from flexbay.v1 import Instance
from flexbay_client.catalogue.bills import BILL_WITHOUT_ROUTINGS
from flexbay_client.catalogue.cells import CURRENCIES_DIFFER, UNITS_DIFFER
from flexbay_client.catalogue.flows import FLOW_COSTS_NOT_A_CHART
from flexbay_client.catalogue.logs import ORDERS_WITHOUT_OPERATIONS
from flexbay_client.catalogue.routings import DEMAND_WITHOUT_ROUTINGS
from flexbay_client.catalogue.tables import (
    DEPARTMENTS_MISSING,
    FLOWS_MISSING,
    NO_FLOWS,
    PERIODS_WITHOUT_DATES,
    ROUTINGS_MISSING,
    TOO_MANY_PERIODS,
)
from flexbay_client.catalogue.template import Template
from flexbay_client.tables.base.detected_table import Evidence
from flexbay_client.tables.base.diagnostics import Diagnostics
from flexbay_client.tables.base.mapping import Map
from flexbay_client.tables.base.sheet import Cell, Sheet
from flexbay_client.tables.base.table_kind import TableKind
from flexbay_client.tables.cells.calendar import PERIOD_LENGTH_QUESTION, grouped_names
from flexbay_client.tables.cells.names import Names
from flexbay_client.tables.cells.numbers import NumberReader
from flexbay_client.tables.cells.period_order import periods_in_order
from flexbay_client.tables.cells.times import date_order
from flexbay_client.tables.cells.unit_labels import currency_in
from flexbay_client.tables.columns.matcher import match_columns
from flexbay_client.tables.discovery import discover, new_context
from flexbay_client.tables.kinds.bill_of_materials import BILL_OF_MATERIALS
from flexbay_client.tables.kinds.demand import DEMAND
from flexbay_client.tables.kinds.departments import DEPARTMENTS
from flexbay_client.tables.kinds.docks import DOCKS
from flexbay_client.tables.kinds.floor import FLOOR
from flexbay_client.tables.kinds.flow_costs import FLOW_COSTS
from flexbay_client.tables.kinds.order_quantities import ORDER_QUANTITIES
from flexbay_client.tables.kinds.registry import KINDS
from flexbay_client.tables.kinds.routings import ROUTINGS
from flexbay_client.tables.order_pairing import ORDER_LOGS
from flexbay_client.tables.readers.kind_reader import IncompleteError, PlantTables
from flexbay_client.tables.readers.places import find_places
from flexbay_client.tables.rows.table import Table
from flexbay_common.garbage import seldom_collecting

MAX_PERIODS = 120


class TableNames(NamedTuple):
    """What a drawing needs to know of the tables."""

    places: Names
    identical_machines: Mapping[str, Sequence[str]]
    length_unit: str


class TableReading(NamedTuple):
    # As much as could be read. It is None if a table is missing or unusable.
    instance: Instance | None
    diagnostics: Diagnostics
    names: TableNames


@seldom_collecting()
def read_tables(
    source: str, sheets: Sequence[Sheet], mapping: Map, drawn_docks: Sequence[str] | None = None
) -> TableReading:
    """Read all tables on the sheets.

    Args:
        source: The files, as messages name them.
        sheets: Their sheets.
        mapping: What the user says about them.
        drawn_docks: If there is a drawing, its docks. The drawing then gives the floor.

    Raises:
        InputError: A long file cannot be read to its end, or is beyond the limits.
    """
    numbers = NumberReader(Diagnostics(), mapping.decimal)
    reading = _PlantReader(source, sheets, numbers, mapping, drawn_docks).read()
    if reading.instance is not None and numbers.has_learnt_more:
        numbers.diagnostics = Diagnostics()
        reading = _PlantReader(source, sheets, numbers, mapping, drawn_docks).read()
    for sheet in sheets:
        sheet.encoded_columns.clear()
    return reading


class _PlantReader:
    def __init__(
        self,
        source: str,
        sheets: Sequence[Sheet],
        numbers: NumberReader,
        mapping: Map,
        drawn_docks: Sequence[str] | None,
    ) -> None:
        self.mapping = mapping
        self.drawn_docks = drawn_docks or ()
        self.diagnostics = numbers.diagnostics
        selection = discover(sheets, mapping, self.drawn_docks, self.diagnostics)
        self.diagnostics.detected_tables = selection.tables
        self.context = new_context(sheets, mapping, numbers, selection.tables)
        is_floor_stated = bool(mapping.floor) or drawn_docks is not None
        self.plant = PlantTables(source, self.context, selection.chosen, is_floor_stated=is_floor_stated)
        # A hall that is proposed must have room for new aisles.
        mapping.override_distance(self.plant.instance)

    def read(self) -> TableReading:
        instance = None
        try:
            self._read()
            instance = self.plant.instance
        except IncompleteError:
            self._match_remaining_columns()
        context = self.context
        names = TableNames(
            context.places, context.identical_machines, next(iter(context.numbers.length_units), "")
        )
        return TableReading(instance, self.diagnostics, names)

    def _read(self) -> None:
        plant = self.plant
        self._add_stated_values()
        self._open([DEPARTMENTS, DOCKS])
        self._check_presence()
        find_places(plant.lists[DEPARTMENTS], plant.lists[DOCKS], self.drawn_docks, self.context)
        self._open([kind for kind in KINDS if kind not in plant.lists])
        readers = [kind.reader(kind, plant) for kind in KINDS if kind.reader]
        self._set_periods([label for reader in readers for label in reader.begin()])
        for reader in readers:
            reader.read()
        for reader in readers:
            reader.finish()
        self._check_units()
        self._label_units()
        instance = plant.instance
        if not (instance.routings or instance.closeness or any(period.flows for period in instance.periods)):
            self.diagnostics.warn(NO_FLOWS.at(plant.source))

    def _add_stated_values(self) -> None:
        """Let a stated floor or area stand in for the columns that the tables may lack."""
        if self.plant.is_floor_stated:
            # A drawing's own size replaces this one later.
            width, height = self.mapping.floor or (1.0, 1.0)
            for table in self.plant.chosen[FLOOR]:
                sides = {"width": width, "height": height}
                table.entry = dataclasses.replace(table.entry, values=sides, default_place="--floor")
        if self.mapping.area is not None:
            for table in self.plant.chosen[DEPARTMENTS]:
                if "area" in match_columns(table, DEPARTMENTS, self.context.places).missing(DEPARTMENTS):
                    values = {"area": self.mapping.area, **table.entry.values}
                    table.entry = dataclasses.replace(table.entry, values=values)

    def _open(self, kinds: Sequence[TableKind]) -> None:
        """Match the lists' columns. Raises IncompleteError, once all unusable lists have been reported."""
        are_usable = []
        for kind in kinds:
            tables = [Table(table, self.context) for table in self.plant.chosen[kind] if not table.chart]
            self.plant.lists[kind] = tables
            are_usable += [table.check_columns() for table in tables]
        if not all(are_usable):
            raise IncompleteError

    def _check_presence(self) -> None:
        """Raises IncompleteError if a necessary table is missing."""
        chosen = self.plant.chosen
        source = self.plant.source
        if chosen[DEMAND] and not chosen[ROUTINGS] and chosen[DEMAND][0].evidence < Evidence.NAME:
            self._skip_all(DEMAND, DEMAND_WITHOUT_ROUTINGS)
        if not chosen[ROUTINGS]:
            self._skip_all(BILL_OF_MATERIALS, BILL_WITHOUT_ROUTINGS)
        if not any(chosen[kind] for kind in ORDER_LOGS):
            self._skip_all(ORDER_QUANTITIES, ORDERS_WITHOUT_OPERATIONS)
        errors = []
        if not chosen[DEPARTMENTS]:
            errors.append(DEPARTMENTS_MISSING.at(source))
        if chosen[DEMAND] and not chosen[ROUTINGS]:
            errors.append(ROUTINGS_MISSING.at(source))
        elif not any(chosen[kind] for kind in KINDS if kind.links_departments):
            errors.append(FLOWS_MISSING.at(source))
        errors += [FLOW_COSTS_NOT_A_CHART.at(table) for table in chosen[FLOW_COSTS] if not table.chart]
        for error in errors:
            self.diagnostics.error(error)
        if errors:
            raise IncompleteError

    def _skip_all(self, kind: TableKind, warning: Template) -> None:
        for table in self.plant.chosen[kind]:
            self.diagnostics.skip(table, warning.at(table))
        self.plant.chosen[kind] = []

    def _set_periods(self, labels: list[Cell]) -> None:
        periods = self.plant.instance.periods
        length = self.mapping.periods
        order = date_order(labels, self.mapping.dates, self.diagnostics) if length else 0
        if not periods:
            if length and not labels:
                self.diagnostics.warn(PERIODS_WITHOUT_DATES.at(self.plant.source, length=length))
            if length:
                names = grouped_names(labels, length, order, self.diagnostics)
            else:
                names = periods_in_order(labels, self.diagnostics)
            for name in names or [""]:
                periods.add(name=name)
        if len(periods) > MAX_PERIODS:
            self.diagnostics.error(
                TOO_MANY_PERIODS.at(self.plant.source, count=len(periods), limit=MAX_PERIODS)
            )
            self.diagnostics.ask(PERIOD_LENGTH_QUESTION)
            raise IncompleteError
        self.context.set_periods([period.name for period in periods], order)

    def _check_units(self) -> None:
        self.context.units.check(self.diagnostics)
        units = self.context.numbers.length_units.items()
        for (earlier_unit, earlier), (unit, cell) in itertools.pairwise(units):
            self.diagnostics.error(
                UNITS_DIFFER.at(cell, unit=unit, other=earlier.place, other_unit=earlier_unit)
            )

    def _label_units(self) -> None:
        """Take the units that the floor table leaves open from the other tables."""
        instance = self.plant.instance
        if not instance.units.length and (unit := next(iter(self.context.numbers.length_units), "")):
            instance.units.length = unit
        headers = {
            currency: header
            for table in self.diagnostics.detected_tables
            for header in table.headers
            if "cost" in table.meanings.get(header.column, "") and (currency := currency_in(header.text))
        }
        if len(headers) > 1:
            (other_currency, other), (currency, header), *_ = headers.items()
            self.diagnostics.warn(
                CURRENCIES_DIFFER.at(
                    header, currency=currency, other=other.place, other_currency=other_currency
                )
            )
        elif headers and not instance.units.currency:
            (instance.units.currency,) = headers

    def _match_remaining_columns(self) -> None:
        """After an error that ends the reading, note the other tables' columns too, for the map."""
        for table in self.diagnostics.detected_tables:
            if table.kind.columns and not table.chart and not table.meanings:
                Table(table, self.context)
