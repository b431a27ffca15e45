"""Distances, and the costs of closeness and of moves, from rectangles alone."""

import numpy as np

from flexbay_core.model.plant import (
    BROKEN,
    HEIGHT,
    MOVE_TOLERANCE,
    UNLIMITED_COUNT,
    WIDTH,
    Plant,
    Rects,
    X,
    Y,
    flow_periods,
)
from flexbay_core.model.problem import Problem
from flexbay_core.runtime.arrays import Array
from flexbay_core.runtime.jit import entry, inline, unsigned


@inline
def distance(rects: Rects, first: int, second: int) -> float:
    one, two = unsigned(first), unsigned(second)
    return float(abs(rects[X, one] - rects[X, two]) + abs(rects[Y, one] - rects[Y, two]))


@inline
def measure(plant: Plant, rects: Rects, lengths: Array) -> None:
    """Write the rectilinear distance of each flow."""
    for period in range(len(rects)):
        for flow in range(plant.periods[period].first_flow, plant.periods[period].end_flow):
            lengths[flow] = distance(rects[period], plant.flows[flow].source, plant.flows[flow].target)


@inline
def closeness(plant: Plant, period: int, rects: Rects) -> float:
    """Return what the rated pairs cost in one period."""
    cost = 0.0
    for index in range(plant.periods[period].first_tie, plant.periods[period].end_tie):
        tie = plant.ties[index]
        cost += tie.base + tie.weight * distance(rects, tie.one, tie.two)
    return cost


@inline
def change(before: Rects, after: Rects, department: int) -> float:
    """Return the largest change of a department's left edge, lower edge, width or height."""
    along_x = after[X, department] - before[X, department]
    along_y = after[Y, department] - before[Y, department]
    wider = after[WIDTH, department] - before[WIDTH, department]
    higher = after[HEIGHT, department] - before[HEIGHT, department]
    return float(max(abs(along_x - wider / 2), abs(along_y - higher / 2), abs(wider), abs(higher)))


@inline
def shift(plant: Plant, before: Rects, after: Rects, department: int) -> float:
    """Return how far a department's centre moves, or -1 if it stays as it is, opens or closes."""
    along_x = after[X, department] - before[X, department]
    along_y = after[Y, department] - before[Y, department]
    present = min(before[HEIGHT, department], after[HEIGHT, department]) > 0
    changed = present & (change(before, after, department) > MOVE_TOLERANCE * max(plant.width, plant.height))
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
def overspending(plant: Plant, period: int, cost: float, previous: Rects, after: Rects) -> float:
    """Return how far a `rearrangement` of this cost breaks the period's caps: below 1 + BROKEN each."""
    cap, most = plant.periods[period].max_rearrangement, plant.periods[period].max_moves
    moves, before = 0, previous if period else plant.today
    for department in range(plant.spaces.shape[1] if most < UNLIMITED_COUNT else 0):
        moves += shift(plant, before, after, department) >= 0
    violation = BROKEN + 1 - most / moves if moves > most else 0.0
    return float(violation + BROKEN + 1 - cap / cost if cost > cap * (1 + 1e-9) else violation)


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


def changes(before: Rects, after: Rects) -> Array:
    """Return the `change` of every node, in any number of periods."""
    centres, sides = np.split(after - before, 2, axis=-2)
    return np.asarray(np.maximum(np.abs(centres - sides / 2), np.abs(sides)).max(axis=-2))


def flow_lengths(problem: Problem, rects: Rects) -> Array:
    """Return the distance of each flow: what `measure` writes, unless they travel along aisles."""
    plant, network = problem.plant, problem.hall.network
    period, flows = flow_periods(plant), plant.flows
    if network is None:
        apart = rects[period, :WIDTH, flows["source"]] - rects[period, :WIDTH, flows["target"]]
        return np.asarray(np.abs(apart).sum(axis=1))
    parts = zip(rects, np.split(flows, plant.periods["end_flow"][:-1]), strict=True)
    return np.concatenate([network.lengths(own, each["source"], each["target"]) for own, each in parts])


def closeness_costs(plant: Plant, rects: Rects) -> Array:
    """Return each period's `closeness`."""
    ties, period = plant.ties, plant.ties["period"]
    lengths = np.abs(rects[period, :WIDTH, ties["one"]] - rects[period, :WIDTH, ties["two"]]).sum(axis=1)
    return np.bincount(period, ties["base"] + ties["weight"] * lengths, len(plant.periods))
