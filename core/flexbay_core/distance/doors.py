"""Distances from door to door, for NumPy arrays.

A department has a *door* on each aisle that it borders far enough, and a dock on each aisle that it lies on.
Each flow takes the pair of doors that makes it shortest.
"""

from typing import NamedTuple

import numpy as np

from flexbay_core.distance.network import NO_JUNCTION, Accesses, Network, Routes, Trips
from flexbay_core.distance.rectilinear import node_distances
from flexbay_core.geometry.gaps import axis_gaps, separations
from flexbay_core.geometry.rectangles import (
    HEIGHT,
    WIDTH,
    Points,
    Rects,
    X,
    Y,
    corners_of,
    largest_changes,
    sorted_sides,
)
from flexbay_core.geometry.tolerances import MOVE_TOLERANCE
from flexbay_core.runtime.arrays import INFINITY, Floats, Indices, Mask


class Hall(NamedTuple):
    """What decides on doors and links, whatever the plan is."""

    given_aisles: Rects
    obstacle_numbers: Indices  # the positions of the given aisles among the obstacles
    current_layout: Rects  # with the docks
    department_count: int
    longer_side: float
    door_width: float  # INFINITY if a door is as wide as its aisle
    aisle_width: float  # of new aisles
    max_new_aisles: int  # 0 if none may be laid
    aisle_cost: float

    @property
    def given_count(self) -> int:
        return int(self.given_aisles.shape[1])

    @property
    def tolerance(self) -> float:
        return MOVE_TOLERANCE * self.longer_side


def door_widths(hall: Hall, aisles: Rects, rects: Rects) -> Floats:
    """Return how long the border of each [aisle, node] must be to make a door."""
    return np.minimum(np.minimum.outer(sorted_sides(aisles)[0], sorted_sides(rects)[0]), hall.door_width)


def allowed_gaps(hall: Hall, aisles: Rects, rects: Rects) -> Floats:
    """Return how far each [aisle, node] may be apart.

    Drawings are loose, so what stands in its current place may face a given aisle across half its width.
    """
    is_current = largest_changes(hall.current_layout, rects) <= hall.tolerance
    is_given = np.arange(aisles.shape[1]) < hall.given_count
    return np.outer(is_given * sorted_sides(aisles)[0] / 2, is_current)


def door_misses(hall: Hall, aisles: Rects, rects: Rects) -> Floats:
    """Return the length by which each [aisle, node] misses a door. The given aisles come first."""
    smaller_gaps, larger_gaps = np.sort(axis_gaps(aisles[:, :, None], rects[:, None]), axis=0)
    misses = np.maximum(
        larger_gaps - allowed_gaps(hall, aisles, rects), smaller_gaps + door_widths(hall, aisles, rects)
    )
    docks = rects[:WIDTH, None, hall.department_count :]
    new = aisles[:, hall.given_count :, None]
    to_corners = np.abs(np.abs(docks - new[:WIDTH]) - new[WIDTH:] / 2).sum(axis=0)
    of_docks = misses[hall.given_count :, hall.department_count :]
    np.maximum(of_docks, new[WIDTH:].min(axis=0) / 2 - to_corners, out=of_docks)
    return np.asarray(np.maximum(misses, 0))


def passable_links(hall: Hall, aisles: Rects) -> Indices:
    """Return the [(first, second), link] pairs of linked aisles. A vehicle must fit into a new one."""
    smaller_gaps, larger_gaps = np.sort(axis_gaps(aisles[:, :, None], aisles[:, None]), axis=0)
    widths, _ = sorted_sides(aisles)
    is_new = np.arange(len(widths)) >= hall.given_count
    openings = np.minimum.outer(widths, widths) * (is_new | is_new[:, None])
    is_linked = np.maximum(larger_gaps, smaller_gaps + openings) <= hall.tolerance
    return np.array(np.nonzero(np.triu(is_linked, 1)))


def goes_straight(hall: Hall, rects: Rects, sources: Indices, targets: Indices, tolerance: float) -> Mask:
    """Return which flows are between a dock and a department on whose border it lies."""
    has_one_dock = (sources >= hall.department_count) != (targets >= hall.department_count)
    return np.asarray(has_one_dock & (separations(rects[:, sources], rects[:, targets]) <= tolerance))


class DoorNetwork(Network):
    """The given aisles, followed by the new ones. It prices infeasible layouts too.

    A node without a door joins the nearest centre line. A flow that has no way goes straight.
    """

    def __init__(self, hall: Hall, new_aisles: Rects) -> None:
        aisles = np.hstack([hall.given_aisles, new_aisles])
        super().__init__(aisles, passable_links(hall, aisles), hall.obstacle_numbers, hall.longer_side)
        self.hall = hall
        self.new_aisles = new_aisles
        self.building_cost = float(hall.aisle_cost * sorted_sides(new_aisles)[1].sum())

    def doors(self, rects: Rects) -> Mask:
        """Return which [aisle, node] have a door in one period."""
        is_present = (rects[HEIGHT] > 0) | (np.arange(rects.shape[1]) >= self.hall.department_count)
        return np.asarray((door_misses(self.hall, self.aisles, rects) <= self.hall.tolerance) & is_present)

    def trips(self, rects: Rects, sources: Indices, targets: Indices) -> Trips:
        is_straight = goes_straight(self.hall, rects, sources, targets, self.hall.tolerance)
        if not len(self.lines):
            return _without_aisles(node_distances(rects, sources, targets))
        doors = self.doors(rects)
        lacking = np.flatnonzero(~doors.any(axis=0))
        doors[self.nearest_aisles(rects[:WIDTH, lacking]), lacking] = True
        return self.trips_through(doors, rects, sources, targets, is_straight)

    def trips_through(
        self, doors: Mask, rects: Rects, sources: Indices, targets: Indices, is_straight: Mask
    ) -> Trips:
        """Return the shortest trips through these [aisle, node] doors. Each node needs at least one."""
        nodes, aisles = np.nonzero(doors.T)
        accesses = self.accesses_on(aisles, rects[:WIDTH, nodes])
        counts = doors.sum(axis=0)
        first_doors = np.cumsum(counts) - counts
        starts = first_doors[sources]
        ends = first_doors[targets]
        routes = self.routes(accesses, starts, ends)
        for option in range(1, int((counts[sources] * counts[targets]).max(initial=0))):
            flows = np.flatnonzero(option < counts[sources] * counts[targets])
            source_doors, target_doors = np.divmod(option, counts[targets[flows]])
            other_starts = first_doors[sources[flows]] + source_doors
            other_ends = first_doors[targets[flows]] + target_doors
            others = self.routes(accesses, other_starts, other_ends)
            is_shorter = others.lengths < routes.lengths[flows] - 1e-6 * self.tolerance
            for best, other in zip((starts, ends, *routes), (other_starts, other_ends, *others), strict=True):
                best[flows[is_shorter]] = other[is_shorter]
        is_straight = is_straight | (routes.lengths >= INFINITY)
        routes.lengths[is_straight] = node_distances(rects, sources[is_straight], targets[is_straight])
        return Trips(accesses, nodes, starts, ends, routes, is_straight)

    def has_ways_for(self, rects: Rects, sources: Indices, targets: Indices) -> bool:
        """Return whether there is an aisle, and no flow goes straight for lack of a way."""
        may_go_straight = goes_straight(self.hall, rects, sources, targets, self.hall.tolerance)
        is_straight = self.trips(rects, sources, targets).is_straight
        return len(self.lines) > 0 and not (is_straight & ~may_go_straight).any()


def _without_aisles(lengths: Floats) -> Trips:
    nothing = np.zeros(0, np.int64)
    unused = np.full(len(lengths), NO_JUNCTION)
    accesses = Accesses(nothing, np.zeros(0), np.zeros(0), np.zeros((2, 0), np.int64))
    return Trips(
        accesses, nothing, unused, unused, Routes(lengths, unused, unused), np.ones(len(lengths), bool)
    )


def door_points(network: DoorNetwork, rects: Rects, trips: Trips) -> Points:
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
