"""Simple arguments, in words, of which each proves that there is no plan."""

import copy
import functools
import itertools
from collections.abc import Iterable, Iterator

import numpy as np

from flexbay_common.words import sentences
from flexbay_core.free.construct.empty_rectangles import EmptyRectangles
from flexbay_core.free.construct.fleet_proofs import fleet_proofs
from flexbay_core.free.layout.stages import Stages, Units, shortest_needed_side
from flexbay_core.geometry.rectangles import WIDTH, Corners, Rects, corners_of, covered_area
from flexbay_core.geometry.tolerances import DRAWING_TOLERANCE, MOVE_TOLERANCE
from flexbay_core.model.data import BUDGET_TOLERANCE, current_rects, whole_floor
from flexbay_core.model.faults import listed_briefly, quoted
from flexbay_core.model.limits import MAX_PERIODS
from flexbay_core.model.problem import Problem
from flexbay_core.pricing.broken_rules import rule_misses, rule_sentence
from flexbay_core.rules.records import zone_rules
from flexbay_core.rules.registry import DEFINITIONS, rules_that
from flexbay_core.runtime.arrays import INFINITY, Mask, Record, Records

# The most reasons in a message, and the most names in a reason.
MAX_NAMED = 5


def infeasibility_proofs(problem: Problem) -> list[str]:
    """Return facts of which each proves that there is no plan."""
    data = problem.data
    stages = Stages(problem, np.arange(len(data.periods)), np.zeros(len(data.flows)), Units(1, 1))
    proofs = itertools.chain(
        _without_place(stages),
        _overfull_zones(stages),
        _fixed_against_rules(problem),
        _contradicting_rules(problem),
        _forbidden_moves(stages),
        fleet_proofs(problem),
    )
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


def broken_rules(problem: Problem, rects: Rects) -> Records:
    return np.asarray(problem.data.rules[rule_misses(problem.data, rects).any(axis=0)])


def _overfull_zones(stages: Stages) -> Iterator[str]:
    """Count only the departments that cannot stay, because those that do may overlap."""
    problem = stages.problem
    data = stages.data
    low, high = stages.zones
    current_low, current_high = corners_of(data.current_layout[:, : data.department_count])
    margin = 2 * DRAWING_TOLERANCE * data.longer_side
    is_outside = ((current_low < low - margin) | (current_high > high + margin)).any(axis=0)
    is_counted = (stages.needs["area"] > 0) & ((stages.needs["may_stay"] == 0) | is_outside)
    # With half the clearance all around, a square takes the least room.
    rooms = np.square(np.sqrt(problem.shapes.area) + data.spacing) * is_counted
    for zone in np.unique(np.dstack([stages.zones, whole_floor(data)]), axis=2).transpose(2, 0, 1):
        is_inside = ((low >= zone[0, :, None]) & (high <= zone[1, :, None])).all(axis=0)
        needed = (rooms * is_inside).sum(axis=1)
        period = int(needed.argmax())
        if np.count_nonzero(rooms[period] * is_inside) < 2:
            continue
        available = _open_area(problem, zone)
        if needed[period] > available * (1 + 1e-4):
            names = names_of(problem, np.flatnonzero(rooms[period] * is_inside))
            place = "the floor" if np.array_equal(zone, whole_floor(data)) else "their zone"
            with_clearance = " with their clearance" if data.spacing else ""
            yield (
                f"In period {period + 1}, {names} need an area of {needed[period]:.6g}{with_clearance}, but"
                f" {place} has only {available:.6g}."
            )


def _open_area(problem: Problem, zone: Corners) -> float:
    """Return the room in a zone for departments with half their clearance, which may reach over any edge."""
    spacing = problem.data.spacing
    width, height = np.maximum(zone[1] - zone[0], 0) + spacing
    obstacles = problem.obstacles.copy()
    obstacles[:WIDTH] -= zone[0, :, None] - spacing / 2
    obstacles[WIDTH:] = np.maximum(obstacles[WIDTH:] - spacing, 0)
    low, high = corners_of(obstacles)
    is_inside = ((high > 0) & (low < [[width], [height]])).all(axis=0)
    return float(width * height - covered_area(obstacles[:, is_inside], width, height))


def _rules_that_need_moves(problem: Problem, rects: Rects) -> Records:
    """Return the rules that some current rects break, unless a new aisle could repair them."""
    rules = broken_rules(problem, rects)
    if not problem.hall.max_new_aisles:
        return rules
    return np.asarray(rules[rules_that(rules, lambda definition: not definition.needs_aisles)])


def _fixed_against_rules(problem: Problem) -> Iterator[str]:
    for rule in _rules_that_need_moves(problem, current_rects(problem.data)):
        if problem.is_fixed[rule["department"]] and problem.is_fixed[rule["other"]]:
            if rule["department"] == rule["other"]:
                yield f"{rule_sentence(problem, rule)} But it is fixed at a place that breaks this rule."
            else:
                yield f"{rule_sentence(problem, rule)} But both are fixed at places that break this rule."


def _contradicting_rules(problem: Problem) -> Iterator[str]:
    """Find two rules that leave no gap to a pair of departments, or one that needs more than the floor."""
    data = problem.data
    margin = 4 * DRAWING_TOLERANCE * data.longer_side
    earlier: dict[frozenset[int], list[tuple[Record, float, float]]] = {}
    for rule in data.rules:
        gap_range = DEFINITIONS[rule["kind"]].gap_range
        pair = [rule["department"], rule["other"]]
        if gap_range is None or not problem.shapes.area[:, pair].all(axis=1).any():
            continue
        least, most = gap_range(rule, data.spacing)
        if least > data.width + data.height:
            yield f"{rule_sentence(problem, rule)} But the floor is too small for that."
        others = earlier.setdefault(frozenset(pair), [])
        for other, other_least, other_most in others:
            if max(least, other_least) > min(most, other_most) + margin:
                yield f"{rule_sentence(problem, other)} {rule_sentence(problem, rule)} They cannot both hold."
        others.append((rule, least, most))


def _forbidden_moves(stages: Stages) -> Iterator[str]:
    """Find the first period by which more departments must have moved than the limits allow."""
    problem = stages.problem
    data = stages.data
    periods = data.periods
    # Only a department that has never been closed needs a move to get another rectangle.
    needs_move = np.logical_and.accumulate(stages.needs["can_move"] > 0)
    least_costs = np.minimum.accumulate(stages.needs["fixed_cost"])
    is_unfit = np.logical_or.accumulate(needs_move & (stages.needs["may_stay"] == 0))
    rects = current_rects(data)
    for period in range(len(periods) if data.has_move_limits else 0):
        unfit = np.flatnonzero(is_unfit[period])
        rules = _separate_rules(problem, rects[period], needs_move[period] & ~is_unfit[period])
        costs = np.where(problem.is_fixed, INFINITY, least_costs[period])
        cost = (
            least_costs[period, unfit].sum()
            + np.minimum(costs[rules["department"]], costs[rules["other"]]).sum()
        )
        so_far = periods[: period + 1]
        if len(unfit) + len(rules) > so_far["max_moves"].sum():
            field = "max_moves"
        elif cost > so_far["max_rearrangement"].sum() * (1 + BUDGET_TOLERANCE):
            field = "max_rearrangement_cost"
        else:
            continue
        reasons = [f"{rule_sentence(problem, rule)} The current layout breaks this rule." for rule in rules]
        if len(unfit):
            reasons.insert(0, f"The current rectangle is not valid for {names_of(problem, unfit)}.")
        limit = f"{field} up to period {period + 1}" if period else f"first period's {field}"
        yield sentences(*reasons[:MAX_NAMED], f"The {limit} does not allow the change.")
        return


def _separate_rules(problem: Problem, rects: Rects, is_candidate: Mask) -> Records:
    """Return broken rules among the candidates, of which each needs a move of its own."""
    rules = _rules_that_need_moves(problem, rects[None])
    is_left = is_candidate.copy()
    is_separate = np.zeros(len(rules), bool)
    for index, rule in enumerate(rules):
        movable = [node for node in (rule["department"], rule["other"]) if not problem.is_fixed[node]]
        if movable and is_left[movable].all():
            is_separate[index] = True
            is_left[movable] = False
    return np.asarray(rules[is_separate])


def names_of(problem: Problem, departments: Iterable[int]) -> str:
    return listed_briefly([quoted(problem.department_names[index]) for index in departments], MAX_NAMED)
