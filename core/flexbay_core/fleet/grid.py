"""The master problem for few flows and small fleets: a table of all fleets, and dynamic programming on it.

With few flows, whole ones pack far worse than split ones, so many fleets must be tried. That takes SCIP's
master a solve each; here it takes a pass over the table.
"""

import itertools
from collections.abc import Sequence

import numpy as np

from flexbay_core.fleet.branching import FEW_FLOWS
from flexbay_core.fleet.offers import Offers
from flexbay_core.model.plant import LOAD_TOLERANCE, Plant
from flexbay_core.runtime.arrays import NEVER, Array

MAX_CELLS = 1_000_000
# The first bounds try each type's time at these multiples of its usual price, as far as there is room.
MULTIPLES = (1.0, 0.0, 1e4, 2.0, 0.5)
MAX_FIRST_BOUNDS = 3_000_000


class FleetGrid:
    """`bounds` is [period, each type's place in `counts`...]: no lower handling cost is possible."""

    def __init__(self, plant: Plant, offers: Sequence[Offers], most: Array) -> None:
        self.plant, self.offers = plant, offers
        self.counts = [np.arange(count + 1) for count in most]
        self.bounds = np.zeros((len(offers), *(most + 1)))
        width = max(int((MAX_FIRST_BOUNDS / self.bounds.size) ** (1 / len(most))), 1)
        multiples = np.array(list(itertools.product(MULTIPLES[:width], repeat=len(most))))
        for period, minutes in enumerate(plant.periods["minutes"]):
            self.tell_prices(period, multiples * (plant.prices["per_minute"][period] * minutes + 1e-9))

    @staticmethod
    def suits(plant: Plant, most: Array) -> bool:
        has_few_flows = (plant.periods["end_flow"] - plant.periods["first_flow"]).max() <= FEW_FLOWS
        return bool(has_few_flows and np.prod(most + 1.0) * len(plant.periods) <= MAX_CELLS)

    def tell_prices(self, period: int, prices: Array) -> None:
        """Raise the bounds to what these [case, device] prices of working time prove."""
        offers = self.offers[period]
        bounds = (offers.cost + prices[:, None] * offers.load).min(axis=2).sum(axis=1)
        for device, counts in enumerate(self.counts):
            worth = np.outer(prices[:, device], counts / (1 - LOAD_TOLERANCE))
            bounds = bounds[..., None] - np.expand_dims(worth, tuple(range(1, device + 1)))
        np.maximum(self.bounds[period], bounds.max(axis=0), out=self.bounds[period])

    def tell_bound(self, period: int, in_use: Array, bound: float) -> None:
        """What holds for a fleet holds for all smaller ones."""
        smaller = self.bounds[period][tuple(slice(end) for end in self._places(in_use) + 1)]
        np.maximum(smaller, bound, out=smaller)

    def _places(self, in_use: Array) -> Array:
        return np.asarray(in_use - [counts[0] for counts in self.counts])

    def _rates(self, period: int) -> tuple[Array, Array]:
        """Return the [device, (one more, one fewer)] costs of holding: than before, and than are at work."""
        prices, keeps = self.plant.prices[period], self.plant.keep_idle_devices
        idle, never = prices["idle"], np.full(len(prices), NEVER)
        return np.c_[prices["purchase"], never if keeps else idle], np.c_[
            idle if keeps else never, prices["rental"]
        ]

    def _stages(self) -> list[tuple[Array, Array, Array]]:
        """Return for each period the costs by the fleet at work, and by that held: before it, and in it."""
        owned, stages = self.plant.devices["owned"], []
        held = _steps(
            [counts - count for counts, count in zip(self.counts, owned, strict=True)], self._rates(0)[0]
        )
        for period, bounds in enumerate(self.bounds):
            changing, keeping = self._rates(period)
            operating = self.plant.prices["operating"][period]
            working = bounds + _steps(self.counts, np.c_[operating, operating])
            before = _spread(held, changing) if period else held
            held = before + _spread(working, keeping)
            stages.append((working, before, held))
        return stages

    def cheapest(self) -> tuple[float, Array, Array]:
        """Return the least cost at these bounds, and its [period, device] counts at work and rented."""
        stages, (in_use, rented) = self._stages(), np.zeros((2, *self.plant.prices.shape), np.int64)
        held = self._origin(stages[-1][2], in_use[0], np.zeros((len(self.counts), 2)))
        for period in reversed(range(len(stages))):
            changing, keeping = self._rates(period)
            in_use[period] = self._origin(stages[period][0], held, keeping)
            rented[period], held = (
                np.maximum(in_use[period] - held, 0),
                self._origin(stages[period - 1][2], held, changing),
            )
        return float(stages[-1][2].min()), in_use, rented

    def _origin(self, table: Array, goal: Array, rates: Array) -> Array:
        costs = table + _steps(
            [count - counts for counts, count in zip(self.counts, goal, strict=True)], rates
        )
        return np.array(
            [
                counts[place]
                for counts, place in zip(
                    self.counts, np.unravel_index(costs.argmin(), costs.shape), strict=True
                )
            ]
        )

    def crop(self, ceiling: float) -> None:
        """Drop the counts that no plan which costs up to `ceiling` holds, or has at work."""
        later, is_needed = np.zeros(self.bounds.shape[1:]), np.zeros(self.bounds.shape[1:], bool)
        for period, (working, before, held) in reversed(list(enumerate(self._stages()))):
            changing, keeping = self._rates(period)
            is_needed |= (held + later <= ceiling) | (
                working + _spread(before + later, keeping[:, ::-1]) <= ceiling
            )
            later = _spread(later + _spread(working, keeping), changing[:, ::-1])
        if is_needed.any():
            box = [slice(places.min(), places.max() + 1) for places in np.nonzero(is_needed)]
            self.bounds = self.bounds[:, *box].copy()
            self.counts = [counts[span] for counts, span in zip(self.counts, box, strict=True)]


def _steps(more: Sequence[Array], rates: Array) -> Array:
    """Return the table of costs for so many more of each type, at the [device, (more, fewer)] rates."""
    costs = [
        np.where(each >= 0, each * up, -each * down) for each, (up, down) in zip(more, rates, strict=True)
    ]
    return np.asarray(sum(np.ix_(*costs)))


def _spread(table: Array, rates: Array) -> Array:
    """Return the least cost of reaching each cell from any other, at the [device, (more, fewer)] rates."""
    table = table.copy()
    for axis, (up, down) in enumerate(rates.tolist()):
        along = np.moveaxis(table[..., None], axis, 0)
        for rate, rows in ((up, along), (down, along[::-1])):
            for before, row in itertools.pairwise(rows if rate < NEVER else ()):
                np.minimum(row, before + rate, out=row)
    return table
