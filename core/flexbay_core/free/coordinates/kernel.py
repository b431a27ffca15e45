"""Simulated annealing on the boxes. Overlaps, broken rules and too many moves are allowed, at a penalty."""

import math

from flexbay_core.free.coordinates import tuning
from flexbay_core.free.coordinates.changes import (
    draw_target,
    make_change,
    move_limit_penalty,
    note_move_limits,
    take_back,
    violation_of,
)
from flexbay_core.free.coordinates.delta_cost import (
    place_of,
)
from flexbay_core.free.coordinates.load_limits import (
    load_penalty,
    note_excesses,
    restore_excesses,
    revise_load_penalties,
)
from flexbay_core.free.coordinates.operators import Target, apply_operator, list_neighbours
from flexbay_core.free.coordinates.penalties import revise_move_limits, revise_weight, set_conditions
from flexbay_core.free.coordinates.tuning import Conditions
from flexbay_core.free.coordinates.workspace import (
    HALF_WIDTH,
    Workspace,
)
from flexbay_core.runtime.jit import entry, inline, kernel
from flexbay_core.runtime.rng import draw_operator, random_below, random_bits, random_fraction
from flexbay_core.search.cycles import geometric_between
from flexbay_core.search.tuning import HOPELESS_TEMPERATURES


@inline
def _is_accepted(work: Workspace, delta: float, temperature: float) -> bool:
    """This is the Metropolis criterion."""
    if delta < 0:
        return True
    is_hopeless = delta >= HOPELESS_TEMPERATURES * temperature
    return not is_hopeless and delta < -temperature * math.log(random_fraction(work.random))


@inline
def _try_changes(work: Workspace, target: Target, count: int, temperature: float) -> None:
    """Make the proposed changes, and take them back unless they are accepted."""
    scalars = work.scalars[0]
    scalars.undo_count = 0
    cost = penalty = 0.0
    limited_stages = len(work.move_limits) if not target.is_simple and scalars.has_move_limits else 0
    penalty -= note_move_limits(work, limited_stages)
    has_load_limits = not target.is_simple and len(work.load_limits.excesses) > 0
    if has_load_limits:
        note_excesses(work.load_limits)
        cost -= load_penalty(work.load_limits)
    is_possible = True
    for slot in range(count):
        is_possible, cost_delta, penalty_delta = make_change(work, work.changes[slot], target)
        if not is_possible:
            break
        cost += cost_delta
        penalty += penalty_delta
    penalty += move_limit_penalty(work, limited_stages)
    if has_load_limits:
        cost += load_penalty(work.load_limits)
    scalars.infeasible_count += penalty > 0
    delta = cost + penalty
    if not target.is_simple and scalars.is_strict and delta < 0:
        for slot in range(scalars.undo_count):
            is_possible &= violation_of(work, work.undo[slot].layer, work.undo[slot].department) == 0
    if not (is_possible and _is_accepted(work, delta, temperature)):
        take_back(work, limited_stages)
        if has_load_limits:
            restore_excesses(work.load_limits)


@inline
def _burst(work: Workspace, department: int, layer: int, temperature: float, is_simple: bool) -> None:
    for _ in range(tuning.BURST):
        bits = random_bits(work.random)
        target = (
            Target(department, 1, 1, 1, True)
            if is_simple
            else draw_target(work, department, layer, bits >> 49)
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
                violation = max(violation, violation_of(work, layer, department))
        record = work.departments[department]
        record.violation = violation
        revise_weight(work, department, violation > tolerated_violation, rate, record.min_penalty_weight)
    revise_move_limits(work, rate)
    revise_load_penalties(work.load_limits, rate)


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
        len(work.rules) or scalars.has_move_limits or scalars.is_strict or len(work.load_limits.excesses)
    )
    _update_penalties(work, 0.0, 0.0)
    for done in range(0, iterations, sweep):
        fraction = done / iterations
        temperature = set_conditions(work, start, end, fraction)
        if is_simple:
            _simple_sweep(work, min(sweep, iterations - done), temperature)
        else:
            _general_sweep(work, min(sweep, iterations - done), temperature)
        tolerated = geometric_between(start.tolerated_violation, end.tolerated_violation, fraction)
        _update_penalties(work, tolerated * unit, rate)
