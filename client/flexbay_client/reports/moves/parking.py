"""Where the departments wait that the order of moves parks, and what that costs."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

from flexbay.v1 import Department, Instance, NewAisle, Obstacle, Placement, Solution
from flexbay_client.reports.floors import placements_before, rounding_slack
from flexbay_client.reports.formatting import amount_text, period_name, size_text
from flexbay_client.reports.free_place import Box, free_place
from flexbay_client.reports.moves.move_order import Action, Step, move_prices, steps_of
from flexbay_client.reports.units import UnitLabels
from flexbay_common.words import abridged, counted, sentences, shortened

# Around a dock, this share of the floor's longer side stays free in each direction.
DOCK_SHARE = 0.01


class Parking(NamedTuple):
    # If the hall has no room, it lies just beyond a wall.
    place: Box
    is_outside: bool
    # What one more move and the detour add to the plan's cost.
    cost: float


class PeriodSteps(NamedTuple):
    name: str
    steps: list[Step]
    # By the name of each department that is parked.
    parkings: dict[str, Parking]


def steps_by_period(instance: Instance, solution: Solution) -> list[PeriodSteps]:
    found = []
    for period in range(len(solution.periods)):
        steps = steps_of(instance, solution.periods, period)
        found.append(
            PeriodSteps(period_name(instance, period), steps, _parkings(instance, solution, period, steps))
        )
    return found


def _box(rectangle: Placement | Obstacle | NewAisle) -> Box:
    return Box(rectangle.x, rectangle.y, rectangle.width, rectangle.height)


def _parkings(
    instance: Instance, solution: Solution, period: int, steps: Sequence[Step]
) -> dict[str, Parking]:
    """Go through the steps, and find a place that stays free until the department is fetched."""
    reach = DOCK_SHARE * max(instance.floor.width, instance.floor.height)
    kept_free = [_box(rectangle) for rectangle in instance.obstacles]
    kept_free += [_box(aisle) for aisle in solution.layout.aisles]
    kept_free += [Box(dock.x - reach, dock.y - reach, 2 * reach, 2 * reach) for dock in instance.docks]
    departments = {department.name: department for department in instance.departments}
    before = placements_before(instance, solution.periods, period)
    standing = {placement.department: _box(placement) for placement in before}
    fetches = {step.department: index for index, step in enumerate(steps) if step.action == Action.FETCH}
    targets = {step.department: _box(step.new) for step in steps if step.new is not None}
    parkings = {}
    for index, step in enumerate(steps):
        name = step.department
        if step.action == Action.PARK:
            trip = standing.pop(name), targets[name]
            meanwhile = steps[index : fetches[name]]
            arriving = [targets[later.department] for later in meanwhile if later.new is not None]
            blocked = [*kept_free, *standing.values(), *arriving]
            parkings[name] = _parking(instance, departments[name], period, trip, blocked)
            if not parkings[name].is_outside:
                standing[name] = parkings[name].place
        elif step.action == Action.CLEAR:
            del standing[name]
        else:
            standing[name] = targets[name]
    return parkings


def _parking(
    instance: Instance, department: Department, period: int, trip: tuple[Box, Box], blocked: Sequence[Box]
) -> Parking:
    old, new = trip
    floor = instance.floor
    sizes = [(old.width, old.height)]
    if not department.keep_orientation and old.width != old.height:
        sizes.append((old.height, old.width))
    found = (free_place(floor, blocked, size, trip, rounding_slack(instance)) for size in sizes)
    inside = [place for place in found if place is not None]
    beyond_walls = [
        old._replace(x=-old.width),
        old._replace(x=floor.width),
        old._replace(y=-old.height),
        old._replace(y=floor.height),
    ]
    place = min(inside or beyond_walls, key=lambda place: _way(old, place, new))
    fixed, per_length = move_prices(department, period)
    return Parking(place, not inside, fixed + per_length * (_way(old, place, new) - _way(old, new)))


def _way(*stops: Box) -> float:
    pairs = itertools.pairwise(stop.centre for stop in stops)
    return sum(abs(x - next_x) + abs(y - next_y) for (x, y), (next_x, next_y) in pairs)


def parking_cost_text(periods: Sequence[PeriodSteps], units: UnitLabels) -> str:
    """Return "" if nothing is parked."""
    costs = [parking.cost for period in periods for parking in period.parkings.values()]
    if not costs:
        return ""
    return (
        f"The moves need {counted(len(costs), 'parking step')}."
        f" Parking costs about {units.money(sum(costs))} on top of the plan's cost."
    )


def outside_space_texts(periods: Sequence[PeriodSteps], units: UnitLabels) -> list[str]:
    """Say for each period what outside space it needs, if any."""
    texts = []
    for period in periods:
        outside = {name: parking.place for name, parking in period.parkings.items() if parking.is_outside}
        if not outside:
            continue
        sizes = abridged(
            f"{units.length(size_text(place.width, place.height))} for {shortened(name)!r}"
            for name, place in outside.items()
        )
        text = f"In {period.name}, the hall lacks room for parking. Outside space is needed: {sizes}."
        peak = units.area(amount_text(_peak_area(period.steps, outside)))
        texts.append(
            sentences(text, f"The area in use at one time is up to {peak}." if len(outside) > 1 else "")
        )
    return texts


def _peak_area(steps: Sequence[Step], outside: dict[str, Box]) -> float:
    area = 0.0
    peak = 0.0
    for step in steps:
        if place := outside.get(step.department):
            area += place.width * place.height if step.action == Action.PARK else -place.width * place.height
            peak = max(peak, area)
    return peak
