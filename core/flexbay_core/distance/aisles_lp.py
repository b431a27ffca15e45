"""Distances along aisles in an LP. They are linear while each point keeps its aisle, and each flow its route.

A flow that changes aisles costs the rectilinear distances from its ends to its first and its last junction.
A flow that stays on one aisle costs the distance of its ends along the aisle, and from its centre line.
"""

import numpy as np

from flexbay_core.distance.network import NO_JUNCTION, Network
from flexbay_core.distance.rectilinear_lp import WeightedPairs, join_pairs
from flexbay_core.geometry.rectangles import Points, X, Y
from flexbay_core.runtime.arrays import Floats, Indices


def rectilinear_pairs(
    network: Network, centres: Points, sources: Indices, targets: Indices, weights: Floats
) -> WeightedPairs:
    """Return the pairs whose rectilinear distances change as those of the flows do.

    The network's junctions are numbered after the centres.
    """
    accesses = network.accesses(centres)
    routes = network.routes(accesses, sources, targets)
    lines = network.lines[accesses.aisle[sources]]
    is_direct = routes.exit == NO_JUNCTION
    # Any junction of an aisle can stand for its centre line.
    exits, entries = centres.shape[1] + np.where(
        is_direct, lines["first_junction"], [routes.exit, routes.entry]
    )
    # [axis, flow]
    is_between_ends = is_direct & (np.array([[X], [Y]]) == lines["axis"])
    return join_pairs(
        WeightedPairs(sources, exits, weights * ~is_between_ends),
        WeightedPairs(targets, entries, weights * ~is_between_ends),
        WeightedPairs(sources, targets, weights * is_between_ends),
    )


def margins_to_other_aisles(network: Network, centres: Points) -> tuple[Floats, Floats]:
    """Return how much further each [aisle, centre] is than the centre's own aisle.

    Also return how that margin changes as the centre shifts, as [axis, aisle, centre] slopes.
    """
    own_aisles = network.accesses(centres).aisle
    positions, lengths = network.projections(centres)
    all_aisles = np.broadcast_to(np.arange(len(positions))[:, None], positions.shape)
    slopes = np.sign(centres[:, None] - network.points_at(all_aisles, positions))
    every = np.arange(centres.shape[1])
    return lengths - lengths[own_aisles, every], slopes - slopes[:, own_aisles, every][:, None]
