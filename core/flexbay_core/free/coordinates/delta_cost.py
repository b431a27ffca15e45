"""What one department's box adds to the cost: its flows, its moves, and the penalties of its violations."""

from typing import TypeAlias

import numpy as np

from flexbay_core.distance.aisles_kernel import NetworkArrays, access_distance, access_of, trial_access
from flexbay_core.distance.rectilinear import lane_offsets, point_distance
from flexbay_core.free.coordinates import tuning
from flexbay_core.free.coordinates.load_limits import LoadLimits, lengthen
from flexbay_core.free.coordinates.workspace import (
    HALF_HEIGHT,
    HALF_WIDTH,
    HAS_MOVED,
    NOISE,
    PART_COUNT,
    Workspace,
)
from flexbay_core.geometry.rectangles import Box, Point, X, Y
from flexbay_core.rules.definition import Surroundings
from flexbay_core.rules.kernels import rule_miss
from flexbay_core.runtime.arrays import Floats, Record, Records
from flexbay_core.runtime.jit import inline, kernel, unsigned
from flexbay_core.runtime.lanes import (
    LANES,
    Lanes,
    all_but_lane,
    broadcast,
    load,
    maximum,
    minimum,
    sum_of_lanes,
)

# A box's X, Y, HALF_WIDTH, HALF_HEIGHT and HAS_MOVED.
Place: TypeAlias = tuple[float, float, float, float, float]


@inline
def place_of(work: Workspace, layer: int, node: int) -> Place:
    boxes = work.boxes
    at_layer = unsigned(layer)
    index = unsigned(node)
    return (
        np.float64(boxes[at_layer, X, index]),
        np.float64(boxes[at_layer, Y, index]),
        np.float64(boxes[at_layer, HALF_WIDTH, index]),
        np.float64(boxes[at_layer, HALF_HEIGHT, index]),
        np.float64(boxes[at_layer, HAS_MOVED, index]),
    )


@inline
def is_same_box(first: Place, second: Place) -> bool:
    has_same_centre = (first[X] == second[X]) & (first[Y] == second[Y])
    return (
        has_same_centre
        & (first[HALF_WIDTH] == second[HALF_WIDTH])
        & (first[HALF_HEIGHT] == second[HALF_HEIGHT])
    )


@inline
def lanes_of(work: Workspace, layer: int, part: int, node: int) -> Lanes:
    """Return one part of the boxes from `node` on."""
    return load(work.boxes, (layer * PART_COUNT + part) * work.boxes.shape[2] + node)


@inline
def offsets_to(work: Workspace, layer: int, node: int, place: Place) -> tuple[Lanes, Lanes]:
    """Return how far the centres from `node` on are from that of a place, along x and along y."""
    return lane_offsets(lanes_of(work, layer, X, node), lanes_of(work, layer, Y, node), place[:2])


@inline
def _compare_with_lanes(work: Workspace, layer: int, node: int, place: Place) -> tuple[Lanes, Lanes, Lanes]:
    margin = work.scalars[0].clearance - NOISE
    half_width = broadcast(place[HALF_WIDTH] + margin)
    half_height = broadcast(place[HALF_HEIGHT] + margin)
    return overlaps_with_lanes(work, layer, node, place, half_width, half_height)


@inline
def overlaps_with_lanes(
    work: Workspace, layer: int, node: int, place: Place, half_width: Lanes, half_height: Lanes
) -> tuple[Lanes, Lanes, Lanes]:
    """Return the distances to the boxes from `node` on, and the depths and the areas of the overlaps.

    The place has the given half sides. Two boxes that are both in their current places may overlap.
    """
    scalars = work.scalars[0]
    along_x, along_y = offsets_to(work, layer, node, place)
    overlap_x = lanes_of(work, layer, HALF_WIDTH, node) + half_width - along_x
    overlap_y = lanes_of(work, layer, HALF_HEIGHT, node) + half_height - along_y
    either_has_moved = maximum(lanes_of(work, layer, HAS_MOVED, node), broadcast(place[HAS_MOVED]))
    depths = maximum(minimum(overlap_x, overlap_y), broadcast(0.0)) * either_has_moved
    areas = depths * minimum(maximum(overlap_x, overlap_y), broadcast(scalars.length_unit))
    return along_x + along_y, depths, areas


@inline
def aisle_flow_delta(
    network: NetworkArrays,
    boxes: Floats,
    links: Records,
    limits: LoadLimits,
    stage: int,
    department: int,
    old: Point,
    new: Point,
) -> float:
    """Return the change in the cost of a department's links along the aisles, and add to the loads.

    `boxes` is the stage's layer.
    """
    old_access = access_of(network, stage, department, old)
    new_access = trial_access(network, stage, new)
    delta = 0.0
    for index in range(len(links)):
        link = links[unsigned(index)]
        centre = np.float64(boxes[X, unsigned(link.other)]), np.float64(boxes[Y, unsigned(link.other)])
        other = access_of(network, stage, link.other, centre)
        distances = network.junction_distances
        longer_by = access_distance(distances, new_access, other) - access_distance(
            distances, old_access, other
        )
        delta += link.aisle_weight * longer_by
        lengthen(limits, link.pair, longer_by)
    return delta


@inline
def lengthen_links(work: Workspace, layer: int, department: int, old: Place, new: Place) -> None:
    """Add to the loads what a department's flows gain in rectilinear distance."""
    owner = (layer - 1) * len(work.departments) + department
    for index in range(work.first_link[owner], work.first_link[owner + 1]):
        link = work.links[index]
        other = place_of(work, layer, link.other)[:2]
        lengthen(work.load_limits, link.pair, point_distance(new[:2], other) - point_distance(old[:2], other))


@inline
def flow_and_overlap_delta(
    work: Workspace, layer: int, department: int, old: Place, new: Place, has_matrix: bool
) -> tuple[float, float]:
    """Return the change in the cost of a department's flows, and in the penalty of its overlaps."""
    scalars = work.scalars[0]
    node_count = work.boxes.shape[2]
    owner = (layer - 1) * len(work.departments) + department
    flows = penalties = broadcast(0.0)
    for node in range(0, node_count, LANES):
        old_distances, old_depths, old_areas = _compare_with_lanes(work, layer, node, old)
        new_distances, new_depths, new_areas = _compare_with_lanes(work, layer, node, new)
        if has_matrix:
            flows = flows + load(work.weight_matrix, owner * node_count + node) * (
                new_distances - old_distances
            )
        by_depth = broadcast(scalars.depth_penalty) * (new_depths - old_depths)
        by_area = broadcast(scalars.area_penalty) * (new_areas - old_areas)
        weights = maximum(
            load(work.penalty_weights, node), broadcast(work.penalty_weights[unsigned(department)])
        )
        penalties = penalties + (by_depth + by_area) * weights * all_but_lane(department - node)
    delta = 0.0
    if not has_matrix:
        for index in range(work.first_link[owner], work.first_link[owner + 1]):
            link = work.links[index]
            other = place_of(work, layer, link.other)[:2]
            delta += link.weight * (point_distance(new[:2], other) - point_distance(old[:2], other))
    if len(work.network.lines):
        links = work.links[work.first_link[owner] : work.first_link[owner + 1]]
        boxes = work.boxes[unsigned(layer)]
        delta += aisle_flow_delta(
            work.network, boxes, links, work.load_limits, layer - 1, department, old[:2], new[:2]
        )
    return delta + sum_of_lanes(flows), np.float64(sum_of_lanes(penalties))


@inline
def overlap_depth(work: Workspace, layer: int, department: int) -> float:
    place = place_of(work, layer, department)
    total = broadcast(0.0)
    for node in range(0, work.boxes.shape[2], LANES):
        _, depths, _ = _compare_with_lanes(work, layer, node, place)
        total = total + depths * all_but_lane(department - node)
    return np.float64(sum_of_lanes(total))


@inline
def _full_box(boxes: Floats, node: int) -> Box:
    return (
        np.float64(boxes[X, node]),
        np.float64(boxes[Y, node]),
        np.float64(boxes[HALF_WIDTH, node]) * 2,
        np.float64(boxes[HALF_HEIGHT, node]) * 2,
    )


@kernel
def _miss_in_layer(
    boxes: Floats, rules: Records, index: int, holds_now: bool, surroundings: Surroundings, length_unit: float
) -> float:
    """`holds_now` tells whether the rule holds in the current layout."""
    rule = rules[index]
    is_absent = min(boxes[HALF_WIDTH, rule.department], boxes[HALF_WIDTH, rule.other]) < 0
    has_moved = boxes[HAS_MOVED, rule.department] + boxes[HAS_MOVED, rule.other] != 0
    if is_absent or (holds_now and not has_moved):
        return 0.0
    miss = rule_miss(rule, _full_box(boxes, rule.department), _full_box(boxes, rule.other), surroundings)
    if miss <= 2 * NOISE and not has_moved:
        return 0.0  # A new aisle has come to it.
    return max(miss - NOISE, 0.0) + (0.0 if has_moved else tuning.STANDING_MISS * length_unit)


@inline
def missed_rules(work: Workspace, layer: int, department: int) -> tuple[float, float]:
    """Return the length by which a department's rules are missed, without and with their penalty weights."""
    scalars = work.scalars[0]
    record = work.departments[unsigned(department)]
    total = weighted = 0.0
    for index in range(record.first_rule, record.end_rule):
        rule = work.rules[index]
        surroundings = Surroundings(scalars.width, scalars.height, scalars.clearance, work.aisles)
        holds_now = work.holds_in_current_layout[index]
        miss = _miss_in_layer(
            work.boxes[layer], work.rules, index, holds_now, surroundings, scalars.length_unit
        )
        total += miss
        weighted += miss * max(work.penalty_weights[rule.department], work.penalty_weights[rule.other])
    return total, weighted


@inline
def count_move(work: Workspace, layer: int, department: int, sign: float) -> float:
    """Return the cost of a department's move into a layer. Add it to the stage's totals, or subtract it."""
    need = work.needs[unsigned(layer - 1), unsigned(department)]
    if not need.can_move:
        return 0.0
    before = place_of(work, layer - 1, department)
    after = place_of(work, layer, department)
    if is_same_box(before, after):
        return 0.0
    cost = need.fixed_cost + need.distance_cost * point_distance(after[:2], before[:2])
    if work.scalars[0].has_move_limits:
        work.move_limits[layer - 1].moves += sign
        work.move_limits[layer - 1].spent += sign * cost
    return float(cost)


@inline
def excess_moves(limit: Record) -> float:
    """Return by about how many moves a stage breaks its MOVE_LIMIT."""
    overspent = limit.spent - limit.budget - 2 * tuning.NOMINAL_MOVE_COST * limit.moves
    by_cost = 0.0
    if overspent > 1e-9 and limit.moves > 0:
        by_cost = tuning.BASE_BUDGET_EXCESS + limit.moves * overspent / limit.spent
    return float(by_cost + max(limit.moves - limit.max_moves, 0.0))
