"""Fits a period's flows into the devices that `max_count` allows, whatever that costs.

Each limited type gets a time price, which rises while the type is overloaded. Each flow takes the device on
which its time is cheapest. Then single flows change over, and few flows are searched by branch and bound.
"""

import math

from flexbay_core.fleet import tuning
from flexbay_core.fleet.branching import Effort, branch_and_bound
from flexbay_core.fleet.heuristic.workspace import (
    SURPLUS_COST,
    FleetWorkspace,
    block_forbidden_offers,
    devices_for,
)
from flexbay_core.fleet.offers import Carriers
from flexbay_core.model.data import LOAD_TOLERANCE, UNLIMITED_COUNT, ProblemData
from flexbay_core.runtime.arrays import INFINITY, Floats, Records
from flexbay_core.runtime.jit import inline, kernel


@inline
def _overload(data: ProblemData, device: int, load: float) -> float:
    return float(max(load * (1 - LOAD_TOLERANCE) - data.devices[device].max_count, 0.0))


@kernel
def _add_up_loads(data: ProblemData, offers: Records, carriers: Carriers, loads: Floats) -> float:
    """Write the loads, and return by how much they exceed the limits."""
    for device in range(len(loads)):
        loads[device] = 0.0
    for flow in range(len(offers)):
        loads[carriers[flow]] += offers[flow, carriers[flow]].load
    overload = 0.0
    for device in range(len(loads)):
        overload += _overload(data, device, loads[device])
    return overload


@inline
def _assign_by_time(data: ProblemData, offers: Records, carriers: Carriers, prices: Floats) -> bool:
    """Return whether these prices prove that no assignment fits."""
    balance = 0.0
    for flow in range(len(offers)):
        least = INFINITY
        choice = 0
        for device in range(len(prices)):
            load = offers[flow, device].load
            cost = prices[device] * load if load < INFINITY else INFINITY
            choice = device if cost < least else choice
            least = min(least, cost)
        carriers[flow] = choice
        balance += least * (1 - 2 * LOAD_TOLERANCE)
    for device in range(len(prices)):
        balance -= prices[device] * data.devices[device].max_count
    return balance > 0


@inline
def _hand_flows_over(data: ProblemData, offers: Records, carriers: Carriers, loads: Floats) -> bool:
    """Give flows to other types where that lessens the overload. Return whether any has changed."""
    has_changed = False
    for flow in range(len(offers)):
        for taker in range(len(loads)):
            giver = carriers[flow]
            giver_load = loads[giver] - offers[flow, giver].load
            taker_load = loads[taker] + offers[flow, taker].load
            gain = _overload(data, giver, loads[giver]) - _overload(data, giver, giver_load)
            loss = _overload(data, taker, taker_load) - _overload(data, taker, loads[taker])
            if taker != giver and loss < gain - 1e-12:
                carriers[flow] = taker
                loads[giver] = giver_load
                loads[taker] = taker_load
                has_changed = True
    return has_changed


@kernel
def repair_period(data: ProblemData, period: int, fleet: FleetWorkspace) -> float:
    """Choose the period's carriers and counts anew. Return the load that still does not fit."""
    first, end = data.periods[period].first_flow, data.periods[period].end_flow
    offers = fleet.offers[first:end]
    carriers = fleet.carriers[first:end]
    loads = fleet.loads[period]
    counts = fleet.in_use[period]
    prices = fleet.branching.prices
    best_prices = fleet.branching.best_prices
    for device in range(len(prices)):
        is_limited = data.devices[device].max_count < UNLIMITED_COUNT
        prices[device] = best_prices[device] = 1.0 if is_limited else 0.0
    block_forbidden_offers(data, period, fleet)
    least_overload = INFINITY
    is_impossible = False
    for step in range(tuning.REPAIR_PRICE_STEPS + 1):
        is_last = step == tuning.REPAIR_PRICE_STEPS or least_overload == 0
        is_impossible |= _assign_by_time(data, offers, carriers, best_prices if is_last else prices)
        overload = _add_up_loads(data, offers, carriers, loads)
        if is_last:
            break
        change = tuning.REPAIR_FIRST_CHANGE * tuning.REPAIR_CHANGE_DECAY**step
        for device in range(len(prices)):
            if overload < least_overload:
                best_prices[device] = prices[device]
            prices[device] *= math.exp(change if _overload(data, device, loads[device]) else -change)
        least_overload = min(least_overload, overload)
    for _ in range(tuning.REPAIR_PASSES):
        if not _hand_flows_over(data, offers, carriers, loads):
            break
    if _add_up_loads(data, offers, carriers, loads) and not is_impossible and len(offers) <= tuning.FEW_FLOWS:
        for device in range(len(prices)):
            counts[device] = data.devices[device].max_count
            prices[device] = 0.0
        # Every gain is negligible, so the first assignment that fits ends the search.
        effort = Effort(tuning.REPAIR_NODES, SURPLUS_COST, 0)
        branch_and_bound(offers, counts, carriers, INFINITY, effort, fleet.branching)
    overload = _add_up_loads(data, offers, carriers, loads)
    for device in range(len(prices)):
        counts[device] = devices_for(loads[device])
        fleet.rented[period, device] = 0
    return overload
