"""The purchases and the cost of a given fleet, and the exact cost of a given choice of devices."""

from typing import NamedTuple

import numpy as np

from flexbay_core.fleet.offers import Carriers, DeviceCounts, Offers, handling_cost, loads_of
from flexbay_core.model.data import LOAD_TOLERANCE, ProblemData
from flexbay_core.runtime.arrays import INFINITY, Floats


class FleetAccount(NamedTuple):
    bought: DeviceCounts
    idle: DeviceCounts
    cost: Floats  # [period, device]


class Equipment(NamedTuple):
    """The devices of a plan."""

    carriers: Carriers
    in_use: DeviceCounts
    rented: DeviceCounts  # those among them that are rented
    # Of handling and fleet. It is INFINITY if it is unknown, or if the fleet is larger than allowed.
    cost: float = INFINITY


def fleet_account(data: ProblemData, in_use: DeviceCounts, rented: DeviceCounts) -> FleetAccount:
    own_in_use = in_use - rented
    owned_at_first = data.devices["owned"]
    held = own_in_use
    if data.keep_idle_devices:
        held = np.maximum(np.maximum.accumulate(own_in_use), owned_at_first)
    change = np.diff(held, axis=0, prepend=owned_at_first[None])
    bought = np.maximum(change, 0)
    idle = held - own_in_use if data.keep_idle_devices else np.maximum(-change, 0)
    costs = data.device_costs
    cost = costs["purchase"] * bought + costs["idle"] * idle + costs["operating"] * in_use
    return FleetAccount(bought, idle, cost + costs["rental"] * rented)


def devices_needed(loads: Floats) -> DeviceCounts:
    return np.ceil(loads * (1 - LOAD_TOLERANCE)).astype(np.int64)


def cheaper_equipment(data: ProblemData, offers: Offers, known: Equipment, other: Equipment) -> Equipment:
    """Return the known equipment, or the other if that is allowed and cheaper.

    A solver's tolerance can leave a device overloaded, so loads and cost are computed again here.
    """
    in_use = np.maximum(other.in_use, devices_needed(loads_of(data, offers, other.carriers)))
    handling = handling_cost(offers, other.carriers)
    cost = float(handling + fleet_account(data, in_use, other.rented).cost.sum())
    if cost >= known.cost or (in_use > data.devices["max_count"]).any():
        return known
    return Equipment(other.carriers, in_use, other.rented, cost)
