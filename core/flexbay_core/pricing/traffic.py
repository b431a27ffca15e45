"""How much passes on each stretch of the aisles."""

import numpy as np

from flexbay.v1 import PeriodPlan
from flexbay_core.model.network import Network
from flexbay_core.model.plant import WIDTH, Rects, X, Y
from flexbay_core.runtime.arrays import Array


def add_stretches(network: Network, numbers: Array, rects: Rects, flows: Array, out: PeriodPlan) -> None:
    """Write one period's traffic. `numbers` are the aisles' positions among the obstacles."""
    one, two, amount = flows["source"], flows["target"], flows["amount"]
    joins = network.join(rects[:WIDTH])
    ways, stops, on = network.ways(joins, one, two), network.stops, network.stop_aisles
    turns = ways.exit >= 0
    passing = _between_stops(network, ways.exit[turns], ways.entry[turns], amount[turns])
    start, end = np.nonzero(passing)
    keeps = on[start] == on[end]
    runs = (
        [joins.aisle[one], joins.at[one], np.where(turns, stops[ways.exit], joins.at[two]), amount],
        np.array([joins.aisle[two], joins.at[two], stops[ways.entry], amount])[:, turns],
        np.array([on[start], stops[start], stops[end], passing[start, end]])[:, keeps],
    )
    aisle, low, high, traffic = _summed(np.hstack(runs))
    aisle, corners = aisle.astype(np.int64), network.points(on, stops)
    handled = np.bincount(np.append(one, two), np.tile(amount, 2), rects.shape[1])
    stretches = np.hstack(
        [
            np.vstack([network.points(aisle, low), network.points(aisle, high), traffic, numbers[aisle]]),
            _legs(corners[:, start[~keeps]], corners[:, end[~keeps]], passing[start, end][~keeps]),
            _legs(rects[:WIDTH], network.points(joins.aisle, joins.at), handled),
        ]
    )
    is_real = ((stretches[2:4] - stretches[:2]).sum(axis=0) > 1e-3 * network.slack) & (stretches[4] > 0)
    for x, y, end_x, end_y, total, number in sorted(
        stretches[:, is_real].T.tolist(), key=lambda row: -row[4]
    ):
        index = int(number) if number >= 0 else None
        out.stretches.add(x=x, y=y, end_x=end_x, end_y=end_y, amount=total, obstacle_index=index)


def _between_stops(network: Network, at: Array, goal: Array, amount: Array) -> Array:
    """Return what passes between neighbouring [stop, later stop]s."""
    passing = np.zeros(network.apart.shape)
    for _ in network.stops:
        if not (is_going := at != goal).any():
            break
        at, goal, amount = at[is_going], goal[is_going], amount[is_going]
        following = network.onward[at, goal]
        np.add.at(passing, (np.minimum(at, following), np.maximum(at, following)), amount)
        at = following
    return passing


def _summed(runs: Array) -> Array:
    """Return [(aisle, from, to, amount), run]s that overlap as such runs that do not."""
    aisle, amount, ends = runs[0], runs[3], np.sort(runs[1:3], axis=0)
    order = np.lexsort((ends.ravel(), np.tile(aisle, 2)))
    signs = np.repeat([1, -1], len(aisle))[order]
    aisle, at, total = (
        np.tile(aisle, 2)[order],
        ends.ravel()[order],
        np.cumsum(np.tile(amount, 2)[order] * signs),
    )
    merged: list[list[float]] = []
    for index in np.flatnonzero((np.cumsum(signs)[:-1] > 0) & (np.diff(at) > 0)).tolist():
        run = [aisle[index], at[index], at[index + 1], float(f"{total[index]:.12g}")]
        if merged and [merged[-1][part] for part in (0, 2, 3)] == [run[part] for part in (0, 1, 3)]:
            merged[-1][2] = run[2]
        else:
            merged.append(run)
    return np.array(merged).reshape(-1, 4).T


def _legs(start: Array, end: Array, amount: Array) -> Array:
    """Return the stretches of ways that go along x, and then along y."""
    corner = np.array([end[X], start[Y]])
    ends = np.array([np.hstack([start, corner]), np.hstack([corner, end])])
    return np.vstack([ends.min(axis=0), ends.max(axis=0), np.tile(amount, 2), np.full(2 * len(amount), -1)])
