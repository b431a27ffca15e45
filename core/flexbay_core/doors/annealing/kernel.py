"""The loop of the annealing with doors."""

import math

from flexbay_core.doors.annealing import tuning
from flexbay_core.doors.annealing.aisle_operators import IMPOSSIBLE, apply_aisle_operator
from flexbay_core.doors.annealing.aisles import (
    aisle_node,
    box_of_aisle,
    restore_aisles,
    save_aisles,
    write_aisle_box,
)
from flexbay_core.doors.annealing.attachments import is_dock, is_present, update_needs
from flexbay_core.doors.annealing.delta_cost import dock_gap
from flexbay_core.doors.annealing.operators import apply_operator
from flexbay_core.doors.annealing.trial import begin_trial, finish_trial
from flexbay_core.doors.annealing.workspace import NO_AISLE, TOUCHING, DoorWorkspace
from flexbay_core.free.coordinates.changes import draw_target, violation_of
from flexbay_core.free.coordinates.delta_cost import place_of
from flexbay_core.free.coordinates.load_limits import revise_load_penalties
from flexbay_core.free.coordinates.operators import list_neighbours
from flexbay_core.free.coordinates.penalties import revise_move_limits, revise_weight, set_conditions
from flexbay_core.free.coordinates.tuning import Conditions
from flexbay_core.free.coordinates.workspace import HALF_HEIGHT, HALF_WIDTH
from flexbay_core.geometry.gaps import separation
from flexbay_core.geometry.rectangles import X, Y
from flexbay_core.runtime.arrays import INFINITY
from flexbay_core.runtime.jit import entry, inline, kernel
from flexbay_core.runtime.rng import draw_operator, pick_below, random_bits, random_fraction
from flexbay_core.search.cycles import Ramp, geometric_between


@inline
def _node_violation(work: DoorWorkspace, layer: int, node: int) -> float:
    attachment = work.attachments[layer, node]
    if not is_dock(work, node):
        return float(attachment.miss + violation_of(work.base, layer, node))
    violation = float(attachment.miss)
    if attachment.home == NO_AISLE:
        owner = layer * work.attachments.shape[1] + node
        for index in work.node_pairs[work.first_node_pair[owner] : work.first_node_pair[owner + 1]]:
            violation += dock_gap(work, layer, work.pairs[index])
    return violation


@inline
def _depth_on_obstacles(work: DoorWorkspace, aisle: int) -> float:
    box = box_of_aisle(work.aisles[aisle])
    depth = 0.0
    for node in range(work.attachments.shape[1], work.scalars[0].first_aisle_node):
        place = place_of(work.base, 1, node)
        margin = work.aisle_margins[node]
        obstacle = place[X], place[Y], 2 * (place[HALF_WIDTH] + margin), 2 * (place[HALF_HEIGHT] + margin)
        depth += max(-separation(box, obstacle) - TOUCHING, 0.0)
    return depth


@inline
def _revise_obstacle_weights(work: DoorWorkspace, tolerated_violation: float, rate: float) -> None:
    """An obstacle cannot give way. So a department that is stuck on one had better overlap a neighbour."""
    base = work.base
    first_obstacle = work.attachments.shape[1]
    for obstacle in range(first_obstacle, work.scalars[0].first_aisle_node):
        revise_weight(base, obstacle, False, rate, tuning.MIN_PENALTY_WEIGHT)
    for department in base.active:
        if base.departments[department].violation <= tolerated_violation:
            continue
        weight = tuning.OBSTACLE_WEIGHT_FACTOR * base.penalty_weights[department]
        for layer in range(1, len(base.boxes)):
            list_neighbours(base, layer, department, place_of(base, layer, department), -tolerated_violation)
            for node in base.neighbours[: base.scalars[0].neighbour_count]:
                if first_obstacle <= node < work.scalars[0].first_aisle_node:
                    base.penalty_weights[node] = max(base.penalty_weights[node], weight)


@kernel
def _update_penalties(work: DoorWorkspace, tolerated_violation: float, rate: float) -> float:
    """Revise the penalty weights of the nodes and the new aisles. Return the sum of their violations."""
    base = work.base
    total = 0.0
    for node in range(work.attachments.shape[1]):
        violation = 0.0
        for layer in range(1, len(base.boxes)):
            if is_present(work, layer, node):
                violation = max(violation, _node_violation(work, layer, node))
        min_weight = tuning.MIN_DOCK_WEIGHT
        if not is_dock(work, node):
            base.departments[node].violation = violation
            min_weight = base.departments[node].min_penalty_weight
        revise_weight(base, node, violation > tolerated_violation, rate, min_weight)
        total += violation
    for aisle in range(work.scalars[0].given_count, len(work.aisles)):
        depth = _depth_on_obstacles(work, aisle)
        revise_weight(
            base, aisle_node(work, aisle), depth > tolerated_violation, rate, tuning.MIN_PENALTY_WEIGHT
        )
        total += depth
    _revise_obstacle_weights(work, tolerated_violation, rate)
    revise_move_limits(base, rate)
    revise_load_penalties(base.load_limits, rate)
    return total


@kernel
def _sweep(work: DoorWorkspace, iterations: int, temperature: float) -> None:
    """The first trial changes nothing, and prices everything anew under the sweep's conditions."""
    base = work.base
    scalars = base.scalars[0]
    aisle_operator_count = int(work.scalars[0].aisle_operator_share * 0xFFFF)
    for iteration in range(iterations + 1):
        begin_trial(work)
        bits = random_bits(base.random)
        changes_aisles = (bits >> 32) & 0xFFFF < aisle_operator_count or not len(base.active)
        max_delta = -temperature * math.log(random_fraction(base.random))
        count = 0
        if iteration == 0:
            save_aisles(work)
            max_delta = INFINITY
        elif changes_aisles:
            save_aisles(work)
            count = apply_aisle_operator(work, draw_operator(work.aisle_operator_table, bits))
            if count == IMPOSSIBLE:
                restore_aisles(work)
                continue
        else:
            department = base.active[pick_below(bits, len(base.active))]
            layer = scalars.first_layer + pick_below(bits >> 16, scalars.last_layer + 1 - scalars.first_layer)
            if not is_present(work, layer, department):
                continue
            target = draw_target(base, department, layer, bits >> 49)
            count = apply_operator(work, target, draw_operator(base.operator_table, bits))
            if not count:
                continue
        finish_trial(work, count, max_delta, changes_aisles)


@entry
def anneal_doors(
    work: DoorWorkspace, iterations: int, start: Conditions, end: Conditions, detours: Ramp, rate: float
) -> float:
    """Anneal while the conditions and the detour factor change. Return the violations' sum at the end.

    A penalty weight may grow by the share `rate` in each sweep.
    """
    base = work.base
    unit = base.scalars[0].length_unit
    for aisle in range(work.scalars[0].given_count, len(work.aisles)):
        write_aisle_box(work, aisle)
    for layer in range(1, len(work.attachments)):
        for node in range(work.attachments.shape[1]):
            update_needs(work, layer, node)
    revise_move_limits(base, 0.0)
    sweep = tuning.SWEEP_ITERATIONS * max(len(base.active), work.attachments.size // 16, 4)
    violation = 0.0
    for done in range(0, iterations, sweep):
        fraction = done / iterations
        temperature = set_conditions(base, start, end, fraction)
        work.scalars[0].detour_factor = geometric_between(detours[0], detours[1], fraction)
        work.scalars[0].door_reach = tuning.LONGEST_DETOUR * unit / work.scalars[0].detour_factor
        _sweep(work, min(sweep, iterations - done), temperature)
        tolerated = geometric_between(start.tolerated_violation, end.tolerated_violation, fraction)
        violation = _update_penalties(work, tolerated * unit, rate)
    return float(violation / unit + work.scalars[0].defect_count)
