"""The first and last steps of every search, on workers: SCIP on the given and on the best layouts."""

import dataclasses

from flexbay.v1 import Baseline, Evaluator, Solution
from flexbay_core.baseline import price_today
from flexbay_core.evaluation import price
from flexbay_core.executor import report
from flexbay_core.fleet_account import Equipment, cheaper_of
from flexbay_core.kernels.pricing import Pricer
from flexbay_core.offers import offers_for
from flexbay_core.plant import Array, Plan, Plant
from flexbay_core.problem import Problem
from flexbay_core.scip.assignment import SECONDS_PER_CHOICE, solve_assignment
from flexbay_core.scip.solver import Clock, Limits
from flexbay_core.search.state import State
from flexbay_core.solution import solution_of

POLISH_SHARE = 0.12


def polish_seconds(plant: Plant, limit: float) -> float:
    """Return the time to keep for SCIP: none if it could not even read the model."""
    if not plant.terms.size:
        return 0.0
    seconds = min(POLISH_SHARE * limit, 0.4 + 20 * SECONDS_PER_CHOICE * plant.terms.size)
    return seconds if seconds > 2 * SECONDS_PER_CHOICE * plant.terms.size else 0.0


def price_given(problem: Problem, start: Array | None, limits: Limits) -> tuple[Baseline | None, list[Plan]]:
    """Return the baseline, and the feasible plans among the starting layout and today's."""
    plans, clock = [], Clock(limits.seconds)
    if start is not None:
        half = dataclasses.replace(limits, seconds=limits.seconds / (1 + problem.plant.has_today))
        plans.append(price(problem, Pricer(problem.plant).best_of(start), Evaluator.EVALUATOR_SCIP, half)[0])
    baseline, today = price_today(problem, dataclasses.replace(limits, seconds=clock.left))
    return baseline, [plan for plan in (*plans, today) if plan is not None]


def polish(problem: Problem, layouts: Array, limits: Limits) -> None:
    """Let SCIP equip the layouts in turn, and report each plan that is the best so far."""
    clock, pricer = Clock(limits.seconds), Pricer(problem.plant)
    for layout in layouts:
        plan, is_feasible = pricer.draft(layout)
        if is_feasible and clock.left > 0:
            plan, _ = solve_assignment(problem.plant, plan, dataclasses.replace(limits, seconds=clock.left))
            if plan.cost < limits.cutoff:
                limits = dataclasses.replace(limits, cutoff=plan.cost)
                report(plan)


def best_plan(problem: Problem, state: State) -> Plan:
    """Return the state's best plan, which must be feasible."""
    plan, _ = Pricer(problem.plant).draft(state.best)
    if state.best_in_use.size:
        offers = offers_for(problem.plant, plan.rects)
        plan = cheaper_of(
            problem.plant, offers, plan, Equipment(state.best_carrier, state.best_in_use, state.best_rented)
        )
    return plan


def best_solution(problem: Problem, state: State) -> Solution:
    return solution_of(problem, best_plan(problem, state))
