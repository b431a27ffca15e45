"""The fitness call: one layout in, one Result out. Runs on a worker."""

import dataclasses

from flexbay.v1 import Evaluator, Result, Status
from flexbay_core.kernels.pricing import Pricer
from flexbay_core.plant import Array, Plan
from flexbay_core.problem import Problem
from flexbay_core.scip.assignment import solve_assignment
from flexbay_core.scip.minlp import solve_fixed
from flexbay_core.scip.solver import Clock, Limits
from flexbay_core.solution import result_of, solution_of
from flexbay_core.violations import find_violations


def price(
    problem: Problem, layout: Array, evaluator: Evaluator, limits: Limits
) -> tuple[Plan | None, float | None]:
    """Return the layout's plan, None if it is infeasible, and the lower bound if one was proven."""
    clock = Clock(limits.seconds)
    plan = Pricer(problem.plant).plan(layout)
    if evaluator == Evaluator.EVALUATOR_MINLP:
        return solve_fixed(problem.plant, layout, plan, limits)
    if plan is None or evaluator == Evaluator.EVALUATOR_FAST:
        return plan, None
    return solve_assignment(problem.plant, plan, dataclasses.replace(limits, seconds=clock.left))


def evaluate(problem: Problem, candidate: Array, evaluator: Evaluator, limits: Limits) -> Result:
    """Price a layout array, or a [period, department] array of genes."""
    layout = Pricer(problem.plant).decode(candidate[None])[0] if candidate.dtype.kind == "f" else candidate
    plan, bound = price(problem, layout, evaluator, limits)
    if plan is None:
        result = Result(status=Status.STATUS_INFEASIBLE, violations=find_violations(problem, layout))
    else:
        result = result_of(solution_of(problem, plan), bound, limits.gap)
    result.statistics.evaluations = 1
    result.statistics.infeasible_evaluations = int(plan is None)
    return result
