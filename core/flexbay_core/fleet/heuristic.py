"""The fast evaluator's choice of devices and fleet, in which no device is ever overloaded.

Each flow first takes the device that is cheapest when working time is priced by the minute. Then two
types at a time share their flows anew: the flows are lined up by how much they favour the second type,
so that any pair of fleet sizes is priced by a cut in that line, and the sizes are chosen over all periods.
Periods that then need too many devices are squeezed. Last, periods with few flows are filled.
"""

from flexbay_core.fleet.few_flows import fill
from flexbay_core.fleet.sizes import (
    AT_WORK,
    Sizing,
    add_level,
    choose_sizes,
    chosen_counts,
    chosen_level,
    list_cells,
)
from flexbay_core.fleet.squeezing import squeeze
from flexbay_core.fleet.workspace import (
    SURPLUS_COST,
    Fleet,
    Line,
    bar_forbidden,
    devices_for,
    fleet_cost,
    total_cost,
    working_cost,
)
from flexbay_core.model.plant import LOAD_TOLERANCE, Plant
from flexbay_core.runtime.arrays import NEVER
from flexbay_core.runtime.jit import inline, kernel, variable

MAX_ROUNDS = 4
# How many devices more or fewer one round considers.
REACH = 2


@inline
def _take_cheapest(plant: Plant, period: int, fleet: Fleet) -> None:
    prices, span, loads = plant.prices[period], plant.periods[period], fleet.loads[period]
    per_minute = 1 / span.minutes
    for device in range(len(prices)):
        loads[device] = 0.0
    for flow in range(span.first_flow, span.end_flow):
        length = fleet.lengths[flow]
        best, choice = NEVER, 0
        for device in range(len(prices)):
            terms, offer = plant.terms[flow, device], fleet.offers[flow, device]
            minutes = terms.fixed_minutes + terms.minutes_per_length * length
            offer.cost, offer.load = terms.cost_per_length * length, minutes * per_minute
            priced = offer.cost + prices[device].per_minute * minutes if terms.allowed else NEVER
            choice = device if priced < best else choice
            best = min(best, priced)
        fleet.carrier[flow] = choice
        loads[choice] += fleet.offers[flow, choice].load
    for device in range(len(prices)):
        fleet.in_use[period, device], fleet.rented[period, device] = devices_for(loads[device]), 0


@inline
def _sort(line: Line, start: int, count: int) -> None:
    """Put `unsorted` into `flows` by rising key, to the precision of `count` buckets."""
    low, high = NEVER, -NEVER
    for position in range(count):
        low, high = min(low, line.keys[position]), max(high, line.keys[position])
    scale = (count - 1) / max(high - low, 1e-12)
    for bucket in range(count + 1):
        line.buckets[bucket] = 0
    for position in range(count):
        line.buckets[int((line.keys[position] - low) * scale) + 1] += 1
    for bucket in range(count):
        line.buckets[bucket + 1] += line.buckets[bucket]
    for position in range(count):
        bucket = int((line.keys[position] - low) * scale)
        line.flows[start + line.buckets[bucket]] = line.unsorted[position]
        line.buckets[bucket] += 1


@inline
def _line_up(plant: Plant, period: int, fleet: Fleet) -> float:
    """Build the period's line and its sums. Return what the two types' flows cost now."""
    line, span = fleet.line, plant.periods[period]
    first, second = fleet.sizing.types[0], fleet.sizing.types[1]
    first_price = plant.prices[period, first].per_minute * span.minutes + 1e-9
    second_price = plant.prices[period, second].per_minute * span.minutes + 1e-9
    count = 0
    now = cost = first_load = second_load = 0.0
    for flow in range(span.first_flow, span.end_flow):
        carrier = fleet.carrier[flow]
        if carrier != first and carrier != second:
            continue
        one, two = fleet.offers[flow, first], fleet.offers[flow, second]
        now += fleet.offers[flow, carrier].cost
        if first != second and plant.terms[flow, first].allowed and plant.terms[flow, second].allowed:
            one_time, two_time = first_price * one.load, second_price * two.load
            regret = two.cost + two_time - one.cost - one_time
            line.keys[count] = regret / (abs(regret) + one_time + two_time + 1e-30)
            line.unsorted[count] = flow
            count += 1
            cost += one.cost
            continue
        cost += fleet.offers[flow, carrier].cost
        first_load += one.load if carrier == first else 0.0
        second_load += two.load if carrier != first else 0.0
    _sort(line, span.first_flow, count)

    sums, best, least = line.sums[period], 0, cost
    sums[0, count], sums[1, 0], sums[2, 0] = first_load, second_load, cost
    for cut in range(1, count + 1):
        flow = line.flows[span.first_flow + cut - 1]
        second_load += fleet.offers[flow, second].load
        cost += fleet.offers[flow, second].cost - fleet.offers[flow, first].cost
        first_load += fleet.offers[line.flows[span.first_flow + count - cut], first].load
        sums[0, count - cut] = first_load
        sums[1, cut], sums[2, cut] = second_load, cost
        best = cut if cost < least else best
        least = min(least, cost)
    line.lengths[period], line.cheapest[period] = count, best
    return now


@inline
def _fitting_cut(line: Line, period: int, side: int, devices: int) -> int:
    """Return the first cut that side 0 can bear, or the last that side 1 can; out of range if none."""
    loads, room = line.sums[period, side], devices / (1 - LOAD_TOLERANCE)
    low, high = 0, int(line.lengths[period]) + 1
    while low < high:
        middle = (low + high) // 2
        if (loads[middle] <= room) == (side == 1):
            low = middle + 1
        else:
            high = middle
    return low - side


@inline
def _add_level(sizing: Sizing, side: int, level: int) -> None:
    sizing.counts[side] = add_level(sizing.levels[side], sizing.counts[side], level)


@inline
def _list_levels(plant: Plant, fleet: Fleet) -> None:
    """List today's fleet sizes, and those met when either type gains or loses a few devices."""
    sizing = fleet.sizing
    sides = 1 if sizing.types[0] == sizing.types[1] else 2
    for side in range(2):
        sizing.counts[side], sizing.levels[side, 0], sizing.owned[side] = 1, 0, 0
    for side in range(sides):
        sizing.owned[side] = plant.devices[sizing.types[side]].owned
        _add_level(sizing, side, sizing.owned[side])
        for period in range(len(plant.periods)):
            _add_level(sizing, side, fleet.in_use[period, sizing.types[side]])
    for trial in range(2 * REACH + 1):
        step = (trial + 1) // 2 * (-1 if trial % 2 else 1)
        for period in range(len(plant.periods)):
            for side in range(sides):
                count = min(
                    fleet.in_use[period, sizing.types[side]], plant.devices[sizing.types[side]].max_count
                )
                cut = _fitting_cut(fleet.line, period, side, count + step)
                cut = min(max(cut, 0), fleet.line.lengths[period])
                for each in range(2):
                    _add_level(sizing, each, devices_for(fleet.line.sums[period, each, cut]))


@inline
def _price_levels(plant: Plant, period: int, fleet: Fleet) -> None:
    """Fill the period's table of costs by the devices at work."""
    sizing, line = fleet.sizing, fleet.line
    costs, last_cuts = line.sums[period, 2], sizing.holding[0]
    for column in range(sizing.counts[1]):
        last_cuts[column] = _fitting_cut(line, period, 1, sizing.levels[1, column])
    for row in range(sizing.counts[0]):
        low = _fitting_cut(line, period, 0, sizing.levels[0, row])
        for column in range(sizing.counts[1]):
            high, cost = int(last_cuts[column]), NEVER
            if low <= high:
                cost = costs[min(max(line.cheapest[period], low), high)]
                cost += working_cost(plant, period, sizing.types[0], sizing.levels[0, row])
                cost += working_cost(plant, period, sizing.types[1], sizing.levels[1, column])
            sizing.working[period, row * sizing.counts[1] + column] = cost


@inline
def _adopt(plant: Plant, period: int, fleet: Fleet) -> None:
    """Take the chosen sizes and their cut, then fill spare time with flows that it makes cheaper."""
    line, types, sizing = fleet.line, fleet.sizing.types, fleet.sizing
    start, loads, in_use = plant.periods[period].first_flow, fleet.loads[period], fleet.in_use[period]
    low = _fitting_cut(line, period, 0, chosen_level(sizing, period, AT_WORK, 0))
    high = _fitting_cut(line, period, 1, chosen_level(sizing, period, AT_WORK, 1))
    cut = min(max(line.cheapest[period], low), high)
    for side in range(1, -1, -1):
        loads[types[side]] = line.sums[period, side, cut]
        in_use[types[side]], fleet.rented[period, types[side]] = chosen_counts(sizing, period, side)
    for side in range(2):
        giver, taker = types[side], types[1 - side]
        given, taken, room = loads[giver], loads[taker], in_use[taker]
        for step in range(cut if side else line.lengths[period] - cut):
            flow = line.flows[start + (cut - 1 - step if side else cut + step)]
            old, new = fleet.offers[flow, giver], fleet.offers[flow, taker]
            fleet.carrier[flow] = giver
            if taken + new.load <= room and new.cost < old.cost:
                fleet.carrier[flow] = taker
                given, taken = given - old.load, taken + new.load
        loads[giver], loads[taker] = given, taken


@kernel
def _share_anew(plant: Plant, fleet: Fleet) -> int:
    """Improve on the two types in `fleet.sizing`. Return by how many devices a count changed at most."""
    types, now = fleet.sizing.types, 0.0
    for period in range(len(plant.periods)):
        now += _line_up(plant, period, fleet)
    for side in range(1 if types[0] == types[1] else 2):
        now += fleet_cost(plant, fleet, types[side])
    _list_levels(plant, fleet)
    for period in range(len(plant.periods)):
        _price_levels(plant, period, fleet)
    change = 0
    if choose_sizes(plant, fleet.sizing, variable(2), list_cells(fleet.sizing, variable(2))) <= now * (
        1 + 1e-12
    ):
        for period in range(len(plant.periods)):
            in_use = fleet.in_use[period]
            first, second = in_use[types[0]], in_use[types[1]]
            _adopt(plant, period, fleet)
            gained = abs(in_use[types[0]] - first), abs(in_use[types[1]] - second)
            change = max(change, min(gained) if len(in_use) == 2 else max(gained))
    return change


@kernel
def _improve(plant: Plant, fleet: Fleet) -> None:
    devices = plant.prices.shape[1]
    for _ in range(MAX_ROUNDS * max(devices - 1, 1)):
        change = 0
        for first in range(max(devices - 1, 1)):
            for second in range(min(first + 1, devices - 1), devices):
                fleet.sizing.types[0], fleet.sizing.types[1] = first, second
                change = max(change, _share_anew(plant, fleet))
        # A single pair is settled unless it went as far as a round reaches.
        if change < (REACH if devices <= 2 else 1):
            break


@inline
def _has_surplus(plant: Plant, period: int, fleet: Fleet) -> bool:
    surplus = 0
    for device in range(len(plant.devices)):
        surplus += fleet.in_use[period, device] > plant.devices[device].max_count
    return surplus > 0


@kernel
def equip(plant: Plant, fleet: Fleet) -> float:
    """Choose `fleet.carrier` and `fleet.in_use`. Return the cost of handling and fleet.

    If it finds no way to keep a max_count, it returns SURPLUS_COST, and that again for each working period
    that does not fit.
    """
    devices, cost = plant.prices.shape[1], 0.0
    if devices == 0:
        for flow in range(len(plant.flows)):
            cost += plant.flows[flow].weight * fleet.lengths[flow]
        return cost
    for period in range(len(plant.periods)):
        _take_cheapest(plant, period, fleet)
    _improve(plant, fleet)
    overload, is_squeezed = 0.0, False
    for period in range(len(plant.periods)):
        if _has_surplus(plant, period, fleet):
            overload, is_squeezed = overload + squeeze(plant, period, fleet), True
    if overload:
        for period in range(len(plant.periods)):
            bar_forbidden(plant, period, fleet)
        return SURPLUS_COST * (1 + overload)
    if is_squeezed:
        _improve(plant, fleet)
    for period in range(len(plant.periods) if devices > 1 else 0):
        fill(plant, period, fleet)
    return total_cost(plant, fleet)
