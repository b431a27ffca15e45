"""Makes the changes that an operator proposes, prices them, and takes them back."""

import math

import numpy as np

from flexbay_core.free.coordinates.delta_cost import (
    Place,
    count_move,
    excess_moves,
    flow_and_overlap_delta,
    is_same_box,
    lengthen_links,
    missed_rules,
    overlap_depth,
    place_of,
)
from flexbay_core.free.coordinates.operators import Target
from flexbay_core.free.coordinates.workspace import (
    HALF_HEIGHT,
    HALF_WIDTH,
    HAS_MOVED,
    NEW_BOX,
    NOISE,
    PART_COUNT,
    SOURCE,
    Workspace,
)
from flexbay_core.geometry.rectangles import X, Y
from flexbay_core.runtime.arrays import Record
from flexbay_core.runtime.jit import inline, unsigned
from flexbay_core.runtime.rng import random_below


@inline
def _fit_to_needs(work: Workspace, change: Record, first_layer: int, last_layer: int) -> tuple[Place, bool]:
    """Return the place nearest to a CHANGE that meets the needs of these layers, and whether there is one."""
    need = work.needs[first_layer - 1, change.department]
    area = need.area
    max_ratio = need.max_ratio
    min_side = need.min_side
    shortest = need.shortest_side
    may_stay = need.may_stay
    if last_layer > first_layer:
        for stage in range(first_layer, last_layer):
            need = work.needs[stage, change.department]
            area = max(area, need.area)
            max_ratio = min(max_ratio, need.max_ratio)
            min_side = max(min_side, need.min_side)
            may_stay &= need.may_stay
        shortest = max(math.sqrt(area / max_ratio), min_side)

    if change.layer >= 0:
        place = place_of(work, change.layer, change.department)
        shorter = min(place[HALF_WIDTH], place[HALF_HEIGHT])
        longer = max(place[HALF_WIDTH], place[HALF_HEIGHT])
        has_area_and_ratio = min(shorter * longer / area, shorter * max_ratio / longer) > 1 - 1e-6
        meets_needs = has_area_and_ratio and shorter > min_side * (1 - 1e-6)
        return place, shorter > 0 and (meets_needs if place[HAS_MOVED] else may_stay > 0)

    department = work.departments[unsigned(change.department)]
    half_width = change.size if change.size > 0 else area / -change.size
    room_x = (department.right - department.left) / 2
    room_y = (department.top - department.bottom) / 2
    if department.machine_half_width > 0:
        upright = department.machine_half_width, department.machine_half_height
        is_turned = department.may_turn and abs(half_width - upright[1]) < abs(half_width - upright[0])
        half_width, half_height = (upright[1], upright[0]) if is_turned else upright
    else:
        half_width = max(min(half_width, room_x), shortest)
        half_height = max(min(area / half_width, room_y), shortest)
        half_width = area / half_height
    x = change.x - change.anchor_x * half_width
    y = change.y - change.anchor_y * half_height
    x = min(max(x, department.left + half_width), department.right - half_width)
    y = min(max(y, department.bottom + half_height), department.top - half_height)
    fits = max(half_width - room_x, half_height - room_y) < NOISE and shortest * shortest < area * (1 + 1e-6)
    return (x, y, half_width, half_height, 1.0), fits


@inline
def _overwrite_box(work: Workspace, layer: int, department: int, place: Place, source: float) -> None:
    scalars = work.scalars[0]
    boxes = work.boxes
    at_layer = unsigned(layer)
    index = unsigned(department)
    undo = work.undo[unsigned(scalars.undo_count)]
    scalars.undo_count += 1
    undo.layer = layer
    undo.department = department
    for part in range(PART_COUNT):
        undo.box[part] = boxes[at_layer, part, index]
    boxes[at_layer, X, index] = place[X]
    boxes[at_layer, Y, index] = place[Y]
    boxes[at_layer, HALF_WIDTH, index] = place[HALF_WIDTH]
    boxes[at_layer, HALF_HEIGHT, index] = place[HALF_HEIGHT]
    boxes[at_layer, HAS_MOVED, index] = place[HAS_MOVED]
    boxes[at_layer, SOURCE, index] = source


@inline
def miss_penalty(work: Workspace) -> float:
    """Return what it costs to miss a rule by a unit of length, before penalty weights."""
    scalars = work.scalars[0]
    return float(scalars.depth_penalty + scalars.area_penalty * scalars.length_unit / 2)


@inline
def _put(
    work: Workspace, department: int, target: Target, place: Place, source: float
) -> tuple[float, float]:
    """Write the place to the target's layers. Return the change in cost, and in penalty."""
    cost = penalty = 0.0
    end_of_moves = 2 if target.is_simple else min(target.last_layer + 2, len(work.boxes))
    for layer in range(target.first_layer, end_of_moves):
        cost -= count_move(work, layer, department, -1.0)
    for layer in range(target.first_layer, target.last_layer + 1):
        old = place_of(work, layer, department)
        if old[HALF_WIDTH] < 0:
            continue
        has_matrix = target.is_simple or len(work.weight_matrix) > 0
        flows, overlaps = flow_and_overlap_delta(work, layer, department, old, place, has_matrix)
        cost += flows
        if not target.is_simple and work.scalars[0].has_rectilinear_loads:
            lengthen_links(work, layer, department, old, place)
        if target.is_simple or not len(work.rules):
            _overwrite_box(work, layer, department, place, source)
            penalty += overlaps
            continue
        old_miss = missed_rules(work, layer, department)[1]
        _overwrite_box(work, layer, department, place, source)
        new_miss = missed_rules(work, layer, department)[1]
        penalty += overlaps + (new_miss - old_miss) * miss_penalty(work)
    for layer in range(target.first_layer, end_of_moves):
        cost += count_move(work, layer, department, 1.0)
    return cost, penalty


@inline
def _may_return(work: Workspace, department: int, place: Place, target: Target) -> bool:
    """Return False if the change has a department come back to a current place that it may only keep."""
    if target.is_simple or work.departments[unsigned(department)].may_return:
        return True
    has_moved = place[HAS_MOVED] > 0
    first, end = (target.last_layer + 1, len(work.boxes)) if has_moved else (1, target.first_layer)
    for layer in range(first, end):
        other = place_of(work, layer, department)
        if other[HALF_WIDTH] > 0 and (other[HAS_MOVED] > 0) != has_moved:
            return False
    return True


@inline
def make_change(work: Workspace, change: Record, target: Target) -> tuple[bool, float, float]:
    """Make a CHANGE in the target's layers. Return whether it was possible, and its cost and its penalty."""
    place, fits = _fit_to_needs(work, change, target.first_layer, target.last_layer)
    if not (fits and _may_return(work, change.department, place, target)):
        return False, 0.0, 0.0
    source = np.float64(work.boxes[change.layer, SOURCE, change.department]) if change.layer >= 0 else NEW_BOX
    cost, penalty = _put(work, change.department, target, place, source)
    return True, cost, penalty


@inline
def move_limit_penalty(work: Workspace, limited_stages: int) -> float:
    penalty = 0.0
    for stage in range(limited_stages):
        penalty += work.move_limits[stage].penalty * excess_moves(work.move_limits[stage])
    return penalty


@inline
def note_move_limits(work: Workspace, limited_stages: int) -> float:
    """Remember the stages' moves for `take_back`, and return their penalty."""
    for stage in range(limited_stages):
        limit = work.move_limits[stage]
        limit.old_moves = limit.moves
        limit.old_spent = limit.spent
    return move_limit_penalty(work, limited_stages)


@inline
def violation_of(work: Workspace, layer: int, department: int) -> float:
    return overlap_depth(work, layer, department) + missed_rules(work, layer, department)[0]


@inline
def take_back(work: Workspace, limited_stages: int) -> None:
    for slot in range(work.scalars[0].undo_count):
        undo = work.undo[slot]
        for part in range(PART_COUNT):
            work.boxes[unsigned(undo.layer), part, unsigned(undo.department)] = undo.box[part]
    for stage in range(limited_stages):
        limit = work.move_limits[stage]
        limit.moves = limit.old_moves
        limit.spent = limit.old_spent


@inline
def draw_target(work: Workspace, department: int, layer: int, bits: int) -> Target:
    """Draw the layers to change: mostly the department's segment, or else a part of it, or any run."""
    earliest = work.scalars[0].first_layer
    latest = work.scalars[0].last_layer
    if earliest == latest:
        return Target(department, layer, layer, layer, False)
    variant = bits & 7
    extends_back = variant > 2
    extends_forward = variant > 1 and variant != 3
    place = place_of(work, layer, department)
    first = last = layer
    while extends_back and first > earliest and is_same_box(place, place_of(work, first - 1, department)):
        first -= 1
    while extends_forward and last < latest and is_same_box(place, place_of(work, last + 1, department)):
        last += 1
    if variant == 1:
        other = earliest + random_below(work.random, latest + 1 - earliest)
        first, last = (earliest, latest) if bits & 8 else (min(layer, other), max(layer, other))
    return Target(department, layer, first, last, False)
