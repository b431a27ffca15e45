"""The master problem for few flows and small fleets: a table of all fleets, and dynamic programming on it.

With few flows, whole ones fit far worse than split ones, so many fleets must be tried. SCIP's master needs a
solve for each. Here each takes one pass over the table.
"""

import itertools
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from flexbay_core.fleet import tuning
from flexbay_core.fleet.offers import DeviceCounts, Offers
from flexbay_core.model.data import LOAD_TOLERANCE, ProblemData
from flexbay_core.runtime.arrays import INFINITY, Array, Floats, Integers

# Floats with one axis for each device type, along which its count rises.
CostTable: TypeAlias = Array
# Floats [device, (one more, one fewer)]: what a difference in the count costs.
Rates: TypeAlias = Array


class PeriodTables(NamedTuple):
    working: CostTable  # the period's cost, by the fleet at work
    entering: CostTable  # the least cost of all earlier periods and of the change, by the fleet held
    held: CostTable  # the least cost up to the end of the period, by the fleet held


class FleetTable:
    """For each period and each fleet, `bounds` holds a lower bound on the handling cost."""

    def __init__(self, data: ProblemData, offers: Sequence[Offers], largest: DeviceCounts) -> None:
        self.data = data
        self.offers = offers
        # For each type: the counts along its axis.
        self.counts = [np.arange(count + 1) for count in largest]
        self.bounds = np.zeros((len(offers), *(largest + 1)))
        tried = max(int((tuning.MAX_FIRST_BOUND_CELLS / self.bounds.size) ** (1 / len(largest))), 1)
        multiples = np.array(
            list(itertools.product(tuning.FIRST_PRICE_MULTIPLES[:tried], repeat=len(largest)))
        )
        for period, minutes in enumerate(data.periods["minutes"]):
            usual_prices = data.device_costs["per_minute"][period] * minutes + 1e-9
            self.bound_by_prices(period, multiples * usual_prices)

    @staticmethod
    def suits(data: ProblemData, largest: DeviceCounts) -> bool:
        cell_count = np.prod(largest + 1.0) * len(data.periods)
        return bool(data.flow_counts.max() <= tuning.FEW_FLOWS and cell_count <= tuning.MAX_TABLE_CELLS)

    def bound_by_prices(self, period: int, prices: Floats) -> None:
        """Raise the bounds to what these [case, device] time prices prove."""
        offers = self.offers[period]
        bounds = (offers.cost + prices[:, None] * offers.load).min(axis=2).sum(axis=1)
        for device, counts in enumerate(self.counts):
            value_of_time = np.outer(prices[:, device], counts / (1 - LOAD_TOLERANCE))
            bounds = bounds[..., None] - np.expand_dims(value_of_time, tuple(range(1, device + 1)))
        np.maximum(self.bounds[period], bounds.max(axis=0), out=self.bounds[period])

    def bound_smaller_fleets(self, period: int, in_use: DeviceCounts, bound: float) -> None:
        """A bound for one fleet holds for all smaller ones too."""
        ends = in_use - [counts[0] for counts in self.counts] + 1
        smaller = self.bounds[period][tuple(slice(end) for end in ends)]
        np.maximum(smaller, bound, out=smaller)

    def _change_rates(self, period: int) -> Rates:
        """Return the rates for holding more or fewer devices than in the period before."""
        costs = self.data.device_costs[period]
        fewer = np.full(len(costs), INFINITY) if self.data.keep_idle_devices else costs["idle"]
        return np.column_stack([costs["purchase"], fewer])

    def _holding_rates(self, period: int) -> Rates:
        """Return the rates for holding more or fewer devices than are at work."""
        costs = self.data.device_costs[period]
        more = costs["idle"] if self.data.keep_idle_devices else np.full(len(costs), INFINITY)
        return np.column_stack([more, costs["rental"]])

    def _forward_pass(self) -> list[PeriodTables]:
        owned = self.data.devices["owned"]
        differences = [counts - count for counts, count in zip(self.counts, owned, strict=True)]
        entering = _difference_costs(differences, self._change_rates(0))
        tables: list[PeriodTables] = []
        for period, bounds in enumerate(self.bounds):
            operating = self.data.device_costs["operating"][period]
            working = bounds + _difference_costs(self.counts, np.column_stack([operating, operating]))
            if period:
                entering = _relaxed(tables[-1].held, self._change_rates(period))
            held = entering + _relaxed(working, self._holding_rates(period))
            tables.append(PeriodTables(working, entering, held))
        return tables

    def cheapest(self) -> tuple[float, DeviceCounts, DeviceCounts]:
        """Return the least cost at these bounds, with the devices that are at work and rented."""
        tables = self._forward_pass()
        in_use, rented = np.zeros((2, *self.data.device_costs.shape), np.int64)
        held = self._cheapest_fleet(tables[-1].held)
        for period in reversed(range(len(tables))):
            in_use[period] = self._best_source(tables[period].working, held, self._holding_rates(period))
            rented[period] = np.maximum(in_use[period] - held, 0)
            if period:
                held = self._best_source(tables[period - 1].held, held, self._change_rates(period))
        return float(tables[-1].held.min()), in_use, rented

    def _cheapest_fleet(self, table: CostTable) -> DeviceCounts:
        positions = np.unravel_index(table.argmin(), table.shape)
        return np.array([counts[position] for counts, position in zip(self.counts, positions, strict=True)])

    def _best_source(self, table: CostTable, goal: DeviceCounts, rates: Rates) -> DeviceCounts:
        """Return the fleet from which the goal is reached at the least cost."""
        differences = [count - counts for counts, count in zip(self.counts, goal, strict=True)]
        return self._cheapest_fleet(table + _difference_costs(differences, rates))

    def crop(self, cutoff: float) -> None:
        """Drop the counts that no plan holds, or has at work, if it costs at most `cutoff`."""
        later = np.zeros(self.bounds.shape[1:])
        is_needed = np.zeros(later.shape, bool)
        for period, tables in reversed(list(enumerate(self._forward_pass()))):
            holding_rates = self._holding_rates(period)
            is_needed |= tables.held + later <= cutoff
            is_needed |= tables.working + _relaxed(tables.entering + later, holding_rates[:, ::-1]) <= cutoff
            from_here = later + _relaxed(tables.working, holding_rates)
            later = _relaxed(from_here, self._change_rates(period)[:, ::-1])
        if is_needed.any():
            kept = [slice(positions.min(), positions.max() + 1) for positions in np.nonzero(is_needed)]
            self.bounds = self.bounds[:, *kept].copy()
            self.counts = [counts[part] for counts, part in zip(self.counts, kept, strict=True)]


def _difference_costs(differences: Sequence[Integers], rates: Rates) -> CostTable:
    """Return the cost of having so many more of each type."""
    costs = [
        np.where(difference >= 0, difference * up, -difference * down)
        for difference, (up, down) in zip(differences, rates, strict=True)
    ]
    return np.asarray(sum(np.ix_(*costs)))


def _relaxed(table: CostTable, rates: Rates) -> CostTable:
    """Return the least cost of reaching each cell from any other."""
    table = table.copy()
    for axis, (up, down) in enumerate(rates.tolist()):
        rising = np.moveaxis(table[..., None], axis, 0)
        for rate, layers in ((up, rising), (down, rising[::-1])):
            if rate < INFINITY:
                for before, layer in itertools.pairwise(layers):
                    np.minimum(layer, before + rate, out=layer)
    return table
