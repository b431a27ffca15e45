"""Says which limits a plan breaks, and by how much."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from flexbay.v1 import Violation, ViolationKind, Wall
from flexbay_core.model.faults import quoted
from flexbay_core.model.plant import (
    ADJACENT,
    HEIGHT,
    INSIDE_ZONE,
    LEFT,
    TOLERANCE,
    TOUCH_WALL,
    WIDTH,
    Rects,
)
from flexbay_core.model.problem import Problem
from flexbay_core.model.site import AREA_TOLERANCE
from flexbay_core.pricing.costs import moves_of
from flexbay_core.pricing.plan import Plan
from flexbay_core.pricing.rules import list_excesses
from flexbay_core.runtime.arrays import NEVER, Array


def find_violations(
    problem: Problem, plan: Plan, own: Callable[[int], Iterable[Violation]], *, of_fleet: bool
) -> list[Violation]:
    """Return what the plan breaks in each period. `own` gives a period's violations of its structure."""
    spending = moves_of(problem.plant, plan.rects)[1].sum(axis=1)
    judges_fleet, found = of_fleet and plan.cost >= NEVER, []
    for period, name in enumerate(problem.periods):
        broken = [
            *own(period),
            *_of_shapes(problem, period, plan.rects[period]),
            *_of_rules(problem, plan.rects[period]),
            *_of_change(problem, period, spending[period]),
            *(_of_fleet(problem, plan.equipment.in_use[period]) if judges_fleet else ()),
        ]
        # Floor and shapes come first, and then the other kinds in their order.
        for violation in sorted(broken, key=lambda each: max(each.kind, ViolationKind.VIOLATION_KIND_FLOOR)):
            found.append(violation)
            violation.period_index = period
            violation.message = (
                f"period {period + 1}{f' ({quoted(name)})' if name else ''}: {violation.message}"
            )
    return found


def beyond(kind: ViolationKind, measure: str, actual: float, limit: float, department: str = "") -> Violation:
    who, side = f"{quoted(department)}: " if department else "", "above" if actual > limit else "below"
    text = f"{who}{measure} is {actual:.6g}, {abs(actual - limit):.3g} {side} the limit of {limit:.6g}"
    return Violation(kind=kind, department=department, actual=actual, limit=limit, message=text)


def _of_shapes(problem: Problem, period: int, rects: Rects) -> Iterator[Violation]:
    for index, area in enumerate(problem.plant.spaces["area"][period].tolist()):
        name, (short, long) = problem.departments[index], sorted(rects[[WIDTH, HEIGHT], index].tolist())
        ratio, side = problem.max_aspect_ratio[period, index], problem.min_side[period, index]
        if short * long < area * (1 - AREA_TOLERANCE):
            yield beyond(ViolationKind.VIOLATION_KIND_AREA, "today's area", short * long, area, name)
        if area and short and long / short > ratio * (1 + 1.99 * TOLERANCE):
            yield beyond(
                ViolationKind.VIOLATION_KIND_MAX_ASPECT_RATIO, "the aspect ratio", long / short, ratio, name
            )
        if area and 0 < short < side * (1 - 0.99 * TOLERANCE):
            yield beyond(ViolationKind.VIOLATION_KIND_MIN_SIDE, "the shorter side", short, side, name)


def _of_rules(problem: Problem, rects: Rects) -> Iterator[Violation]:
    excesses = np.zeros(len(problem.rules))
    list_excesses(problem.plant, rects, excesses)
    for index in np.flatnonzero(excesses).tolist():
        rule, excess = problem.plant.rules[index], excesses[index]
        one, two = problem.departments[rule["department"]], quoted(problem.departments[rule["other"]])
        actual, limit = excess, 0.0
        if rule["kind"] == TOUCH_WALL:
            wall = (
                f"the {Wall.Name(int(rule['wall'])).removeprefix('WALL_').lower()}"
                if rule["wall"] >= LEFT
                else "an outer"
            )
            demand = f"touch {wall} wall"
        elif rule["kind"] == INSIDE_ZONE:
            demand = "lie inside its zone"
        elif rule["kind"] == ADJACENT:
            demand = f"be adjacent to {two}"
        else:
            actual, limit = rule["distance"] - excess, rule["distance"]
            demand = f"keep {limit:.6g} from {two}"
        label = quoted(problem.rules[index]) if problem.rules[index] else index + 1
        yield Violation(
            kind=ViolationKind.VIOLATION_KIND_RULE,
            rule_index=index,
            department=one,
            actual=actual,
            limit=limit,
            message=f"rule {label}: {quoted(one)} must {demand}, and misses that by {excess:.3g}",
        )


def _of_change(problem: Problem, period: int, spent: float) -> Iterator[Violation]:
    cap = problem.plant.periods["max_rearrangement"][period]
    if spent > cap * (1 + 1e-9):
        yield beyond(ViolationKind.VIOLATION_KIND_MAX_REARRANGEMENT_COST, "the cost of the moves", spent, cap)


def second_layout() -> Violation:
    text = "the layout differs from the one before, but single_layout is set"
    return Violation(kind=ViolationKind.VIOLATION_KIND_SINGLE_LAYOUT, actual=1, message=text)


def _of_fleet(problem: Problem, in_use: Array) -> Iterator[Violation]:
    for name, count, most in zip(
        problem.devices, in_use.tolist(), problem.plant.devices["max_count"].tolist(), strict=True
    ):
        if count > most:
            violation = beyond(
                ViolationKind.VIOLATION_KIND_MAX_COUNT, f"the count of {quoted(name)}", count, most
            )
            violation.device = name
            yield violation
