"""Why a plan makes each group of moves. The server evaluates the plan without the group."""

import heapq
from collections.abc import Callable, Sequence
from typing import NamedTuple

from flexbay.v1 import Evaluator, Instance, PeriodPlan, Result, Structure, Violation
from flexbay_client.reports.moves.move_groups import MoveGroup, MoveKey, layout_without, move_groups

# Only this many groups are evaluated, the costliest ones.
MAX_EVALUATED = 100
# Up to this many groups, SCIP chooses the devices of each layout. For more, the fast evaluator does.
MAX_EXACT = 12
EXACT_SECONDS = 2.0
LISTED_FLOWS = 3
# A flow counts as shorter if it loses this share of its distance.
MIN_SHORTENING = 0.005
# `Client.evaluate`, or a function with the same arguments.
Evaluate = Callable[..., Result]


class ShorterFlow(NamedTuple):
    source: str
    target: str
    amount: float
    old_distance: float
    new_distance: float


class MoveReason(NamedTuple):
    group: MoveGroup
    # The numbers, from 1, of the other groups that cannot be made without this one.
    needed_by: list[int]
    shorter_flows: list[ShorterFlow]
    # How much more the plan costs without the group and those that need it. It is None if that is unknown.
    loss: float | None = None
    # The message about a limit that the plan would break without them. Then there is no `loss`.
    broken_limit: str = ""


def move_reasons(instance: Instance, result: Result, evaluate: Evaluate | None = None) -> list[MoveReason]:
    """Return a reason for each group. Without `evaluate`, no loss is known. Raises its errors."""
    plans = result.solution.periods
    groups = move_groups(instance, plans)
    trials = _Trials(instance, result, evaluate, len(groups) <= MAX_EXACT) if evaluate and groups else None
    evaluated = heapq.nlargest(MAX_EVALUATED, range(len(groups)), key=lambda index: groups[index].cost)
    reasons = []
    for index, group in enumerate(groups):
        needed_by = [
            number
            for number, other in enumerate(groups, start=1)
            if other is not group and MoveKey(other.period, other.departments[0]) in group.left_out
        ]
        if trials and index in evaluated:
            reasons.append(trials.reason(group, needed_by))
        else:
            before = plans[group.period - 1 : group.period] if group.period else result.baseline.periods[:1]
            reasons.append(MoveReason(group, needed_by, _shorter_flows(group, before, plans[group.period])))
    return reasons


class _Trials:
    """Evaluates a plan without some of its moves, and compares that with the whole plan."""

    def __init__(self, instance: Instance, result: Result, evaluate: Evaluate, is_exact: bool) -> None:
        # What remains of a plan in bays need not form bays.
        self._instance = Instance()
        self._instance.CopyFrom(instance)
        self._instance.floor.structure = Structure.STRUCTURE_FREE
        self._solution = result.solution
        self._evaluate = evaluate
        self._evaluator = Evaluator.EVALUATOR_SCIP if is_exact else Evaluator.EVALUATOR_FAST
        # The whole plan is evaluated in the same way, so that a loss is no difference between evaluators.
        self._whole = self._without(frozenset())

    def _without(self, moves: frozenset[MoveKey]) -> Result:
        return self._evaluate(
            self._instance,
            layout_without(self._instance, self._solution, moves),
            evaluator=self._evaluator,
            time_limit=EXACT_SECONDS,
            price_infeasible=True,
        )

    def reason(self, group: MoveGroup, needed_by: list[int]) -> MoveReason:
        trial = self._without(group.left_out)
        before = trial.solution.periods[group.period : group.period + 1]
        flows = _shorter_flows(group, before, self._solution.periods[group.period])
        known = set(map(_limit_of, self._whole.violations))
        for violation in trial.violations:
            if _limit_of(violation) not in known:
                return MoveReason(group, needed_by, flows, broken_limit=violation.message)
        return MoveReason(
            group, needed_by, flows, trial.solution.cost.total - self._whole.solution.cost.total
        )


def _limit_of(violation: Violation) -> tuple[int, int, str, int]:
    return violation.kind, violation.period_index, violation.department, violation.rule_index


def _shorter_flows(group: MoveGroup, before: Sequence[PeriodPlan], after: PeriodPlan) -> list[ShorterFlow]:
    """Return the group's flows that save the most travel. `before` has one plan, or none if it is unknown."""
    old_distances = {
        (flow.source, flow.target): flow.distance for plan in before for flow in plan.assignments
    }
    departments = set(group.departments)
    flows = []
    for flow in after.assignments:
        old = old_distances.get((flow.source, flow.target), 0.0)
        is_touched = flow.source in departments or flow.target in departments
        if is_touched and flow.distance < old * (1 - MIN_SHORTENING):
            flows.append(ShorterFlow(flow.source, flow.target, flow.amount, old, flow.distance))
    return heapq.nlargest(
        LISTED_FLOWS, flows, key=lambda flow: flow.amount * (flow.old_distance - flow.new_distance)
    )
