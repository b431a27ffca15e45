"""Where the doors of a plan are, and how much passes through each."""

from collections import defaultdict

import numpy as np

from flexbay_core.distance.doors import DoorNetwork, door_widths, goes_straight
from flexbay_core.distance.network import Trips
from flexbay_core.geometry.rectangles import WIDTH, Points, Rects, X, Y, corners_of
from flexbay_core.pricing.traffic import access_amounts
from flexbay_core.runtime.arrays import Records


def doors_in_use(
    network: DoorNetwork, rects: Rects, flows: Records, trips: Trips
) -> list[tuple[int, float, float, float]]:
    """Return one period's (department, x, y, amount). A department that uses no door gets its first."""
    hall = network.hall
    amounts = access_amounts(trips, flows["amount"])
    is_door = network.doors(rects)[trips.accesses.aisle, trips.nodes] & (trips.nodes < hall.department_count)
    is_first = np.diff(trips.nodes, prepend=-1) > 0
    is_idle = np.bincount(trips.nodes, amounts)[trips.nodes] == 0
    listed = np.flatnonzero(is_door & ((amounts > 0) | (is_idle & is_first)))
    points = _door_points(network, rects, trips)
    passing: dict[tuple[int, float, float], float] = defaultdict(float)
    for access in listed.tolist():
        passing[int(trips.nodes[access]), points[X, access], points[Y, access]] += amounts[access]
    at_docks = flows[goes_straight(hall, rects, flows["source"], flows["target"], hall.tolerance)]
    for source, target, amount in at_docks[["source", "target", "amount"]].tolist():
        department, dock = sorted((source, target))
        passing[department, rects[X, dock], rects[Y, dock]] += amount
    return [(*door, amount) for door, amount in sorted(passing.items())]


def _door_points(network: DoorNetwork, rects: Rects, trips: Trips) -> Points:
    """Return the middle of each door. It lies as near to the load's way as the door's width allows."""
    aisles = network.aisles[:, trips.accesses.aisle]
    low, high = corners_of(rects[:, trips.nodes])
    aisle_low, aisle_high = corners_of(aisles)
    common_low = np.maximum(low, aisle_low)
    common_high = np.minimum(high, aisle_high)
    is_along = np.array([[X], [Y]]) == (common_high - common_low).argmax(axis=0)
    half_widths = door_widths(network.hall, network.aisles, rects)[trips.accesses.aisle, trips.nodes] / 2
    on_lines = network.points_at(trips.accesses.aisle, trips.accesses.position)
    along = np.clip(on_lines, common_low + half_widths, common_high - half_widths)
    across = np.where(aisles[:WIDTH] < rects[:WIDTH, trips.nodes], low, high)
    return np.where(is_along, along, across)
