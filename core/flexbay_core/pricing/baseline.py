"""The baseline: what it costs to keep the current layout, and what a plan saves against that."""

import itertools

import numpy as np

from flexbay.v1 import Baseline, Result, Solution
from flexbay_core.distance.doors import DoorNetwork
from flexbay_core.geometry.rectangles import HEIGHT
from flexbay_core.model.data import current_rects
from flexbay_core.model.problem import Problem
from flexbay_core.pricing.plan import Plan, equip_by_scip, plan_of
from flexbay_core.pricing.solution import solution_of
from flexbay_core.pricing.violations import find_violations
from flexbay_core.runtime.scip import Limits


def _has_baseline(problem: Problem) -> bool:
    """Each department with a flow or a rating needs a current rectangle, and each flow a way."""
    data = problem.data
    pairs = data.rated_pairs
    nodes = np.concatenate([data.flows["source"], data.flows["target"], pairs["first"], pairs["second"]])
    departments = nodes[nodes < data.department_count]
    if not (data.has_current_layout and data.current_layout[HEIGHT, departments].all()):
        return False
    if isinstance(problem.network, DoorNetwork):
        return problem.network.has_ways_for(data.current_layout, data.flows["source"], data.flows["target"])
    return True


def price_current_layout(problem: Problem, limits: Limits | None) -> tuple[Baseline | None, Plan | None]:
    """Return the baseline if there is one, and its plan if that is feasible.

    Without `limits`, the fast evaluator alone chooses the devices.
    """
    data = problem.data
    if not _has_baseline(problem):
        return None, None
    plan = plan_of(data, problem.network, current_rects(data), is_thorough=True)
    if limits is not None:
        plan, _ = equip_by_scip(data, plan, limits)
    solution = solution_of(problem, plan)
    violations = find_violations(problem, plan, (), judges_fleet=True)
    baseline = Baseline(cost=solution.cost, periods=solution.periods, violations=violations)
    return baseline, None if violations else plan


def add_baseline(result: Result, baseline: Baseline | None) -> None:
    """Put the baseline into a result that has a solution, with the saving and the payback."""
    if baseline is None or not result.HasField("solution"):
        return
    solution = result.solution
    periods = zip(baseline.periods, solution.periods, strict=True)
    # The same rectangles must not seem to save anything because their devices were chosen twice.
    if not solution.layout.aisles and all(old.placements == new.placements for old, new in periods):
        baseline = Baseline(cost=solution.cost, periods=solution.periods)
    result.baseline.CopyFrom(baseline)
    result.baseline.saving = baseline.cost.total - solution.cost.total
    result.baseline.ClearField("payback_period_index")
    if (payback := _payback_period(result.baseline, solution)) is not None:
        result.baseline.payback_period_index = payback


def _payback_period(baseline: Baseline, solution: Solution) -> int | None:
    """Return the first period, from the first change on, after which the plan is never behind again."""
    payback = next((index for index, period in enumerate(solution.periods) if period.moves), None)
    if solution.layout.aisles:
        payback = 0
    if payback is None:
        return None
    periods = zip(baseline.periods, solution.periods, strict=True)
    savings = itertools.accumulate(old.cost.total - new.cost.total for old, new in periods)
    for index, saving in enumerate(savings):
        if saving < -1e-9 * baseline.cost.total:
            payback = max(payback, index + 1)
    return payback if payback < len(solution.periods) else None
