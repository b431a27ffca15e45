"""A table of orders, which gives a quantity to the operations or the bookings of each."""

from collections.abc import Sequence

import numpy as np

from flexbay_client.catalogue.logs import ORDER_REPEATED, ORDERS_LEFT_OUT
from flexbay_client.tables.base.coverage import Coverage, percent, with_examples
from flexbay_client.tables.logs.encoding import Integers
from flexbay_client.tables.logs.log import Log
from flexbay_client.tables.logs.quantities import PartNames, load_sizes, part_names, quantities
from flexbay_client.tables.logs.timeline import Timeline
from flexbay_client.tables.rows.table import Table
from flexbay_common.words import quoted, shortened


class Orders:
    """`numbers` has a number for each order's name. Each array has an entry for each of those numbers."""

    def __init__(self, tables: Sequence[Table], numbers: dict[str, int], *, gives_days: bool) -> None:
        self._log = log = Log(tables)
        log.leave_out_blanks("order")
        log.leave_out_blanks("quantity")
        self.timeline = None
        if gives_days and log.has("time"):
            log.leave_out_blanks("time")
            self.timeline = Timeline(log)
        self._orders = log.numbered("order", numbers)
        self._check_repeats()
        self._units = np.nan_to_num(quantities(log, "quantity"))
        self.loads = np.full(len(numbers), np.nan)
        self.loads[self._orders] = np.bincount(self._orders, self._units / load_sizes(log))[self._orders]
        self.days = np.full(len(numbers), np.nan)
        if self.timeline:
            self.days[self._orders] = self.timeline.days()
        parts = part_names(log)
        self.parts = PartNames(np.zeros(len(numbers), np.intc), parts.names)
        self.parts.numbers[self._orders] = parts.numbers
        log.close()

    def _check_repeats(self) -> None:
        is_repeated = np.bincount(self._orders)[self._orders] > 1
        if is_repeated.any() and not any(table.detected.entry.add for table in self._log.tables):
            _, second, *_ = np.flatnonzero(self._orders == self._orders[is_repeated.argmax()])
            cell = self._log.cell("order", int(second))
            self._log.diagnostics.error(ORDER_REPEATED.at(cell, order=shortened(cell.text)))

    def report_coverage(self, logged: Integers, moving: Integers) -> None:
        """`logged` are the orders that have rows in the log, and `moving` those that have a move."""
        log = self._log
        coverage = Coverage("the demand", "units", float(self._units.sum()))
        is_absent = ~np.isin(self._orders, logged)
        stays = ~np.isin(self._orders, moving) & ~is_absent
        absent_units = float(self._units[is_absent].sum())
        absent_orders = log.examples("order", is_absent)
        coverage.leave_out(absent_units, with_examples("orders without operations", absent_orders))
        staying_units = float(self._units[stays].sum())
        coverage.leave_out(
            staying_units, with_examples("orders that never move", log.examples("order", stays))
        )
        log.diagnostics.coverages.append(coverage)
        if absent_units:
            cell = log.cell("order", int(is_absent.argmax()))
            share = percent(absent_units / coverage.total)
            log.diagnostics.warn(ORDERS_LEFT_OUT.at(cell, share=share, orders=quoted(absent_orders)))
