"""The distances that flows travel, by whichever metric the plan has."""

import numpy as np

from flexbay_core.distance.network import Network
from flexbay_core.distance.rectilinear import dated_node_distances
from flexbay_core.geometry.rectangles import Rects
from flexbay_core.runtime.arrays import Floats, Indices


def travel_distances(
    network: Network | None, rects: Rects, periods: Indices, sources: Indices, targets: Indices
) -> Floats:
    """Return the distance of each pair of nodes in its period. The pairs must be sorted by period.

    Without a network, the distance is rectilinear.
    """
    if network is None:
        return dated_node_distances(rects, periods, sources, targets)
    starts = np.searchsorted(periods, np.arange(1, len(rects)))
    by_period = zip(rects, np.split(sources, starts), np.split(targets, starts), strict=True)
    return np.concatenate([network.node_distances(*arguments) for arguments in by_period])
