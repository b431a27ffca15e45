"""The arrays of the exchange engine.

Layer 0 is the current layout. Each period has one more *layer*, or all share one if there is a single layout.
"""

import itertools
import math
from typing import NamedTuple

import numpy as np

from flexbay_core.distance.rectilinear import point_distances
from flexbay_core.exchange.twins import find_twins, number_alike
from flexbay_core.fleet.rates import weighted_pairs
from flexbay_core.geometry.rectangles import HEIGHT, WIDTH, Rects
from flexbay_core.model.data import FlowWeights, ProblemData, after_current_layout
from flexbay_core.model.problem import Problem
from flexbay_core.runtime.arrays import Floats, Indices, Integers, Records, record
from flexbay_core.runtime.lanes import padded_to_lanes
from flexbay_core.runtime.rng import RandomState, new_random_state

# What it costs if a department enters a layer on another rectangle. It cannot move if it opens or closes.
MOVE_COST = record(can_move=bool, fixed_cost=float, distance_cost=float)
# What is left of the limits on a layer's moves.
ALLOWANCE = record(moves=float, budget=float)
# The parts of `Workspace.labels`.
RECTANGLE, FIRST_OWNER = range(2)


class Workspace(NamedTuple):
    centres: Floats  # float32 [layer, (X, Y), node and padding]
    # [layer, (a number that equal rectangles share, the department that had it at first), department]
    labels: Integers
    weights: Floats  # float32 [layer - 1, department, node and padding]
    move_costs: Records  # MOVE_COST [layer - 1, department]
    allowances: Records  # ALLOWANCE [layer - 1]
    twins: Indices
    twin_groups: Indices
    random: RandomState


def new_workspace(problem: Problem, rects: Rects, flow_weights: FlowWeights, seed: int) -> Workspace:
    """`rects` are those of the layers after the current layout."""
    data = problem.data
    count = data.department_count
    layers = after_current_layout(data, rects)
    areas = problem.shapes.area
    side = math.sqrt(areas[areas > 0].mean())
    pairs = weighted_pairs(data, flow_weights)
    handling_cost = np.abs(pairs["weight"]).sum() * side * len(areas) / np.count_nonzero(areas)
    move_cost = (data.spaces["move_fixed_cost"] + data.spaces["move_distance_cost"] * side).mean()
    cost_unit = max(handling_cost, move_cost / 4) or 1.0

    node_count = padded_to_lanes(data.node_count)
    centres = np.zeros((len(layers), 2, node_count), np.float32)
    centres[..., : data.node_count] = layers[:, :WIDTH] / side
    weights = np.zeros((len(rects), node_count, node_count))
    pair_layers = np.minimum(pairs["period"], len(rects) - 1)
    for first, second in itertools.permutations((pairs["first"], pairs["second"])):
        np.add.at(weights, (pair_layers, first, second), pairs["weight"] * side / cost_unit)

    is_present = layers[:, HEIGHT, :count] > 0
    move_costs = np.zeros((len(rects), count), MOVE_COST)
    move_costs["can_move"] = is_present[1:] & is_present[:-1]
    move_costs["fixed_cost"] = data.spaces["move_fixed_cost"][: len(rects)] / cost_unit
    move_costs["distance_cost"] = data.spaces["move_distance_cost"][: len(rects)] * side / cost_unit

    labels = _labels(data, layers[..., :count])
    moves = (labels[1:, RECTANGLE] != labels[:-1, RECTANGLE]) * move_costs["can_move"]
    distances = point_distances(centres[1:, :, :count], centres[:-1, :, :count], axis=1)
    spent = (moves * (move_costs["fixed_cost"] + move_costs["distance_cost"] * distances)).sum(axis=1)
    allowances = np.zeros(len(rects), ALLOWANCE)
    allowances["moves"] = data.periods["max_moves"][: len(rects)] - moves.sum(axis=1)
    allowances["budget"] = data.periods["max_rearrangement"][: len(rects)] / cost_unit - spent

    twins = find_twins(problem)
    return Workspace(
        centres=centres,
        labels=labels,
        weights=weights[:, :count].astype(np.float32),
        move_costs=move_costs,
        allowances=allowances,
        twins=twins.departments,
        twin_groups=twins.groups,
        random=new_random_state(seed),
    )


def _labels(data: ProblemData, layers: Rects) -> Integers:
    rounded = np.round(layers / data.move_tolerance).transpose(0, 2, 1)
    labels = np.zeros((len(layers), 2, layers.shape[2]), np.int64)
    labels[:, RECTANGLE] = number_alike(rounded.reshape(-1, 4)).reshape(len(layers), -1)
    return labels
