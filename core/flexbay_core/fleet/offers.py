"""What each device would ask for each flow of a given length, and what working time is worth there."""

from typing import NamedTuple

import numpy as np

from flexbay_core.model.plant import Plant, flow_periods
from flexbay_core.runtime.arrays import NEVER, Array


class Offers(NamedTuple):
    """Arrays [flow, device]."""

    cost: Array  # NEVER where the device is forbidden
    load: Array  # in devices, that is, in working periods


def flow_costs(plant: Plant, lengths: Array, carrier: Array) -> Array:
    rates = (
        plant.terms["cost_per_length"][np.arange(len(carrier)), carrier]
        if plant.prices.size
        else plant.flows["weight"]
    )
    costs: Array = rates * lengths
    return costs


def offers_for(plant: Plant, lengths: Array) -> Offers:
    terms, length = plant.terms, lengths[:, None]
    minutes = terms["fixed_minutes"] + terms["minutes_per_length"] * length
    return Offers(
        cost=np.where(terms["allowed"], terms["cost_per_length"] * length, NEVER),
        load=minutes / plant.periods["minutes"][flow_periods(plant), None],
    )


def period_offers(plant: Plant, offers: Offers, period: int) -> Offers:
    flows = slice(plant.periods["first_flow"][period], plant.periods["end_flow"][period])
    return Offers(offers.cost[flows], offers.load[flows])


def loads_of(plant: Plant, offers: Offers, carrier: Array) -> Array:
    """Return the [period, device] loads of an assignment."""
    loads = np.zeros(plant.prices.shape)
    if loads.size:
        np.add.at(loads, (flow_periods(plant), carrier), offers.load[np.arange(len(carrier)), carrier])
    return loads


def clearing_prices(offers: Offers, in_use: Array, sweeps: int = 3) -> Array:
    """Return a price per device of one period at which no more work is drawn to it than it can do.

    This is coordinate ascent on the dual of the assignment's linear relaxation.
    """
    prices = np.zeros(len(in_use))
    if len(in_use) < 2 or not len(offers.cost):
        return prices
    for device in list(np.argsort(in_use)) * sweeps:
        priced = offers.cost + prices * offers.load
        priced[:, device] = NEVER
        load = offers.load[:, device]
        worth = (priced.min(axis=1) - offers.cost[:, device]) / np.maximum(load, 1e-30)
        order = np.argsort(-worth)
        margin = np.searchsorted(np.cumsum(load[order]), in_use[device], side="right")
        price = max(worth[order[margin]], 0.0) if margin < len(order) else 0.0
        # A flow that no other device may carry would pay any price.
        prices[device] = price if price < NEVER**0.5 else prices[device]
    return prices
