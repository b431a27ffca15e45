"""The arrays in which the fast evaluator chooses devices, and the cost of the fleet that they hold."""

import math
from typing import NamedTuple

import numpy as np

from flexbay_core.fleet import tuning
from flexbay_core.fleet.account import Equipment
from flexbay_core.fleet.branching import OFFER, BranchingWorkspace, new_branching_workspace
from flexbay_core.fleet.heuristic.sizes import Sizing, change_rates, difference_cost, holding_rates
from flexbay_core.fleet.offers import Carriers, DeviceCounts
from flexbay_core.model.data import LOAD_TOLERANCE, FlowDistances, ProblemData
from flexbay_core.runtime.arrays import INFINITY, Floats, Indices, Integers, Records
from flexbay_core.runtime.jit import inline, kernel

# The cost of each device beyond `max_count`. It is above any real cost, but such costs still add up.
SURPLUS_COST = 1e30
# A slot has room for one level for each period, and this many more.
EXTRA_LEVELS = 24
# The row of `Ranking.sums` after the loads of the two slots.
COST_SUM = 2


class Ranking(NamedTuple):
    """The flows that either of two types may carry, from those that favour the second to the others.

    The flows before a *cut* go to slot 1, and the rest to slot 0.
    """

    keys: Floats  # [position]
    unsorted: Indices  # [position]
    buckets: Integers  # [position]
    flows: Indices  # [position], from each period's `first_flow` on
    lengths: Integers  # [period]
    sums: Floats  # [period, (load of slot 0, load of slot 1, COST_SUM), cut]
    cheapest_cuts: Indices  # [period]


class FleetWorkspace(NamedTuple):
    distances: FlowDistances  # which the caller fills in
    carriers: Carriers
    in_use: DeviceCounts
    rented: DeviceCounts
    offers: Records  # OFFER [flow, device]
    loads: Floats  # [period, device]
    ranking: Ranking
    sizing: Sizing
    branching: BranchingWorkspace
    # [period, cell, flow]: the cell's assignment, with 1 added to each device, or 0. Empty without resizing.
    cell_carriers: Integers
    trial: Integers  # the counts of a cell, followed by an assignment


def has_few_flows(data: ProblemData) -> bool:
    """Return whether the problem is small enough for `resize`."""
    has_few_types = 1 < len(data.devices) <= tuning.MAX_RESIZED_TYPES
    return bool(has_few_types and 0 < data.flow_counts.max() <= tuning.FEW_FLOWS)


def has_very_few_flows(data: ProblemData) -> bool:
    """Return whether `resize` is quick enough for all layouts of a search."""
    is_small = data.flow_counts.max() <= tuning.VERY_FEW_FLOWS and len(data.flows) <= tuning.FEW_FLOWS
    return bool(is_small) and has_few_flows(data)


def _integers(*shape: int) -> Integers:
    return np.zeros(shape, np.int64)


def new_fleet_workspace(data: ProblemData, *, is_thorough: bool = False) -> FleetWorkspace:
    """Only a thorough one has room to `resize`, which takes too long for a search's many layouts."""
    periods, devices = data.device_costs.shape
    flows = len(data.flows)
    levels = periods + EXTRA_LEVELS if devices else 1
    resizes = is_thorough and has_few_flows(data)
    slots = devices if resizes else 2
    cells = max(levels * levels, tuning.MAX_RESIZED_FLEETS if resizes else 0)
    ranking = Ranking(
        keys=np.zeros(flows),
        unsorted=_integers(flows),
        buckets=_integers(flows + 2),
        flows=_integers(flows),
        lengths=_integers(periods),
        sums=np.zeros((periods, 3, data.flow_counts.max() + 1)),
        cheapest_cuts=_integers(periods),
    )
    sizing = Sizing(
        types=_integers(slots),
        levels=_integers(slots, levels),
        owned=_integers(slots),
        level_counts=_integers(slots),
        cells=np.zeros((slots, cells)),
        working_costs=np.zeros((periods + 2, cells)),
        holding_costs=np.zeros((periods + 2, cells)),
        chosen=_integers(periods, 2),
    )
    resized_periods = periods if resizes else 0
    return FleetWorkspace(
        distances=np.zeros(flows),
        carriers=_integers(flows),
        in_use=_integers(periods, devices),
        rented=_integers(periods, devices),
        offers=np.zeros((flows, devices), OFFER),
        loads=np.zeros((periods, devices)),
        ranking=ranking,
        sizing=sizing,
        branching=new_branching_workspace(devices),
        cell_carriers=np.zeros((resized_periods, tuning.MAX_RESIZED_FLEETS, tuning.FEW_FLOWS), np.int8),
        trial=_integers(devices + tuning.FEW_FLOWS),
    )


@inline
def devices_for(load: float) -> int:
    return math.ceil(load * (1 - LOAD_TOLERANCE))


@inline
def usual_time_price(data: ProblemData, period: int, device: int) -> float:
    """Return what one device costs for the period, in a fleet that keeps its size."""
    return float(data.device_costs[period, device].per_minute * data.periods[period].minutes)


@inline
def block_forbidden_offers(data: ProblemData, period: int, fleet: FleetWorkspace) -> None:
    """Give the period's forbidden offers a load that fits nowhere."""
    for flow in range(data.periods[period].first_flow, data.periods[period].end_flow):
        for device in range(len(data.devices)):
            if not data.terms[flow, device].allowed:
                fleet.offers[flow, device].load = INFINITY


@inline
def operating_cost(data: ProblemData, period: int, device: int, count: int) -> float:
    surplus = max(count - data.devices[device].max_count, 0)
    return float(count * data.device_costs[period, device].operating + surplus * SURPLUS_COST)


@kernel
def type_cost(data: ProblemData, fleet: FleetWorkspace, device: int) -> float:
    """Return what one type costs to buy, rent, operate and leave idle over all periods."""
    cost = 0.0
    held_before = data.devices[device].owned
    for period in range(len(data.periods)):
        in_use = fleet.in_use[period, device]
        own_in_use = in_use - fleet.rented[period, device]
        held = max(own_in_use, held_before) if data.keep_idle_devices else own_in_use
        cost += operating_cost(data, period, device, in_use)
        cost += difference_cost(held - held_before, change_rates(data, period, device))
        cost += difference_cost(held - in_use, holding_rates(data, period, device))
        held_before = held
    return cost


@kernel
def total_cost(data: ProblemData, fleet: FleetWorkspace) -> float:
    cost = 0.0
    for flow in range(len(data.flows)):
        cost += fleet.offers[flow, fleet.carriers[flow]].cost
    for device in range(len(data.devices)):
        cost += type_cost(data, fleet, device)
    return cost


def equipment_of(fleet: FleetWorkspace, cost: float) -> Equipment:
    """Return a copy of what `equip` chose, given the cost that it returned."""
    allowed_cost = cost if cost < SURPLUS_COST / 2 else INFINITY
    return Equipment(fleet.carriers.copy(), fleet.in_use.copy(), fleet.rented.copy(), allowed_cost)
