"""The arrays in which the fast evaluator chooses devices, and the cost of the fleet that they hold."""

import math
from typing import NamedTuple

import numpy as np

from flexbay_core.fleet.account import Equipment
from flexbay_core.fleet.branching import FEW_FLOWS, OFFER, Branching, new_branching
from flexbay_core.fleet.sizes import Sizing, change_rates, holding_rates, step_cost
from flexbay_core.model.plant import LOAD_TOLERANCE, Plant
from flexbay_core.runtime.arrays import NEVER, Array
from flexbay_core.runtime.jit import inline, kernel

# Of each device beyond max_count: above any real cost, yet low enough that costs still add up.
SURPLUS_COST = 1e30
# With few flows, the fleets of up to this many types are chosen together, among this many cells.
FEW_TYPES, FEW_CELLS = 5, 512


class Line(NamedTuple):
    """The flows that either of two types may carry. Those before a *cut* go to side 1."""

    keys: Array  # [position]
    unsorted: Array  # [position]
    buckets: Array  # [position]
    flows: Array  # [position], from each period's first_flow on
    lengths: Array  # [period]
    sums: Array  # [period, (load of side 0, load of side 1, cost), cut]
    cheapest: Array  # [period]: the cut with the least handling cost


class Fleet(NamedTuple):
    """A choice of devices, and room to make it."""

    lengths: Array  # [flow]: the distances, which the caller fills in
    carrier: Array  # [flow]
    in_use: Array  # [period, device]
    rented: Array  # [period, device]
    offers: Array  # OFFER [flow, device]
    loads: Array  # [period, device]
    line: Line
    sizing: Sizing
    branching: Branching
    # [period, cell, flow]: a cell's assignment, each device plus one, or 0. Empty if it is not resized.
    packings: Array
    trial: Array  # the counts of a cell, and then an assignment


def has_few_flows(plant: Plant) -> bool:
    flows = plant.periods["end_flow"] - plant.periods["first_flow"]
    return bool(1 < len(plant.devices) <= FEW_TYPES and 0 < flows.max() <= FEW_FLOWS)


def new_fleet(plant: Plant, *, is_thorough: bool = False) -> Fleet:
    """Only a thorough fleet has room to `resize`, which takes too long for a search's many layouts."""
    (periods, devices), flows = plant.prices.shape, len(plant.flows)
    levels = periods + 24 if devices else 1

    def whole(*shape: int) -> Array:
        return np.zeros(shape, np.int64)

    sums = np.zeros((periods, 3, (plant.periods["end_flow"] - plant.periods["first_flow"]).max() + 1))
    line = Line(
        np.zeros(flows), whole(flows), whole(flows + 2), whole(flows), whole(periods), sums, whole(periods)
    )
    is_few = is_thorough and has_few_flows(plant)
    sides, cells = devices if is_few else 2, max(levels * levels, FEW_CELLS * is_few)
    types, owned, counts = whole(3, sides)
    listed, (working, holding) = np.zeros((sides, cells)), np.zeros((2, periods + 2, cells))
    sizing = Sizing(types, whole(sides, levels), owned, counts, listed, working, holding, whole(periods, 2))
    offers = np.zeros((flows, devices), OFFER)
    return Fleet(
        np.zeros(flows),
        whole(flows),
        whole(periods, devices),
        whole(periods, devices),
        offers,
        np.zeros((periods, devices)),
        line,
        sizing,
        new_branching(devices),
        np.zeros((periods * is_few, FEW_CELLS, FEW_FLOWS), np.int8),
        whole(devices + FEW_FLOWS),
    )


@inline
def devices_for(load: float) -> int:
    return math.ceil(load * (1 - LOAD_TOLERANCE))


@inline
def bar_forbidden(plant: Plant, period: int, fleet: Fleet) -> None:
    """Give the period's forbidden offers a load that fits nowhere."""
    for flow in range(plant.periods[period].first_flow, plant.periods[period].end_flow):
        for device in range(len(plant.devices)):
            if not plant.terms[flow, device].allowed:
                fleet.offers[flow, device].load = NEVER


@inline
def working_cost(plant: Plant, period: int, device: int, count: int) -> float:
    surplus = max(count - plant.devices[device].max_count, 0)
    return float(count * plant.prices[period, device].operating + surplus * SURPLUS_COST)


@kernel
def fleet_cost(plant: Plant, fleet: Fleet, device: int) -> float:
    """Return what one type costs to buy, rent, operate and idle over all periods."""
    cost, held = 0.0, plant.devices[device].owned
    for period in range(len(plant.periods)):
        count = fleet.in_use[period, device]
        own = count - fleet.rented[period, device]
        now = max(own, held) if plant.keep_idle_devices else own
        cost += working_cost(plant, period, device, count)
        cost += step_cost(now - held, change_rates(plant, period, device))
        cost += step_cost(now - count, holding_rates(plant, period, device))
        held = now
    return cost


@kernel
def total_cost(plant: Plant, fleet: Fleet) -> float:
    cost = 0.0
    for flow in range(len(plant.flows)):
        cost += fleet.offers[flow, fleet.carrier[flow]].cost
    for device in range(len(plant.devices)):
        cost += fleet_cost(plant, fleet, device)
    return cost


def equipment_of(fleet: Fleet, cost: float) -> Equipment:
    """Return a copy of what `equip` chose, given the cost that it returned."""
    chosen = fleet.carrier.copy(), fleet.in_use.copy(), fleet.rented.copy()
    return Equipment(*chosen, cost if cost < SURPLUS_COST / 2 else NEVER)
