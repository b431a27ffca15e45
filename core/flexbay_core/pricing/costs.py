"""Distances and the cost of moves, from rectangles alone."""

import numpy as np

from flexbay_core.model.plant import BROKEN, HEIGHT, MOVE_TOLERANCE, WIDTH, Plant, Rects, X, Y
from flexbay_core.runtime.arrays import Array
from flexbay_core.runtime.jit import entry, inline, unsigned


@inline
def distance(rects: Rects, first: int, second: int) -> float:
    one, two = unsigned(first), unsigned(second)
    return float(abs(rects[X, one] - rects[X, two]) + abs(rects[Y, one] - rects[Y, two]))


@inline
def measure(plant: Plant, rects: Rects, lengths: Array) -> None:
    """Write the distance of each flow."""
    for period in range(len(rects)):
        for flow in range(plant.periods[period].first_flow, plant.periods[period].end_flow):
            lengths[flow] = distance(rects[period], plant.flows[flow].source, plant.flows[flow].target)


@inline
def shift(plant: Plant, before: Rects, after: Rects, department: int) -> float:
    """Return how far a department's centre moves, or -1 if it stays as it is, opens or closes."""
    along_x = after[X, department] - before[X, department]
    along_y = after[Y, department] - before[Y, department]
    wider = after[WIDTH, department] - before[WIDTH, department]
    higher = after[HEIGHT, department] - before[HEIGHT, department]
    change = max(abs(along_x - wider / 2), abs(along_y - higher / 2), abs(wider), abs(higher))
    present = min(before[HEIGHT, department], after[HEIGHT, department]) > 0
    changed = present & (change > MOVE_TOLERANCE * max(plant.width, plant.height))
    return abs(along_x) + abs(along_y) if changed else -1.0


@inline
def move_cost(plant: Plant, period: int, department: int, moved: float) -> float:
    """Return what a `shift` costs on entering `period`."""
    space = plant.spaces[period, department]
    return float(space.move_fixed_cost + space.move_distance_cost * moved) if moved >= 0 else 0.0


@inline
def rearrangement(plant: Plant, period: int, previous: Rects, after: Rects) -> float:
    """Return the cost of entering `period`. For the first, today's rectangles stand in for `previous`."""
    cost, before = 0.0, previous if period else plant.today
    for department in range(plant.spaces.shape[1] if period or plant.has_today else 0):
        cost += move_cost(plant, period, department, shift(plant, before, after, department))
    return cost


@inline
def overspending(plant: Plant, period: int, cost: float) -> float:
    """Return the violation of a period's cap on rearrangement, below 1 + BROKEN."""
    cap = plant.periods[period].max_rearrangement
    return float(BROKEN + 1 - cap / cost) if cost > cap * (1 + 1e-9) else 0.0


@entry
def list_moves(plant: Plant, rects: Rects, shifts: Array, costs: Array) -> None:
    """Write each department's `shift` and its cost on entering each period."""
    for period in range(len(rects)):
        for department in range(plant.spaces.shape[1]):
            moved = shift(plant, rects[period - 1] if period else plant.today, rects[period], department)
            shifts[period, department] = moved
            costs[period, department] = move_cost(plant, period, department, moved)


def moves_of(plant: Plant, rects: Rects) -> tuple[Array, Array]:
    """Return the [period, department] shifts, -1 where nothing changes, and their costs."""
    shifts, costs = np.zeros((2, *plant.spaces.shape))
    list_moves(plant, np.array(rects), shifts, costs)
    return shifts, costs
