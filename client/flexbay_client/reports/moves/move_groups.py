"""Which moves of a plan only work together, and the layout that remains if some are left out."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from flexbay.v1 import Instance, Layout, PeriodPlan, Placement, RuleKind, Solution
from flexbay_client.reports.floors import overlap, placements_before, rounding_slack
from flexbay_client.structures import free_layout


class MoveKey(NamedTuple):
    period: int
    department: str


class MoveGroup(NamedTuple):
    """Moves of one period, none of which can be made without the others."""

    period: int
    departments: list[str]
    cost: float
    # Its own moves, and all that cannot be made without them.
    left_out: frozenset[MoveKey]


def move_groups(instance: Instance, plans: Sequence[PeriodPlan]) -> list[MoveGroup]:
    """Return the groups by period. In a period, a group comes before those that need it."""
    costs = {
        MoveKey(period, move.department): move.cost
        for period, plan in enumerate(plans)
        for move in plan.moves
    }
    dependants = _dependants(instance, plans, costs)
    # Two moves take the same moves with them exactly if each needs the other.
    members = defaultdict(list)
    for move in costs:
        members[_reached_from(move, dependants)].append(move)
    groups = [
        MoveGroup(
            moves[0].period, [move.department for move in moves], sum(map(costs.__getitem__, moves)), lost
        )
        for lost, moves in members.items()
    ]
    return sorted(groups, key=lambda group: (group.period, -len(group.left_out), -group.cost))


def _dependants(
    instance: Instance, plans: Sequence[PeriodPlan], moves: Collection[MoveKey]
) -> dict[MoveKey, set[MoveKey]]:
    """Return for each move those that need the place which it frees, or that must stay adjacent to it."""
    slack = rounding_slack(instance) - instance.floor.clearance
    floors = [{placement.department: placement for placement in plan.placements} for plan in plans]
    dependants: dict[MoveKey, set[MoveKey]] = {move: set() for move in moves}
    for move in moves:
        before = placements_before(instance, plans, move.period)
        old = next(placement for placement in before if placement.department == move.department)
        for period in range(move.period, len(plans)):
            has_moved_on = period > move.period and MoveKey(period, move.department) in moves
            if has_moved_on or move.department not in floors[period]:
                break
            dependants[move].update(
                MoveKey(period, other.department)
                for other in plans[period].moves
                if overlap(old, floors[period][other.department], slack)
            )
    for rule in instance.rules:
        if rule.kind == RuleKind.RULE_KIND_ADJACENT:
            for period in range(len(plans)):
                pair = {MoveKey(period, rule.department), MoveKey(period, rule.other_department)}
                if pair <= dependants.keys():
                    for move in pair:
                        dependants[move] |= pair
    return dependants


def _reached_from(start: MoveKey, dependants: Mapping[MoveKey, set[MoveKey]]) -> frozenset[MoveKey]:
    reached = {start}
    ahead = [start]
    while ahead:
        new = dependants[ahead.pop()] - reached
        reached |= new
        ahead += new
    return frozenset(reached)


def layout_without(instance: Instance, solution: Solution, left_out: Collection[MoveKey]) -> Layout:
    """Return the plan's rectangles without these moves. Such a department stays until its next move.

    A new aisle is left out too if such a department stands in its way.
    """
    remaining = Solution()
    aisles = list(solution.layout.aisles)
    slack = rounding_slack(instance)
    before: dict[str, Placement] = {placement.department: placement for placement in instance.current_layout}
    staying = set[str]()
    for period, plan in enumerate(solution.periods):
        staying -= {move.department for move in plan.moves}
        staying |= {move.department for move in left_out if move.period == period}
        staying &= {placement.department for placement in plan.placements}
        before = {
            placement.department: before[placement.department]
            if placement.department in staying
            else placement
            for placement in plan.placements
        }
        remaining.periods.add(placements=before.values())
        aisles = [
            aisle for aisle in aisles if not any(overlap(before[name], aisle, slack) for name in staying)
        ]
    remaining.layout.aisles.extend(aisles)
    return free_layout(remaining)
