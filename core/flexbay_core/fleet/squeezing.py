"""Fits a period's flows into the devices that `max_count` allows, whatever that costs.

Each limited type's time gets a price, which rises while the type is overloaded, and each flow takes the
device on which its time is cheapest. Then single flows change over. Few flows are searched through.
"""

import math

from flexbay_core.fleet.branching import FEW_FLOWS, Effort, branch
from flexbay_core.fleet.workspace import SURPLUS_COST, Fleet, bar_forbidden, devices_for
from flexbay_core.model.plant import LOAD_TOLERANCE, UNLIMITED_COUNT, Plant
from flexbay_core.runtime.arrays import NEVER, Array
from flexbay_core.runtime.jit import inline, kernel

PRICE_TURNS, PASSES, STEPS = 16, 4, 4000


@inline
def _excess(plant: Plant, device: int, load: float) -> float:
    return float(max(load * (1 - LOAD_TOLERANCE) - plant.devices[device].max_count, 0.0))


@kernel
def _add_up(plant: Plant, offers: Array, carrier: Array, loads: Array) -> float:
    """Write the loads, and return how far they exceed the limits."""
    overload = 0.0
    for device in range(len(loads)):
        loads[device] = 0.0
    for flow in range(len(offers)):
        loads[carrier[flow]] += offers[flow, carrier[flow]].load
    for device in range(len(loads)):
        overload += _excess(plant, device, loads[device])
    return overload


@inline
def _assign(plant: Plant, offers: Array, carrier: Array, prices: Array) -> bool:
    """Return whether these prices prove that no assignment fits."""
    balance = 0.0
    for flow in range(len(offers)):
        least, choice = NEVER, 0
        for device in range(len(prices)):
            load = offers[flow, device].load
            priced = prices[device] * load if load < NEVER else NEVER
            choice, least = device if priced < least else choice, min(least, priced)
        carrier[flow], balance = choice, balance + least * (1 - 2 * LOAD_TOLERANCE)
    for device in range(len(prices)):
        balance -= prices[device] * plant.devices[device].max_count
    return balance > 0


@inline
def _shift(plant: Plant, offers: Array, carrier: Array, loads: Array) -> bool:
    """Hand flows on while that lessens the overload, and return whether any was."""
    has_shifted = False
    for flow in range(len(offers)):
        for taker in range(len(loads)):
            giver = carrier[flow]
            given, taken = loads[giver] - offers[flow, giver].load, loads[taker] + offers[flow, taker].load
            gain = _excess(plant, giver, loads[giver]) - _excess(plant, giver, given)
            if (
                taker != giver
                and _excess(plant, taker, taken) - _excess(plant, taker, loads[taker]) < gain - 1e-12
            ):
                carrier[flow], loads[giver], loads[taker], has_shifted = taker, given, taken, True
    return has_shifted


@kernel
def squeeze(plant: Plant, period: int, fleet: Fleet) -> float:
    """Choose the period's carriers and counts anew. Return the working periods that still do not fit."""
    first, end = plant.periods[period].first_flow, plant.periods[period].end_flow
    offers, carrier, loads = fleet.offers[first:end], fleet.carrier[first:end], fleet.loads[period]
    prices, kept, counts = fleet.branching.prices, fleet.branching.spare[0], fleet.in_use[period]
    for device in range(len(prices)):
        prices[device] = kept[device] = plant.devices[device].max_count < UNLIMITED_COUNT
    bar_forbidden(plant, period, fleet)
    least, is_hopeless = NEVER, False
    for turn in range(PRICE_TURNS + 1):
        is_last = turn == PRICE_TURNS or least == 0
        is_hopeless |= _assign(plant, offers, carrier, kept if is_last else prices)
        overload = _add_up(plant, offers, carrier, loads)
        if is_last:
            break
        for device in range(len(prices)):
            kept[device] = prices[device] if overload < least else kept[device]
            rise = 1.5 * 0.75**turn
            prices[device] *= math.exp(rise if _excess(plant, device, loads[device]) else -rise)
        least = min(least, overload)
    for _ in range(PASSES):
        if not _shift(plant, offers, carrier, loads):
            break
    if _add_up(plant, offers, carrier, loads) and not is_hopeless and len(offers) <= FEW_FLOWS:
        for device in range(len(prices)):
            counts[device], prices[device] = plant.devices[device].max_count, 0.0
        # With this slack, the first assignment that fits ends the search.
        branch(offers, counts, carrier, NEVER, Effort(STEPS, SURPLUS_COST, 0), fleet.branching)
    overload = _add_up(plant, offers, carrier, loads)
    for device in range(len(prices)):
        counts[device], fleet.rented[period, device] = devices_for(loads[device]), 0
    return overload
