"""Lower bounds for small plants: every feasible layout of each period, then dynamic programming.

Without devices the bound is the optimum. With devices it is the better of two relaxations: working time
paid by the minute, and, for each set of device types, free working time but the least fleet it needs.
"""

import contextlib
import functools
import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from flexbay_core.bays.paths import Stage
from flexbay_core.bays.pricer import BayPricer
from flexbay_core.bays.recombination import cheapest_path, surveyed
from flexbay_core.bays.rows import length_slot, new_layouts
from flexbay_core.fleet.account import needed
from flexbay_core.model.plant import TOLERANCE, Plant, flow_periods
from flexbay_core.model.problem import Problem
from flexbay_core.runtime.arrays import NEVER, Array
from flexbay_core.runtime.tasks import is_halted, report

MAX_DEPARTMENTS = 9
MAX_ROWS = 3_000_000
MAX_CANDIDATES = 300_000
MAX_TYPES_FOR_CASES = 3
# A unit of work is about one flow or one department priced.
WORK_PER_SECOND = 6e8
CHUNK = 8192
# The price per minute of a type that is not to be used.
PROHIBITIVE = 1e40


class Proof(NamedTuple):
    bound: float
    layout: Array | None = None
    cost: float = NEVER


class _TooMuchWorkError(Exception):
    pass


def is_enumerable(plant: Plant) -> bool:
    """Whether the plant is small, and has nothing that the enumeration or its bounds would miss."""
    has_other_layouts = plant.directions != 1 or plant.relaxed or plant.has_today
    has_other_links = plant.single_layout or plant.has_caps
    has_other_fleets = plant.devices["owned"].any() or (plant.prices["rental"] < NEVER).any()
    is_small = np.count_nonzero(plant.spaces["area"], axis=1).max() <= MAX_DEPARTMENTS
    return bool(is_small) and not (has_other_layouts or has_other_links or has_other_fleets)


def prove(problem: Problem, ceiling: float, work: float) -> None:
    """Report ever better Proofs, while the `work` lasts. `ceiling` is the cost of a known plan."""
    plant = problem.plant
    with contextlib.suppress(_TooMuchWorkError):
        enumeration = _Enumeration(plant, work)
        if not all(len(rows) for rows in enumeration.rows):
            report(Proof(NEVER))
            return
        # A device that is bought as cheaply as it ever is, and works in every period, just earns these.
        prices = plant.prices
        per_period = prices["operating"] + prices["purchase"].min(axis=0) / len(prices)
        enumeration.least_cost(per_period / plant.periods["minutes"][:, None], ceiling, announce=True)
        if 0 < prices.shape[1] <= MAX_TYPES_FOR_CASES:
            bounds = [
                fleet + enumeration.least_cost(np.tile(barred, (len(prices), 1)), ceiling - fleet)
                for barred, fleet in _cases(plant)
            ]
            report(Proof(min(bounds)))


def _cases(plant: Plant) -> Iterator[tuple[Array, float]]:
    """For each set of types that a plan may use, yield prices that bar the rest, and its least fleet cost."""
    prices = plant.prices
    for used in map(np.array, itertools.product([False, True], repeat=prices.shape[1])):
        fleet = (prices["purchase"] + prices["operating"]).min(axis=0)[used].sum()
        if used.sum() == 1:
            minutes = np.bincount(
                flow_periods(plant), plant.terms["fixed_minutes"][:, used.argmax()], len(prices)
            )
            has_flows = plant.periods["end_flow"] > plant.periods["first_flow"]
            least = np.maximum(needed(minutes / plant.periods["minutes"]), has_flows)
            alone = prices[:, used.argmax()]
            fleet = alone["operating"] @ least + alone["purchase"].min() * least.max()
        yield np.where(used, 0.0, PROHIBITIVE), float(fleet)


@functools.lru_cache(maxsize=1)
def _permutations(count: int) -> Array:
    orders = np.zeros((1, 0), np.int16)
    for item in range(count):
        orders = np.concatenate([np.insert(orders, place, item, axis=1) for place in range(item + 1)])
    return orders


class _Enumeration:
    def __init__(self, plant: Plant, work: float) -> None:
        self.plant, self.work = plant, work
        shapes = [
            (spaces["area"].tobytes(), spaces["min_width"].tobytes(), spaces["max_width"].tobytes(), most)
            for spaces, most in zip(plant.spaces, plant.periods["max_bays"].tolist(), strict=True)
        ]
        listed: dict[object, Array] = {}
        for period, shape in enumerate(shapes):
            if shape not in listed:
                listed[shape] = self._feasible_rows(period, MAX_ROWS - sum(map(len, listed.values())))
        self.rows = [listed[shape] for shape in shapes]

    def _spend(self, work: float) -> None:
        self.work -= work
        if self.work < 0 or is_halted():
            raise _TooMuchWorkError

    def _feasible_rows(self, period: int, room: int) -> Array:
        plant, spaces = self.plant, self.plant.spaces[period]
        present, absent = np.flatnonzero(spaces["area"]), np.flatnonzero(spaces["area"] == 0)
        count, spaces = len(present), spaces[present]
        self._spend(math.factorial(count) * count * 20)
        # Whether a bay is feasible depends only on the set of its departments.
        members = np.arange(1 << count)[:, None] >> np.arange(count) & 1
        width = (members @ spaces["area"] / plant.height)[:, None]
        excess = np.maximum(spaces["min_width"] - width, width - spaces["max_width"])
        fits = ~((excess > 2 * TOLERANCE * width) & (members == 1)).any(axis=1)
        orders = _permutations(count)
        sets = np.cumsum(np.insert(1 << orders, 0, 0, axis=1), axis=1, dtype=np.int16).T.copy()
        bay_fits = functools.cache(lambda start, stop: fits[sets[stop] - sets[start]])

        blank = new_layouts(plant, 1)[:, 0]
        found = [blank[:0]]
        for bays in range(min(count, plant.periods["max_bays"][period])):
            for cuts in itertools.combinations(range(1, count), bays):
                spans = itertools.pairwise((0, *cuts, count))
                chosen = present[orders[np.logical_and.reduce([bay_fits(*span) for span in spans])]]
                room -= len(chosen)
                self._spend(len(chosen) * count * 5 if room >= 0 else math.inf)
                rows = np.repeat(blank, len(chosen), axis=0)
                rows[:, : len(absent)] = absent
                slots = len(absent) + np.arange(count) + np.searchsorted(cuts, np.arange(count), side="right")
                rows[:, slots] = chosen
                rows[:, length_slot(len(absent) + count)] = slots[-1] + 2
                found.append(rows)
        return np.concatenate(found)

    def _handling(self, period: int, minute_prices: Array) -> Array:
        rows = self.rows[period]
        chunks = (rows[start : start + CHUNK] for start in range(0, len(rows), CHUNK))
        return np.concatenate([surveyed(self.plant, period, chunk, minute_prices).costs for chunk in chunks])

    def least_cost(self, minute_prices: Array, ceiling: float, *, announce: bool = False) -> float:
        """Return the least cost of handling and rearrangement at these prices, or `ceiling` if less."""
        plant, (periods, departments) = self.plant, self.plant.spaces.shape
        flows = (plant.periods["end_flow"] - plant.periods["first_flow"]) * max(plant.prices.shape[1], 1)
        flows += plant.periods["end_tie"] - plant.periods["first_tie"]
        self._spend(float(np.dot([len(rows) for rows in self.rows], flows + 6 * departments)))
        # No layout is worth taking that costs more than the cheapest one and moving everything twice.
        dearest = plant.spaces["move_fixed_cost"] + plant.spaces["move_distance_cost"] * (
            plant.width + plant.height
        )
        entering = np.concatenate([[0], dearest.sum(axis=1)[1:], [0]])
        least, near = np.zeros(periods), []
        for period in range(periods):
            costs = self._handling(period, minute_prices)
            least[period] = costs.min()
            kept = np.flatnonzero(
                costs <= (least[period] + entering[period] + entering[period + 1]) * (1 + 1e-9)
            )
            near.append((kept, costs[kept] - least[period]))
        if announce:
            report(Proof(min(least.sum(), ceiling)))
        if least.sum() >= ceiling:
            return ceiling

        def stages() -> Iterator[Stage]:
            for period, (kept, above) in enumerate(near):
                rows = self.rows[period][kept[above < ceiling - least.sum()]]
                self._spend(len(rows) * flows[period] if len(rows) <= MAX_CANDIDATES else math.inf)
                yield surveyed(plant, period, rows, minute_prices)

        still_to_come = least.sum() - np.cumsum(least)
        found = cheapest_path(
            plant, stages(), ceiling - still_to_come, lambda pairs: self._spend(pairs * departments)
        )
        if announce and found:
            report(Proof(found[1], found[0], float(BayPricer(plant).price(found[0][None])[0][0])))
        elif announce:
            report(Proof(ceiling))
        return found[1] if found else ceiling
