"""What is allowed in a plan, but should be known. `result.proto` lists the codes."""

import itertools
from collections.abc import Iterator

import numpy as np

from flexbay.v1 import PlanWarning
from flexbay_core.distance.doors import DoorNetwork, door_misses
from flexbay_core.geometry.gaps import axis_gaps
from flexbay_core.geometry.rectangles import HEIGHT, WIDTH, X, Y, largest_changes, sorted_sides
from flexbay_core.geometry.tolerances import DRAWING_TOLERANCE, MIN_BORDER
from flexbay_core.model.data import after_current_layout, in_current_place
from flexbay_core.model.faults import quoted
from flexbay_core.model.problem import Problem
from flexbay_core.pricing.door_violations import aisle_label, obstacle_label
from flexbay_core.pricing.plan import Plan

MAX_WARNINGS = 1000
# A fleet is suspect if it has more devices than both of these, in a period of at most a day's minutes.
LARGE_FLEET = 10
LARGE_FLEET_PER_DEPARTMENT = 3
MINUTES_OF_A_DAY = 24 * 60


def warnings_about(problem: Problem, plan: Plan) -> list[PlanWarning]:
    checks = (
        _large_fleet,
        _added_doors,
        _differing_sizes,
        _reopened_elsewhere,
        _unwanted_neighbours,
        _blocked_aisles,
        _missing_doors,
    )
    warnings = itertools.chain.from_iterable(check(problem, plan) for check in checks)
    return list(itertools.islice(warnings, MAX_WARNINGS))


def _about(problem: Problem, department: int, code: str, text: str) -> PlanWarning:
    """Return a warning whose first sentence has the department as its subject."""
    name = problem.department_names[department]
    return PlanWarning(code=code, department=name, message=f"{quoted(name)} {text}")


def _in_period(problem: Problem, period: int) -> str:
    """Return words that name the period, unless it is the only one."""
    if len(problem.period_names) == 1:
        return ""
    name = problem.period_names[period]
    return f" in period {quoted(name) if name else period + 1}"


def _missing_doors(problem: Problem, plan: Plan) -> Iterator[PlanWarning]:
    hall = problem.hall
    if problem.has_doors or not hall.given_count:
        return
    count = hall.department_count
    is_new_place = ~in_current_place(problem.data, plan.rects) & (plan.rects[:, HEIGHT, :count] > 0)
    misses = np.array([door_misses(hall, hall.given_aisles, rects).min(axis=0) for rects in plan.rects])
    lacks_door = is_new_place & (misses[:, :count] > hall.tolerance)
    for department in np.flatnonzero(lacks_door.any(axis=0)).tolist():
        when = _in_period(problem, int(lacks_door[:, department].argmax()))
        yield _about(problem, department, "no_door", f"has no door on an aisle at its new place{when}.")


def _added_doors(problem: Problem, plan: Plan) -> Iterator[PlanWarning]:
    """In a hall without aisles, it goes without saying."""
    data = problem.data
    given = problem.network
    if not (isinstance(given, DoorNetwork) and isinstance(plan.network, DoorNetwork) and len(given.lines)):
        return
    lacks_door = (data.current_layout[HEIGHT] > 0) & ~given.doors(data.current_layout).any(axis=0)
    stays = in_current_place(data, plan.rects)
    for department in np.flatnonzero(lacks_door).tolist():
        period = int((plan.rects[:, HEIGHT, department] > 0).argmax())
        aisles = np.flatnonzero(plan.network.doors(plan.rects[period])[:, department])
        if len(aisles):
            label = aisle_label(problem, int(aisles[0]))
            remedy = f"lays {label} to it" if stays[period, department] else f"moves it to {label}"
            yield _about(problem, department, "door_added", f"has no door today. The plan {remedy}.")


def _blocked_aisles(problem: Problem, _: Plan) -> Iterator[PlanWarning]:
    aisles = problem.hall.given_aisles
    solids = problem.solid_numbers
    tolerance = DRAWING_TOLERANCE * problem.data.longer_side
    overlaps = -axis_gaps(aisles[:, :, None], problem.obstacles[:, None, solids])
    across = np.where((aisles[HEIGHT] > aisles[WIDTH])[:, None], overlaps[X], overlaps[Y])
    widths, _lengths = sorted_sides(aisles)
    is_blocked = (overlaps.min(axis=0) > tolerance) & (across >= widths[:, None] - tolerance)
    for aisle, solid in np.argwhere(is_blocked).tolist():
        message = (
            f"The whole width of {aisle_label(problem, aisle)} is blocked by"
            f" {obstacle_label(problem, solids[solid])}. The plan takes the aisle to be open."
        )
        yield PlanWarning(code="blocked_aisle", message=message)


def _differing_sizes(problem: Problem, plan: Plan) -> Iterator[PlanWarning]:
    data = problem.data
    if not problem.is_free:
        return
    current_sides = data.current_layout[WIDTH:, : data.department_count]
    differences = np.abs(np.sort(current_sides, axis=0) - np.sort(problem.machine_sides, axis=0)).max(axis=0)
    differs = (problem.machine_sides[0] > 0) & (differences > DRAWING_TOLERANCE * data.longer_side)
    for department in np.flatnonzero(differs & in_current_place(data, plan.rects).any(axis=0)).tolist():
        width, height = problem.machine_sides[:, department]
        current_width, current_height = current_sides[:, department]
        text = (
            f"is {width:g} × {height:g}, but it stays on a current rectangle of {current_width:g} ×"
            f" {current_height:g}. Check both sizes."
        )
        yield _about(problem, department, "size_differs", text)


def _reopened_elsewhere(problem: Problem, plan: Plan) -> Iterator[PlanWarning]:
    data = problem.data
    layers = after_current_layout(data, plan.rects)[..., : data.department_count]
    is_present = layers[:, HEIGHT] > 0
    reopens = is_present[1:] & ~is_present[:-1] & np.logical_or.accumulate(is_present)[:-1]
    has_move_cost = (data.spaces["move_fixed_cost"] > 0) | (data.spaces["move_distance_cost"] > 0)
    for period, department in np.argwhere(reopens & has_move_cost).tolist():
        last_open = np.flatnonzero(is_present[: period + 1, department])[-1]
        if largest_changes(layers[last_open], layers[period + 1])[department] > data.move_tolerance:
            when = _in_period(problem, period)
            text = f"closes, and opens at another place{when}. No move is charged for that."
            yield _about(problem, department, "reopens_elsewhere", text)


def _unwanted_neighbours(problem: Problem, plan: Plan) -> Iterator[PlanWarning]:
    data = problem.data
    pairs = data.rated_pairs[data.rated_pairs["weight"] < 0]
    first = plan.rects[pairs["period"], :, pairs["first"]].T
    second = plan.rects[pairs["period"], :, pairs["second"]].T
    smaller_gaps, larger_gaps = np.sort(axis_gaps(first, second), axis=0)
    are_near = larger_gaps <= data.spacing + DRAWING_TOLERANCE * data.longer_side
    neighbours = pairs[are_near & (-smaller_gaps > MIN_BORDER * data.longer_side)]
    first_periods: dict[tuple[int, int], int] = {}
    for period, department, other in neighbours[["period", "first", "second"]].tolist():
        if (other, department) not in first_periods:
            first_periods.setdefault((department, other), period)
    for (department, other), period in first_periods.items():
        other_name = quoted(problem.department_names[other])
        text = (
            f"shares a border with {other_name}{_in_period(problem, period)}, though they should be far"
            " apart. A min_distance rule would keep them apart."
        )
        yield _about(problem, department, "unwanted_neighbours", text)


def _large_fleet(problem: Problem, plan: Plan) -> Iterator[PlanWarning]:
    data = problem.data
    counts = plan.equipment.in_use.sum(axis=1) * (data.periods["minutes"] <= MINUTES_OF_A_DAY)
    period = int(counts.argmax())
    if counts[period] > max(LARGE_FLEET, LARGE_FLEET_PER_DEPARTMENT * data.department_count):
        message = (
            f"The plan needs {counts[period]:,} devices{_in_period(problem, period)}, and each works"
            f" {data.periods['minutes'][period]:g} minutes. If the flows are those of a month or a year, set"
            " working_minutes to the minutes of that whole time."
        )
        yield PlanWarning(code="large_fleet", message=message)
