"""The first and last steps of every search, on workers: SCIP on the given and on the best layouts."""

import dataclasses
import itertools

from flexbay.v1 import Baseline, Result, Solution
from flexbay_core.fleet.account import Equipment
from flexbay_core.fleet.assignment import SECONDS_PER_CHOICE
from flexbay_core.model.plant import Plant
from flexbay_core.model.problem import Problem
from flexbay_core.pricing.baseline import price_today
from flexbay_core.pricing.plan import Plan, with_cheaper
from flexbay_core.pricing.solution import result_of
from flexbay_core.runtime.arrays import Array
from flexbay_core.runtime.scip import Clock, Limits
from flexbay_core.runtime.tasks import report
from flexbay_core.search.state import State
from flexbay_core.search.structure import Structure

POLISH_SHARE = 0.12
# What SCIP may take for a starting layout, however short the search: it must not come back dearer.
START_SECONDS = 0.3


def polish_seconds(plant: Plant, limit: float) -> float:
    """Return the time to keep for SCIP: none if it could not even read the model."""
    if not plant.terms.size:
        return 0.0
    seconds = min(POLISH_SHARE * limit, 0.4 + 20 * SECONDS_PER_CHOICE * plant.terms.size)
    return seconds if seconds > 2 * SECONDS_PER_CHOICE * plant.terms.size else 0.0


def price_given(
    problem: Problem, structure: Structure, start: Array | None, limits: Limits
) -> tuple[Baseline | None, list[tuple[Array, Plan]]]:
    """Return the baseline, and the feasible ones among the starting layout and today's, with their plans."""
    given, clock = [], Clock(limits.seconds)
    if start is not None:
        seconds = max(limits.seconds / (1 + problem.plant.has_today), START_SECONDS)
        own = dataclasses.replace(limits, seconds=seconds)
        layout = structure.best_of(problem, start)
        given.append((layout, structure.price(problem, layout, own)[0]))
    baseline, today = price_today(problem, dataclasses.replace(limits, seconds=max(clock.left, 0)))
    given.append((structure.today(problem), today))
    return baseline, [(layout, plan) for layout, plan in given if plan is not None]


def polish(problem: Problem, structure: Structure, layouts: Array, limits: Limits) -> None:
    """Let SCIP equip the layouts in turn, and report each that is the best so far, with its plan."""
    clock = Clock(limits.seconds)
    for layout in itertools.takewhile(lambda _: clock.left > 0, layouts):
        plan, _ = structure.price(problem, layout, dataclasses.replace(limits, seconds=clock.left))
        if plan is not None and plan.cost < limits.cutoff:
            limits = dataclasses.replace(limits, cutoff=plan.cost)
            report((layout, plan))


def best_plan(problem: Problem, structure: Structure, state: State) -> Plan:
    """Return the state's best plan, which must be feasible."""
    plan, _ = structure.draft(problem, state.best)
    if state.best_in_use.size:
        plan = with_cheaper(
            problem.plant, plan, Equipment(state.best_carrier, state.best_in_use, state.best_rented)
        )
    return plan


def best_solution(problem: Problem, structure: Structure, state: State) -> Solution:
    return structure.solution(problem, state.best, best_plan(problem, structure, state))


def best_result(
    problem: Problem, structure: Structure, state: State, bound: float | None, gap: float
) -> Result:
    result = result_of(best_solution(problem, structure, state), bound, gap)
    result.message = structure.advice(problem, None)
    return result
