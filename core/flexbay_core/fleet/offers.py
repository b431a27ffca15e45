"""What each flow would cost on each device, and what working time is worth."""

from typing import NamedTuple, TypeAlias

import numpy as np

from flexbay_core.model.data import FlowDistances, ProblemData, flow_periods, flows_in
from flexbay_core.runtime.arrays import INFINITY, Array, Floats, Records

# Integers [flow]: the device that carries each flow.
Carriers: TypeAlias = Array
# Integers [period, device], or one period of them.
DeviceCounts: TypeAlias = Array


class Offers(NamedTuple):
    cost: Floats  # [flow, device]: INFINITY where the device is forbidden
    load: Floats  # [flow, device]


def carrier_terms(data: ProblemData, carriers: Carriers) -> Records:
    """Return the TERMS of each flow on its carrier."""
    return np.asarray(data.terms[np.arange(len(carriers)), carriers])


def loads_per_length(data: ProblemData, carriers: Carriers) -> Floats:
    """Return what a unit of each flow's distance adds to the load of its carrier."""
    minutes = carrier_terms(data, carriers)["minutes_per_length"]
    return np.asarray(minutes / data.periods["minutes"][flow_periods(data)])


def flow_costs(data: ProblemData, distances: FlowDistances, carriers: Carriers) -> Floats:
    if not data.device_costs.size:
        return np.asarray(data.flows["weight"] * distances)
    return np.asarray(carrier_terms(data, carriers)["cost_per_length"] * distances)


def offers_for(data: ProblemData, distances: FlowDistances) -> Offers:
    terms = data.terms
    minutes = terms["fixed_minutes"] + terms["minutes_per_length"] * distances[:, None]
    return Offers(
        cost=np.where(terms["allowed"], terms["cost_per_length"] * distances[:, None], INFINITY),
        load=minutes / data.periods["minutes"][flow_periods(data), None],
    )


def period_offers(data: ProblemData, offers: Offers, period: int) -> Offers:
    flows = flows_in(data, period)
    return Offers(offers.cost[flows], offers.load[flows])


def handling_cost(offers: Offers, carriers: Carriers) -> float:
    return float(offers.cost[np.arange(len(carriers)), carriers].sum())


def loads_of(data: ProblemData, offers: Offers, carriers: Carriers) -> Floats:
    """Return the [period, device] loads of an assignment."""
    loads = np.zeros(data.device_costs.shape)
    if loads.size:
        np.add.at(loads, (flow_periods(data), carriers), offers.load[np.arange(len(carriers)), carriers])
    return loads


def clearing_prices(offers: Offers, in_use: DeviceCounts, sweeps: int) -> Floats:
    """Return a time price for each type in one period, at which it draws no more work than it can do.

    This is coordinate ascent on the dual of the assignment's linear relaxation.
    """
    prices = np.zeros(len(in_use))
    if len(in_use) < 2 or not len(offers.cost):
        return prices
    for device in list(np.argsort(in_use)) * sweeps:
        elsewhere = offers.cost + prices * offers.load
        elsewhere[:, device] = INFINITY
        loads = offers.load[:, device]
        # The highest price at which each flow would still take this device.
        bids = (elsewhere.min(axis=1) - offers.cost[:, device]) / np.maximum(loads, 1e-30)
        order = np.argsort(-bids)
        first_left_out = np.searchsorted(np.cumsum(loads[order]), in_use[device], side="right")
        price = max(bids[order[first_left_out]], 0.0) if first_left_out < len(order) else 0.0
        # A flow that no other device may carry would pay any price.
        if price < INFINITY**0.5:
            prices[device] = price
    return prices
