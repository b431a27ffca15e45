"""How much material passes on each stretch of the aisles."""

from typing import NamedTuple, TypeAlias

import numpy as np

from flexbay.v1 import PeriodPlan
from flexbay_core.distance.network import NO_JUNCTION, Network
from flexbay_core.geometry.rectangles import WIDTH, Points, Rects, X, Y
from flexbay_core.runtime.arrays import Array, Floats, Indices, Records

# Floats [(x, y, end_x, end_y, amount, obstacle), stretch]. The obstacle is OFF_AISLE beside the centre lines.
Stretches: TypeAlias = Array
OFF_AISLE = -1


class Runs(NamedTuple):
    """Amounts that travel between two positions on an aisle."""

    aisles: Indices
    starts: Floats
    ends: Floats
    amounts: Floats


def add_stretches(network: Network, rects: Rects, flows: Records, message: PeriodPlan) -> None:
    """Write one period's traffic, from the busiest stretch on."""
    stretches = _stretches(network, rects, flows)
    lengths = (stretches[2:4] - stretches[:2]).sum(axis=0)
    is_real = (lengths > 1e-3 * network.tolerance) & (stretches[4] > 0)
    rows = sorted(stretches[:, is_real].T.tolist(), key=lambda row: -row[4])
    for x, y, end_x, end_y, amount, obstacle in rows:
        index = None if obstacle == OFF_AISLE else int(obstacle)
        message.stretches.add(x=x, y=y, end_x=end_x, end_y=end_y, amount=amount, obstacle_index=index)


def _stretches(network: Network, rects: Rects, flows: Records) -> Stretches:
    sources, targets, amounts = flows["source"], flows["target"], flows["amount"]
    accesses = network.accesses(rects[:WIDTH])
    routes = network.routes(accesses, sources, targets)
    positions = network.junction_positions
    turns = routes.exit != NO_JUNCTION
    passing = _between_junctions(network, routes.exit[turns], routes.entry[turns], amounts[turns])
    starts, ends = np.nonzero(passing)
    is_link = network.junction_aisles[starts] != network.junction_aisles[ends]

    first_run_ends = np.where(turns, positions[routes.exit], accesses.position[targets])
    on_first_aisle = Runs(accesses.aisle[sources], accesses.position[sources], first_run_ends, amounts)
    on_last_aisle = Runs(
        accesses.aisle[targets], accesses.position[targets], positions[routes.entry], amounts
    )
    in_between = Runs(
        network.junction_aisles[starts], positions[starts], positions[ends], passing[starts, ends]
    )
    all_runs = np.hstack(
        [on_first_aisle, np.array(on_last_aisle)[:, turns], np.array(in_between)[:, ~is_link]]
    )
    runs = _without_overlaps(Runs(*all_runs))
    run_starts = network.points_at(runs.aisles, runs.starts)
    run_ends = network.points_at(runs.aisles, runs.ends)
    on_aisles = np.vstack([run_starts, run_ends, runs.amounts, network.obstacle_numbers[runs.aisles]])

    junctions = network.junction_points()
    link_starts, link_ends = starts[is_link], ends[is_link]
    on_links = _two_legs(junctions[:, link_starts], junctions[:, link_ends], passing[link_starts, link_ends])
    handled = np.bincount(np.append(sources, targets), np.tile(amounts, 2), rects.shape[1])
    to_aisles = _two_legs(rects[:WIDTH], network.points_at(accesses.aisle, accesses.position), handled)
    return np.hstack([on_aisles, on_links, to_aisles])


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
    obstacles = np.full(2 * len(amounts), OFF_AISLE)
    return np.vstack([legs.min(axis=0), legs.max(axis=0), np.tile(amounts, 2), obstacles])
