"""The costs that follow from the rectangles alone: closeness and moves."""

import numpy as np

from flexbay_core.distance.network import Network
from flexbay_core.distance.rectilinear import dated_node_distances, node_distance, point_distance
from flexbay_core.distance.travel import travel_distances
from flexbay_core.geometry.rectangles import HEIGHT, Rects, X, Y, largest_change
from flexbay_core.geometry.tolerances import MOVE_TOLERANCE
from flexbay_core.model.data import (
    BASE_VIOLATION,
    BUDGET_TOLERANCE,
    UNLIMITED_COUNT,
    DepartmentTable,
    FlowDistances,
    ProblemData,
    flow_periods,
)
from flexbay_core.runtime.arrays import Floats
from flexbay_core.runtime.jit import entry, inline

# The distance of a department that does not move. One that only changes its shape moves by 0.
NO_MOVE = -1.0


def flow_distances(data: ProblemData, network: Network | None, rects: Rects) -> FlowDistances:
    return travel_distances(network, rects, flow_periods(data), data.flows["source"], data.flows["target"])


@inline
def write_rectilinear_distances(data: ProblemData, rects: Rects, distances: FlowDistances) -> None:
    """Do what `flow_distances` does without a network."""
    for period in range(len(rects)):
        for flow in range(data.periods[period].first_flow, data.periods[period].end_flow):
            distances[flow] = node_distance(rects[period], data.flows[flow].source, data.flows[flow].target)


@inline
def closeness_cost(data: ProblemData, period: int, rects: Rects) -> float:
    """Return what the rated pairs cost in one period."""
    cost = 0.0
    for index in range(data.periods[period].first_rated_pair, data.periods[period].end_rated_pair):
        pair = data.rated_pairs[index]
        cost += pair.base + pair.weight * node_distance(rects, pair.first, pair.second)
    return cost


def closeness_costs(data: ProblemData, rects: Rects) -> Floats:
    """Return the `closeness_cost` of each period."""
    pairs = data.rated_pairs
    distances = dated_node_distances(rects, pairs["period"], pairs["first"], pairs["second"])
    return np.bincount(pairs["period"], pairs["base"] + pairs["weight"] * distances, len(data.periods))


@inline
def move_distance(data: ProblemData, before: Rects, after: Rects, department: int) -> float:
    """Return how far a department's centre moves, or NO_MOVE if it stays as it is, opens or closes."""
    old_centre = before[X, department], before[Y, department]
    new_centre = after[X, department], after[Y, department]
    is_present = min(before[HEIGHT, department], after[HEIGHT, department]) > 0
    has_changed = largest_change(before, after, department) > MOVE_TOLERANCE * max(data.width, data.height)
    return point_distance(new_centre, old_centre) if is_present & has_changed else NO_MOVE


@inline
def move_cost(data: ProblemData, period: int, department: int, distance: float) -> float:
    """Return what a `move_distance` costs at the start of a period."""
    space = data.spaces[period, department]
    return float(space.move_fixed_cost + space.move_distance_cost * distance) if distance >= 0 else 0.0


@inline
def rearrangement_cost(data: ProblemData, period: int, previous: Rects, rects: Rects) -> float:
    """Return the cost of the moves at the start of a period. The first one ignores `previous`."""
    before = previous if period else data.current_layout
    cost = 0.0
    if period or data.has_current_layout:
        for department in range(data.spaces.shape[1]):
            cost += move_cost(data, period, department, move_distance(data, before, rects, department))
    return cost


@inline
def move_limit_violation(data: ProblemData, period: int, cost: float, previous: Rects, rects: Rects) -> float:
    """Return how far a period's moves break its limits, given their `rearrangement_cost`.

    Each of the two limits adds less than 1 + BASE_VIOLATION.
    """
    budget = data.periods[period].max_rearrangement
    max_moves = data.periods[period].max_moves
    before = previous if period else data.current_layout
    move_count = 0
    if max_moves < UNLIMITED_COUNT:
        for department in range(data.spaces.shape[1]):
            move_count += move_distance(data, before, rects, department) >= 0
    violation = 0.0
    if move_count > max_moves:
        violation += BASE_VIOLATION + 1 - max_moves / move_count
    if cost > budget * (1 + BUDGET_TOLERANCE):
        violation += BASE_VIOLATION + 1 - budget / cost
    return violation


@entry
def _write_moves(data: ProblemData, rects: Rects, distances: DepartmentTable, costs: DepartmentTable) -> None:
    for period in range(len(rects)):
        before = rects[period - 1] if period else data.current_layout
        for department in range(data.spaces.shape[1]):
            distance = move_distance(data, before, rects[period], department)
            distances[period, department] = distance
            costs[period, department] = move_cost(data, period, department, distance)


def moves_of(data: ProblemData, rects: Rects) -> tuple[DepartmentTable, DepartmentTable]:
    """Return each department's `move_distance` at the start of each period, and its cost."""
    distances, costs = np.zeros((2, *data.spaces.shape))
    _write_moves(data, np.array(rects), distances, costs)
    return distances, costs
