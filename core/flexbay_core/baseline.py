"""What it costs to change nothing, and what a plan saves against that."""

import itertools

import numpy as np

from flexbay.v1 import Baseline, Result
from flexbay_core.encoding import today_layout
from flexbay_core.kernels.pricing import Pricer
from flexbay_core.plant import HEIGHT, NEVER, Plan
from flexbay_core.problem import Problem
from flexbay_core.scip.assignment import solve_assignment
from flexbay_core.scip.solver import Limits
from flexbay_core.solution import solution_of
from flexbay_core.violations import find_violations


def price_today(problem: Problem, limits: Limits | None) -> tuple[Baseline | None, Plan | None]:
    """Return the baseline, if today's rectangles can carry the flows, and its plan, if that is feasible.

    Without `limits`, the fast evaluator alone chooses the devices.
    """
    plant, departments = problem.plant, len(problem.departments)
    ends = np.concatenate([plant.flows["source"], plant.flows["target"]])
    if not plant.has_today or not plant.today[HEIGHT, ends[ends < departments]].all():
        return None, None
    plan, is_feasible = Pricer(plant).draft(today_layout(plant))
    if limits is not None:
        plan, _ = solve_assignment(plant, plan, limits)
    solution = solution_of(problem, plan)
    violations = find_violations(problem, plan.layout, plan)
    baseline = Baseline(cost=solution.cost, periods=solution.periods, violations=violations)
    return baseline, plan if is_feasible and plan.cost < NEVER else None


def compare(result: Result, baseline: Baseline | None) -> None:
    """Put the baseline into a result that has a solution, with the saving and the payback."""
    if baseline is None or not result.HasField("solution"):
        return
    ours, out = result.solution, Baseline()
    out.CopyFrom(baseline)
    # The same rectangles must not seem to save anything because their devices were chosen twice.
    if all(period.keep_current for period in ours.layout.periods):
        out = Baseline(cost=ours.cost, periods=ours.periods)
    out.saving = out.cost.total - ours.cost.total
    out.ClearField("payback_period_index")
    saved = list(
        itertools.accumulate(
            old.cost.total - new.cost.total for old, new in zip(out.periods, ours.periods, strict=True)
        )
    )
    moving = [index for index, plan in enumerate(ours.periods) if plan.moves]
    behind = [index + 1 for index, total in enumerate(saved) if total < -1e-9 * out.cost.total]
    if moving and (payback := max([moving[0], *behind])) < len(saved):
        out.payback_period_index = payback
    result.baseline.CopyFrom(out)
