"""The first and the last tasks of every search: SCIP on the given layouts, and on the best ones."""

import dataclasses
from typing import NamedTuple

from flexbay.v1 import Baseline, Result, Solution
from flexbay_core.fleet.account import Equipment
from flexbay_core.fleet.tuning import SECONDS_PER_CHOICE
from flexbay_core.model.data import ProblemData
from flexbay_core.model.problem import Problem
from flexbay_core.pricing.baseline import price_current_layout
from flexbay_core.pricing.plan import Plan, thoroughly_equipped, with_cheaper_equipment
from flexbay_core.pricing.solution import feasible_result
from flexbay_core.pricing.warnings import warnings_about
from flexbay_core.runtime.scip import Limits, Timer
from flexbay_core.runtime.tasks import report
from flexbay_core.search import tuning
from flexbay_core.search.state import LayoutArray, State
from flexbay_core.search.structure import Structure


class PricedLayout(NamedTuple):
    """A layout and its feasible plan."""

    layout: LayoutArray
    plan: Plan


def polish_seconds(data: ProblemData, time_limit: float) -> float:
    """Return the time to keep for SCIP. It gets none if it could not even read the model."""
    if not data.terms.size:
        return 0.0
    reading_seconds = SECONDS_PER_CHOICE * data.terms.size
    seconds = min(tuning.POLISH_SHARE * time_limit, 0.4 + 20 * reading_seconds)
    return seconds if seconds > 2 * reading_seconds else 0.0


def price_given_layouts(
    problem: Problem, structure: Structure, start: LayoutArray | None, limits: Limits
) -> tuple[Baseline | None, list[PricedLayout]]:
    """Return the baseline, and whichever of the starting layout and the current one is feasible."""
    timer = Timer(limits.seconds)
    feasible = []
    if start is not None:
        seconds = limits.seconds / 2 if problem.data.has_current_layout else limits.seconds
        start_limits = dataclasses.replace(limits, seconds=max(seconds, tuning.MIN_START_SECONDS))
        layout = structure.best_of(problem, start)
        plan, _ = structure.price(problem, layout, start_limits)
        if plan is not None:
            feasible.append(PricedLayout(layout, plan))
    rest = dataclasses.replace(limits, seconds=max(timer.seconds_left, 0))
    baseline, current_plan = price_current_layout(problem, rest)
    if current_plan is not None:
        feasible.append(PricedLayout(structure.current_layout(problem), current_plan))
    return baseline, feasible


def polish(problem: Problem, structure: Structure, layouts: LayoutArray, limits: Limits) -> None:
    """Let SCIP equip the layouts in turn, and report each PricedLayout that is the best so far."""
    timer = Timer(limits.seconds)
    for layout in layouts:
        if timer.seconds_left <= 0:
            return
        plan, _ = structure.price(problem, layout, dataclasses.replace(limits, seconds=timer.seconds_left))
        if plan is not None and plan.cost < limits.cutoff:
            limits = dataclasses.replace(limits, cutoff=plan.cost)
            report(PricedLayout(layout, plan))


def best_plan(problem: Problem, structure: Structure, state: State) -> Plan:
    """Return the state's best plan, which must be feasible."""
    plan, _ = structure.quick_plan(problem, state.best_layout)
    if not state.best_in_use.size:
        is_dearer = plan.cost > state.best_cost * (1 + 1e-9)
        return thoroughly_equipped(problem.data, plan) if is_dearer else plan
    equipment = Equipment(state.best_carriers, state.best_in_use, state.best_rented)
    return with_cheaper_equipment(problem.data, plan, equipment)


def best_solution(problem: Problem, structure: Structure, state: State) -> Solution:
    return structure.solution(problem, state.best_layout, best_plan(problem, structure, state))


def best_result(
    problem: Problem, structure: Structure, state: State, bound: float | None, gap: float
) -> Result:
    plan = best_plan(problem, structure, state)
    result = feasible_result(structure.solution(problem, state.best_layout, plan), bound, gap)
    result.warnings.extend(warnings_about(problem, plan))
    result.message = structure.remarks(problem, None)
    return result
