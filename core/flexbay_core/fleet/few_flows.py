"""The fast evaluator's last steps, where flows are few and large, and so pack badly into whole devices.

`resize` keeps a lower bound on each period's cost for each fleet near the present one. It picks the fleets
that are cheapest by these bounds, packs the flows into them, and so raises the bounds, until no gain is left.
"""

import math

from flexbay_core.fleet.branching import FEW_FLOWS, PRICE_TURNS, Effort, branch
from flexbay_core.fleet.sizes import AT_WORK, add_level, choose_sizes, chosen_counts, chosen_level, list_cells
from flexbay_core.fleet.workspace import FEW_CELLS, Fleet, bar_forbidden, total_cost
from flexbay_core.model.plant import Plant
from flexbay_core.runtime.arrays import NEVER
from flexbay_core.runtime.jit import entry, inline, kernel, variable

# The most steps of `fill`, of one packing in `resize`, and of those for all periods.
FILL_STEPS, STEPS, ROUND_STEPS = 2000, 50_000, 400_000
# The share of a cost that is not worth a step.
NEGLIGIBLE = 2e-4
MAX_ROUNDS = 60
# How many devices more or fewer are considered.
REACH = 2


@inline
def _set_prices(plant: Plant, period: int, fleet: Fleet, multiple: float) -> None:
    for device in range(len(plant.devices)):
        usual = plant.prices[period, device].per_minute * plant.periods[period].minutes
        fleet.branching.prices[device] = multiple * usual


@inline
def fill(plant: Plant, period: int, fleet: Fleet) -> None:
    """Search for a better assignment to the period's present fleet."""
    first, end, cost = plant.periods[period].first_flow, plant.periods[period].end_flow, 0.0
    if not 0 < end - first <= FEW_FLOWS:
        return
    for flow in range(first, end):
        cost += fleet.offers[flow, fleet.carrier[flow]].cost
    bar_forbidden(plant, period, fleet)
    effort = Effort(FILL_STEPS, NEGLIGIBLE * cost, PRICE_TURNS)
    _set_prices(plant, period, fleet, 1.0)
    branch(
        fleet.offers[first:end], fleet.in_use[period], fleet.carrier[first:end], cost, effort, fleet.branching
    )


@inline
def _list_levels(plant: Plant, fleet: Fleet) -> None:
    sizing, devices = fleet.sizing, len(plant.devices)
    room = int(math.exp(math.log(FEW_CELLS + 0.5) / devices))
    for device in range(devices):
        levels, most = sizing.levels[device, :room], plant.devices[device].max_count
        sizing.types[device] = device
        sizing.owned[device] = levels[0] = plant.devices[device].owned
        count = variable(1)
        for trial in range(2 * REACH + 1):
            step = (trial + 1) // 2 * (-1 if trial % 2 else 1)
            for period in range(len(plant.periods)):
                level = min(fleet.in_use[period, device], most) + step
                count = add_level(levels, count, min(max(level, 0), most))
        sizing.counts[device] = count


@kernel
def _tell_prices(plant: Plant, period: int, fleet: Fleet, cells: int) -> None:
    """Raise the period's bounds to what the prices of working time in `fleet.branching` prove."""
    sizing, prices, span, least = fleet.sizing, fleet.branching.prices, plant.periods[period], 0.0
    for flow in range(span.first_flow, span.end_flow):
        cheapest = NEVER
        for device in range(len(prices)):
            offer = fleet.offers[flow, device]
            cheapest = min(
                cheapest, offer.cost + prices[device] * offer.load if offer.load < NEVER else NEVER
            )
        least += cheapest
    bounds = sizing.holding[0]
    for cell in range(cells):
        bounds[cell] = least
    for device in range(len(prices)):
        rate = plant.prices[period, device].operating - prices[device]
        for cell in range(cells):
            bounds[cell] += rate * sizing.cells[device, cell]
    for cell in range(cells):
        sizing.working[period, cell] = max(sizing.working[period, cell], bounds[cell])


@inline
def _tell_bound(plant: Plant, period: int, fleet: Fleet, cells: int, handling: float) -> None:
    """What the handling costs at least with the chosen fleet, it does with all smaller ones."""
    sizing, bounds = fleet.sizing, fleet.sizing.holding[0]
    for cell in range(cells):
        bounds[cell] = handling
    for device in range(len(plant.devices)):
        count, rate = chosen_level(sizing, period, AT_WORK, device), plant.prices[period, device].operating
        for cell in range(cells):
            level = sizing.cells[device, cell]
            bounds[cell] = bounds[cell] + rate * level if level <= count else -NEVER
    for cell in range(cells):
        sizing.working[period, cell] = max(sizing.working[period, cell], bounds[cell])


@inline
def _pack(plant: Plant, period: int, fleet: Fleet, cells: int, gain: float, steps: int) -> float:
    """Pack the chosen fleet, unless that costs `gain` more than its bound. Return the rise in the bound.

    Without `steps`, it is only priced.
    """
    sizing, span, work = fleet.sizing, plant.periods[period], fleet.branching
    cell, offers = sizing.chosen[period, AT_WORK], fleet.offers[span.first_flow : span.end_flow]
    if fleet.packings[period, cell, 0] or not len(offers):
        return 0.0
    counts, carrier = fleet.trial[: len(plant.devices)], fleet.trial[len(plant.devices) :]
    bound = before = sizing.working[period, cell]
    for device in range(len(counts)):
        counts[device] = chosen_level(sizing, period, AT_WORK, device)
        bound -= counts[device] * plant.prices[period, device].operating
    _set_prices(plant, period, fleet, 1.0)
    cost, least = branch(
        offers, counts, carrier, bound + gain, Effort(steps, NEGLIGIBLE * abs(bound), PRICE_TURNS), work
    )
    for flow in range(len(offers) if cost < bound + gain else 0):
        fleet.packings[period, cell, flow] = carrier[flow] + 1
    _tell_prices(plant, period, fleet, cells)
    _tell_bound(plant, period, fleet, cells, cost if steps else least)
    return float(sizing.working[period, cell] - before)


@inline
def _overtime(plant: Plant, fleet: Fleet) -> float:
    """Return what the table leaves out: a device that is bought cannot be idle at once."""
    cost = 0.0
    for period in range(len(plant.periods)):
        for device in range(len(plant.devices)):
            more = chosen_counts(fleet.sizing, period, device)[0] - chosen_level(
                fleet.sizing, period, AT_WORK, device
            )
            cost += more * (plant.prices[period, device].operating - plant.prices[period, device].idle)
    return cost


@inline
def _adopt(plant: Plant, fleet: Fleet) -> None:
    for period in range(len(plant.periods)):
        span, packing = plant.periods[period], fleet.packings[period, fleet.sizing.chosen[period, AT_WORK]]
        for flow in range(span.first_flow, span.end_flow):
            fleet.carrier[flow] = packing[flow - span.first_flow] - 1
        for device in range(len(plant.devices)):
            fleet.in_use[period, device], fleet.rented[period, device] = chosen_counts(
                fleet.sizing, period, device
            )


@entry
def resize(plant: Plant, fleet: Fleet, ceiling: float) -> float:
    """Look for a cheaper fleet than `equip` has left in a thorough one.

    Take and return the cost as that does.
    """
    sizing, devices = fleet.sizing, len(plant.devices)
    _list_levels(plant, fleet)
    cells, steps = list_cells(sizing, devices), min(STEPS, ROUND_STEPS // len(plant.periods))
    for period in range(len(plant.periods)):
        for cell in range(cells):
            sizing.working[period, cell], fleet.packings[period, cell, 0] = 0.0, 0
        for multiple in range(3):
            _set_prices(plant, period, fleet, multiple**2.0)
            _tell_prices(plant, period, fleet, cells)
    for _ in range(MAX_ROUNDS):
        cost, is_new = choose_sizes(plant, sizing, devices, cells), False
        if cost >= ceiling * (1 - NEGLIGIBLE):
            break
        gain = ceiling - cost
        for turn in range(2 * len(plant.periods)):
            packs, period = divmod(turn, len(plant.periods))
            if packs and cost >= ceiling * (1 - NEGLIGIBLE):
                break
            more = _pack(plant, period, fleet, cells, ceiling - cost if packs else gain, packs * steps)
            cost, is_new = cost + more, is_new or more > 0
        if cost + _overtime(plant, fleet) < ceiling * (1 - NEGLIGIBLE):
            _adopt(plant, fleet)
            ceiling = total_cost(plant, fleet)
        if not is_new:
            break
    return ceiling
