"""Turns a Plan into a Solution, once."""

import math

import numpy as np

from flexbay.v1 import PeriodPlan, Result, Solution, Status
from flexbay_core.fleet.account import Equipment, account
from flexbay_core.fleet.offers import flow_costs, loads_of, offers_for
from flexbay_core.model.plant import Rects
from flexbay_core.model.problem import Problem
from flexbay_core.pricing.assignments import add_assignments
from flexbay_core.pricing.costs import closeness_costs, moves_of
from flexbay_core.pricing.plan import Plan
from flexbay_core.pricing.traffic import add_stretches
from flexbay_core.runtime.arrays import NEVER, Array
from flexbay_core.runtime.scip import is_within


def solution_of(problem: Problem, plan: Plan) -> Solution:
    """Return all of the solution but its `layout`, which the plan's structure writes."""
    plant, solution, carrier = problem.plant, Solution(), plan.equipment.carrier
    periods = [solution.periods.add() for _ in problem.periods]
    for period, out in enumerate(periods):
        _add_placements(problem, plan.rects[period], out)
        if network := problem.hall.network:
            flows = plant.flows[slice(*plant.periods[["first_flow", "end_flow"]][period].item())]
            add_stretches(network, problem.hall.aisles, plan.rects[period], flows, out)
    _add_moves(problem, plan, periods)
    add_assignments(problem, plan, flow_costs(plant, plan.lengths, carrier), periods)
    _add_fleet(problem, plan.equipment, loads_of(plant, offers_for(plant, plan.lengths), carrier), periods)
    for out, cost in zip(periods, closeness_costs(plant, plan.rects).tolist(), strict=True):
        out.cost.closeness = cost
        out.cost.total = out.cost.handling + out.cost.rearrangement + out.cost.fleet + cost
    for part in ("total", "handling", "rearrangement", "fleet", "closeness"):
        setattr(solution.cost, part, sum(getattr(out.cost, part) for out in periods))
    return solution


def result_of(solution: Solution, bound: float | None, gap: float) -> Result:
    """Return a feasible result, which is optimal only if the bound proves it."""
    result = Result(status=Status.STATUS_FEASIBLE, solution=solution)
    if bound is not None:
        cost = solution.cost.total
        result.lower_bound = min(bound, cost)
        result.gap = (cost - result.lower_bound) / cost if cost else 0.0
        if is_within(cost, bound, gap):
            result.status = Status.STATUS_OPTIMAL
    return result


def _add_placements(problem: Problem, rects: Rects, out: PeriodPlan) -> None:
    longer, add = max(problem.plant.width, problem.plant.height), out.placements.add
    digits = 11 - math.floor(math.log10(longer))

    def edge(lower: float) -> float:
        """Drop the noise that would put it beyond a wall or spoil a typed number."""
        if not problem.hall.is_free:
            return max(lower, 0.0)
        return round(lower, digits) if abs(lower) > 1e-9 * longer else 0.0

    for name, (x, y, width, height) in zip(problem.departments, rects.T.tolist(), strict=False):
        if height:
            add(department=name, x=edge(x - width / 2), y=edge(y - height / 2), width=width, height=height)


def _add_moves(problem: Problem, plan: Plan, periods: list[PeriodPlan]) -> None:
    shifts, costs = moves_of(problem.plant, plan.rects)
    for period, department in zip(*np.nonzero(shifts >= 0), strict=True):
        cell, out = (period, department), periods[period]
        out.moves.add(department=problem.departments[department], distance=shifts[cell], cost=costs[cell])
        out.cost.rearrangement += costs[cell]


def _add_fleet(problem: Problem, fleet: Equipment, loads: Array, periods: list[PeriodPlan]) -> None:
    books = account(problem.plant, fleet.in_use, fleet.rented)
    for cell in np.ndindex(fleet.in_use.shape):
        out, in_use = periods[cell[0]], int(fleet.in_use[cell])
        usable = problem.plant.devices["max_utilization"][cell[1]]
        out.fleet.add(
            device=problem.devices[cell[1]],
            in_use=in_use,
            rented=int(fleet.rented[cell]),
            bought=int(books.bought[cell]),
            idle=int(books.idle[cell]),
            utilization=min(float(loads[cell]) / in_use, 1.0) * usable if in_use else 0.0,
        )
        out.cost.fleet += float(books.cost[cell])


def failure_status(bound: float | None) -> Status:
    return Status.STATUS_INFEASIBLE if (bound or 0) >= NEVER else Status.STATUS_NO_SOLUTION_FOUND
