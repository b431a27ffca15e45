"""The cheapest way through the periods, given a set of candidate rows for each."""

from typing import NamedTuple

from flexbay_core.bays.geometry import place
from flexbay_core.fleet.rates import priced_flow
from flexbay_core.model.plant import Plant
from flexbay_core.pricing.costs import closeness, distance, overspending, rearrangement
from flexbay_core.runtime.arrays import NEVER, Array
from flexbay_core.runtime.jit import entry


class Stage(NamedTuple):
    """One period's candidates."""

    rows: Array
    rects: Array  # [candidate, 4, department]
    costs: Array


@entry
def survey(plant: Plant, period: int, minute_prices: Array, stage: Stage) -> None:
    """Fill in the rectangles and costs of `stage.rows`, without moves; NEVER for an infeasible row."""
    for index in range(len(stage.rows)):
        rects, cost = stage.rects[index], NEVER
        if place(plant, period, stage.rows[index], rects) == 0:
            cost = closeness(plant, period, rects)
            for flow in range(plant.periods[period].first_flow, plant.periods[period].end_flow):
                length = distance(rects, plant.flows[flow].source, plant.flows[flow].target)
                cost += priced_flow(plant, flow, length, minute_prices)[0]
        stage.costs[index] = cost


@entry
def extend(plant: Plant, period: int, before: Stage, after: Stage, ceiling: float, parents: Array) -> int:
    """Add to each cost in `after` that of the best way to reach it; NEVER if the sum passes `ceiling`.

    `before` must be sorted by cost. Returns how many pairs were priced.
    """
    pairs = 0
    for index in range(len(after.costs)):
        best, parent = ceiling - after.costs[index], -1
        for earlier in range(len(before.costs)):
            if before.costs[earlier] >= best:
                break
            old, new = before.rects[earlier], after.rects[index]
            moving = rearrangement(plant, period, old, new)
            is_barred = plant.has_caps and overspending(plant, period, moving, old, new) > 0
            cost = NEVER if is_barred else before.costs[earlier] + moving
            pairs += 1
            if cost < best:
                best, parent = cost, earlier
        after.costs[index] = after.costs[index] + best if parent >= 0 else NEVER
        parents[index] = parent
    return pairs
