"""The cheapest way through the periods, given some candidate rows for each. This is dynamic programming."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from flexbay_core.bays.geometry import place_row
from flexbay_core.bays.rows import BayLayout, new_layouts
from flexbay_core.distance.rectilinear import node_distance
from flexbay_core.fleet.rates import ShadowPrices, cheapest_flow_cost
from flexbay_core.geometry.rectangles import Rects
from flexbay_core.model.data import ProblemData, new_rects
from flexbay_core.pricing.costs import closeness_cost, move_limit_violation, rearrangement_cost
from flexbay_core.runtime.arrays import INFINITY, Floats, Indices
from flexbay_core.runtime.jit import entry

# The candidates that one call of the kernel extends. Between calls, the search can be ended.
BLOCK_SIZE = 512


class Candidates(NamedTuple):
    """Rows for one period."""

    rows: BayLayout
    rects: Rects  # [candidate, part, node]
    costs: Floats


def _select(candidates: Candidates, chosen: Indices | slice) -> Candidates:
    return Candidates(candidates.rows[chosen], candidates.rects[chosen], candidates.costs[chosen])


@entry
def _price_rows(data: ProblemData, period: int, prices: ShadowPrices, candidates: Candidates) -> None:
    for index in range(len(candidates.rows)):
        rects = candidates.rects[index]
        cost = INFINITY
        if place_row(data, period, candidates.rows[index], rects) == 0:
            cost = closeness_cost(data, period, rects)
            for flow in range(data.periods[period].first_flow, data.periods[period].end_flow):
                distance = node_distance(rects, data.flows[flow].source, data.flows[flow].target)
                cost += cheapest_flow_cost(data, flow, distance, prices)[0]
        candidates.costs[index] = cost


def price_rows(data: ProblemData, period: int, rows: BayLayout, prices: ShadowPrices) -> Candidates:
    """Return the rows with their rectangles and their costs without moves.

    An infeasible row costs INFINITY.
    """
    candidates = Candidates(rows, new_rects(data, len(rows)), np.zeros(len(rows)))
    _price_rows(data, period, np.array(prices[period]), candidates)
    return candidates


@entry
def _extend_paths(
    data: ProblemData,
    period: int,
    before: Candidates,
    after: Candidates,
    cutoff: float,
    predecessors: Indices,
) -> int:
    """Add to each cost in `after` that of the best way to reach it, or make it INFINITY from `cutoff` on.

    `before` must be sorted by cost. Return how many pairs were priced.
    """
    pair_count = 0
    for index in range(len(after.costs)):
        least = cutoff - after.costs[index]
        predecessor = -1
        for earlier in range(len(before.costs)):
            if before.costs[earlier] >= least:
                break
            old, new = before.rects[earlier], after.rects[index]
            rearrangement = rearrangement_cost(data, period, old, new)
            is_forbidden = (
                data.has_move_limits and move_limit_violation(data, period, rearrangement, old, new) > 0
            )
            cost = INFINITY if is_forbidden else before.costs[earlier] + rearrangement
            pair_count += 1
            if cost < least:
                least = cost
                predecessor = earlier
        after.costs[index] = after.costs[index] + least if predecessor >= 0 else INFINITY
        predecessors[index] = predecessor
    return pair_count


def cheapest_path(
    data: ProblemData,
    periods: Iterable[Candidates],
    cutoffs: Floats,
    on_priced: Callable[[int], None] = lambda _: None,
) -> tuple[BayLayout, float] | None:
    """Return the cheapest layout and its cost, if its cost up to each period is below that period's cutoff.

    `on_priced` hears how many pairs of rows have been priced, and may raise an error to end the search.
    """
    steps = []
    # The first period is entered from the current layout, whatever these rectangles are.
    before = Candidates(new_layouts(data, 1)[:, 0].copy(), new_rects(data, 1), np.zeros(1))
    for period, candidates in enumerate(periods):
        cutoff = float(cutoffs[period])
        predecessors = np.zeros(len(candidates.costs), np.int64)
        for start in range(0, len(predecessors), BLOCK_SIZE):
            block = slice(start, start + BLOCK_SIZE)
            on_priced(
                _extend_paths(data, period, before, _select(candidates, block), cutoff, predecessors[block])
            )
        order = np.argsort(candidates.costs, kind="stable")
        order = order[candidates.costs[order] < min(cutoff, INFINITY)]
        if not len(order):
            return None
        before = _select(candidates, order)
        steps.append((before.rows, predecessors[order]))
    chosen = []
    index = 0
    for rows, predecessors in reversed(steps):
        chosen.append(rows[index])
        index = predecessors[index]
    return np.array(chosen[::-1]), float(before.costs[0])
