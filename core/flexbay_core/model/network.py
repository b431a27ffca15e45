"""The network of aisles: their centre lines, the *stops* at which they are linked, and the ways on them."""

from typing import NamedTuple

import numpy as np

from flexbay_core.model.plant import HEIGHT, MOVE_TOLERANCE, WIDTH, Rects, X, Y
from flexbay_core.runtime.arrays import NEVER, Array, record

# A centre line runs along its `axis` from `start` to `end`, at `level` on the other axis.
LINE = record("axis first_stop last_stop", "level start end")
# An aisle must be nearer than an earlier one by this share of the floor's longer side, or they tie.
TIE_TOLERANCE = MOVE_TOLERANCE / 2


class Joins(NamedTuple):
    """Where some points join the network."""

    aisle: Array
    at: Array  # the position along the aisle
    access: Array  # the length of the way to it
    stops: Array  # [(before, after), point]: the nearest stops on the aisle; beyond the last, that one twice


class Ways(NamedTuple):
    lengths: Array
    # The stops at which each leaves its first aisle and enters its last; -1 if it keeps to one.
    exit: Array
    entry: Array


def linked_pairs(aisles: Rects, longer_side: float) -> Array:
    """Return the [2, link] aisles that touch or overlap."""
    apart = np.abs(aisles[:WIDTH, :, None] - aisles[:WIDTH, None])
    gaps = (apart - (aisles[WIDTH:, :, None] + aisles[WIDTH:, None]) / 2).max(axis=0)
    return np.array(np.nonzero(np.triu(gaps <= MOVE_TOLERANCE * longer_side, 1)))


def pieces_of(count: int, links: Array) -> list[list[int]]:
    """Return the aisles of each connected piece."""
    pieces = [[aisle] for aisle in range(count)]
    for one, two in links.T.tolist():
        if (first := pieces[one]) is not (second := pieces[two]):
            first += second
            for aisle in second:
                pieces[aisle] = first
    return [sorted(piece) for aisle, piece in enumerate(pieces) if min(piece) == aisle]


class Network:
    """The aisles must be connected."""

    def __init__(self, aisles: Rects, longer_side: float) -> None:
        self.slack, every = TIE_TOLERANCE * longer_side, np.arange(aisles.shape[1])
        low, high = aisles[:WIDTH] - aisles[WIDTH:] / 2, aisles[:WIDTH] + aisles[WIDTH:] / 2
        lines = self.lines = np.zeros(len(every), LINE)
        axis = lines["axis"] = np.where(aisles[HEIGHT] > aisles[WIDTH], Y, X)
        lines["level"], lines["start"], lines["end"] = (
            aisles[1 - axis, every],
            low[axis, every],
            high[axis, every],
        )
        links = linked_pairs(aisles, longer_side)
        middles = (low[:, links].max(axis=1) + high[:, links].min(axis=1)) / 2
        at = np.clip(
            middles[axis[links], np.arange(links.shape[1])], lines["start"][links], lines["end"][links]
        )
        ends = np.array([links.ravel(), at.ravel()]) if links.size else np.array([[0], lines["start"]])
        stops, numbers = np.unique(ends, axis=1, return_inverse=True)
        # The stops are sorted by aisle, and then along it.
        self.stop_aisles, self.stops = stops[0].astype(np.int64), stops[1]
        lines["first_stop"] = np.searchsorted(self.stop_aisles, every)
        lines["last_stop"] = np.searchsorted(self.stop_aisles, every, "right") - 1
        following = np.flatnonzero(np.diff(self.stop_aisles) == 0)
        hops = np.hstack([[following, following + 1], numbers.ravel()[: links.size].reshape(2, -1)])
        # [stop, stop]: the length of the shortest way, and the next stop on it.
        self.apart, self.onward = self._shortest_ways(hops)

    def _shortest_ways(self, hops: Array) -> tuple[Array, Array]:
        count, points = len(self.stops), self.points(self.stop_aisles, self.stops)
        apart, onward = NEVER * (1 - np.eye(count)), np.tile(np.arange(count), (count, 1))
        apart[hops, hops[::-1]] = np.abs(points[:, hops[0]] - points[:, hops[1]]).sum(axis=0)
        for via in range(count):
            through = apart[:, via, None] + apart[via]
            is_shorter = through < apart - 1e-6 * self.slack
            np.copyto(apart, through, where=is_shorter)
            np.copyto(onward, onward[:, via, None].copy(), where=is_shorter)
        return apart, onward

    def points(self, aisle: Array, at: Array) -> Array:
        """Return the [axis] coordinates of positions along aisles."""
        level = self.lines["level"][aisle]
        return np.where(self.lines["axis"][aisle] == X, [at, level], [level, at])

    def reaches(self, points: Array) -> tuple[Array, Array]:
        """Return for each [aisle, point] the nearest position on the centre line, and the way to it."""
        lines = self.lines[:, None]
        along, across = points[self.lines["axis"]], points[1 - self.lines["axis"]]
        at = np.clip(along, lines["start"], lines["end"])
        return at, np.abs(along - at) + np.abs(across - lines["level"])

    def join(self, points: Array) -> Joins:
        """`points` is [axis, point]."""
        (at, access), every = self.reaches(points), np.arange(points.shape[1])
        aisle = (access <= access.min(axis=0) + self.slack).argmax(axis=0)
        at, own = at[aisle, every], self.lines[aisle]
        passed = ((self.stop_aisles[:, None] == aisle) & (self.stops[:, None] <= at)).sum(axis=0)
        stops = np.clip(
            own["first_stop"] + passed - np.array([[1], [0]]), own["first_stop"], own["last_stop"]
        )
        return Joins(aisle, at, access[aisle, every], stops)

    def ways(self, joins: Joins, one: Array, two: Array) -> Ways:
        """Return the shortest ways between pairs of the joined points."""
        exits, entries, every = joins.stops[:, one], joins.stops[:, two], np.arange(len(one))
        to_stops = np.abs(self.stops[joins.stops] - joins.at)
        options = to_stops[:, None, one] + self.apart[exits[:, None], entries[None]] + to_stops[None, :, two]
        first, second = np.divmod(options.reshape(4, -1).argmin(axis=0), 2)
        is_direct = joins.aisle[one] == joins.aisle[two]
        along = np.where(is_direct, np.abs(joins.at[one] - joins.at[two]), options[first, second, every])
        stops = np.where(is_direct, -1, [exits[first, every], entries[second, every]])
        return Ways(joins.access[one] + along + joins.access[two], *stops)

    def lengths(self, rects: Rects, one: Array, two: Array) -> Array:
        """Return the distances between pairs of one period's nodes."""
        return self.ways(self.join(rects[:WIDTH]), one, two).lengths
