"""An order of a period's moves in which each target is free when its turn comes."""

import enum
import itertools
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from flexbay.v1 import Department, Instance, PeriodPlan, Placement
from flexbay_client.reports.floors import placements_before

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


def _overlap(one: Placement, two: Placement, slack: float) -> bool:
    return (
        min(one.x + one.width, two.x + two.width) - max(one.x, two.x) > slack
        and min(one.y + one.height, two.y + two.height) - max(one.y, two.y) > slack
    )


def _parking_cost(department: Department, old: Placement, period: int) -> tuple[float, float]:
    """Return the cost of one more move, by its own length, and then its area."""
    fixed, per_length = (
        costs[min(period, len(costs) - 1)] if costs else 0.0
        for costs in (department.move_fixed_cost, department.move_distance_cost)
    )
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
    seen, ahead = set[str](), [name]
    while ahead:
        if name in (found := blockers[ahead.pop()]):
            return True
        ahead += (new := found & among - seen)
        seen |= new
    return False


def _to_park(blockers: Blockers, costs: Mapping[str, tuple[float, float]]) -> set[str]:
    """Return the cheapest departments without which none wait in a circle; among many, none too many."""
    stuck, kept = sorted(_stuck(blockers, blockers)), set[str]()
    if len(stuck) <= MAX_TRIED:
        choices = [
            set(each) for size in range(len(stuck) + 1) for each in itertools.combinations(stuck, size)
        ]
        choices.sort(key=lambda own: [sum(costs[name][part] for name in own) for part in (0, 1)])
        return next(own for own in choices if not _stuck(blockers, set(stuck) - own))
    for name in sorted(stuck, key=costs.__getitem__, reverse=True):
        if not _closes_circle(blockers, name, kept):
            kept.add(name)
    return set(stuck) - kept


def _ordered(blockers: Blockers, to_park: set[str]) -> Iterator[tuple[Action, str]]:
    """A department is parked only when nothing else can move, and fetched as soon as its target is free."""
    waiting, standing = list(blockers), set(blockers)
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
    old, new = (
        {each.department: each for each in placements}
        for placements in (placements_before(instance, plans, period), plans[period].placements)
    )
    if not old:
        return []
    paid = {move.department: move.cost for move in plans[period].moves}
    slack = 2e-6 * max(instance.floor.width, instance.floor.height)
    blockers = {
        name: {other for other in paid if other != name and _overlap(new[name], old[other], slack)}
        for name in paid
    }
    costs = {
        each.name: _parking_cost(each, old[each.name], period)
        for each in instance.departments
        if each.name in paid
    }
    return [
        *(Step(Action.CLEAR, name, old[name], None) for name in old if name not in new),
        *(
            Step(action, name, old[name], None)
            if action == Action.PARK
            else Step(action, name, old[name], new[name], paid[name])
            for action, name in _ordered(blockers, _to_park(blockers, costs))
        ),
        *(Step(Action.SET_UP, name, None, new[name]) for name in new if name not in old),
    ]
