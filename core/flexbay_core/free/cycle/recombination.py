"""Builds a layout from the periods of several others, by dynamic programming."""

from collections.abc import Sequence

import numpy as np

from flexbay_core.distance.rectilinear import node_distances, point_distances
from flexbay_core.fleet.rates import weighted_pairs
from flexbay_core.free.cycle import tuning
from flexbay_core.geometry.rectangles import HEIGHT, WIDTH, Rects, X, Y, largest_changes
from flexbay_core.model.data import FlowWeights, ProblemData
from flexbay_core.model.problem import Problem
from flexbay_core.runtime.arrays import INFINITY, Floats, Records


def mirror_images(problem: Problem, layout: Rects) -> list[Rects]:
    """Return the layout mirrored along x, y and both, if nothing in the hall or its rules forbids that."""
    data = problem.data
    if not problem.is_floor_empty or len(data.rules):
        return []
    count = data.department_count
    floor = np.array([[data.width], [data.height]])
    images = []
    for axes in ([X], [Y], [X, Y]):
        image = layout.copy()
        image[:, axes, :count] = floor[axes] - image[:, axes, :count]
        images.append(image)
    return images


def recombine(problem: Problem, parents: Sequence[Rects], weights: FlowWeights) -> Rects | None:
    """Return the cheapest layout that takes each period from a parent, from that period or one beside it."""
    data = problem.data
    pairs = weighted_pairs(data, weights)
    previous = data.current_layout[None]
    costs = np.zeros(1)
    steps = []
    for period in range(len(data.periods)):
        candidates = _candidates(problem, parents, period)
        totals = costs[:, None] + _move_costs(data, period, previous, candidates)
        costs = totals.min(axis=0) + _handling_costs(
            problem, period, candidates, pairs[pairs["period"] == period]
        )
        steps.append((candidates, totals.argmin(axis=0)))
        previous = candidates
    if costs.min() >= INFINITY:
        return None
    chosen = []
    index = costs.argmin()
    for candidates, predecessors in reversed(steps):
        chosen.append(candidates[index])
        index = predecessors[index]
    return np.array(chosen[::-1])


def _candidates(problem: Problem, parents: Sequence[Rects], period: int) -> Rects:
    sources = [
        other for other in (period, period - 1, period + 1) if _has_same_shapes(problem, period, other)
    ]
    distinct = {parent[source].tobytes(): parent[source] for source in sources for parent in parents}
    return np.array(list(distinct.values())[: tuning.MAX_CANDIDATES])


def _has_same_shapes(problem: Problem, period: int, other: int) -> bool:
    if not 0 <= other < len(problem.data.periods):
        return False
    return all((table[period] == table[other]).all() for table in problem.shapes)


def _handling_costs(problem: Problem, period: int, candidates: Rects, pairs: Records) -> Floats:
    """`pairs` are the period's flows, followed by its rated pairs."""
    distances = node_distances(candidates, pairs["first"], pairs["second"])
    costs: Floats = distances @ pairs["weight"]
    if network := problem.network:
        flows = pairs[: problem.data.flow_counts[period]]
        along_aisles = [
            network.node_distances(rects, flows["first"], flows["second"]) for rects in candidates
        ]
        costs += (np.array(along_aisles) - distances[:, : len(flows)]) @ flows["weight"]
    return costs


def _move_costs(data: ProblemData, period: int, previous: Rects, candidates: Rects) -> Floats:
    """Return the [previous, candidate] costs of the moves, and INFINITY where they break a limit."""
    old = previous[:, None, :, : data.department_count]
    new = candidates[None, :, :, : data.department_count]
    is_present = (old[:, :, HEIGHT] > 0) & (new[:, :, HEIGHT] > 0)
    moves = (largest_changes(old, new) > data.move_tolerance) & is_present
    distances = point_distances(new[:, :, :WIDTH], old[:, :, :WIDTH], axis=2)
    spaces = data.spaces[period]
    costs = (moves * (spaces["move_fixed_cost"] + spaces["move_distance_cost"] * distances)).sum(axis=2)
    limits = data.periods[period]
    is_forbidden = (costs > limits["max_rearrangement"]) | (moves.sum(axis=2) > limits["max_moves"])
    return np.where(is_forbidden, INFINITY, costs)
