"""One layout in, and its Result or its Risk out. Runs on a worker."""

import dataclasses
import functools

from flexbay.v1 import Baseline, Evaluator, Result, Risk
from flexbay_core.bays.pricer import BayPricer
from flexbay_core.methods import structure_of
from flexbay_core.model.problem import Problem
from flexbay_core.paper.minlp import price_by
from flexbay_core.pricing.baseline import compare, price_today
from flexbay_core.pricing.risk import Trial, assess
from flexbay_core.pricing.solution import failure_status, result_of
from flexbay_core.runtime.arrays import Array
from flexbay_core.runtime.scip import Clock, Limits

# The share of an evaluation's time that pricing the current layout may take.
BASELINE_SHARE = 0.3
MAX_REMEMBERED_FLOWS = 20_000


@functools.lru_cache(maxsize=1)
def _remembered(problem: Problem) -> Baseline | None:
    return price_today(problem, None)[0]


def _quick_baseline(problem: Problem) -> Baseline | None:
    """An editor prices many drawings of one plant, and the baseline is half of the work for each."""
    is_small = len(problem.plant.flows) <= MAX_REMEMBERED_FLOWS
    return _remembered(problem) if is_small else price_today(problem, None)[0]


def evaluate(
    problem: Problem, candidate: Array, evaluator: Evaluator, limits: Limits, prices_infeasible: bool = False
) -> Result:
    """Price a [period, department] array of genes, or the best of the layouts that a message may mean."""
    clock, structure = Clock(limits.seconds), structure_of(problem)
    layouts = BayPricer(problem.plant).decode(candidate[None]) if candidate.ndim == 2 else candidate
    layout = structure.best_of(problem, layouts)
    own_time = dataclasses.replace(
        limits, seconds=limits.seconds * (1 - BASELINE_SHARE * problem.plant.has_today)
    )
    plan, bound = price_by(problem, structure, layout, evaluator, own_time)
    if plan is None:
        result = Result(status=failure_status(bound), violations=structure.violations(problem, layout))
        if prices_infeasible:
            result.solution.CopyFrom(structure.solution(problem, layout, structure.draft(problem, layout)[0]))
            compare(result, _quick_baseline(problem))
    else:
        result = result_of(structure.solution(problem, layout, plan), bound, limits.gap)
        if evaluator == Evaluator.EVALUATOR_FAST:
            compare(result, _quick_baseline(problem))
        else:
            compare(result, price_today(problem, dataclasses.replace(limits, seconds=clock.left))[0])
    result.message = structure.advice(problem, None) if problem.hall.is_free else ""
    result.statistics.evaluations = 1
    result.statistics.infeasible_evaluations = int(plan is None)
    return result


def evaluate_risk(problem: Problem, layouts: Array, trial: Trial) -> Risk:
    structure = structure_of(problem)
    return assess(problem, structure.draft(problem, structure.best_of(problem, layouts))[0], trial)
