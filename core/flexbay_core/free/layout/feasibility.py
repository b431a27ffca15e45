"""The limits that free placement alone has: walls, obstacles, other departments, and given sizes."""

import itertools
from collections.abc import Callable, Iterator

import numpy as np

from flexbay.v1 import Violation, ViolationKind
from flexbay_core.geometry.gaps import separation
from flexbay_core.geometry.rectangles import HEIGHT, WIDTH, Rects, box_of, largest_changes
from flexbay_core.geometry.tolerances import DRAWING_TOLERANCE
from flexbay_core.model.data import DepartmentTable, current_rects, has_never_left, in_current_place
from flexbay_core.model.faults import quoted
from flexbay_core.model.problem import Problem
from flexbay_core.pricing.violations import (
    MAX_VIOLATIONS,
    common_violations,
    obstacle_violation,
    single_layout_violation,
)
from flexbay_core.runtime.arrays import Mask, Records, record
from flexbay_core.runtime.jit import entry

# Two things that are too close to each other.
COLLISION = record(
    period=int,
    department=int,
    other=int,  # a department, or the complement (~) of an obstacle's number, which is negative
    gap=float,
)


@entry
def _list_collisions(
    rects: Rects, is_exempt: Mask, obstacles: Rects, clearance: float, tolerance: float, collisions: Records
) -> int:
    """Write COLLISION records while there is room, and return their number.

    A department that is exempt may stand on an obstacle, and on another one that is exempt.
    """
    department_count = is_exempt.shape[1]
    count = 0
    # After a period without collisions, only the departments that have changed need a look.
    was_clear = False
    for period in range(len(rects)):
        count_before = count
        for department in range(department_count):
            box = box_of(rects[period], department)
            if box[HEIGHT] == 0 or (was_clear and box == box_of(rects[period - 1], department)):
                continue
            first_other = 0 if is_exempt[period, department] else -obstacles.shape[1]
            for other in range(first_other, department_count):
                other_box = box_of(obstacles, ~other) if other < 0 else box_of(rects[period], other)
                gap = separation(box, other_box)
                needed_gap = 0.0 if other < 0 else clearance
                if gap >= needed_gap - tolerance or other_box[HEIGHT] == 0 or count == len(collisions):
                    continue
                if other >= 0:
                    other_was_skipped = was_clear and other_box == box_of(rects[period - 1], other)
                    is_listed = other <= department and not other_was_skipped
                    if is_listed or (is_exempt[period, department] and is_exempt[period, other]):
                        continue
                collision = collisions[count]
                collision.period = period
                collision.department = department
                collision.other = other
                collision.gap = gap
                count += 1
        was_clear = count == count_before
    return count


def find_collisions(problem: Problem, rects: Rects) -> Records:
    """Return the first COLLISION records of any number of periods."""
    data = problem.data
    rects = np.array(rects, order="C")
    obstacles = np.array(problem.obstacles, order="C")
    is_exempt = np.ascontiguousarray(has_never_left(data, rects))
    collisions = np.zeros(MAX_VIOLATIONS, COLLISION)
    count = _list_collisions(rects, is_exempt, obstacles, data.spacing, data.move_tolerance, collisions)
    return collisions[:count]


def first_current_overlap(problem: Problem) -> tuple[int, int] | None:
    """Return two departments whose current rectangles overlap by more than a drawing's rounding."""
    data = problem.data
    none_is_exempt = np.zeros((1, data.department_count), bool)
    no_obstacles = np.zeros((4, 0))
    tolerance = DRAWING_TOLERANCE * data.longer_side
    found = np.zeros(1, COLLISION)
    if _list_collisions(current_rects(data)[:1], none_is_exempt, no_obstacles, 0.0, tolerance, found):
        return int(found["department"][0]), int(found["other"][0])
    return None


def free_violations(problem: Problem, rects: Rects) -> Iterator[Violation]:
    yield from _rectangle_violations(problem, rects)
    for period, department, other, gap in find_collisions(problem, rects).tolist():
        if other < 0:
            yield obstacle_violation(problem, period, department, ~other, -gap)
        else:
            yield _pair_violation(problem, period, department, other, gap)
    if problem.data.single_layout:
        has_changed = (largest_changes(rects[:-1], rects[1:]) > problem.data.move_tolerance).any(axis=1)
        yield from map(single_layout_violation, (np.flatnonzero(has_changed) + 1).tolist())


def _pair_violation(problem: Problem, period: int, department: int, other: int, gap: float) -> Violation:
    name = problem.department_names[department]
    other_name = problem.department_names[other]
    violation = Violation(period_index=period, department=name, other_department=other_name)
    tolerance = problem.data.move_tolerance
    if gap < -tolerance:
        violation.kind = ViolationKind.VIOLATION_KIND_OVERLAP
        violation.actual = -gap
        violation.message = f"{quoted(name)} overlaps {quoted(other_name)} by {-gap:.4g}."
        return violation
    clearance = problem.data.spacing
    violation.kind = ViolationKind.VIOLATION_KIND_CLEARANCE
    violation.actual = gap if gap > tolerance else 0.0
    violation.limit = clearance
    violation.message = (
        f"{quoted(name)} is {violation.actual:.4g} from {quoted(other_name)}, which is"
        f" {clearance - violation.actual:.4g} less than the clearance of {clearance:g}."
    )
    return violation


def _rectangle_violations(problem: Problem, rects: Rects) -> Iterator[Violation]:
    """Judge each rectangle alone. One in its current place is taken as it is."""
    data = problem.data
    departments = rects[..., : data.department_count]
    is_judged = (departments[:, HEIGHT] > 0) & ~in_current_place(data, rects)

    def violations(
        kind: ViolationKind, excesses: DepartmentTable, message: Callable[[str, int, float], str]
    ) -> Iterator[Violation]:
        for period, department in np.argwhere(is_judged & (excesses > data.move_tolerance)).tolist():
            name = problem.department_names[department]
            excess = excesses[period, department]
            text = message(quoted(name), department, excess)
            yield Violation(kind=kind, period_index=period, department=name, actual=excess, message=text)

    def beyond_wall(name: str, _: int, excess: float) -> str:
        return f"{name} reaches {excess:.4g} beyond a wall."

    def wrong_size(name: str, department: int, excess: float) -> str:
        width, height = problem.machine_sides[:, department]
        if problem.may_turn[department]:
            return f"{name} must be {width:g} × {height:g}, but a side is off by {excess:.4g}."
        return f"{name} must be {width:g} × {height:g} and not turned, but a side is off by {excess:.4g}."

    def not_in_place(name: str, _: int, excess: float) -> str:
        return f"{name} is fixed, but it is {excess:.4g} off its current rectangle."

    half_floor = np.array([[data.width], [data.height]]) / 2
    outside = np.abs(departments[:, :WIDTH] - half_floor) + departments[:, WIDTH:] / 2 - half_floor
    yield from violations(ViolationKind.VIOLATION_KIND_FLOOR, outside.max(axis=1), beyond_wall)

    upright = np.abs(departments[:, WIDTH:] - problem.machine_sides).max(axis=1)
    turned = np.abs(departments[:, WIDTH:] - problem.machine_sides[::-1]).max(axis=1)
    is_movable_machine = (problem.machine_sides[0] > 0) & ~problem.is_fixed
    size_errors = np.where(problem.may_turn, np.minimum(upright, turned), upright) * is_movable_machine
    yield from violations(ViolationKind.VIOLATION_KIND_SIZE, size_errors, wrong_size)

    changes = largest_changes(data.current_layout[:, : data.department_count], departments)
    yield from violations(ViolationKind.VIOLATION_KIND_FIXED, changes * problem.is_fixed, not_in_place)


def count_violations(problem: Problem, rects: Rects, limit: int) -> int:
    """Count the limits that a layout breaks, but stop at `limit`."""
    violations = itertools.chain(free_violations(problem, rects), common_violations(problem, rects))
    return sum(1 for _ in itertools.islice(violations, limit))


def is_feasible(problem: Problem, rects: Rects) -> bool:
    return not count_violations(problem, rects, 1)
