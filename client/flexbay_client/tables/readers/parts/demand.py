"""Gives the routings their demand from tables of its own. Rows for one part add up, as order lines do."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from flexbay.v1 import Instance, Routing
from flexbay_client.catalogue.routings import (
    DEMAND_COLUMN_MISSING,
    DEMAND_GIVEN_TWICE,
    DEMAND_LEFT_OUT,
    DEMAND_MATCHES_NO_ROUTING,
    LOAD_DIFFERS,
)
from flexbay_client.tables.base.coverage import percent
from flexbay_client.tables.base.sheet import Cell, texts_of
from flexbay_client.tables.cells.names import name_key
from flexbay_client.tables.readers.amounts import Amounts
from flexbay_client.tables.rows.context import Context
from flexbay_client.tables.rows.table import Table
from flexbay_common.words import quoted, suggestion


def read_demand_tables(demands: Sequence[Amounts], instance: Instance, context: Context) -> dict[str, float]:
    """Return the demand that is left out, by its parts. They have no routing."""
    reader = _DemandReader(instance, context)
    for amounts in demands:
        reader.read_table(amounts, may_lack_periods=len(demands) > 1)
    return reader.finish()


def read_load(table: Table, row: int, routing: Routing, path: str) -> None:
    """Give a routing the row's units per load. `path` is that of the routing in the instance."""
    column = table.common_column("units_per_load")
    if column is None:
        return
    cell = table.cell(row, column)
    units = table.context.numbers.number(cell)
    if units is None:
        return
    if routing.HasField("units_per_load") and units != routing.units_per_load:
        table.diagnostics.error(LOAD_DIFFERS.at(cell, units=routing.units_per_load))
    table.diagnostics.origins[f"{path}.units_per_load"] = cell
    routing.units_per_load = units


class _DemandReader:
    def __init__(self, instance: Instance, context: Context) -> None:
        self.instance = instance
        self.context = context
        self.diagnostics = context.diagnostics
        self._routing_indices = {routing.part: index for index, routing in enumerate(instance.routings)}
        self._parents = {line.parent for line in instance.bill_of_materials}
        # The demand in each period, by the index of its routing.
        self._totals: dict[int, list[float]] = {}
        # For each part that has no routing, its first cell and its demand.
        self._unrouted_cells: dict[str, Cell] = {}
        self._unrouted_units: defaultdict[str, float] = defaultdict(float)

    def read_table(self, amounts: Amounts, *, may_lack_periods: bool) -> None:
        table = amounts.table
        if not amounts.begin(range(len(self.instance.periods)), may_lack_periods=may_lack_periods):
            self.diagnostics.error(DEMAND_COLUMN_MISSING.at(table.sheet))
            table.ask_which_column_holds("demand")
        for row in amounts.rows:
            self._read_row(amounts, row)
        table.close()

    def _read_row(self, amounts: Amounts, row: int) -> None:
        numbers = self.context.numbers
        part = amounts.table.field_cell(row, "part")
        if part.text and not self._is_made(part):
            key = name_key(part.text)
            self._unrouted_cells.setdefault(key, part)
            self._unrouted_units[key] += sum(numbers.number(cell) or 0 for _, cell in amounts.in_row(row))
            return
        if (name := self.context.parts.defined_name(part)) is None:
            return
        index = self._routing_index(name, part)
        routing = self.instance.routings[index]
        if routing.demand:
            self.diagnostics.error(DEMAND_GIVEN_TWICE.at(part))
        total = self._totals.setdefault(index, [0.0] * len(self.instance.periods))
        for period, cell in amounts.in_row(row):
            factor = self.context.units.factor(name, amounts.unit_of(cell))
            total[period] += (numbers.number(cell) or 0) * factor
        read_load(amounts.table, row, routing, f"routings[{index}]")

    def _is_made(self, part: Cell) -> bool:
        """Return whether a part has a routing or components. Any other part is bought."""
        parts = self.context.parts
        names = [parts.names[index] for index in parts.matches(part)]
        return any(name in self._routing_indices or name in self._parents for name in names)

    def _routing_index(self, name: str, cell: Cell) -> int:
        """A product that has components but no steps gets a routing, which holds its demand."""
        if name not in self._routing_indices:
            index = self._routing_indices[name] = len(self.instance.routings)
            self.instance.routings.add(part=name)
            self.diagnostics.origins[f"routings[{index}]"] = cell
        return self._routing_indices[name]

    def finish(self) -> dict[str, float]:
        components = {line.component for line in self.instance.bill_of_materials}
        for index, routing in enumerate(self.instance.routings):
            if not routing.demand and (index in self._totals or routing.part not in components):
                routing.demand[:] = self._totals.get(index, [0.0])
        if self._unrouted_cells:
            self._report_unrouted_parts()
        return {cell.text: self._unrouted_units[key] for key, cell in self._unrouted_cells.items()}

    def _report_unrouted_parts(self) -> None:
        cells = [self._unrouted_cells[key] for key, _ in Counter(self._unrouted_units).most_common()]
        parts = quoted(texts_of(cells))
        nearest_name = suggestion(cells[0].text, self._routing_indices)
        if not self._totals:
            self.diagnostics.error(
                DEMAND_MATCHES_NO_ROUTING.at(cells[0], parts=parts, suggestion=nearest_name)
            )
            return
        left_out = sum(self._unrouted_units.values())
        total = left_out + sum(map(sum, self._totals.values()))
        share = percent(left_out / total if total else 0.0)
        self.diagnostics.warn(DEMAND_LEFT_OUT.at(cells[0], share=share, parts=parts, suggestion=nearest_name))
