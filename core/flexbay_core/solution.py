"""Turns a Plan into a Solution, once."""

import numpy as np

from flexbay.v1 import PeriodPlan, Result, Solution, Status
from flexbay_core.encoding import bays_of, layout_message
from flexbay_core.fleet_account import account
from flexbay_core.kernels.costs import list_moves
from flexbay_core.offers import flow_costs, flow_distances, loads_of, offers_for
from flexbay_core.plant import TODAY, Array, Plan, Plant, styles_of
from flexbay_core.problem import Problem
from flexbay_core.scip.solver import is_within


def solution_of(problem: Problem, plan: Plan) -> Solution:
    plant = problem.plant
    solution = Solution(layout=layout_message(problem, plan.layout))
    periods = [solution.periods.add() for _ in problem.periods]
    for period, out in enumerate(periods):
        _add_placements(problem, plan, period, out)
    _add_moves(problem, plan, periods)
    distances, offers = flow_distances(plant, plan.rects), offers_for(plant, plan.rects)
    costs = flow_costs(plant, plan.rects, plan.carrier)
    _add_assignments(problem, plan, distances, costs, periods)
    _add_fleet(problem, plan, loads_of(plant, offers, plan.carrier), periods)
    for out in periods:
        out.cost.total = out.cost.handling + out.cost.rearrangement + out.cost.fleet
    for part in ("total", "handling", "rearrangement", "fleet"):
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


def _add_placements(problem: Problem, plan: Plan, period: int, out: PeriodPlan) -> None:
    bays, is_today = (
        bays_of(problem.plant, plan.layout, period),
        styles_of(problem.plant, plan.layout)[period] & TODAY,
    )
    for department, number in sorted((each, index + 1) for index, bay in enumerate(bays) for each in bay):
        x, y, width, height = plan.rects[period, :, department].tolist()
        if not height:
            continue
        out.placements.add(
            department=problem.departments[department],
            x=max(x - width / 2, 0.0),
            y=max(y - height / 2, 0.0),
            width=width,
            height=height,
            bay=0 if is_today else number,
        )


def moves_of(plant: Plant, rects: Array) -> tuple[Array, Array]:
    """Return the [period, department] shifts, -1 where nothing changes, and their costs."""
    shifts, costs = np.zeros((2, *plant.spaces.shape))
    list_moves(plant, np.array(rects), shifts, costs)
    return shifts, costs


def _add_moves(problem: Problem, plan: Plan, periods: list[PeriodPlan]) -> None:
    shifts, costs = moves_of(problem.plant, plan.rects)
    for period, department in zip(*np.nonzero(shifts >= 0), strict=True):
        cell, out = (period, department), periods[period]
        out.moves.add(department=problem.departments[department], distance=shifts[cell], cost=costs[cell])
        out.cost.rearrangement += costs[cell]


def _add_assignments(
    problem: Problem, plan: Plan, distances: Array, costs: Array, periods: list[PeriodPlan]
) -> None:
    names, devices = problem.nodes, problem.devices or ("",)
    for out, span in zip(periods, problem.plant.periods, strict=True):
        flows = slice(span["first_flow"], span["end_flow"])
        columns = (problem.plant.flows, plan.carrier, distances, costs)
        add = out.assignments.add
        for (source, target, amount), device, distance, cost in zip(
            *(column[flows].tolist() for column in columns), strict=True
        ):
            add(
                source=names[source],
                target=names[target],
                device=devices[device],
                amount=amount,
                distance=distance,
                cost=cost,
            )
        out.cost.handling = costs[flows].sum()


def _add_fleet(problem: Problem, plan: Plan, loads: Array, periods: list[PeriodPlan]) -> None:
    books = account(problem.plant, plan.in_use, plan.rented)
    for cell in np.ndindex(plan.in_use.shape):
        out, in_use = periods[cell[0]], int(plan.in_use[cell])
        out.fleet.add(
            device=problem.devices[cell[1]],
            in_use=in_use,
            rented=int(plan.rented[cell]),
            bought=int(books.bought[cell]),
            idle=int(books.idle[cell]),
            utilization=min(float(loads[cell]) / in_use, 1.0) if in_use else 0.0,
        )
        out.cost.fleet += float(books.cost[cell])
