"""Turns a Plan into a Solution message."""

import math

import numpy as np

from flexbay.v1 import PeriodPlan, Result, Solution, Status
from flexbay_core.distance.doors import DoorNetwork
from flexbay_core.distance.network import Network
from flexbay_core.fleet.account import fleet_account
from flexbay_core.fleet.offers import flow_costs, loads_of, offers_for
from flexbay_core.geometry.rectangles import Rects
from flexbay_core.model.data import flows_in
from flexbay_core.model.problem import Problem
from flexbay_core.pricing.assignments import add_assignments
from flexbay_core.pricing.costs import closeness_costs, moves_of
from flexbay_core.pricing.doors import doors_in_use
from flexbay_core.pricing.plan import Plan
from flexbay_core.pricing.traffic import add_stretches
from flexbay_core.runtime.arrays import INFINITY
from flexbay_core.runtime.scip import is_within_gap


def solution_of(problem: Problem, plan: Plan) -> Solution:
    """Return all of the solution except its `layout`, which the plan's structure writes."""
    data = problem.data
    solution = Solution()
    periods = [solution.periods.add() for _ in problem.period_names]
    for period, message in enumerate(periods):
        _add_placements(problem, plan.rects[period], message)
        if plan.network:
            _add_traffic(problem, plan.network, plan.rects[period], period, message)
    if plan.network:
        periods[0].cost.aisles = plan.network.building_cost
    _add_moves(problem, plan, periods)
    add_assignments(problem, plan, flow_costs(data, plan.distances, plan.equipment.carriers), periods)
    _add_fleet(problem, plan, periods)
    for message, closeness in zip(periods, closeness_costs(data, plan.rects).tolist(), strict=True):
        cost = message.cost
        cost.closeness = closeness
        cost.total = cost.handling + cost.rearrangement + cost.fleet + cost.closeness + cost.aisles
    for part in ("total", "handling", "rearrangement", "fleet", "closeness", "aisles"):
        setattr(solution.cost, part, sum(getattr(message.cost, part) for message in periods))
    return solution


def feasible_result(solution: Solution, bound: float | None, gap: float) -> Result:
    """Return a feasible result, which is optimal only if the bound proves it."""
    result = Result(status=Status.STATUS_FEASIBLE, solution=solution)
    if bound is not None:
        cost = solution.cost.total
        result.lower_bound = min(bound, cost)
        result.gap = (cost - result.lower_bound) / cost if cost else 0.0
        if is_within_gap(cost, bound, gap):
            result.status = Status.STATUS_OPTIMAL
    return result


def failure_status(bound: float | None) -> Status:
    is_proven = bound is not None and bound >= INFINITY
    return Status.STATUS_INFEASIBLE if is_proven else Status.STATUS_NO_SOLUTION_FOUND


def cleaned_edge(problem: Problem, edge: float) -> float:
    """Drop the rounding noise that would put an edge beyond a wall, or spoil a typed number."""
    longer_side = problem.data.longer_side
    if not problem.is_free:
        return max(edge, 0.0)
    return round(edge, 11 - math.floor(math.log10(longer_side))) if abs(edge) > 1e-9 * longer_side else 0.0


def _add_traffic(problem: Problem, network: Network, rects: Rects, period: int, message: PeriodPlan) -> None:
    flows = problem.data.flows[flows_in(problem.data, period)]
    trips = network.trips(rects, flows["source"], flows["target"])
    add_stretches(network, rects, flows, trips, message)
    if isinstance(network, DoorNetwork):
        for department, x, y, amount in doors_in_use(network, rects, flows, trips):
            name = problem.department_names[department]
            message.doors.add(
                department=name, x=cleaned_edge(problem, x), y=cleaned_edge(problem, y), amount=amount
            )


def _add_placements(problem: Problem, rects: Rects, message: PeriodPlan) -> None:
    add = message.placements.add
    for name, (x, y, width, height) in zip(problem.department_names, rects.T.tolist(), strict=False):
        if height:
            left = cleaned_edge(problem, x - width / 2)
            bottom = cleaned_edge(problem, y - height / 2)
            add(department=name, x=left, y=bottom, width=width, height=height)


def _add_moves(problem: Problem, plan: Plan, periods: list[PeriodPlan]) -> None:
    distances, costs = moves_of(problem.data, plan.rects)
    for period, department in np.argwhere(distances >= 0).tolist():
        name = problem.department_names[department]
        cost = costs[period, department]
        periods[period].moves.add(department=name, distance=distances[period, department], cost=cost)
        periods[period].cost.rearrangement += cost


def _add_fleet(problem: Problem, plan: Plan, periods: list[PeriodPlan]) -> None:
    data = problem.data
    equipment = plan.equipment
    loads = loads_of(data, offers_for(data, plan.distances), equipment.carriers)
    account = fleet_account(data, equipment.in_use, equipment.rented)
    for cell in np.ndindex(equipment.in_use.shape):
        period, device = cell
        in_use = int(equipment.in_use[cell])
        share_of_limit = min(float(loads[cell]) / in_use, 1.0) if in_use else 0.0
        periods[period].fleet.add(
            device=problem.device_names[device],
            in_use=in_use,
            rented=int(equipment.rented[cell]),
            bought=int(account.bought[cell]),
            idle=int(account.idle[cell]),
            utilization=share_of_limit * data.devices["max_utilization"][device],
        )
        periods[period].cost.fleet += float(account.cost[cell])
