"""Distances from door to door in an LP. They are linear while each flow keeps its sequence of aisles.

A flow's distance is then two chains of centres. Along x, it goes from its source to each upright aisle in
turn, and on to its target. Along y, it does the same with the level aisles.
"""

from typing import NamedTuple

import numpy as np

from flexbay_core.distance.network import NO_JUNCTION, Network, Trips
from flexbay_core.distance.rectilinear_lp import WeightedPairs, join_pairs
from flexbay_core.geometry.rectangles import X, Y
from flexbay_core.runtime.arrays import Floats, Indices


class Chains(NamedTuple):
    pairs: WeightedPairs
    used_links: Indices  # [(from, to), passage]: the aisles between which a flow passes


def chains_of(
    network: Network, trips: Trips, ends: tuple[Indices, Indices], weights: Floats, aisle_points: Indices
) -> Chains:
    """`ends` are the points of the flows' sources and targets, and `aisle_points` those of the aisles."""
    sources, targets = ends
    last_points = np.array([sources, sources])  # [axis, flow]
    parts = []
    links = [np.zeros((2, 0), np.int64)]

    def enter(flows: Indices, aisles: Indices) -> None:
        across = 1 - network.lines["axis"][aisles]
        on_axis = np.array([[X], [Y]]) == across
        parts.append(
            WeightedPairs(last_points[across, flows], aisle_points[aisles], weights[flows] * on_axis)
        )
        last_points[across, flows] = aisle_points[aisles]

    flows = np.flatnonzero(~trips.is_straight)
    enter(flows, trips.accesses.aisle[trips.starts[flows]])
    flows = flows[trips.routes.exit[flows] != NO_JUNCTION]
    at = trips.routes.exit[flows]
    while len(flows):
        following = network.next_junction[at, trips.routes.entry[flows]]
        aisles = network.junction_aisles[[at, following]]
        turns = aisles[0] != aisles[1]
        enter(flows[turns], aisles[1, turns])
        links.append(aisles[:, turns])
        is_under_way = following != trips.routes.entry[flows]
        flows = flows[is_under_way]
        at = following[is_under_way]
    for axis in (X, Y):
        parts.append(WeightedPairs(last_points[axis], targets, weights * (np.array([[X], [Y]]) == axis)))
    return Chains(join_pairs(*parts), np.hstack(links))
