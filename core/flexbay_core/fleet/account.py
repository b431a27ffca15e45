"""The books of a given fleet, and the exact cost of a given choice of devices."""

from typing import NamedTuple

import numpy as np

from flexbay_core.fleet.offers import Offers, loads_of
from flexbay_core.model.plant import LOAD_TOLERANCE, Plant
from flexbay_core.runtime.arrays import NEVER, Array


class Account(NamedTuple):
    """Arrays [period, device]."""

    bought: Array
    idle: Array
    cost: Array


class Equipment(NamedTuple):
    """The devices of a plan."""

    carrier: Array  # the device of each flow
    in_use: Array  # [period, device]
    rented: Array  # those among them that are rented
    cost: float = NEVER  # of handling and fleet; NEVER if unknown, or if the fleet is larger than allowed


def account(plant: Plant, in_use: Array, rented: Array) -> Account:
    own, owned, prices = in_use - rented, plant.devices["owned"], plant.prices
    held = np.maximum(np.maximum.accumulate(own), owned) if plant.keep_idle_devices else own
    change = np.diff(held, axis=0, prepend=owned[None])
    bought = np.maximum(change, 0)
    idle = held - own if plant.keep_idle_devices else np.maximum(-change, 0)
    cost = prices["purchase"] * bought + prices["idle"] * idle + prices["operating"] * in_use
    return Account(bought, idle, cost + prices["rental"] * rented)


def needed(loads: Array) -> Array:
    """Return the devices that these loads take."""
    return np.ceil(loads * (1 - LOAD_TOLERANCE)).astype(np.int64)


def cheaper_of(plant: Plant, offers: Offers, known: Equipment, other: Equipment) -> Equipment:
    """Return the known equipment, or the other if that is allowed and cheaper.

    A solver's tolerance can leave a device overloaded, so loads and cost are computed anew here.
    """
    carrier, rented = other.carrier, other.rented
    in_use = np.maximum(other.in_use, needed(loads_of(plant, offers, carrier)))
    handling = offers.cost[np.arange(len(carrier)), carrier].sum()
    cost = float(handling + account(plant, in_use, rented).cost.sum())
    if cost >= known.cost or (in_use > plant.devices["max_count"]).any():
        return known
    return Equipment(carrier, in_use, rented, cost)
