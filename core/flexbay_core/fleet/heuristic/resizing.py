"""The fast evaluator's last steps where flows are few and large, and so fit badly into whole devices.

`resize` keeps a lower bound on each period's cost for each fleet near the present one. It picks the fleets
that are cheapest by these bounds and assigns the flows to them. That raises the bounds, until no gain is
left.
"""

import math

from flexbay_core.fleet import tuning
from flexbay_core.fleet.branching import Effort, branch_and_bound
from flexbay_core.fleet.heuristic.sizes import (
    AT_WORK,
    add_level,
    choose_sizes,
    chosen_counts,
    chosen_level,
    list_cells,
    nth_offset,
)
from flexbay_core.fleet.heuristic.workspace import (
    FleetWorkspace,
    block_forbidden_offers,
    total_cost,
    usual_time_price,
)
from flexbay_core.model.data import ProblemData
from flexbay_core.runtime.arrays import INFINITY
from flexbay_core.runtime.jit import entry, inline, kernel, variable


@inline
def _set_time_prices(data: ProblemData, period: int, fleet: FleetWorkspace, multiple: float) -> None:
    for device in range(len(data.devices)):
        fleet.branching.prices[device] = multiple * usual_time_price(data, period, device)


@inline
def reassign_few_flows(data: ProblemData, period: int, fleet: FleetWorkspace) -> None:
    """Search for a better assignment to the period's present fleet."""
    first, end = data.periods[period].first_flow, data.periods[period].end_flow
    if not 0 < end - first <= tuning.FEW_FLOWS:
        return
    cost = 0.0
    for flow in range(first, end):
        cost += fleet.offers[flow, fleet.carriers[flow]].cost
    block_forbidden_offers(data, period, fleet)
    _set_time_prices(data, period, fleet, 1.0)
    effort = Effort(tuning.PRESENT_FLEET_NODES, tuning.NEGLIGIBLE_GAIN * cost, tuning.SUBGRADIENT_STEPS)
    branch_and_bound(
        fleet.offers[first:end],
        fleet.in_use[period],
        fleet.carriers[first:end],
        cost,
        effort,
        fleet.branching,
    )


@inline
def _list_levels(data: ProblemData, fleet: FleetWorkspace) -> None:
    sizing = fleet.sizing
    max_levels = int(math.exp(math.log(tuning.MAX_RESIZED_FLEETS + 0.5) / len(data.devices)))
    for device in range(len(data.devices)):
        levels = sizing.levels[device, :max_levels]
        max_count = data.devices[device].max_count
        sizing.types[device] = device
        sizing.owned[device] = levels[0] = data.devices[device].owned
        count = variable(1)
        for trial in range(2 * tuning.COUNT_REACH + 1):
            for period in range(len(data.periods)):
                level = min(fleet.in_use[period, device], max_count) + nth_offset(trial)
                count = add_level(levels, count, min(max(level, 0), max_count))
        sizing.level_counts[device] = count


@inline
def _raise_bounds(period: int, fleet: FleetWorkspace, cell_count: int) -> None:
    """Raise the period's bounds to those in the first row of the holding costs, which is scratch space."""
    bounds = fleet.sizing.working_costs[period]
    for cell in range(cell_count):
        bounds[cell] = max(bounds[cell], fleet.sizing.holding_costs[0, cell])


@kernel
def _bound_by_prices(data: ProblemData, period: int, fleet: FleetWorkspace, cell_count: int) -> None:
    """Raise the period's bounds to what the time prices in `fleet.branching` prove."""
    prices = fleet.branching.prices
    total = 0.0
    for flow in range(data.periods[period].first_flow, data.periods[period].end_flow):
        least = INFINITY
        for device in range(len(prices)):
            offer = fleet.offers[flow, device]
            cost = offer.cost + prices[device] * offer.load if offer.load < INFINITY else INFINITY
            least = min(least, cost)
        total += least
    bounds = fleet.sizing.holding_costs[0]
    for cell in range(cell_count):
        bounds[cell] = total
    for device in range(len(prices)):
        rate = data.device_costs[period, device].operating - prices[device]
        for cell in range(cell_count):
            bounds[cell] += rate * fleet.sizing.cells[device, cell]
    _raise_bounds(period, fleet, cell_count)


@inline
def _bound_smaller_fleets(
    data: ProblemData, period: int, fleet: FleetWorkspace, cell_count: int, handling: float
) -> None:
    """A bound on the handling cost with the chosen fleet holds for all smaller fleets too."""
    bounds = fleet.sizing.holding_costs[0]
    for cell in range(cell_count):
        bounds[cell] = handling
    for device in range(len(data.devices)):
        chosen = chosen_level(fleet.sizing, period, AT_WORK, device)
        rate = data.device_costs[period, device].operating
        for cell in range(cell_count):
            level = fleet.sizing.cells[device, cell]
            bounds[cell] = bounds[cell] + rate * level if level <= chosen else -INFINITY
    _raise_bounds(period, fleet, cell_count)


@inline
def _assign_to_chosen(
    data: ProblemData, period: int, fleet: FleetWorkspace, cell_count: int, margin: float, nodes: int
) -> float:
    """Assign the flows to the chosen fleet, unless that costs `margin` more than its bound.

    Without `nodes`, only the bound is improved. Return the rise of the bound.
    """
    sizing = fleet.sizing
    cell = sizing.chosen[period, AT_WORK]
    offers = fleet.offers[data.periods[period].first_flow : data.periods[period].end_flow]
    if fleet.cell_carriers[period, cell, 0] or not len(offers):
        return 0.0
    counts = fleet.trial[: len(data.devices)]
    carriers = fleet.trial[len(data.devices) :]
    handling_bound = old_bound = sizing.working_costs[period, cell]
    for device in range(len(counts)):
        counts[device] = chosen_level(sizing, period, AT_WORK, device)
        handling_bound -= counts[device] * data.device_costs[period, device].operating
    _set_time_prices(data, period, fleet, 1.0)
    cutoff = handling_bound + margin
    effort = Effort(nodes, tuning.NEGLIGIBLE_GAIN * abs(handling_bound), tuning.SUBGRADIENT_STEPS)
    cost, new_bound = branch_and_bound(offers, counts, carriers, cutoff, effort, fleet.branching)
    if cost < cutoff:
        for flow in range(len(offers)):
            fleet.cell_carriers[period, cell, flow] = carriers[flow] + 1
    _bound_by_prices(data, period, fleet, cell_count)
    _bound_smaller_fleets(data, period, fleet, cell_count, cost if nodes else new_bound)
    return float(sizing.working_costs[period, cell] - old_bound)


@inline
def _cost_of_new_idle_devices(data: ProblemData, fleet: FleetWorkspace) -> float:
    """Return what the bounds leave out: a device cannot be idle in the period that buys it."""
    cost = 0.0
    for period in range(len(data.periods)):
        for device in range(len(data.devices)):
            in_use, _ = chosen_counts(fleet.sizing, period, device)
            without_work = in_use - chosen_level(fleet.sizing, period, AT_WORK, device)
            costs = data.device_costs[period, device]
            cost += without_work * (costs.operating - costs.idle)
    return cost


@inline
def _adopt_chosen(data: ProblemData, fleet: FleetWorkspace) -> None:
    for period in range(len(data.periods)):
        first = data.periods[period].first_flow
        carriers = fleet.cell_carriers[period, fleet.sizing.chosen[period, AT_WORK]]
        for flow in range(first, data.periods[period].end_flow):
            fleet.carriers[flow] = carriers[flow - first] - 1
        for device in range(len(data.devices)):
            in_use, rented = chosen_counts(fleet.sizing, period, device)
            fleet.in_use[period, device] = in_use
            fleet.rented[period, device] = rented


@entry
def resize(data: ProblemData, fleet: FleetWorkspace, best_cost: float) -> float:
    """Look for a cheaper fleet than `equip` has left in a thorough workspace. Costs are those of `equip`."""
    sizing = fleet.sizing
    period_count = len(data.periods)
    _list_levels(data, fleet)
    cell_count = list_cells(sizing, len(data.devices))
    nodes = min(tuning.OTHER_FLEET_NODES, tuning.RESIZE_ROUND_NODES // period_count)
    for period in range(period_count):
        for cell in range(cell_count):
            sizing.working_costs[period, cell] = 0.0
            fleet.cell_carriers[period, cell, 0] = 0
        for multiple in (0.0, 1.0, 4.0):
            _set_time_prices(data, period, fleet, multiple)
            _bound_by_prices(data, period, fleet, cell_count)
    for _ in range(tuning.MAX_RESIZE_ROUNDS):
        worthwhile = best_cost * (1 - tuning.NEGLIGIBLE_GAIN)
        cost = choose_sizes(data, sizing, len(data.devices), cell_count)
        if cost >= worthwhile:
            break
        first_margin = best_cost - cost
        has_risen = False
        # The first pass over the periods only improves the bounds, and the second one searches.
        for turn in range(2 * period_count):
            searches, period = divmod(turn, period_count)
            if searches and cost >= worthwhile:
                break
            margin = best_cost - cost if searches else first_margin
            rise = _assign_to_chosen(data, period, fleet, cell_count, margin, nodes if searches else 0)
            cost += rise
            has_risen |= rise > 0
        if cost + _cost_of_new_idle_devices(data, fleet) < worthwhile:
            _adopt_chosen(data, fleet)
            best_cost = total_cost(data, fleet)
        if not has_risen:
            break
    return best_cost


def resize_if_thorough(data: ProblemData, fleet: FleetWorkspace, cost: float) -> float:
    """Resize again for as long as the fleet goes as far as one call reaches."""
    is_thorough = len(fleet.cell_carriers) > 0
    if not is_thorough:
        return cost
    while True:
        before = fleet.in_use.copy()
        cost = resize(data, fleet, cost)
        if abs(fleet.in_use - before).max() < tuning.COUNT_REACH:
            return cost
