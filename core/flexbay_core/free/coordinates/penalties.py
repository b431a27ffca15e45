"""What changes from sweep to sweep: the temperature, the step lengths and the penalties."""

from flexbay_core.free.coordinates import tuning
from flexbay_core.free.coordinates.delta_cost import (
    count_move,
    excess_moves,
)
from flexbay_core.free.coordinates.tuning import Conditions
from flexbay_core.free.coordinates.workspace import (
    STEP_LENGTH_COUNT,
    Workspace,
)
from flexbay_core.runtime.jit import inline
from flexbay_core.search.cycles import geometric_between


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


@inline
def set_conditions(work: Workspace, start: Conditions, end: Conditions, fraction: float) -> float:
    """Set the penalties and step lengths at a fraction of the way, and return the temperature there."""
    scalars = work.scalars[0]
    unit = scalars.length_unit
    temperature = geometric_between(start.temperature, end.temperature, fraction)
    scalars.area_penalty = geometric_between(start.area_penalty, end.area_penalty, fraction) / unit**2
    scalars.depth_penalty = geometric_between(start.depth_penalty, end.depth_penalty, fraction) / unit
    _set_step_lengths(work, temperature)
    return temperature


@inline
def revise_weight(work: Workspace, node: int, is_violated: bool, rate: float, min_weight: float) -> None:
    weight = work.penalty_weights[node] * (1 + rate if is_violated else 1 - rate / 2)
    work.penalty_weights[node] = min(max(weight, min_weight), tuning.MAX_PENALTY_WEIGHT)


@inline
def revise_move_limits(work: Workspace, rate: float) -> None:
    """Count each stage's moves anew, and revise the penalty of its limits."""
    if not work.scalars[0].has_move_limits:
        return
    for stage in range(len(work.move_limits)):
        limit = work.move_limits[stage]
        limit.moves = limit.spent = 0.0
        for department in range(len(work.departments)):
            count_move(work, stage + 1, department, 1.0)
        penalty = limit.penalty * (1 + rate if excess_moves(limit) else 1 - rate)
        limit.penalty = min(max(penalty, tuning.MIN_MOVE_LIMIT_PENALTY), tuning.MAX_PENALTY_WEIGHT)
