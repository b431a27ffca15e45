"""Branch and bound on one period's few flows: which device of a given fleet carries each.

Working time gets a price, which gives a Lagrangian bound. A flow on a device that is not its cheapest at
these prices adds its *regret* to that bound. The flows with the least regret are varied first.
"""

from typing import NamedTuple

import numpy as np

from flexbay_core.fleet import tuning
from flexbay_core.fleet.offers import Carriers, DeviceCounts
from flexbay_core.model.data import LOAD_TOLERANCE
from flexbay_core.runtime.arrays import INFINITY, Floats, Indices, Records, record
from flexbay_core.runtime.jit import entry, inline, unsigned

# A flow on one device.
OFFER = record(cost=float, load=float)
NO_DEVICE = -1


class Effort(NamedTuple):
    nodes: int
    negligible_gain: float
    subgradient_steps: int = tuning.SUBGRADIENT_STEPS


class BranchingWorkspace(NamedTuple):
    """A *depth* is a flow's position in `order`."""

    prices: Floats  # [device]: the time prices
    best_prices: Floats  # [device]
    overloads: Floats  # [device]: the subgradient
    capacities: Floats  # [device]: the time that is left
    regrets: Floats  # [flow, device]
    order: Indices  # [depth]: the flow
    choices: Indices  # [depth]: its device
    # [depth]: the sums over the flows before it.
    regret_sums: Floats
    cost_sums: Floats


def new_branching_workspace(device_count: int) -> BranchingWorkspace:
    depths = tuning.FEW_FLOWS + 1
    return BranchingWorkspace(
        prices=np.zeros(device_count),
        best_prices=np.zeros(device_count),
        overloads=np.zeros(device_count),
        capacities=np.zeros(device_count),
        regrets=np.zeros((tuning.FEW_FLOWS, device_count)),
        order=np.zeros(depths, np.int64),
        choices=np.zeros(depths, np.int64),
        regret_sums=np.zeros(depths),
        cost_sums=np.zeros(depths),
    )


@inline
def _cost_with_time(offers: Records, flow: int, device: int, work: BranchingWorkspace) -> float:
    offer = offers[flow, device]
    fits = offer.load <= work.capacities[device]
    return float(offer.cost + work.prices[device] * offer.load if fits else INFINITY)


@inline
def _lagrangian_bound(offers: Records, work: BranchingWorkspace) -> float:
    """Return the bound at the present prices, and write by how much each type would be overloaded."""
    bound = 0.0
    for device in range(len(work.prices)):
        work.overloads[device] = -work.capacities[device]
        bound -= work.prices[device] * work.capacities[device]
    for flow in range(len(offers)):
        least = INFINITY
        choice = 0
        for device in range(len(work.prices)):
            cost = _cost_with_time(offers, flow, device, work)
            choice = device if cost < least else choice
            least = min(least, cost)
        bound += least
        work.overloads[unsigned(choice)] += offers[flow, unsigned(choice)].load
    return bound


@inline
def _improve_prices(offers: Records, known_cost: float, steps: int, work: BranchingWorkspace) -> None:
    """Raise the bound by subgradient steps from the present prices, and keep the best ones."""
    prices = work.prices
    best_bound = -INFINITY
    step_factor = 1.0
    for _ in range(steps):
        bound = _lagrangian_bound(offers, work)
        norm = 0.0
        for device in range(len(prices)):
            if bound > best_bound:
                work.best_prices[device] = prices[device]
            if work.overloads[device] <= 0 and prices[device] <= 0:
                work.overloads[device] = 0.0
            norm += work.overloads[device] ** 2
        step_factor *= tuning.STEP_GROWTH if bound > best_bound else tuning.STEP_DECAY
        best_bound = max(best_bound, bound)
        if best_bound >= known_cost or norm == 0:
            break
        target = best_bound + min(known_cost - best_bound, tuning.SUBGRADIENT_TARGET * abs(best_bound))
        step = step_factor * (target - bound) / norm
        for device in range(len(prices)):
            prices[device] = max(prices[device] + step * work.overloads[device], 0.0)
    if steps:
        for device in range(len(prices)):
            prices[device] = work.best_prices[device]


@inline
def _order_flows(offers: Records, work: BranchingWorkspace) -> float:
    """Write the regrets, and the order from the most decided flow on. Return the least cost with time."""
    keys = work.regret_sums  # This array is free until the search begins.
    total = 0.0
    for flow in range(len(offers)):
        least = second_least = INFINITY
        for device in range(len(work.capacities)):
            cost = _cost_with_time(offers, flow, device, work)
            second_least = min(second_least, max(least, cost))
            least = min(least, cost)
        for device in range(len(work.capacities)):
            work.regrets[flow, device] = _cost_with_time(offers, flow, device, work) - least
        total += least
        key = second_least - least + tuning.COST_IN_BRANCHING_ORDER * least
        position = flow
        while position and keys[position - 1] < key:
            keys[position] = keys[position - 1]
            work.order[position] = work.order[position - 1]
            position -= 1
        keys[position] = key
        work.order[position] = flow
    return total


@inline
def _next_choice(work: BranchingWorkspace, flow: int, last_choice: int) -> int:
    """Return the device that follows the last one by rising regret. NO_DEVICE comes before and after all."""
    regrets = work.regrets[unsigned(flow)]
    last_regret = regrets[last_choice] if last_choice >= 0 else -1.0
    choice = NO_DEVICE
    for device in range(len(regrets)):
        is_later = regrets[device] > last_regret or (regrets[device] == last_regret and device > last_choice)
        if is_later and (choice < 0 or regrets[device] < regrets[unsigned(choice)]):
            choice = device
    return choice


@entry
def branch_and_bound(
    offers: Records,
    in_use: DeviceCounts,
    carriers: Carriers,
    known_cost: float,
    effort: Effort,
    work: BranchingWorkspace,
) -> tuple[float, float]:
    """Write an assignment that beats `known_cost` to `carriers`, if any is found. Return cost and bound.

    `offers` is OFFER [flow, device], with a load of INFINITY where the device is forbidden.
    """
    for device in range(len(in_use)):
        work.capacities[device] = in_use[device] / (1 - LOAD_TOLERANCE / 2)
    _improve_prices(offers, known_cost - effort.negligible_gain, effort.subgradient_steps, work)
    value_of_time = 0.0
    for device in range(len(in_use)):
        value_of_time += work.prices[device] * work.capacities[device]
    bound = _order_flows(offers, work) - value_of_time
    depth = 0
    work.choices[0] = NO_DEVICE
    work.regret_sums[0] = work.cost_sums[0] = 0.0
    for _ in range(effort.nodes):
        flow = work.order[depth]
        last_choice = work.choices[depth]
        if last_choice >= 0:
            work.capacities[last_choice] += offers[flow, last_choice].load
        device = work.choices[depth] = _next_choice(work, flow, last_choice)
        regret = work.regret_sums[depth] + work.regrets[flow, device]
        if device < 0 or bound + regret >= min(known_cost - effort.negligible_gain, INFINITY / 2):
            if depth == 0:
                return known_cost, known_cost - effort.negligible_gain
            depth -= 1
            continue
        work.capacities[device] -= offers[flow, device].load
        if work.capacities[device] < 0:
            continue
        cost = work.cost_sums[depth] + offers[flow, device].cost
        if depth + 1 < len(offers):
            depth += 1
            work.regret_sums[depth] = regret
            work.cost_sums[depth] = cost
            work.choices[depth] = NO_DEVICE
        elif cost < known_cost * (1 - 1e-12):
            known_cost = cost
            for position in range(len(offers)):
                carriers[work.order[position]] = work.choices[position]
    return known_cost, bound
