"""The steps of the fast evaluator.

1. Each flow takes the device that is cheapest if working time is paid by the minute.
2. Two types at a time share their flows anew.
3. Periods that then need too many devices are repaired.
4. Periods with few flows are searched by branch and bound.
"""

from flexbay_core.fleet import tuning
from flexbay_core.fleet.heuristic.pairs import improve_pair
from flexbay_core.fleet.heuristic.repair import repair_period
from flexbay_core.fleet.heuristic.resizing import reassign_few_flows
from flexbay_core.fleet.heuristic.workspace import (
    SURPLUS_COST,
    FleetWorkspace,
    block_forbidden_offers,
    devices_for,
    total_cost,
)
from flexbay_core.model.data import ProblemData
from flexbay_core.runtime.arrays import INFINITY
from flexbay_core.runtime.jit import inline, kernel


@inline
def _take_cheapest_devices(data: ProblemData, period: int, fleet: FleetWorkspace) -> None:
    device_costs = data.device_costs[period]
    loads = fleet.loads[period]
    load_per_minute = 1 / data.periods[period].minutes
    for device in range(len(device_costs)):
        loads[device] = 0.0
    for flow in range(data.periods[period].first_flow, data.periods[period].end_flow):
        distance = fleet.distances[flow]
        least = INFINITY
        choice = 0
        for device in range(len(device_costs)):
            terms = data.terms[flow, device]
            minutes = terms.fixed_minutes + terms.minutes_per_length * distance
            offer = fleet.offers[flow, device]
            offer.cost = terms.cost_per_length * distance
            offer.load = minutes * load_per_minute
            cost = offer.cost + device_costs[device].per_minute * minutes if terms.allowed else INFINITY
            choice = device if cost < least else choice
            least = min(least, cost)
        fleet.carriers[flow] = choice
        loads[choice] += fleet.offers[flow, choice].load
    for device in range(len(device_costs)):
        fleet.in_use[period, device] = devices_for(loads[device])
        fleet.rented[period, device] = 0


@kernel
def _improve_all_pairs(data: ProblemData, fleet: FleetWorkspace) -> None:
    """A single type is paired with itself."""
    device_count = len(data.devices)
    for _ in range(tuning.MAX_PAIR_ROUNDS * max(device_count - 1, 1)):
        change = 0
        for first in range(max(device_count - 1, 1)):
            for second in range(min(first + 1, device_count - 1), device_count):
                fleet.sizing.types[0] = first
                fleet.sizing.types[1] = second
                change = max(change, improve_pair(data, fleet))
        # A single pair needs another round only if it went as far as a round reaches.
        if change < (tuning.COUNT_REACH if device_count <= 2 else 1):
            break


@inline
def _has_surplus(data: ProblemData, period: int, fleet: FleetWorkspace) -> bool:
    has_surplus = False
    for device in range(len(data.devices)):
        has_surplus |= fleet.in_use[period, device] > data.devices[device].max_count
    return has_surplus


@kernel
def equip(data: ProblemData, fleet: FleetWorkspace) -> float:
    """Choose `fleet.carriers` and `fleet.in_use`. Return the cost of handling and fleet.

    If it finds no way to keep a `max_count`, it returns SURPLUS_COST × (1 + the load that does not fit).
    """
    if len(data.devices) == 0:
        cost = 0.0
        for flow in range(len(data.flows)):
            cost += data.flows[flow].weight * fleet.distances[flow]
        return cost
    for period in range(len(data.periods)):
        _take_cheapest_devices(data, period, fleet)
    _improve_all_pairs(data, fleet)
    overload = 0.0
    is_repaired = False
    for period in range(len(data.periods)):
        if _has_surplus(data, period, fleet):
            overload += repair_period(data, period, fleet)
            is_repaired = True
    if overload:
        for period in range(len(data.periods)):
            block_forbidden_offers(data, period, fleet)
        return SURPLUS_COST * (1 + overload)
    if is_repaired:
        _improve_all_pairs(data, fleet)
    if len(data.devices) > 1:
        for period in range(len(data.periods)):
            reassign_few_flows(data, period, fleet)
    return total_cost(data, fleet)
