"""The books of a given fleet, and the exact cost of a given choice of devices."""

from typing import NamedTuple

import numpy as np

from flexbay_core.offers import Offers, loads_of
from flexbay_core.plant import LOAD_TOLERANCE, Array, Plan, Plant


class Account(NamedTuple):
    """Arrays [period, device]."""

    bought: Array
    idle: Array
    cost: Array


def account(plant: Plant, in_use: Array) -> Account:
    held = np.maximum.accumulate(in_use) if plant.keep_idle_devices else in_use
    change = np.diff(held, axis=0, prepend=0)
    bought = np.maximum(change, 0)
    idle = held - in_use if plant.keep_idle_devices else np.maximum(-change, 0)
    prices = plant.prices
    return Account(
        bought, idle, prices["purchase"] * bought + prices["idle"] * idle + prices["operating"] * in_use
    )


def needed(loads: Array) -> Array:
    """Return the devices that these loads take."""
    return np.ceil(loads * (1 - LOAD_TOLERANCE)).astype(np.int64)


def equipment_cost(plant: Plant, offers: Offers, carrier: Array, in_use: Array) -> float:
    """Return the cost of handling and fleet."""
    return float(offers.cost[np.arange(len(carrier)), carrier].sum() + account(plant, in_use).cost.sum())


def cheaper_of(plant: Plant, offers: Offers, plan: Plan, carrier: Array, in_use: Array) -> Plan:
    """Return the plan, or the same layout with other devices if that is cheaper.

    A solver's tolerance can leave a device overloaded, so loads and cost are computed anew here.
    """
    in_use = np.maximum(in_use, needed(loads_of(plant, offers, carrier)))
    saving = equipment_cost(plant, offers, plan.carrier, plan.in_use)
    saving -= equipment_cost(plant, offers, carrier, in_use)
    return plan._replace(carrier=carrier, in_use=in_use, cost=plan.cost - saving) if saving > 0 else plan
