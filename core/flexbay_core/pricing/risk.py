"""A finished plan under random demand, by Monte Carlo simulation."""

import math
from dataclasses import dataclass

import numpy as np

from flexbay.v1 import PeriodPlan, Risk, Solution
from flexbay_core.fleet.account import Equipment, fleet_account
from flexbay_core.fleet.offers import flow_costs, offers_for
from flexbay_core.model.data import LOAD_TOLERANCE, flows_in
from flexbay_core.model.faults import Faults, quoted
from flexbay_core.model.layout_checks import check_period_count
from flexbay_core.model.limits import MAX_FLEET
from flexbay_core.model.problem import Problem
from flexbay_core.pricing.plan import Plan
from flexbay_core.runtime.arrays import INFINITY, Floats
from flexbay_core.runtime.tasks import is_halted

# The random numbers that are drawn at a time.
CHUNK_SIZE = 1_000_000


@dataclass(frozen=True)
class Simulation:
    equipment: Equipment
    variation: float
    correlation: float
    samples: int
    seed: int


def read_equipment(problem: Problem, solution: Solution, faults: Faults) -> Equipment:
    """Return a solution's devices. Raises InvalidInputError if they are not for this problem."""
    data = problem.data
    check_period_count(problem, len(solution.periods), faults)
    in_use, rented = np.zeros((2, *data.device_costs.shape), np.int64)
    equipment = Equipment(np.zeros(len(data.flows), np.int64), in_use, rented)
    if problem.device_names:
        for period, message in enumerate(solution.periods):
            _read_carriers(problem, period, message, equipment, faults.within(f"periods[{period}]."))
            _read_fleet(problem, period, message, equipment, faults.within(f"periods[{period}]."))
    faults.raise_if_any()
    return equipment


def _read_carriers(
    problem: Problem, period: int, message: PeriodPlan, equipment: Equipment, faults: Faults
) -> None:
    data = problem.data
    device_numbers = {name: index for index, name in enumerate(problem.device_names)}
    carriers = {(flow.source, flow.target): device_numbers.get(flow.device) for flow in message.assignments}
    span = flows_in(data, period)
    for flow in range(span.start, span.stop):
        source = problem.node_names[data.flows["source"][flow]]
        target = problem.node_names[data.flows["target"][flow]]
        device = carriers.get((source, target))
        if device is None or not data.terms["allowed"][flow, device]:
            faults.add(
                "assignments",
                f"No allowed device carries the flow from {quoted(source)} to {quoted(target)}.",
            )
        else:
            equipment.carriers[flow] = device


def _read_fleet(
    problem: Problem, period: int, message: PeriodPlan, equipment: Equipment, faults: Faults
) -> None:
    for index, entry in enumerate(message.fleet):
        field = f"fleet[{index}]"
        if entry.device not in problem.device_names:
            faults.add_unknown_name(f"{field}.device", "device", entry.device, problem.device_names)
        elif faults.check_number(f"{field}.in_use", entry.in_use, maximum=MAX_FLEET):
            device = problem.device_names.index(entry.device)
            is_for_rent = problem.data.device_costs["rental"][period, device] < INFINITY
            faults.check_number(f"{field}.rented", entry.rented, maximum=entry.in_use if is_for_rent else 0)
            equipment.in_use[period, device] = entry.in_use
            equipment.rented[period, device] = entry.rented


def simulate(problem: Problem, plan: Plan, simulation: Simulation) -> Risk:
    data = problem.data
    equipment = simulation.equipment
    samples = simulation.samples
    costs = flow_costs(data, plan.distances, equipment.carriers)
    # [flow, device]: the flow's load on the device that carries it, as a share of all its minutes.
    carries = equipment.carriers[:, None] == np.arange(len(data.devices))
    loads = offers_for(data, plan.distances).load * carries * data.devices["max_utilization"]
    fleet_cost = fleet_account(data, equipment.in_use, equipment.rented).cost.sum()
    totals = np.full(samples, plan.layout_cost + fleet_cost)
    is_ever_short = np.zeros(samples, bool)
    random = np.random.default_rng(simulation.seed)
    risk = Risk(variation=simulation.variation, correlation=simulation.correlation, samples=samples)
    for period, flow_count in enumerate(data.flow_counts.tolist()):
        if is_halted():
            break
        flows = flows_in(data, period)
        shortfalls = np.zeros(len(data.devices))
        step = max(CHUNK_SIZE // (flow_count + 1), 1)
        for start in range(0, samples, step):
            factors = _demand_factors(random, simulation, min(step, samples - start), flow_count)
            is_short = factors @ loads[flows] * (1 - LOAD_TOLERANCE) > equipment.in_use[period]
            totals[start : start + step] += factors @ costs[flows]
            is_ever_short[start : start + step] |= is_short.any(axis=1)
            shortfalls += is_short.sum(axis=0)
        for device in np.flatnonzero(loads[flows].any(axis=0)):
            name = problem.device_names[device]
            risk.shortfalls.add(period_index=period, device=name, probability=shortfalls[device] / samples)
    risk.mean_cost = totals.mean()
    risk.cost_std_dev = totals.std()
    risk.cost_p05, risk.cost_p50, risk.cost_p95 = np.percentile(totals, [5, 50, 95])
    risk.shortfall_probability = is_ever_short.mean()
    return risk


def _demand_factors(random: np.random.Generator, simulation: Simulation, samples: int, flows: int) -> Floats:
    """Return [sample, flow] lognormal factors with the mean 1."""
    sigma = math.sqrt(math.log1p(simulation.variation**2))
    common_noise = math.sqrt(simulation.correlation) * random.standard_normal((samples, 1))
    flow_noise = math.sqrt(1 - simulation.correlation) * random.standard_normal((samples, flows))
    return np.exp(sigma * (common_noise + flow_noise) - sigma**2 / 2)
