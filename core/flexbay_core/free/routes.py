"""Distances along the aisles in a form that an LP can hold: each stay keeps its aisle, and each flow its way.

A flow that turns costs the rectilinear distances from its ends to the stops that it passes first and last.
One that keeps to an aisle costs its ends' distance along that, and theirs from the centre line.
"""

from typing import NamedTuple

import numpy as np

from flexbay_core.model.network import Network
from flexbay_core.model.plant import X, Y
from flexbay_core.runtime.arrays import Array


class Ties(NamedTuple):
    """Pairs of points whose distance costs."""

    one: Array
    two: Array
    prices: Array  # [axis, tie]


def ties_along(network: Network, centres: Array, one: Array, two: Array, weights: Array) -> Ties:
    """Return the ties for flows between the [axis] `centres`, after which the stops are numbered."""
    joins, count = network.join(centres), centres.shape[1]
    ways, line = network.ways(joins, one, two), network.lines[joins.aisle[one]]
    is_direct = ways.exit < 0
    along = np.array([[X], [Y]]) == line["axis"]
    # Any stop of an aisle is on its centre line.
    stops = count + np.where(is_direct, line["first_stop"], [ways.exit, ways.entry])
    to_stop = weights * ~(along & is_direct)
    return Ties(
        np.concatenate([one, two, one]),
        np.concatenate([*stops, two]),
        np.hstack([to_stop, to_stop, weights * (along & is_direct)]),
    )


def leads(network: Network, centres: Array) -> tuple[Array, Array]:
    """Return how much further each [aisle, centre] is than its own aisle, and the [axis] slopes of that."""
    aisle, (at, access), every = (
        network.join(centres).aisle,
        network.reaches(centres),
        np.arange(centres.shape[1]),
    )
    nearest = network.points(np.broadcast_to(np.arange(len(at))[:, None], at.shape), at)
    slopes = np.sign(centres[:, None] - nearest)
    return access - access[aisle, every], slopes - slopes[:, aisle, every][:, None]
