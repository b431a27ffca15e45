"""Simulated annealing on the boxes. Overlaps, broken rules and too many moves are allowed, at a penalty."""

import math

import numpy as np

from flexbay_core.free.coordinates import tuning
from flexbay_core.free.coordinates.delta_cost import (
    Place,
    count_move,
    excess_moves,
    flow_and_overlap_delta,
    is_same_box,
    missed_rules,
    overlap_depth,
    place_of,
)
from flexbay_core.free.coordinates.operators import Target, apply_operator, list_neighbours
from flexbay_core.free.coordinates.tuning import Conditions
from flexbay_core.free.coordinates.workspace import (
    HALF_HEIGHT,
    HALF_WIDTH,
    HAS_MOVED,
    NEW_BOX,
    NOISE,
    PART_COUNT,
    SOURCE,
    STEP_LENGTH_COUNT,
    Workspace,
)
from flexbay_core.geometry.rectangles import X, Y
from flexbay_core.runtime.arrays import Record
from flexbay_core.runtime.jit import entry, inline, kernel, unsigned
from flexbay_core.runtime.rng import draw_operator, random_below, random_bits, random_fraction
from flexbay_core.search.cycles import geometric_between
from flexbay_core.search.tuning import HOPELESS_TEMPERATURES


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
def _put(
    work: Workspace, department: int, target: Target, place: Place, source: float
) -> tuple[float, float]:
    """Write the place to the target's layers. Return the change in cost, and in penalty."""
    scalars = work.scalars[0]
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
        if target.is_simple or not len(work.rules):
            _overwrite_box(work, layer, department, place, source)
            penalty += overlaps
            continue
        old_miss = missed_rules(work, layer, department)[1]
        _overwrite_box(work, layer, department, place, source)
        new_miss = missed_rules(work, layer, department)[1]
        miss_penalty = scalars.depth_penalty + scalars.area_penalty * scalars.length_unit / 2
        penalty += overlaps + (new_miss - old_miss) * miss_penalty
    for layer in range(target.first_layer, end_of_moves):
        cost += count_move(work, layer, department, 1.0)
    return cost, penalty


@inline
def _violation(work: Workspace, layer: int, department: int) -> float:
    return overlap_depth(work, layer, department) + missed_rules(work, layer, department)[0]


@inline
def _is_accepted(work: Workspace, delta: float, temperature: float) -> bool:
    """This is the Metropolis criterion."""
    if delta < 0:
        return True
    is_hopeless = delta >= HOPELESS_TEMPERATURES * temperature
    return not is_hopeless and delta < -temperature * math.log(random_fraction(work.random))


@inline
def _take_back(work: Workspace, limited_stages: int) -> None:
    for slot in range(work.scalars[0].undo_count):
        undo = work.undo[slot]
        for part in range(PART_COUNT):
            work.boxes[unsigned(undo.layer), part, unsigned(undo.department)] = undo.box[part]
    for stage in range(limited_stages):
        limit = work.move_limits[stage]
        limit.moves = limit.old_moves
        limit.spent = limit.old_spent


@inline
def _try_changes(work: Workspace, target: Target, count: int, temperature: float) -> None:
    """Make the proposed changes, and take them back unless they are accepted."""
    scalars = work.scalars[0]
    scalars.undo_count = 0
    cost = penalty = 0.0
    limited_stages = len(work.move_limits) if not target.is_simple and scalars.has_move_limits else 0
    for stage in range(limited_stages):
        limit = work.move_limits[stage]
        limit.old_moves = limit.moves
        limit.old_spent = limit.spent
        penalty -= limit.penalty * excess_moves(limit)
    is_possible = True
    for slot in range(count):
        change = work.changes[slot]
        place, is_possible = _fit_to_needs(work, change, target.first_layer, target.last_layer)
        if not is_possible:
            break
        source = (
            np.float64(work.boxes[change.layer, SOURCE, change.department]) if change.layer >= 0 else NEW_BOX
        )
        cost_delta, penalty_delta = _put(work, change.department, target, place, source)
        cost += cost_delta
        penalty += penalty_delta
    for stage in range(limited_stages):
        penalty += work.move_limits[stage].penalty * excess_moves(work.move_limits[stage])
    scalars.infeasible_count += penalty > 0
    delta = cost + penalty
    if not target.is_simple and scalars.is_strict and delta < 0:
        for slot in range(scalars.undo_count):
            is_possible &= _violation(work, work.undo[slot].layer, work.undo[slot].department) == 0
    if not (is_possible and _is_accepted(work, delta, temperature)):
        _take_back(work, limited_stages)


@inline
def _draw_target(work: Workspace, department: int, layer: int, bits: int) -> Target:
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


@inline
def _burst(work: Workspace, department: int, layer: int, temperature: float, is_simple: bool) -> None:
    for _ in range(tuning.BURST):
        bits = random_bits(work.random)
        target = (
            Target(department, 1, 1, 1, True)
            if is_simple
            else _draw_target(work, department, layer, bits >> 49)
        )
        count = apply_operator(work, target, draw_operator(work.operator_table, bits), bits)
        if count:
            _try_changes(work, target, count, temperature)


@inline
def _sweep(work: Workspace, iterations: int, temperature: float, is_simple: bool) -> None:
    scalars = work.scalars[0]
    reach = tuning.NEIGHBOUR_REACH * scalars.length_unit
    for _ in range(0, iterations, tuning.BURST):
        department = work.active[random_below(work.random, len(work.active))]
        layer = scalars.first_layer + random_below(work.random, scalars.last_layer + 1 - scalars.first_layer)
        if work.boxes[layer, HALF_WIDTH, department] < 0:
            continue
        list_neighbours(work, layer, department, place_of(work, layer, department), reach)
        _burst(work, department, layer, temperature, is_simple)


# Each of these two is compiled by itself, with `is_simple` as a constant.


@kernel
def _simple_sweep(work: Workspace, iterations: int, temperature: float) -> None:
    _sweep(work, iterations, temperature, True)


@kernel
def _general_sweep(work: Workspace, iterations: int, temperature: float) -> None:
    _sweep(work, iterations, temperature, False)


@kernel
def _update_penalties(work: Workspace, tolerated_violation: float, rate: float) -> None:
    """Measure each active department's violation and each stage's moves, and revise their penalties."""
    for department in work.active:
        violation = 0.0
        for layer in range(1, len(work.boxes)):
            if work.boxes[layer, HALF_WIDTH, department] > 0:
                violation = max(violation, _violation(work, layer, department))
        record = work.departments[department]
        record.violation = violation
        weight = work.penalty_weights[department] * (
            1 + rate if violation > tolerated_violation else 1 - rate / 2
        )
        work.penalty_weights[department] = min(
            max(weight, record.min_penalty_weight), tuning.MAX_PENALTY_WEIGHT
        )
    if not work.scalars[0].has_move_limits:
        return
    for stage in range(len(work.move_limits)):
        limit = work.move_limits[stage]
        limit.moves = limit.spent = 0.0
        for department in range(len(work.departments)):
            count_move(work, stage + 1, department, 1.0)
        penalty = limit.penalty * (1 + rate if excess_moves(limit) else 1 - rate)
        limit.penalty = min(max(penalty, tuning.MIN_MOVE_LIMIT_PENALTY), tuning.MAX_PENALTY_WEIGHT)


@inline
def _set_step_lengths(work: Workspace, temperature: float) -> None:
    """They form a geometric series from the shortest to the longest."""
    low, high = tuning.SHORTEST_STEP_LIMITS
    step = min(max(tuning.SHORTEST_STEP_FACTOR * temperature, low), high)
    longest = min(
        tuning.LONGEST_STEP_FACTOR * temperature + tuning.LONGEST_STEP_BASE, tuning.LONGEST_STEP_LIMIT
    )
    factor = geometric_between(1.0, longest / step, 1 / STEP_LENGTH_COUNT)
    length_unit = work.scalars[0].length_unit
    for slot in range(STEP_LENGTH_COUNT):
        work.step_lengths[slot] = step * length_unit
        step *= factor


@entry
def anneal_coordinates(
    work: Workspace, iterations: int, start: Conditions, end: Conditions, rate: float
) -> None:
    """Anneal while the conditions change from `start` to `end`.

    A penalty weight may grow by the share `rate` in each sweep. Afterwards, the violations are up to date.
    """
    scalars = work.scalars[0]
    unit = scalars.length_unit
    sweep = tuning.BURST * tuning.BURSTS_PER_SWEEP * max(len(work.active), 4)
    is_simple = len(work.weight_matrix) == 1 and not (
        len(work.rules) or scalars.has_move_limits or scalars.is_strict
    )
    _update_penalties(work, 0.0, 0.0)
    for done in range(0, iterations, sweep):
        fraction = done / iterations
        temperature = geometric_between(start.temperature, end.temperature, fraction)
        scalars.area_penalty = geometric_between(start.area_penalty, end.area_penalty, fraction) / unit**2
        scalars.depth_penalty = geometric_between(start.depth_penalty, end.depth_penalty, fraction) / unit
        _set_step_lengths(work, temperature)
        if is_simple:
            _simple_sweep(work, min(sweep, iterations - done), temperature)
        else:
            _general_sweep(work, min(sweep, iterations - done), temperature)
        tolerated = geometric_between(start.tolerated_violation, end.tolerated_violation, fraction)
        _update_penalties(work, tolerated * unit, rate)
