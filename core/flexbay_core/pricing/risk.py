"""A finished plan under random demand."""

import math
from dataclasses import dataclass

import numpy as np

from flexbay.v1 import Risk, Solution
from flexbay_core.fleet.account import Equipment, account
from flexbay_core.fleet.offers import flow_costs, offers_for
from flexbay_core.model.faults import Faults, quoted
from flexbay_core.model.limits import MAX_FLEET
from flexbay_core.model.plant import LOAD_TOLERANCE
from flexbay_core.model.problem import Problem, check_period_count
from flexbay_core.pricing.plan import Plan
from flexbay_core.runtime.arrays import NEVER, Array
from flexbay_core.runtime.tasks import is_halted

# Random numbers drawn at a time.
CHUNK = 1_000_000


@dataclass(frozen=True)
class Trial:
    equipment: Equipment
    variation: float
    correlation: float
    samples: int
    seed: int


def read_equipment(problem: Problem, solution: Solution, faults: Faults) -> Equipment:
    """Return a solution's devices. Raises InvalidInputError if they are not for this problem."""
    plant = problem.plant
    check_period_count(problem, len(solution.periods), faults)
    carrier, counts = np.zeros(len(plant.flows), np.int64), np.zeros((2, *plant.prices.shape), np.int64)
    number = {name: index for index, name in enumerate(problem.devices)}
    for period, plan in enumerate(solution.periods if number else ()):
        chosen = {(each.source, each.target): number.get(each.device) for each in plan.assignments}
        for flow in range(plant.periods["first_flow"][period], plant.periods["end_flow"][period]):
            source, target = (problem.nodes[plant.flows[end][flow]] for end in ("source", "target"))
            device = chosen.get((source, target))
            if device is None or not plant.terms["allowed"][flow, device]:
                cause = f"no allowed device carries the flow from {quoted(source)} to {quoted(target)}"
                faults.add(f"periods[{period}].assignments", cause)
            carrier[flow] = device or 0
        for index, entry in enumerate(plan.fleet):
            field = f"periods[{period}].fleet[{index}]"
            if entry.device not in number:
                faults.unknown(f"{field}.device", "device", entry.device, number)
            elif faults.number(f"{field}.in_use", entry.in_use, most=MAX_FLEET):
                is_for_rent = plant.prices["rental"][period, number[entry.device]] < NEVER
                faults.number(f"{field}.rented", entry.rented, most=entry.in_use * is_for_rent)
                counts[:, period, number[entry.device]] = entry.in_use, entry.rented
    faults.raise_if_any()
    return Equipment(carrier, counts[0], counts[1])


def assess(problem: Problem, plan: Plan, trial: Trial) -> Risk:
    plant, (carrier, in_use, rented, _) = problem.plant, trial.equipment
    costs = flow_costs(plant, plan.lengths, carrier)
    # [flow, device]: the flow's load on the device that carries it, as a share of all its minutes.
    loads = offers_for(plant, plan.lengths).load * (carrier[:, None] == np.arange(len(problem.devices)))
    loads *= plant.devices["max_utilization"]
    totals = np.full(trial.samples, plan.siting + account(plant, in_use, rented).cost.sum())
    random, is_ever_short = np.random.default_rng(trial.seed), np.zeros(trial.samples, bool)
    risk = Risk(variation=trial.variation, correlation=trial.correlation, samples=trial.samples)
    for period, (first, end) in enumerate(plant.periods[["first_flow", "end_flow"]].tolist()):
        short, step = np.zeros(len(problem.devices)), max(CHUNK // (end - first + 1), 1)
        for start in range(0, 0 if is_halted() else trial.samples, step):
            factors = _factors(random, trial, min(step, trial.samples - start), end - first)
            is_short = factors @ loads[first:end] * (1 - LOAD_TOLERANCE) > in_use[period]
            totals[start : start + step] += factors @ costs[first:end]
            is_ever_short[start : start + step] |= is_short.any(axis=1)
            short += is_short.sum(axis=0)
        for device in np.flatnonzero(loads[first:end].any(axis=0)):
            risk.shortfalls.add(
                period_index=period, device=problem.devices[device], probability=short[device] / trial.samples
            )
    risk.mean_cost, risk.cost_std_dev = totals.mean(), totals.std()
    risk.cost_p05, risk.cost_p50, risk.cost_p95 = np.percentile(totals, [5, 50, 95])
    risk.shortfall_probability = is_ever_short.mean()
    return risk


def _factors(random: np.random.Generator, trial: Trial, samples: int, flows: int) -> Array:
    """Return [sample, flow] lognormal factors with mean 1."""
    spread = math.sqrt(math.log1p(trial.variation**2))
    noise = math.sqrt(trial.correlation) * random.standard_normal((samples, 1))
    noise = noise + math.sqrt(1 - trial.correlation) * random.standard_normal((samples, flows))
    return np.exp(spread * noise - spread**2 / 2)
