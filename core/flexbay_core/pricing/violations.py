"""Says which limits a plan breaks, and by how much."""

import itertools
from collections.abc import Iterable, Iterator

import numpy as np

from flexbay.v1 import Violation, ViolationKind, Wall
from flexbay_core.model.faults import quoted
from flexbay_core.model.plant import (
    ADJACENT,
    HEIGHT,
    INSIDE_ZONE,
    LEFT,
    MOVE_TOLERANCE,
    TOLERANCE,
    TOUCH_WALL,
    WIDTH,
    Plant,
    Rects,
)
from flexbay_core.model.problem import Problem
from flexbay_core.model.site import AREA_TOLERANCE
from flexbay_core.pricing.costs import changes, moves_of
from flexbay_core.pricing.frontage import frontage_misses
from flexbay_core.pricing.plan import Plan
from flexbay_core.pricing.rules import rule_excesses
from flexbay_core.runtime.arrays import Array

MAX_VIOLATIONS = 1000


def find_violations(
    problem: Problem, plan: Plan, own: Iterable[Violation], *, of_fleet: bool
) -> list[Violation]:
    """Return the first of what the plan breaks. `own` are the violations of its structure."""
    sources = own, of_rectangles(problem, plan.rects), _of_fleet(problem, plan) if of_fleet else ()
    found = [each for source in sources for each in itertools.islice(source, MAX_VIOLATIONS)]
    # Floor and shapes come first in each period, and then the other kinds in their order.
    found.sort(key=lambda each: (each.period_index, max(each.kind, ViolationKind.VIOLATION_KIND_FLOOR)))
    for each in found:
        name = problem.periods[each.period_index]
        each.message = f"period {each.period_index + 1}{f' ({quoted(name)})' if name else ''}: {each.message}"
    return found[:MAX_VIOLATIONS]


def of_rectangles(problem: Problem, rects: Rects) -> Iterator[Violation]:
    """Yield the violations that every structure has: of shapes, rules, planned obstacles and caps."""
    yield from _of_shapes(problem, rects)
    yield from _of_rules(problem, rects)
    yield from _of_frontages(problem, rects)
    yield from _of_evictions(problem, rects)
    yield from _of_caps(problem.plant, rects)


def as_today(plant: Plant, rects: Rects) -> Array:
    """Return which [period, department] rectangles are today's."""
    count = plant.spaces.shape[1]
    is_near = changes(plant.today[:, :count], rects[..., :count]) <= MOVE_TOLERANCE * max(
        plant.width, plant.height
    )
    return np.asarray(is_near & (plant.today[HEIGHT, :count] > 0))


def beyond(
    kind: ViolationKind, period: int, measure: str, actual: float, limit: float, department: str = ""
) -> Violation:
    who, side = f"{quoted(department)}: " if department else "", "above" if actual > limit else "below"
    text = f"{who}{measure} is {actual:.6g}, {abs(actual - limit):.3g} {side} the limit of {limit:.6g}"
    return Violation(
        kind=kind, period_index=period, department=department, actual=actual, limit=limit, message=text
    )


def _of_shapes(problem: Problem, rects: Rects) -> Iterator[Violation]:
    area, ratio, side = problem.plant.spaces["area"], problem.max_aspect_ratio, problem.min_side
    short, long = np.sort(rects[:, WIDTH:, : area.shape[1]], axis=1).transpose(1, 0, 2)
    held, slack = short * long, MOVE_TOLERANCE / 2 if problem.hall.is_free else 0.995 * TOLERANCE
    is_today = as_today(problem.plant, rects) | (short == 0)
    is_small = held < area * np.where(is_today, 1 - AREA_TOLERANCE, 1 - MOVE_TOLERANCE)
    is_large = ~is_today & (held > area.max(axis=0) * (1 + MOVE_TOLERANCE))
    is_long = long > short * ratio * (1 + 2 * slack)
    is_narrow = (short > 0) & (short < side * (1 - slack))
    for period, index in np.argwhere((is_small | is_large | is_long | is_narrow) & (area > 0)).tolist():
        cell, name = (period, index), problem.departments[index]
        if is_small[cell] or is_large[cell]:
            limit = area[cell] if is_small[cell] else area[:, index].max()
            measure = "today's area" if is_today[cell] else "the area"
            yield beyond(ViolationKind.VIOLATION_KIND_AREA, period, measure, held[cell], limit, name)
        if is_long[cell]:
            kind = ViolationKind.VIOLATION_KIND_MAX_ASPECT_RATIO
            yield beyond(kind, period, "the aspect ratio", long[cell] / short[cell], ratio[cell], name)
        if is_narrow[cell]:
            kind = ViolationKind.VIOLATION_KIND_MIN_SIDE
            yield beyond(kind, period, "the shorter side", short[cell], side[cell], name)


def rule_label(problem: Problem, index: int) -> str:
    return quoted(problem.rules[index]) if problem.rules[index] else str(index + 1)


def _of_rules(problem: Problem, rects: Rects) -> Iterator[Violation]:
    excesses = rule_excesses(problem.plant, rects)
    for period, index in np.argwhere(excesses).tolist():
        rule, excess = problem.plant.rules[index], excesses[period, index]
        one, two = problem.departments[rule["department"]], quoted(problem.departments[rule["other"]])
        actual, limit, number = excess, 0.0, problem.rule_numbers[index]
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
        violation = _of_rule(problem, number, period, one, demand, excess)
        violation.actual, violation.limit = actual, limit
        yield violation


def _of_rule(problem: Problem, number: int, period: int, name: str, demand: str, miss: float) -> Violation:
    label = rule_label(problem, number)
    return Violation(
        kind=ViolationKind.VIOLATION_KIND_RULE,
        period_index=period,
        rule_index=number,
        department=name,
        actual=miss,
        message=f"rule {label}: {quoted(name)} must {demand}, and misses that by {miss:.3g}",
    )


def _of_frontages(problem: Problem, rects: Rects) -> Iterator[Violation]:
    hall, misses = problem.hall, frontage_misses(problem, rects)
    for period, index in np.argwhere(misses).tolist():
        demand = "border an aisle" + f" along {hall.frontage[index]:.6g}" * bool(hall.frontage[index])
        name, number = problem.departments[index], int(hall.frontage_rule[index])
        yield _of_rule(problem, number, period, name, demand, misses[period, index])


def on_obstacle(problem: Problem, index: int, depth: float) -> Violation:
    """Its message lacks the department."""
    name = problem.hall.obstacle_names[index]
    text = f"stands on obstacle {quoted(name) if name else index + 1}, by {depth:.4g}"
    return Violation(
        kind=ViolationKind.VIOLATION_KIND_OBSTACLE, obstacle_index=index, actual=depth, message=text
    )


def _of_evictions(problem: Problem, rects: Rects) -> Iterator[Violation]:
    hall = problem.hall
    if (hall.evictor < 0).all():
        return
    for period, index in np.argwhere(as_today(problem.plant, rects) & (hall.evictor >= 0)).tolist():
        own, block = rects[period, :, index], hall.obstacles[:, hall.evictor[index]]
        depth = ((own + block)[WIDTH:] / 2 - np.abs(own - block)[:WIDTH]).min()
        violation = on_obstacle(problem, int(hall.evictor[index]), depth)
        violation.period_index, violation.department = period, problem.departments[index]
        violation.message = f"{quoted(violation.department)} {violation.message}"
        yield violation


def _of_caps(plant: Plant, rects: Rects) -> Iterator[Violation]:
    if not plant.has_caps:
        return
    shifts, costs = moves_of(plant, rects)
    for period, (cap, most) in enumerate(plant.periods[["max_rearrangement", "max_moves"]].tolist()):
        if (spent := costs[period].sum()) > cap * (1 + 1e-9):
            kind = ViolationKind.VIOLATION_KIND_MAX_REARRANGEMENT_COST
            yield beyond(kind, period, "the cost of the moves", spent, cap)
        if (count := int(np.count_nonzero(shifts[period] >= 0))) > most:
            yield beyond(ViolationKind.VIOLATION_KIND_MAX_MOVES, period, "the number of moves", count, most)


def second_layout(period: int) -> Violation:
    text = "the layout differs from the one before, but single_layout is set"
    return Violation(
        kind=ViolationKind.VIOLATION_KIND_SINGLE_LAYOUT, period_index=period, actual=1, message=text
    )


def _of_fleet(problem: Problem, plan: Plan) -> Iterator[Violation]:
    in_use, most = plan.equipment.in_use, problem.plant.devices["max_count"]
    for period, device in np.argwhere(in_use > most).tolist():
        kind, name = ViolationKind.VIOLATION_KIND_MAX_COUNT, problem.devices[device]
        violation = beyond(kind, period, f"the count of {quoted(name)}", in_use[period, device], most[device])
        violation.device = name
        yield violation
