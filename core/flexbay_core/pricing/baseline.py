"""What it costs to change nothing, and what a plan saves against that."""

import itertools

import numpy as np

from flexbay.v1 import Baseline, Result
from flexbay_core.model.plant import HEIGHT, standing_rects
from flexbay_core.model.problem import Problem
from flexbay_core.pricing.plan import Plan, equip_by_scip, plan_of
from flexbay_core.pricing.solution import solution_of
from flexbay_core.pricing.violations import find_violations
from flexbay_core.runtime.scip import Limits


def price_today(problem: Problem, limits: Limits | None) -> tuple[Baseline | None, Plan | None]:
    """Return the baseline, if today's rectangles can carry the flows, and its plan, if that is feasible.

    Without `limits`, the fast evaluator alone chooses the devices.
    """
    plant, departments = problem.plant, len(problem.departments)
    ends = np.concatenate(
        [plant.flows["source"], plant.flows["target"], plant.ties["one"], plant.ties["two"]]
    )
    if not plant.has_today or not plant.today[HEIGHT, ends[ends < departments]].all():
        return None, None
    plan = plan_of(problem, standing_rects(plant), is_thorough=True)
    if limits is not None:
        plan, _ = equip_by_scip(plant, plan, limits)
    solution = solution_of(problem, plan)
    violations = find_violations(problem, plan, (), of_fleet=True)
    baseline = Baseline(cost=solution.cost, periods=solution.periods, violations=violations)
    return baseline, None if violations else plan


def compare(result: Result, baseline: Baseline | None) -> None:
    """Put the baseline into a result that has a solution, with the saving and the payback."""
    if baseline is None or not result.HasField("solution"):
        return
    ours, out = result.solution, Baseline()
    out.CopyFrom(baseline)
    # The same rectangles must not seem to save anything because their devices were chosen twice.
    if all(old.placements == new.placements for old, new in zip(out.periods, ours.periods, strict=True)):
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
