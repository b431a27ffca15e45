"""Says which limits a plan breaks, and by how much. These are the limits that every structure has."""

import itertools
from collections.abc import Iterable, Iterator

import numpy as np

from flexbay.v1 import Violation, ViolationKind
from flexbay_core.distance.doors import DoorNetwork
from flexbay_core.geometry.gaps import separations
from flexbay_core.geometry.rectangles import Rects, sorted_sides
from flexbay_core.geometry.tolerances import AREA_TOLERANCE, MOVE_TOLERANCE, SHAPE_TOLERANCE
from flexbay_core.model.data import BUDGET_TOLERANCE, ProblemData, in_current_place
from flexbay_core.model.faults import quoted
from flexbay_core.model.floor import NO_OBSTACLE
from flexbay_core.model.problem import Problem
from flexbay_core.pricing.broken_rules import rule_violations
from flexbay_core.pricing.costs import moves_of
from flexbay_core.pricing.door_violations import door_violations, obstacle_label
from flexbay_core.pricing.plan import Plan

MAX_VIOLATIONS = 1000


def find_violations(
    problem: Problem, plan: Plan, of_structure: Iterable[Violation], *, judges_fleet: bool
) -> list[Violation]:
    """Return the first violations of the plan, with those that its structure has found."""
    sources = [of_structure, common_violations(problem, plan.rects)]
    if judges_fleet:
        sources.append(_fleet_violations(problem, plan))
    violations = [violation for source in sources for violation in itertools.islice(source, MAX_VIOLATIONS)]
    violations.sort(key=_order)
    for violation in violations:
        period = f"Period {violation.period_index + 1}"
        if name := problem.period_names[violation.period_index]:
            period += f" ({quoted(name)})"
        violation.message = f"{period}: {violation.message}"
    return violations[:MAX_VIOLATIONS]


def _order(violation: Violation) -> tuple[int, int]:
    """In each period, the floor and the shapes come first, and then the other kinds in their order."""
    return violation.period_index, max(violation.kind, ViolationKind.VIOLATION_KIND_FLOOR)


def common_violations(problem: Problem, rects: Rects) -> Iterator[Violation]:
    """Yield the violations of shapes, rules, planned obstacles, limits on moves, and doors."""
    yield from _shape_violations(problem, rects)
    yield from rule_violations(problem, rects)
    yield from _planned_obstacle_violations(problem, rects)
    yield from _move_violations(problem.data, rects)
    if isinstance(problem.network, DoorNetwork):
        yield from door_violations(problem, problem.network, rects)


def limit_violation(
    kind: ViolationKind, period: int, measure: str, actual: float, limit: float, department: str = ""
) -> Violation:
    """Return the violation of a figure that is beyond its limit. `measure` names it, such as "The area"."""
    subject = f"{measure} of {quoted(department)}" if department else measure
    side = "above" if actual > limit else "below"
    message = (
        f"{subject} is {actual:.6g}, which is {abs(actual - limit):.3g} {side} the limit of {limit:.6g}."
    )
    return Violation(
        kind=kind, period_index=period, department=department, actual=actual, limit=limit, message=message
    )


def obstacle_violation(
    problem: Problem, period: int, department: int, obstacle: int, depth: float
) -> Violation:
    name = problem.department_names[department]
    return Violation(
        kind=ViolationKind.VIOLATION_KIND_OBSTACLE,
        period_index=period,
        department=name,
        obstacle_index=obstacle,
        actual=depth,
        message=f"{quoted(name)} overlaps {obstacle_label(problem, obstacle)} by {depth:.4g}.",
    )


def single_layout_violation(period: int) -> Violation:
    return Violation(
        kind=ViolationKind.VIOLATION_KIND_SINGLE_LAYOUT,
        period_index=period,
        actual=1,
        message="The layout differs from the one before, but single_layout is set.",
    )


def _shape_violations(problem: Problem, rects: Rects) -> Iterator[Violation]:
    needed_area, max_ratio, min_side = problem.shapes
    largest_area = needed_area.max(axis=0)
    shorter, longer = sorted_sides(rects[..., : problem.data.department_count])
    area = shorter * longer
    tolerance = MOVE_TOLERANCE / 2 if problem.is_free else 0.995 * SHAPE_TOLERANCE
    is_current = in_current_place(problem.data, rects) | (shorter == 0)
    is_small = area < needed_area * np.where(is_current, 1 - AREA_TOLERANCE, 1 - MOVE_TOLERANCE)
    is_large = ~is_current & (area > largest_area * (1 + MOVE_TOLERANCE))
    is_long = longer > shorter * max_ratio * (1 + 2 * tolerance)
    is_narrow = (shorter > 0) & (shorter < min_side * (1 - tolerance))
    is_broken = (is_small | is_large | is_long | is_narrow) & (needed_area > 0)
    for period, department in np.argwhere(is_broken).tolist():
        cell = period, department
        name = problem.department_names[department]
        if is_small[cell] or is_large[cell]:
            limit = needed_area[cell] if is_small[cell] else largest_area[department]
            measure = "The current area" if is_current[cell] else "The area"
            yield limit_violation(ViolationKind.VIOLATION_KIND_AREA, period, measure, area[cell], limit, name)
        if is_long[cell]:
            kind = ViolationKind.VIOLATION_KIND_MAX_ASPECT_RATIO
            ratio = longer[cell] / shorter[cell]
            yield limit_violation(kind, period, "The aspect ratio", ratio, max_ratio[cell], name)
        if is_narrow[cell]:
            kind = ViolationKind.VIOLATION_KIND_MIN_SIDE
            yield limit_violation(kind, period, "The shorter side", shorter[cell], min_side[cell], name)


def _planned_obstacle_violations(problem: Problem, rects: Rects) -> Iterator[Violation]:
    """A department in its current place may stand on an obstacle, but not on a planned one."""
    is_displaced = problem.displaced_by != NO_OBSTACLE
    if not is_displaced.any():
        return
    for period, department in np.argwhere(in_current_place(problem.data, rects) & is_displaced).tolist():
        obstacle = int(problem.displaced_by[department])
        depth = -float(separations(rects[period, :, department], problem.obstacles[:, obstacle]))
        yield obstacle_violation(problem, period, department, obstacle, depth)


def _move_violations(data: ProblemData, rects: Rects) -> Iterator[Violation]:
    if not data.has_move_limits:
        return
    distances, costs = moves_of(data, rects)
    for period, (budget, max_moves) in enumerate(data.periods[["max_rearrangement", "max_moves"]].tolist()):
        cost = costs[period].sum()
        if cost > budget * (1 + BUDGET_TOLERANCE):
            kind = ViolationKind.VIOLATION_KIND_MAX_REARRANGEMENT_COST
            yield limit_violation(kind, period, "The cost of the moves", cost, budget)
        count = int(np.count_nonzero(distances[period] >= 0))
        if count > max_moves:
            kind = ViolationKind.VIOLATION_KIND_MAX_MOVES
            yield limit_violation(kind, period, "The number of moves", count, max_moves)


def _fleet_violations(problem: Problem, plan: Plan) -> Iterator[Violation]:
    in_use = plan.equipment.in_use
    max_count = problem.data.devices["max_count"]
    for period, device in np.argwhere(in_use > max_count).tolist():
        kind = ViolationKind.VIOLATION_KIND_MAX_COUNT
        name = problem.device_names[device]
        measure = f"The count of {quoted(name)}"
        violation = limit_violation(kind, period, measure, in_use[period, device], max_count[device])
        violation.device = name
        yield violation
