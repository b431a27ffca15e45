"""Says which limits a plan breaks, and by how much."""

from collections.abc import Iterator

import numpy as np

from flexbay.v1 import Violation, ViolationKind, Wall
from flexbay_core.encoding import bays_of
from flexbay_core.faults import quoted
from flexbay_core.kernels.pricing import Pricer
from flexbay_core.kernels.rules import list_excesses
from flexbay_core.plant import (
    ADJACENT,
    HEIGHT,
    HORIZONTAL,
    INSIDE_ZONE,
    LEFT,
    NEVER,
    TODAY,
    TOLERANCE,
    TOUCH_WALL,
    WIDTH,
    Array,
    Plan,
    X,
    Y,
    styles_of,
)
from flexbay_core.problem import Problem
from flexbay_core.site import AREA_TOLERANCE
from flexbay_core.solution import moves_of


def find_violations(problem: Problem, layout: Array, equipped: Plan | None = None) -> list[Violation]:
    """The fleet is judged only if the layout is feasible, or as `equipped`."""
    plan, is_feasible = Pricer(problem.plant).draft(layout)
    spending = moves_of(problem.plant, plan.rects)[1].sum(axis=1)
    fleet = equipped or (plan if is_feasible else None)
    found = []
    for period, name in enumerate(problem.periods):
        own = [
            *_of_bays(problem, period, plan),
            *_of_shapes(problem, period, plan.rects[period]),
            *_of_rules(problem, plan.rects[period]),
            *_of_change(problem, period, layout, spending[period]),
            *(_of_fleet(problem, fleet.in_use[period]) if fleet and fleet.cost >= NEVER else ()),
        ]
        for violation in own:
            violation.period_index = period
            violation.message = (
                f"period {period + 1}{f' ({quoted(name)})' if name else ''}: {violation.message}"
            )
        found += own
    return found


def _beyond(
    kind: ViolationKind, measure: str, actual: float, limit: float, department: str = ""
) -> Violation:
    who, side = f"{quoted(department)}: " if department else "", "above" if actual > limit else "below"
    text = f"{who}{measure} is {actual:.6g}, {abs(actual - limit):.3g} {side} the limit of {limit:.6g}"
    return Violation(kind=kind, department=department, actual=actual, limit=limit, message=text)


def _of_bays(problem: Problem, period: int, plan: Plan) -> Iterator[Violation]:
    plant, style = problem.plant, styles_of(problem.plant, plan.layout)[period]
    if style & TODAY:
        return
    bays, most = bays_of(plant, plan.layout, period), int(plant.periods["max_bays"][period])
    if len(bays) > most:
        yield _beyond(ViolationKind.VIOLATION_KIND_MAX_BAYS, "the number of bays", len(bays), most)
    axis, span = (Y, plant.height) if style & HORIZONTAL else (X, plant.width)
    centre, size = plan.rects[period, [axis, axis + 2], bays[-1][0]]
    if centre + size / 2 > span * (1 + 2 * TOLERANCE):
        yield _beyond(
            ViolationKind.VIOLATION_KIND_FLOOR, "the extent of the bays and aisles", centre + size / 2, span
        )


def _of_shapes(problem: Problem, period: int, rects: Array) -> Iterator[Violation]:
    for index, area in enumerate(problem.plant.spaces["area"][period].tolist()):
        name, (short, long) = problem.departments[index], sorted(rects[[WIDTH, HEIGHT], index].tolist())
        ratio, side = problem.max_aspect_ratio[period, index], problem.min_side[period, index]
        if short * long < area * (1 - AREA_TOLERANCE):
            yield _beyond(ViolationKind.VIOLATION_KIND_AREA, "today's area", short * long, area, name)
        if area and short and long / short > ratio * (1 + 1.99 * TOLERANCE):
            yield _beyond(
                ViolationKind.VIOLATION_KIND_MAX_ASPECT_RATIO, "the aspect ratio", long / short, ratio, name
            )
        if area and 0 < short < side * (1 - 0.99 * TOLERANCE):
            yield _beyond(ViolationKind.VIOLATION_KIND_MIN_SIDE, "the shorter side", short, side, name)


def _of_rules(problem: Problem, rects: Array) -> Iterator[Violation]:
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


def _of_change(problem: Problem, period: int, layout: Array, spent: float) -> Iterator[Violation]:
    cap = problem.plant.periods["max_rearrangement"][period]
    if spent > cap * (1 + 1e-9):
        yield _beyond(
            ViolationKind.VIOLATION_KIND_MAX_REARRANGEMENT_COST, "the cost of the moves", spent, cap
        )
    if problem.plant.single_layout and period and not np.array_equal(layout[period], layout[period - 1]):
        text = "the layout differs from the one before, but single_layout is set"
        yield Violation(kind=ViolationKind.VIOLATION_KIND_SINGLE_LAYOUT, actual=1, message=text)


def _of_fleet(problem: Problem, in_use: Array) -> Iterator[Violation]:
    for name, count, most in zip(
        problem.devices, in_use.tolist(), problem.plant.devices["max_count"].tolist(), strict=True
    ):
        if count > most:
            violation = _beyond(
                ViolationKind.VIOLATION_KIND_MAX_COUNT, f"the count of {quoted(name)}", count, most
            )
            violation.device = name
            yield violation
