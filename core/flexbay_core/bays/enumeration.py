"""Lower bounds for small plants: every feasible row of each period, and then dynamic programming.

Without devices, the bound is the optimum. With devices, it is the better of two relaxations. In the first,
working time is paid by the minute. In the second, it is free, but each set of types pays for its least fleet.
"""

import contextlib
import functools
import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from flexbay_core.bays.paths import Candidates, cheapest_path, price_rows
from flexbay_core.bays.pricer import BayPricer
from flexbay_core.bays.rows import BayLayout, length_slot, new_layouts
from flexbay_core.fleet.account import devices_needed
from flexbay_core.fleet.rates import ShadowPrices
from flexbay_core.geometry.tolerances import SHAPE_TOLERANCE
from flexbay_core.model.data import VERTICAL_BAYS, ProblemData, flow_periods
from flexbay_core.model.problem import Problem
from flexbay_core.runtime.arrays import INFINITY, Floats, Indices, Mask, Records
from flexbay_core.runtime.scip import Timer
from flexbay_core.runtime.tasks import is_halted, report

MAX_DEPARTMENTS = 9
MAX_ROWS = 3_000_000
MAX_CANDIDATES = 300_000
# The second relaxation tries each set of device types, if there are at most this many types.
MAX_TYPES = 3
ROWS_PER_CHUNK = 8192
# The shadow price of a type that is not to be used.
PROHIBITIVE_PRICE = 1e40


class Proof(NamedTuple):
    bound: float
    layout: BayLayout | None = None
    cost: float = INFINITY


class _TooMuchWorkError(Exception):
    pass


def is_enumerable(data: ProblemData) -> bool:
    """Return whether the plant is small, and has nothing that the enumeration or its bounds would miss."""
    has_other_layouts = data.directions != VERTICAL_BAYS or data.has_relaxed_bays or data.has_current_layout
    links_periods = data.single_layout or data.has_move_limits
    has_other_fleets = data.devices["owned"].any() or (data.device_costs["rental"] < INFINITY).any()
    is_small = np.count_nonzero(data.spaces["area"], axis=1).max() <= MAX_DEPARTMENTS
    return bool(is_small) and not (has_other_layouts or links_periods or has_other_fleets)


def prove(problem: Problem, cutoff: float, work: float, seconds: float = math.inf) -> None:
    """Report ever better Proofs, while `work` and `seconds` last. `cutoff` is the cost of a known plan."""
    data = problem.data
    period_count = len(data.periods)
    with contextlib.suppress(_TooMuchWorkError):
        enumeration = _Enumeration(data, work, Timer(seconds))
        if not all(len(rows) for rows in enumeration.rows):
            report(Proof(INFINITY))
            return
        # A device that is bought at its lowest price, and works in every period, costs at least this.
        costs = data.device_costs
        per_period = costs["operating"] + costs["purchase"].min(axis=0) / period_count
        enumeration.least_cost(per_period / data.periods["minutes"][:, None], cutoff, reports=True)
        if 0 < len(data.devices) <= MAX_TYPES:
            bounds = []
            for is_used in map(np.array, itertools.product([False, True], repeat=len(data.devices))):
                fleet_cost = _least_fleet_cost(data, is_used)
                prices = np.tile(np.where(is_used, 0.0, PROHIBITIVE_PRICE), (period_count, 1))
                bounds.append(fleet_cost + enumeration.least_cost(prices, cutoff - fleet_cost))
            report(Proof(min(bounds)))


def _least_fleet_cost(data: ProblemData, is_used: Mask) -> float:
    """Each type that is used costs one device for one period. A single type must also handle all loads."""
    costs = data.device_costs
    if is_used.sum() != 1:
        return float((costs["purchase"] + costs["operating"]).min(axis=0)[is_used].sum())
    device = is_used.argmax()
    minutes = np.bincount(flow_periods(data), data.terms["fixed_minutes"][:, device], len(data.periods))
    counts = np.maximum(devices_needed(minutes / data.periods["minutes"]), data.flow_counts > 0)
    return float(costs["operating"][:, device] @ counts + costs["purchase"][:, device].min() * counts.max())


@functools.lru_cache(maxsize=1)
def _permutations(count: int) -> Indices:
    orders = np.zeros((1, 0), np.int16)
    for item in range(count):
        orders = np.concatenate([np.insert(orders, position, item, axis=1) for position in range(item + 1)])
    return orders


def _feasible_bays(data: ProblemData, spaces: Records) -> Mask:
    """Return for each set of these departments, as a bit mask, whether it can form a bay."""
    is_member = np.arange(1 << len(spaces))[:, None] >> np.arange(len(spaces)) & 1
    widths = (is_member @ spaces["area"] / data.height)[:, None]
    excesses = np.maximum(spaces["min_width"] - widths, widths - spaces["max_width"])
    return np.asarray(~((excesses > 2 * SHAPE_TOLERANCE * widths) & (is_member == 1)).any(axis=1))


class _Enumeration:
    def __init__(self, data: ProblemData, work: float, timer: Timer) -> None:
        self.data = data
        self.timer = timer
        self.work_left = work
        # For each period: its feasible rows. Periods with the same shapes share them.
        self.rows: list[BayLayout] = []
        rows_by_shapes: dict[object, BayLayout] = {}
        for period, spaces in enumerate(data.spaces):
            shapes = [spaces[name].tobytes() for name in ("area", "min_width", "max_width")]
            key = *shapes, int(data.periods["max_bays"][period])
            if key not in rows_by_shapes:
                room = MAX_ROWS - sum(map(len, rows_by_shapes.values()))
                rows_by_shapes[key] = self._feasible_rows(period, room)
            self.rows.append(rows_by_shapes[key])

    def _spend(self, work: float) -> None:
        self.work_left -= work
        if self.work_left < 0 or self.timer.seconds_left < 0 or is_halted():
            raise _TooMuchWorkError

    def _feasible_rows(self, period: int, room: int) -> BayLayout:
        data = self.data
        areas = data.spaces["area"][period]
        present = np.flatnonzero(areas)
        absent = np.flatnonzero(areas == 0)
        count = len(present)
        self._spend(math.factorial(count) * count * 20)
        is_feasible_set = _feasible_bays(data, data.spaces[period][present])
        orders = _permutations(count)
        # [position, order]: the set of the departments before the position.
        prefix_sets = np.cumsum(np.insert(1 << orders, 0, 0, axis=1), axis=1, dtype=np.int16).T.copy()

        @functools.cache
        def orders_with_bay(start: int, stop: int) -> Mask:
            return np.asarray(is_feasible_set[prefix_sets[stop] - prefix_sets[start]])

        blank = new_layouts(data, 1)[:, 0]
        found = [blank[:0]]
        for cut_count in range(min(count, data.periods["max_bays"][period])):
            for cuts in itertools.combinations(range(1, count), cut_count):
                bays = itertools.pairwise((0, *cuts, count))
                chosen = present[orders[np.logical_and.reduce([orders_with_bay(*bay) for bay in bays])]]
                room -= len(chosen)
                if room < 0:
                    raise _TooMuchWorkError
                self._spend(len(chosen) * count * 5)
                breaks_before = np.searchsorted(cuts, np.arange(count), side="right")
                slots = len(absent) + np.arange(count) + breaks_before
                rows = np.repeat(blank, len(chosen), axis=0)
                rows[:, : len(absent)] = absent
                rows[:, slots] = chosen
                rows[:, length_slot(data.department_count)] = slots[-1] + 2
                found.append(rows)
        return np.concatenate(found)

    def _handling_costs(self, period: int, prices: ShadowPrices) -> Floats:
        rows = self.rows[period]
        chunks = (rows[start : start + ROWS_PER_CHUNK] for start in range(0, len(rows), ROWS_PER_CHUNK))
        return np.concatenate([price_rows(self.data, period, chunk, prices).costs for chunk in chunks])

    def _promising_rows(self, prices: ShadowPrices) -> tuple[Floats, list[tuple[Indices, Floats]]]:
        """Return each period's least handling cost, and its rows that are worth a look with their extra cost.

        No row is worth taking that costs more than the cheapest one and moving everything twice.
        """
        data = self.data
        largest_moves = data.spaces["move_fixed_cost"] + data.spaces["move_distance_cost"] * (
            data.width + data.height
        )
        rearrangements = np.concatenate([[0], largest_moves.sum(axis=1)[1:], [0]])
        least_costs = np.zeros(len(data.periods))
        promising = []
        for period in range(len(data.periods)):
            costs = self._handling_costs(period, prices)
            least_costs[period] = costs.min()
            limit = least_costs[period] + rearrangements[period] + rearrangements[period + 1]
            kept = np.flatnonzero(costs <= limit * (1 + 1e-9))
            promising.append((kept, costs[kept] - least_costs[period]))
        return least_costs, promising

    def least_cost(self, prices: ShadowPrices, cutoff: float, *, reports: bool = False) -> float:
        """Return the least cost of handling and rearrangement at these prices, but at most `cutoff`."""
        data = self.data
        rated_counts = data.periods["end_rated_pair"] - data.periods["first_rated_pair"]
        work_per_row = data.flow_counts * max(len(data.devices), 1) + rated_counts
        self._spend(
            float(np.dot([len(rows) for rows in self.rows], work_per_row + 6 * data.department_count))
        )
        least_costs, promising = self._promising_rows(prices)
        bound = least_costs.sum()
        if reports:
            report(Proof(min(bound, cutoff)))
        if bound >= cutoff:
            return cutoff

        def candidates() -> Iterator[Candidates]:
            for period, (kept, extra_costs) in enumerate(promising):
                rows = self.rows[period][kept[extra_costs < cutoff - bound]]
                if len(rows) > MAX_CANDIDATES:
                    raise _TooMuchWorkError
                self._spend(len(rows) * work_per_row[period])
                yield price_rows(data, period, rows, prices)

        def spend_on_pairs(pair_count: int) -> None:
            self._spend(pair_count * data.department_count)

        later_costs = bound - np.cumsum(least_costs)
        path = cheapest_path(data, candidates(), cutoff - later_costs, spend_on_pairs)
        if path is None:
            if reports:
                report(Proof(cutoff))
            return cutoff
        layout, cost = path
        if reports:
            true_costs, _ = BayPricer(data).price(layout[None])
            report(Proof(cost, layout, float(true_costs[0])))
        return cost
