"""Where the doors of a plan are, and how much passes through each."""

from collections import defaultdict

import numpy as np

from flexbay_core.distance.doors import DoorNetwork, door_points, goes_straight
from flexbay_core.distance.network import Trips
from flexbay_core.geometry.rectangles import Rects, X, Y
from flexbay_core.runtime.arrays import Floats, Records


def doors_in_use(
    network: DoorNetwork, rects: Rects, flows: Records, trips: Trips
) -> list[tuple[int, float, float, float]]:
    """Return one period's (department, x, y, amount). A department that uses no door gets its first."""
    hall = network.hall
    amounts = _access_amounts(trips, flows["amount"])
    is_door = network.doors(rects)[trips.accesses.aisle, trips.nodes] & (trips.nodes < hall.department_count)
    is_first = np.diff(trips.nodes, prepend=-1) > 0
    is_idle = np.bincount(trips.nodes, amounts)[trips.nodes] == 0
    listed = np.flatnonzero(is_door & ((amounts > 0) | (is_idle & is_first)))
    points = door_points(network, rects, trips)
    passing: dict[tuple[int, float, float], float] = defaultdict(float)
    for access in listed.tolist():
        passing[int(trips.nodes[access]), points[X, access], points[Y, access]] += amounts[access]
    at_docks = flows[goes_straight(hall, rects, flows["source"], flows["target"], hall.tolerance)]
    for source, target, amount in at_docks[["source", "target", "amount"]].tolist():
        department, dock = sorted((source, target))
        passing[department, rects[X, dock], rects[Y, dock]] += amount
    return [(*door, amount) for door, amount in sorted(passing.items())]


def _access_amounts(trips: Trips, amounts: Floats) -> Floats:
    """Return what enters and leaves the network at each access."""
    is_driven = ~trips.is_straight
    accesses = np.append(trips.starts[is_driven], trips.ends[is_driven])
    return np.bincount(accesses, np.tile(amounts[is_driven], 2), len(trips.nodes))
