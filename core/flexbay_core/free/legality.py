"""The limits that free placement alone has: walls, obstacles, other departments, and given sizes."""

import itertools
from collections.abc import Iterator

import numpy as np

from flexbay.v1 import Violation, ViolationKind
from flexbay_core.model.faults import quoted
from flexbay_core.model.plant import (
    DRAWING_TOLERANCE,
    HEIGHT,
    MOVE_TOLERANCE,
    WIDTH,
    Plant,
    Rects,
    X,
    Y,
    standing_rects,
)
from flexbay_core.model.problem import Problem
from flexbay_core.pricing.costs import changes
from flexbay_core.pricing.rules import Box, box_of
from flexbay_core.pricing.violations import (
    MAX_VIOLATIONS,
    as_today,
    of_rectangles,
    on_obstacle,
    second_layout,
)
from flexbay_core.runtime.arrays import Array, record
from flexbay_core.runtime.jit import entry, inline

# `other` is a department, or the complement (~) of an obstacle's number. `gap` is negative for an overlap.
CLASH = record("period department other", "gap")


@inline
def _gap(one: Box, two: Box) -> float:
    across = abs(one[X] - two[X]) - (one[WIDTH] + two[WIDTH]) / 2
    return max(across, abs(one[Y] - two[Y]) - (one[HEIGHT] + two[HEIGHT]) / 2)


@entry
def _list_clashes(
    rects: Rects, stands: Array, obstacles: Rects, clearance: float, slack: float, out: Array
) -> int:
    """Write CLASH records while there is room, and return how many."""
    count, is_clear = 0, False
    for period in range(len(rects)):
        now, earlier = rects[period], count
        for one in range(stands.shape[1]):
            box = box_of(now, one)
            is_known = is_clear and box == box_of(rects[period - 1], one)
            if box[HEIGHT] == 0 or is_known:
                continue
            for other in range(0 if stands[period, one] else -obstacles.shape[1], stands.shape[1]):
                theirs = box_of(obstacles, ~other) if other < 0 else box_of(now, other)
                gap = _gap(box, theirs)
                if (
                    gap >= (0.0 if other < 0 else clearance) - slack
                    or theirs[HEIGHT] == 0
                    or count == len(out)
                ):
                    continue
                if other >= 0:
                    is_listed = other <= one and not (is_clear and theirs == box_of(rects[period - 1], other))
                    if is_listed or (stands[period, one] and stands[period, other]):
                        continue
                clash = out[count]
                clash.period, clash.department, clash.other, clash.gap = period, one, other, gap
                count += 1
        is_clear = count == earlier
    return count


def slack_of(plant: Plant) -> float:
    return MOVE_TOLERANCE * max(plant.width, plant.height)


def clashes(problem: Problem, rects: Rects) -> Array:
    """Return the first CLASH records of any number of periods."""
    plant, found = problem.plant, np.zeros(MAX_VIOLATIONS, CLASH)
    own, obstacles = np.array(rects, order="C"), np.array(problem.hall.obstacles, order="C")
    stands = np.ascontiguousarray(as_today(plant, own))
    return found[: _list_clashes(own, stands, obstacles, plant.spacing, slack_of(plant), found)]


def free_violations(problem: Problem, rects: Rects) -> Iterator[Violation]:
    yield from _of_each(problem, rects)
    for period, department, other, gap in clashes(problem, rects).tolist():
        violation = on_obstacle(problem, ~other, -gap) if other < 0 else _of_pair(problem, other, gap)
        violation.period_index, violation.department = period, problem.departments[department]
        violation.message = f"{quoted(violation.department)} {violation.message}"
        yield violation
    if problem.plant.single_layout:
        has_changed = (changes(rects[:-1], rects[1:]) > slack_of(problem.plant)).any(axis=1)
        yield from map(second_layout, (np.flatnonzero(has_changed) + 1).tolist())


def _of_pair(problem: Problem, other: int, gap: float) -> Violation:
    name, clearance = problem.departments[other], problem.plant.spacing
    if gap < -slack_of(problem.plant):
        text = f"overlaps {quoted(name)} by {-gap:.4g}"
        return Violation(
            kind=ViolationKind.VIOLATION_KIND_OVERLAP, other_department=name, actual=-gap, message=text
        )
    gap = gap if gap > slack_of(problem.plant) else 0.0
    text = f"is {gap:.4g} from {quoted(name)}, {clearance - gap:.4g} less than the clearance of {clearance:g}"
    kind = ViolationKind.VIOLATION_KIND_CLEARANCE
    return Violation(kind=kind, other_department=name, actual=gap, limit=clearance, message=text)


def _of_each(problem: Problem, rects: Rects) -> Iterator[Violation]:
    plant, site, count = problem.plant, problem.hall, len(problem.departments)
    own, half = rects[..., :count], np.array([[plant.width], [plant.height]]) / 2
    is_judged = (own[:, HEIGHT] > 0) & ~as_today(plant, rects)
    outside = (np.abs(own[:, :WIDTH] - half) + own[:, WIDTH:] / 2 - half).max(axis=1)
    upright, turned = (np.abs(own[:, WIDTH:] - sides).max(axis=1) for sides in (site.sides, site.sides[::-1]))
    misfit = np.where(site.may_turn, np.minimum(upright, turned), upright) * (site.sides[0] > 0) * ~site.fixed
    moved = changes(plant.today[:, :count], own) * site.fixed
    for kind, amounts, text in (
        (ViolationKind.VIOLATION_KIND_FLOOR, outside, "reaches {:.4g} beyond a wall"),
        (ViolationKind.VIOLATION_KIND_SIZE, misfit, "must be {1:g} × {2:g}{3}, and a side is off by {0:.4g}"),
        (ViolationKind.VIOLATION_KIND_FIXED, moved, "is fixed, but is {:.4g} off today's rectangle"),
    ):
        for period, index in np.argwhere(is_judged & (amounts > slack_of(plant))).tolist():
            name, amount = problem.departments[index], amounts[period, index]
            cause = text.format(amount, *site.sides[:, index], "" if site.may_turn[index] else ", unturned")
            yield Violation(
                kind=kind,
                period_index=period,
                department=name,
                actual=amount,
                message=f"{quoted(name)} {cause}",
            )


def breaches(problem: Problem, rects: Rects, most: int) -> int:
    """Count the limits that a layout breaks, up to `most`."""
    found = itertools.chain(free_violations(problem, rects), of_rectangles(problem, rects))
    return sum(1 for _ in itertools.islice(found, most))


def todays_overlaps(problem: Problem) -> Array:
    """Return the first CLASH of two of today's rectangles that no rounding explains, if there is one."""
    plant, found = problem.plant, np.zeros(1, CLASH)
    slack, judged = (
        DRAWING_TOLERANCE * max(plant.width, plant.height),
        np.zeros((1, len(problem.departments)), bool),
    )
    return found[: _list_clashes(standing_rects(plant)[:1], judged, np.zeros((4, 0)), 0.0, slack, found)]
