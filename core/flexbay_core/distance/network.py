"""Distances along aisles, for NumPy arrays.

Each aisle has a centre line. Aisles that touch are linked, and a link puts a *junction* on both lines. A
point has *access* to the nearest centre line, and travels from there along the lines.
"""

from typing import NamedTuple

import numpy as np

from flexbay_core.distance.rectilinear import point_distances
from flexbay_core.geometry.gaps import separations
from flexbay_core.geometry.rectangles import HEIGHT, WIDTH, Points, Rects, X, Y, corners_of
from flexbay_core.geometry.tolerances import MOVE_TOLERANCE
from flexbay_core.runtime.arrays import INFINITY, Floats, Indices, Mask, Records, record

# A centre line runs along its `axis` from `start` to `end`, at `level` on the other axis.
CENTRE_LINE = record(axis=int, first_junction=int, last_junction=int, level=float, start=float, end=float)
# A point takes a later aisle only if that is nearer by this share of the floor's longer side.
NEARER_TOLERANCE = MOVE_TOLERANCE / 2
NO_JUNCTION = -1


class Accesses(NamedTuple):
    """Where some points join the network."""

    aisle: Indices
    position: Floats  # along the aisle
    length: Floats  # from the point to the centre line
    # [(before, after), point]: the nearest junctions on the aisle. Beyond the last, both are that one.
    junctions: Indices


class Routes(NamedTuple):
    """The shortest ways between pairs of points. One that stays on one aisle has NO_JUNCTION."""

    lengths: Floats
    exit: Indices  # the junction at which it leaves its first aisle
    entry: Indices  # the junction at which it enters its last aisle


class Trips(NamedTuple):
    """How some flows travel in one period. All arrays but the first two have one item for each flow."""

    accesses: Accesses
    nodes: Indices  # [access]: whose access it is
    starts: Indices  # the access by which the flow enters the network
    ends: Indices
    routes: Routes
    # It uses no aisle, and its length is rectilinear. Its accesses and junctions mean nothing.
    is_straight: Mask


def linked_aisles(aisles: Rects, longer_side: float) -> Indices:
    """Return the [(first, second), link] pairs of aisles that touch or overlap."""
    touch = separations(aisles[:, :, None], aisles[:, None]) <= MOVE_TOLERANCE * longer_side
    return np.array(np.nonzero(np.triu(touch, 1)))


def connected_components(aisle_count: int, links: Indices) -> list[list[int]]:
    """Return the aisles of each connected part of a network."""
    component_of = [[aisle] for aisle in range(aisle_count)]
    for first, second in links.T.tolist():
        kept = component_of[first]
        merged = component_of[second]
        if kept is not merged:
            kept += merged
            for aisle in merged:
                component_of[aisle] = kept
    return [sorted(component) for aisle, component in enumerate(component_of) if min(component) == aisle]


def _centre_lines(aisles: Rects) -> Records:
    every = np.arange(aisles.shape[1])
    low, high = corners_of(aisles)
    axis = np.where(aisles[HEIGHT] > aisles[WIDTH], Y, X)
    lines = np.zeros(len(every), CENTRE_LINE)
    lines["axis"] = axis
    lines["level"] = aisles[1 - axis, every]
    lines["start"] = low[axis, every]
    lines["end"] = high[axis, every]
    return lines


class Network:
    """`obstacle_numbers` are the positions of the given aisles among the obstacles."""

    # What it costs to lay the aisles that are not given.
    building_cost = 0.0

    def __init__(self, aisles: Rects, links: Indices, obstacle_numbers: Indices, longer_side: float) -> None:
        self.aisles = aisles
        self.links = links
        self.obstacle_numbers = obstacle_numbers
        self.tolerance = NEARER_TOLERANCE * longer_side
        self.lines = _centre_lines(aisles)
        junctions, junction_of_end = np.unique(self._link_ends(aisles, links), axis=1, return_inverse=True)
        # The junctions are sorted by aisle, and then by their position along it.
        self.junction_aisles: Indices = junctions[0].astype(np.int64)
        self.junction_positions: Floats = junctions[1]
        every = np.arange(len(self.lines))
        self.lines["first_junction"] = np.searchsorted(self.junction_aisles, every)
        self.lines["last_junction"] = np.searchsorted(self.junction_aisles, every, "right") - 1
        has_next = np.flatnonzero(np.diff(self.junction_aisles) == 0)
        edges = np.hstack([[has_next, has_next + 1], junction_of_end.ravel()[: links.size].reshape(2, -1)])
        # [junction, junction]: the length of the shortest way, and the next junction on it.
        self.junction_distances, self.next_junction = self._shortest_paths(edges)

    def _link_ends(self, aisles: Rects, links: Indices) -> Floats:
        """Return the [(aisle, position), end] of both ends of each link. A lone aisle gets one junction."""
        lone = np.setdiff1d(np.arange(len(self.lines)), links)
        low, high = corners_of(aisles)
        middles = (low[:, links].max(axis=1) + high[:, links].min(axis=1)) / 2
        lines = self.lines[links]
        positions = np.clip(middles[lines["axis"], np.arange(links.shape[1])], lines["start"], lines["end"])
        return np.array([np.append(links, lone), np.append(positions, self.lines["start"][lone])])

    def _shortest_paths(self, edges: Indices) -> tuple[Floats, Indices]:
        """This is the algorithm of Floyd and Warshall."""
        points = self.junction_points()
        count = points.shape[1]
        distances = INFINITY * (1 - np.eye(count))
        distances[edges, edges[::-1]] = point_distances(points[:, edges[0]], points[:, edges[1]])
        next_junction = np.tile(np.arange(count), (count, 1))
        for via in range(count):
            detours = distances[:, via, None] + distances[via]
            is_shorter = detours < distances - 1e-6 * self.tolerance
            np.copyto(distances, detours, where=is_shorter)
            np.copyto(next_junction, next_junction[:, via, None].copy(), where=is_shorter)
        return distances, next_junction

    def points_at(self, aisles: Indices, positions: Floats) -> Points:
        """Return the coordinates of positions along aisles."""
        levels = self.lines["level"][aisles]
        return np.where(self.lines["axis"][aisles] == X, [positions, levels], [levels, positions])

    def junction_points(self) -> Points:
        return self.points_at(self.junction_aisles, self.junction_positions)

    def projections(self, points: Points) -> tuple[Floats, Floats]:
        """Return for each [aisle, point] the nearest position on the centre line, and the distance to it."""
        lines = self.lines[:, None]
        along = points[self.lines["axis"]]
        across = points[1 - self.lines["axis"]]
        positions = np.clip(along, lines["start"], lines["end"])
        return positions, np.abs(along - positions) + np.abs(across - lines["level"])

    def nearest_aisles(self, points: Points) -> Indices:
        _, lengths = self.projections(points)
        return np.asarray((lengths <= lengths.min(axis=0) + self.tolerance).argmax(axis=0))

    def accesses(self, points: Points) -> Accesses:
        """Return where each point joins its nearest aisle."""
        return self.accesses_on(self.nearest_aisles(points), points)

    def accesses_on(self, aisles: Indices, points: Points) -> Accesses:
        lines = self.lines[aisles]
        positions = np.clip(points[lines["axis"], np.arange(len(lines))], lines["start"], lines["end"])
        lengths = point_distances(points, self.points_at(aisles, positions))
        is_passed = (self.junction_aisles[:, None] == aisles) & (
            self.junction_positions[:, None] <= positions
        )
        after = lines["first_junction"] + is_passed.sum(axis=0)
        junctions = np.clip([after - 1, after], lines["first_junction"], lines["last_junction"])
        return Accesses(aisles, positions, lengths, junctions)

    def routes(self, accesses: Accesses, sources: Indices, targets: Indices) -> Routes:
        exits = accesses.junctions[:, sources]
        entries = accesses.junctions[:, targets]
        to_junctions = np.abs(self.junction_positions[accesses.junctions] - accesses.position)
        between = self.junction_distances[exits[:, None], entries[None]]
        # [exit, entry, route]: each end can use the junction before it or the one after it.
        options = to_junctions[:, None, sources] + between + to_junctions[None, :, targets]
        best_exit, best_entry = np.divmod(options.reshape(4, -1).argmin(axis=0), 2)
        every = np.arange(len(sources))
        is_direct = accesses.aisle[sources] == accesses.aisle[targets]
        direct_lengths = np.abs(accesses.position[sources] - accesses.position[targets])
        along_aisles = np.where(is_direct, direct_lengths, options[best_exit, best_entry, every])
        return Routes(
            lengths=accesses.length[sources] + along_aisles + accesses.length[targets],
            exit=np.where(is_direct, NO_JUNCTION, exits[best_exit, every]),
            entry=np.where(is_direct, NO_JUNCTION, entries[best_entry, every]),
        )

    def trips(self, rects: Rects, sources: Indices, targets: Indices) -> Trips:
        """Return the trips between pairs of one period's nodes."""
        accesses = self.accesses(rects[:WIDTH])
        routes = self.routes(accesses, sources, targets)
        return Trips(
            accesses, np.arange(rects.shape[1]), sources, targets, routes, np.zeros(len(sources), bool)
        )

    def node_distances(self, rects: Rects, sources: Indices, targets: Indices) -> Floats:
        return self.trips(rects, sources, targets).routes.lengths
