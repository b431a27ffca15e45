"""Lets two device types share their flows anew.

The flows are ranked by how much they favour the second type. Then any pair of fleet sizes is a cut in that
ranking, whose cost is known, and the sizes can be chosen over all periods.
"""

from flexbay_core.fleet import tuning
from flexbay_core.fleet.heuristic.sizes import (
    AT_WORK,
    Sizing,
    add_level,
    choose_sizes,
    chosen_counts,
    chosen_level,
    list_cells,
    nth_offset,
)
from flexbay_core.fleet.heuristic.workspace import (
    COST_SUM,
    FleetWorkspace,
    Ranking,
    devices_for,
    operating_cost,
    type_cost,
    usual_time_price,
)
from flexbay_core.model.data import LOAD_TOLERANCE, ProblemData
from flexbay_core.runtime.arrays import INFINITY
from flexbay_core.runtime.jit import inline, kernel, variable


@inline
def _bucket_sort(ranking: Ranking, start: int, count: int) -> None:
    """Put `unsorted` into `flows` by rising key, to the precision of `count` buckets."""
    low = INFINITY
    high = -INFINITY
    for position in range(count):
        low = min(low, ranking.keys[position])
        high = max(high, ranking.keys[position])
    scale = (count - 1) / max(high - low, 1e-12)
    for bucket in range(count + 1):
        ranking.buckets[bucket] = 0
    for position in range(count):
        ranking.buckets[int((ranking.keys[position] - low) * scale) + 1] += 1
    for bucket in range(count):
        ranking.buckets[bucket + 1] += ranking.buckets[bucket]
    for position in range(count):
        bucket = int((ranking.keys[position] - low) * scale)
        ranking.flows[start + ranking.buckets[bucket]] = ranking.unsorted[position]
        ranking.buckets[bucket] += 1


@inline
def _rank_flows(data: ProblemData, period: int, fleet: FleetWorkspace) -> float:
    """Build the period's ranking and its sums. Return what the two types' flows cost now."""
    ranking = fleet.ranking
    first_flow = data.periods[period].first_flow
    first, second = fleet.sizing.types[0], fleet.sizing.types[1]
    first_price = usual_time_price(data, period, first) + 1e-9
    second_price = usual_time_price(data, period, second) + 1e-9
    count = 0
    present_cost = cost = first_load = second_load = 0.0
    for flow in range(first_flow, data.periods[period].end_flow):
        carrier = fleet.carriers[flow]
        if carrier != first and carrier != second:
            continue
        first_offer = fleet.offers[flow, first]
        second_offer = fleet.offers[flow, second]
        present_cost += fleet.offers[flow, carrier].cost
        if first != second and data.terms[flow, first].allowed and data.terms[flow, second].allowed:
            first_time = first_price * first_offer.load
            second_time = second_price * second_offer.load
            regret = second_offer.cost + second_time - first_offer.cost - first_time
            ranking.keys[count] = regret / (abs(regret) + first_time + second_time + 1e-30)
            ranking.unsorted[count] = flow
            count += 1
            cost += first_offer.cost
        else:
            cost += fleet.offers[flow, carrier].cost
            first_load += first_offer.load if carrier == first else 0.0
            second_load += second_offer.load if carrier != first else 0.0
    _bucket_sort(ranking, first_flow, count)

    sums = ranking.sums[period]
    sums[0, count] = first_load
    sums[1, 0] = second_load
    sums[COST_SUM, 0] = least_cost = cost
    cheapest_cut = 0
    for cut in range(1, count + 1):
        flow = ranking.flows[first_flow + cut - 1]
        second_load += fleet.offers[flow, second].load
        cost += fleet.offers[flow, second].cost - fleet.offers[flow, first].cost
        first_load += fleet.offers[ranking.flows[first_flow + count - cut], first].load
        sums[0, count - cut] = first_load
        sums[1, cut] = second_load
        sums[COST_SUM, cut] = cost
        cheapest_cut = cut if cost < least_cost else cheapest_cut
        least_cost = min(least_cost, cost)
    ranking.lengths[period] = count
    ranking.cheapest_cuts[period] = cheapest_cut
    return present_cost


@inline
def _fitting_cut(ranking: Ranking, period: int, slot: int, device_count: int) -> int:
    """Return the first cut that slot 0 can bear, or the last that slot 1 can. It is out of range if none."""
    loads = ranking.sums[period, slot]
    capacity = device_count / (1 - LOAD_TOLERANCE)
    low = 0
    high = int(ranking.lengths[period]) + 1
    while low < high:
        middle = (low + high) // 2
        if (loads[middle] <= capacity) == (slot == 1):
            low = middle + 1
        else:
            high = middle
    return low - slot


@inline
def _add_level(sizing: Sizing, slot: int, level: int) -> None:
    sizing.level_counts[slot] = add_level(sizing.levels[slot], sizing.level_counts[slot], level)


@inline
def _used_slots(sizing: Sizing) -> int:
    """A plant with a single type has it in both slots."""
    return 1 if sizing.types[0] == sizing.types[1] else 2


@inline
def _list_levels(data: ProblemData, fleet: FleetWorkspace) -> None:
    """List the present fleet sizes, and those that are met if either type gains or loses a few devices."""
    sizing = fleet.sizing
    ranking = fleet.ranking
    used_slots = _used_slots(sizing)
    for slot in range(2):
        sizing.level_counts[slot] = 1
        sizing.levels[slot, 0] = 0
        sizing.owned[slot] = 0
    for slot in range(used_slots):
        sizing.owned[slot] = data.devices[sizing.types[slot]].owned
        _add_level(sizing, slot, sizing.owned[slot])
        for period in range(len(data.periods)):
            _add_level(sizing, slot, fleet.in_use[period, sizing.types[slot]])
    for trial in range(2 * tuning.COUNT_REACH + 1):
        for period in range(len(data.periods)):
            for slot in range(used_slots):
                device = sizing.types[slot]
                count = min(fleet.in_use[period, device], data.devices[device].max_count) + nth_offset(trial)
                cut = min(max(_fitting_cut(ranking, period, slot, count), 0), ranking.lengths[period])
                for listed_slot in range(2):
                    _add_level(sizing, listed_slot, devices_for(ranking.sums[period, listed_slot, cut]))


@inline
def _fill_working_costs(data: ProblemData, period: int, fleet: FleetWorkspace) -> None:
    sizing = fleet.sizing
    ranking = fleet.ranking
    last_cuts = sizing.holding_costs[0]  # This row is free until the sizes are chosen.
    for column in range(sizing.level_counts[1]):
        last_cuts[column] = _fitting_cut(ranking, period, 1, sizing.levels[1, column])
    for row in range(sizing.level_counts[0]):
        first_cut = _fitting_cut(ranking, period, 0, sizing.levels[0, row])
        for column in range(sizing.level_counts[1]):
            last_cut = int(last_cuts[column])
            cost = INFINITY
            if first_cut <= last_cut:
                cut = min(max(ranking.cheapest_cuts[period], first_cut), last_cut)
                cost = ranking.sums[period, COST_SUM, cut]
                cost += operating_cost(data, period, sizing.types[0], sizing.levels[0, row])
                cost += operating_cost(data, period, sizing.types[1], sizing.levels[1, column])
            sizing.working_costs[period, row * sizing.level_counts[1] + column] = cost


@inline
def _adopt_sizes(data: ProblemData, period: int, fleet: FleetWorkspace) -> None:
    """Take the chosen sizes and their cut. Then fill spare time with flows that it makes cheaper."""
    ranking = fleet.ranking
    sizing = fleet.sizing
    loads = fleet.loads[period]
    in_use = fleet.in_use[period]
    first_cut = _fitting_cut(ranking, period, 0, chosen_level(sizing, period, AT_WORK, 0))
    last_cut = _fitting_cut(ranking, period, 1, chosen_level(sizing, period, AT_WORK, 1))
    cut = min(max(ranking.cheapest_cuts[period], first_cut), last_cut)
    # Slot 0 comes last, so that it counts if both slots hold the same type.
    for slot in range(1, -1, -1):
        device = sizing.types[slot]
        loads[device] = ranking.sums[period, slot, cut]
        in_use[device], fleet.rented[period, device] = chosen_counts(sizing, period, slot)
    for slot in range(2):
        giver = sizing.types[slot]
        taker = sizing.types[1 - slot]
        giver_load = loads[giver]
        taker_load = loads[taker]
        for step in range(cut if slot else ranking.lengths[period] - cut):
            position = cut - 1 - step if slot else cut + step
            flow = ranking.flows[data.periods[period].first_flow + position]
            old = fleet.offers[flow, giver]
            new = fleet.offers[flow, taker]
            fleet.carriers[flow] = giver
            if taker_load + new.load <= in_use[taker] and new.cost < old.cost:
                fleet.carriers[flow] = taker
                giver_load -= old.load
                taker_load += new.load
        loads[giver] = giver_load
        loads[taker] = taker_load


@kernel
def improve_pair(data: ProblemData, fleet: FleetWorkspace) -> int:
    """Improve on the two types in `fleet.sizing`. Return by how many devices a count has changed at most."""
    types = fleet.sizing.types
    present_cost = 0.0
    for period in range(len(data.periods)):
        present_cost += _rank_flows(data, period, fleet)
    for slot in range(_used_slots(fleet.sizing)):
        present_cost += type_cost(data, fleet, types[slot])
    _list_levels(data, fleet)
    for period in range(len(data.periods)):
        _fill_working_costs(data, period, fleet)
    cell_count = list_cells(fleet.sizing, variable(2))
    if choose_sizes(data, fleet.sizing, variable(2), cell_count) > present_cost * (1 + 1e-12):
        return 0
    largest_change = 0
    for period in range(len(data.periods)):
        in_use = fleet.in_use[period]
        before = in_use[types[0]], in_use[types[1]]
        _adopt_sizes(data, period, fleet)
        changes = abs(in_use[types[0]] - before[0]), abs(in_use[types[1]] - before[1])
        largest_change = max(largest_change, min(changes) if len(in_use) == 2 else max(changes))
    return largest_change
