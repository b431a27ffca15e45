"""How much material passes on each stretch of the aisles."""

from typing import NamedTuple, TypeAlias

import numpy as np

from flexbay.v1 import PeriodPlan
from flexbay_core.distance.doors import DoorNetwork, door_points
from flexbay_core.distance.network import NO_JUNCTION, Network, Routes, Trips
from flexbay_core.geometry.rectangles import WIDTH, Points, Rects, X, Y, corners_of
from flexbay_core.runtime.arrays import Array, Floats, Indices, Records

# Floats [(x, y, end_x, end_y, amount, aisle), stretch]. The aisle is OFF_AISLE beside the centre lines.
Stretches: TypeAlias = Array
OFF_AISLE = -1


class Runs(NamedTuple):
    """Amounts that travel between two positions on an aisle."""

    aisles: Indices
    starts: Floats
    ends: Floats
    amounts: Floats


def add_stretches(network: Network, rects: Rects, flows: Records, trips: Trips, message: PeriodPlan) -> None:
    """Write one period's traffic, from the busiest stretch on."""
    straight = flows[trips.is_straight]
    stretches = _two_legs(
        rects[:WIDTH, straight["source"]], rects[:WIDTH, straight["target"]], straight["amount"]
    )
    if len(straight) < len(flows):
        stretches = np.hstack([_along_aisles(network, rects, flows["amount"], trips), stretches])
    lengths = (stretches[2:4] - stretches[:2]).sum(axis=0)
    is_real = (lengths > 1e-3 * network.tolerance) & (stretches[4] > 0)
    rows = sorted(stretches[:, is_real].T.tolist(), key=lambda row: -row[4])
    given_count = len(network.obstacle_numbers)
    for x, y, end_x, end_y, amount, aisle in rows:
        stretch = message.stretches.add(x=x, y=y, end_x=end_x, end_y=end_y, amount=amount)
        if aisle >= given_count:
            stretch.new_aisle_index = int(aisle) - given_count
        elif aisle != OFF_AISLE:
            stretch.obstacle_index = network.obstacle_numbers[int(aisle)]


def _along_aisles(network: Network, rects: Rects, all_amounts: Floats, trips: Trips) -> Stretches:
    is_driven = ~trips.is_straight
    sources = trips.starts[is_driven]
    targets = trips.ends[is_driven]
    amounts = all_amounts[is_driven]
    accesses = trips.accesses
    routes = Routes(*(part[is_driven] for part in trips.routes))
    positions = network.junction_positions
    turns = routes.exit != NO_JUNCTION
    passing = _between_junctions(network, routes.exit[turns], routes.entry[turns], amounts[turns])
    starts, ends = np.nonzero(passing)
    is_link = network.junction_aisles[starts] != network.junction_aisles[ends]

    entries = accesses.position[sources]
    exits = accesses.position[targets]
    if isinstance(network, DoorNetwork):
        # The same length of way can often pass through the middle of the door.
        axes = network.lines["axis"][accesses.aisle]
        middles = door_points(network, rects, trips)[axes, np.arange(len(axes))]
        lows, highs = np.sort([accesses.position, middles], axis=0)
        entries = np.clip(np.where(turns, positions[routes.exit], exits), lows[sources], highs[sources])
        exits = np.clip(np.where(turns, positions[routes.entry], entries), lows[targets], highs[targets])
    on_first_aisle = Runs(
        accesses.aisle[sources], entries, np.where(turns, positions[routes.exit], exits), amounts
    )
    on_last_aisle = Runs(accesses.aisle[targets], exits, positions[routes.entry], amounts)
    in_between = Runs(
        network.junction_aisles[starts], positions[starts], positions[ends], passing[starts, ends]
    )
    all_runs = np.hstack(
        [on_first_aisle, np.array(on_last_aisle)[:, turns], np.array(in_between)[:, ~is_link]]
    )
    runs = _without_overlaps(Runs(*all_runs))
    run_starts = network.points_at(runs.aisles, runs.starts)
    run_ends = network.points_at(runs.aisles, runs.ends)
    on_aisles = np.vstack([run_starts, run_ends, runs.amounts, runs.aisles])

    junctions = network.junction_points()
    link_starts, link_ends = starts[is_link], ends[is_link]
    on_links = _two_legs(junctions[:, link_starts], junctions[:, link_ends], passing[link_starts, link_ends])
    # Complex numbers let NumPy find the distinct pairs of an access and a position quickly.
    ends_of_trips = np.append(sources, targets) + 1j * np.append(entries, exits)
    distinct, merged_into = np.unique(ends_of_trips, return_inverse=True)
    used = distinct.real.astype(np.int64)
    handled = np.bincount(merged_into, np.tile(amounts, 2))
    on_lines = network.points_at(accesses.aisle[used], distinct.imag)
    nodes = rects[:, trips.nodes[used]]
    if isinstance(network, DoorNetwork):
        return np.hstack([on_aisles, on_links, _through_doors(nodes, on_lines, handled)])
    return np.hstack([on_aisles, on_links, _two_legs(nodes[:WIDTH], on_lines, handled)])


def _through_doors(nodes: Rects, on_lines: Points, amounts: Floats) -> Stretches:
    """A load stays inside its department until it is in front of the door."""
    centres = nodes[:WIDTH]
    on_borders = np.clip(on_lines, *corners_of(nodes))
    is_upright = np.abs(on_borders - centres)[X] >= nodes[WIDTH] / 2 * (1 - 1e-9)
    inside = np.where(is_upright, [on_borders, centres], [centres, on_borders])
    return np.hstack([_two_legs(inside[0], inside[1], amounts), _two_legs(on_borders, on_lines, amounts)])


def _between_junctions(network: Network, at: Indices, goals: Indices, amounts: Floats) -> Floats:
    """Return what passes between each [junction, later junction] that are neighbours."""
    passing = np.zeros(network.junction_distances.shape)
    for _ in range(len(passing)):
        is_under_way = at != goals
        if not is_under_way.any():
            break
        at, goals, amounts = at[is_under_way], goals[is_under_way], amounts[is_under_way]
        following = network.next_junction[at, goals]
        np.add.at(passing, (np.minimum(at, following), np.maximum(at, following)), amounts)
        at = following
    return passing


def _without_overlaps(runs: Runs) -> Runs:
    """Add up the runs by a sweep along each aisle. A run opens at its lower end, and closes at the other."""
    positions = np.sort([runs.starts, runs.ends], axis=0).ravel()
    order = np.lexsort((positions, np.tile(runs.aisles, 2)))
    positions = positions[order]
    aisles = np.tile(runs.aisles, 2)[order]
    signs = np.repeat([1, -1], len(runs.aisles))[order]
    totals = np.cumsum(np.tile(runs.amounts, 2)[order] * signs)
    is_used = (np.cumsum(signs)[:-1] > 0) & (np.diff(positions) > 0)
    merged: list[tuple[float, float, float, float]] = []
    for index in np.flatnonzero(is_used).tolist():
        aisle, start, end = aisles[index], positions[index], positions[index + 1]
        amount = float(f"{totals[index]:.12g}")
        if merged:
            last_aisle, last_start, last_end, last_amount = merged[-1]
            if (last_aisle, last_end, last_amount) == (aisle, start, amount):
                merged.pop()
                start = last_start
        merged.append((aisle, start, end, amount))
    merged_aisles, starts, ends, amounts = np.array(merged).reshape(-1, 4).T
    return Runs(merged_aisles.astype(np.int64), starts, ends, amounts)


def _two_legs(starts: Points, ends: Points, amounts: Floats) -> Stretches:
    """Return the stretches of ways that go along x, and then along y."""
    corners = np.array([ends[X], starts[Y]])
    legs = np.array([np.hstack([starts, corners]), np.hstack([corners, ends])])
    aisles = np.full(2 * len(amounts), OFF_AISLE)
    return np.vstack([legs.min(axis=0), legs.max(axis=0), np.tile(amounts, 2), aisles])
