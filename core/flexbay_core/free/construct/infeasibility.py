"""Says in words why there is no plan, or why none was found."""

import copy
import functools
import itertools
from collections.abc import Iterable, Iterator

import numpy as np

from flexbay_common.words import listed, sentences
from flexbay_core.free.construct.empty_rectangles import EmptyRectangles
from flexbay_core.free.layout.feasibility import find_collisions
from flexbay_core.free.layout.stages import Stages, Units, shortest_needed_side
from flexbay_core.geometry.rectangles import Rects, covered_area
from flexbay_core.geometry.tolerances import MOVE_TOLERANCE
from flexbay_core.model.data import BUDGET_TOLERANCE, current_rects
from flexbay_core.model.faults import listed_briefly, quoted
from flexbay_core.model.limits import MAX_PERIODS
from flexbay_core.model.problem import Problem
from flexbay_core.pricing.broken_rules import rule_label, rule_misses, rule_sentence
from flexbay_core.rules.records import zone_rules
from flexbay_core.rules.registry import DEFINITIONS
from flexbay_core.runtime.arrays import INFINITY, Record, Records

# The most reasons in a message, and the most names in a reason.
MAX_NAMED = 5


def infeasibility_proofs(problem: Problem) -> list[str]:
    """Return facts of which each proves that there is no plan."""
    data = problem.data
    stages = Stages(problem, np.arange(len(data.periods)), np.zeros(len(data.flows)), Units(1, 1))
    proofs = itertools.chain(_without_place(stages), _fixed_against_rules(problem), _forbidden_moves(stages))
    return list(itertools.islice(proofs, MAX_NAMED))


def _without_place(stages: Stages) -> Iterator[str]:
    """Find the departments that must move, but fit nowhere among the obstacles and the fixed ones."""
    data = stages.data
    needs = stages.needs
    must_move = (needs["area"] > 0) & (needs["may_stay"] == 0)
    if not must_move.any():
        return
    # For a proof, the empty rectangles must be more lenient than any check of a layout.
    min_side = shortest_needed_side(needs)[must_move].min() * (1 - 1e-5)
    empty_hall = EmptyRectangles(stages.problem, min_side, tolerance=3 * data.move_tolerance)

    @functools.lru_cache(maxsize=MAX_PERIODS)
    def floor_beside(is_fixed_and_present: bytes) -> EmptyRectangles:
        floor = copy.copy(empty_hall)
        for fixed in np.flatnonzero(np.frombuffer(is_fixed_and_present, bool)):
            floor.occupy(data.current_layout[:, fixed], data.spacing)
        return floor

    floors = [(stages.problem.is_fixed & (areas > 0)).tobytes() for areas in needs["area"]]
    for department in np.flatnonzero(must_move.any(axis=0)).tolist():
        shapes = needs[["area", "max_ratio", "min_side"]][:, department].tolist()
        first_stage_by_case: dict[object, int] = {}
        for stage in np.flatnonzero(must_move[:, department]).tolist():
            first_stage_by_case.setdefault((floors[stage], shapes[stage]), stage)
        for stage in first_stage_by_case.values():
            need = needs[stage, department]
            has_too_little_area = need["min_side"] ** 2 > need["area"] * (1 + 4 * MOVE_TOLERANCE)
            if (
                has_too_little_area
                or not floor_beside(floors[stage]).places_for(stages, need, department)[1].size
            ):
                period = stage if len(set(shapes)) > 1 else None
                yield _no_place_sentence(stages.problem, department, need, period, has_too_little_area)
                break


def _no_place_sentence(
    problem: Problem, department: int, need: Record, period: int | None, has_too_little_area: bool
) -> str:
    subject = f"{quoted(problem.department_names[department])} ({_shape_of(problem, department, need)})"
    if period is not None:
        subject = f"In period {period + 1}, {subject}"
    if has_too_little_area:
        return f"{subject} has too little area for such sides."
    if department in zone_rules(problem.data.rules)["department"]:
        return f"{subject} fits nowhere in its zone."
    return f"{subject} fits nowhere."


def _shape_of(problem: Problem, department: int, need: Record) -> str:
    width, height = problem.machine_sides[:, department]
    if width:
        size = f"{width:g} × {height:g}"
        return size if problem.may_turn[department] else f"{size}, not turned"
    limits = [f"area {need['area']:g}"]
    if need["max_ratio"] < INFINITY:
        limits.append(f"at most {need['max_ratio']:g}:1")
    if need["min_side"]:
        limits.append(f"sides of at least {need['min_side']:g}")
    return ", ".join(limits)


def _broken_rules(problem: Problem, rects: Rects) -> Records:
    return np.asarray(problem.data.rules[rule_misses(problem.data, rects).any(axis=0)])


def _fixed_against_rules(problem: Problem) -> Iterator[str]:
    for rule in _broken_rules(problem, current_rects(problem.data)):
        if problem.hall.max_new_aisles and DEFINITIONS[rule["kind"]].needs_aisles:
            continue
        if problem.is_fixed[rule["department"]] and problem.is_fixed[rule["other"]]:
            if rule["department"] == rule["other"]:
                yield f"{rule_sentence(problem, rule)} But it is fixed at a place that breaks this rule."
            else:
                yield f"{rule_sentence(problem, rule)} But both are fixed at places that break this rule."


def _forbidden_moves(stages: Stages) -> Iterator[str]:
    needs = stages.needs[0]
    first_period = stages.data.periods[0]
    must_move = np.flatnonzero(needs["can_move"] & ~needs["may_stay"])
    exceeded = []
    if len(must_move) > first_period["max_moves"]:
        exceeded.append("max_moves")
    if needs["fixed_cost"][must_move].sum() > first_period["max_rearrangement"] * (1 + BUDGET_TOLERANCE):
        exceeded.append("max_rearrangement_cost")
    for field in exceeded:
        yield (
            f"The current rectangle is not valid for {_names(stages.problem, must_move)}, but the first"
            f" period's {field} does not allow the change."
        )


def _names(problem: Problem, departments: Iterable[int]) -> str:
    return listed_briefly([quoted(problem.department_names[index]) for index in departments], MAX_NAMED)


def explain_failure(problem: Problem, infeasible_layout: Rects) -> str:
    """Return what rules out any plan or, failing that, what is wrong with the search's best layout."""
    if proofs := infeasibility_proofs(problem):
        return sentences(*proofs)
    return sentences(_about_collisions(problem, infeasible_layout), _about_rules(problem, infeasible_layout))


def _about_collisions(problem: Problem, layout: Rects) -> str:
    data = problem.data
    collisions = find_collisions(problem, layout)
    if not len(collisions):
        return ""
    depths = np.bincount(collisions["department"], data.spacing - collisions["gap"])
    worst_first = np.argsort(-depths, kind="stable")
    names = _names(problem, worst_first[np.isin(worst_first, collisions["department"])])
    period = int(collisions["period"][0])
    sides = np.sqrt(problem.shapes.area[period])
    floor_area = (data.width + data.spacing) * (data.height + data.spacing)
    open_area = floor_area - covered_area(problem.obstacles, data.width, data.height)
    share = np.square(sides[sides > 0] + data.spacing).sum() / open_area
    subject = "the departments and their clearance" if data.spacing else "the departments"
    fill = f"In period {period + 1}, {subject} take {share:.0%} of the open floor."
    return f"No place was found for {names}. {fill}"


def _about_rules(problem: Problem, layout: Rects) -> str:
    numbers = np.unique(_broken_rules(problem, layout)["number"]).tolist()
    if not numbers:
        return ""
    labels = listed(rule_label(problem, number) for number in numbers[:MAX_NAMED])
    noun = "rule" if len(numbers) == 1 else "rules"
    return f"The search could not keep all rules at once. Look at {noun} {labels}."
