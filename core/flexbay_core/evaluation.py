"""The fitness call: one layout in, one Result out. Runs on a worker."""

import dataclasses

from flexbay.v1 import Evaluator, Result, Status
from flexbay_core.baseline import compare, price_today
from flexbay_core.kernels.pricing import Pricer
from flexbay_core.plant import NEVER, Array, Plan
from flexbay_core.problem import Problem
from flexbay_core.scip.assignment import solve_assignment
from flexbay_core.scip.minlp import solve_fixed
from flexbay_core.scip.solver import Clock, Limits
from flexbay_core.solution import result_of, solution_of
from flexbay_core.violations import find_violations

# The share of an evaluation's time that pricing the current layout may take.
BASELINE_SHARE = 0.3


def price(
    problem: Problem, layout: Array, evaluator: Evaluator, limits: Limits
) -> tuple[Plan | None, float | None]:
    """Return the layout's feasible plan, if one was found, and its bound: NEVER if there is no such plan."""
    clock, (plan, is_feasible) = Clock(limits.seconds), Pricer(problem.plant).draft(layout)
    bound = None if is_feasible else NEVER
    if evaluator == Evaluator.EVALUATOR_MINLP:
        return solve_fixed(problem.plant, layout, plan if is_feasible and plan.cost < NEVER else None, limits)
    if is_feasible and evaluator == Evaluator.EVALUATOR_SCIP:
        plan, bound = solve_assignment(problem.plant, plan, dataclasses.replace(limits, seconds=clock.left))
    return plan if is_feasible and plan.cost < NEVER else None, bound


def failure_status(bound: float | None) -> Status:
    return Status.STATUS_INFEASIBLE if (bound or 0) >= NEVER else Status.STATUS_NO_SOLUTION_FOUND


def evaluate(problem: Problem, candidate: Array, evaluator: Evaluator, limits: Limits) -> Result:
    """Price a [period, department] array of genes, or the better of an array of one or two layouts."""
    clock, pricer = Clock(limits.seconds), Pricer(problem.plant)
    layout = pricer.decode(candidate[None])[0] if candidate.dtype.kind == "f" else pricer.best_of(candidate)
    own_time = dataclasses.replace(
        limits, seconds=limits.seconds * (1 - BASELINE_SHARE * problem.plant.has_today)
    )
    plan, bound = price(problem, layout, evaluator, own_time)
    if plan is None:
        result = Result(status=failure_status(bound), violations=find_violations(problem, layout))
    else:
        result = result_of(solution_of(problem, plan), bound, limits.gap)
        rest = (
            None if evaluator == Evaluator.EVALUATOR_FAST else dataclasses.replace(limits, seconds=clock.left)
        )
        compare(result, price_today(problem, rest)[0])
    result.statistics.evaluations = 1
    result.statistics.infeasible_evaluations = int(plan is None)
    return result
