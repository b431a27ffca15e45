"""An order of a period's moves in which each target is free when its turn comes."""

import enum
import itertools
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from flexbay.v1 import Department, Instance, PeriodPlan, Placement
from flexbay_client.areas import in_period
from flexbay_client.reports.floors import overlap, placements_before, rounding_slack

# Among up to this many departments that block each other, every choice of those to park is tried.
MAX_TRIED = 10
# For each department, those that stand on its target.
Blockers = Mapping[str, set[str]]


class Action(enum.StrEnum):
    CLEAR = "clear away"
    MOVE = "move"
    PARK = "park"
    FETCH = "move from parking"
    SET_UP = "set up"


class Step(NamedTuple):
    action: Action
    department: str
    old: Placement | None
    new: Placement | None
    cost: float | None = None


def move_prices(department: Department, period: int) -> tuple[float, float]:
    """Return the fixed cost of a move, and its cost for each unit of length."""
    fixed = in_period(department.move_fixed_cost or [0.0], period)
    return fixed, in_period(department.move_distance_cost or [0.0], period)


def _parking_cost(department: Department, old: Placement, period: int) -> tuple[float, float]:
    """Return the cost of one more move, by its own length, and then its area."""
    fixed, per_length = move_prices(department, period)
    return fixed + per_length * math.sqrt(old.width * old.height), old.width * old.height


def _stuck(blockers: Blockers, names: Iterable[str]) -> set[str]:
    """Return those of the named that wait for each other in a circle, or between two circles."""
    left = set(names)
    while True:
        waiting = {name for name in left if not left.isdisjoint(blockers[name])}
        waiting &= {other for name in waiting for other in blockers[name]}
        if waiting == left:
            return left
        left = waiting


def _closes_circle(blockers: Blockers, name: str, among: set[str]) -> bool:
    seen = set[str]()
    ahead = [name]
    while ahead:
        if name in (found := blockers[ahead.pop()]):
            return True
        ahead += (new := found & among - seen)
        seen |= new
    return False


def _to_park(blockers: Blockers, costs: Mapping[str, tuple[float, float]]) -> set[str]:
    """Return the cheapest departments without which none wait in a circle; among many, none too many."""
    stuck = sorted(_stuck(blockers, blockers))
    kept = set[str]()
    if len(stuck) <= MAX_TRIED:
        subsets = [
            set(names) for size in range(len(stuck) + 1) for names in itertools.combinations(stuck, size)
        ]
        subsets.sort(key=lambda parked: [sum(costs[name][part] for name in parked) for part in (0, 1)])
        return next(parked for parked in subsets if not _stuck(blockers, set(stuck) - parked))
    for name in sorted(stuck, key=costs.__getitem__, reverse=True):
        if not _closes_circle(blockers, name, kept):
            kept.add(name)
    return set(stuck) - kept


def _ordered(blockers: Blockers, to_park: set[str]) -> Iterator[tuple[Action, str]]:
    """A department is parked only when nothing else can move, and fetched as soon as its target is free."""
    waiting = list(blockers)
    standing = set(blockers)
    while waiting:
        ready = [name for name in waiting if standing.isdisjoint(blockers[name])]
        for name in sorted(ready, key=standing.__contains__):
            yield Action.MOVE if name in standing else Action.FETCH, name
            standing.discard(name)
            waiting.remove(name)
        if not ready:
            name = min(to_park & _stuck(blockers, standing))
            yield Action.PARK, name
            standing.remove(name)


def steps_of(instance: Instance, plans: Sequence[PeriodPlan], period: int) -> list[Step]:
    """Return what is done on entering a period. Those that close go first, and those that open come last."""
    old = {placement.department: placement for placement in placements_before(instance, plans, period)}
    new = {placement.department: placement for placement in plans[period].placements}
    if not old:
        return []
    paid = {move.department: move.cost for move in plans[period].moves}
    slack = rounding_slack(instance)
    blockers = {
        name: {other for other in paid if other != name and overlap(new[name], old[other], slack)}
        for name in paid
    }
    costs = {
        department.name: _parking_cost(department, old[department.name], period)
        for department in instance.departments
        if department.name in paid
    }
    steps = [Step(Action.CLEAR, name, old[name], None) for name in old if name not in new]
    for action, name in _ordered(blockers, _to_park(blockers, costs)):
        if action == Action.PARK:
            steps.append(Step(action, name, old[name], None))
        else:
            steps.append(Step(action, name, old[name], new[name], paid[name]))
    return steps + [Step(Action.SET_UP, name, None, new[name]) for name in new if name not in old]
