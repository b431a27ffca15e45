"""The network of a plan with doors, for the audit: its links, its doors, and the ways from door to door."""

import heapq
import itertools
import math
from collections import defaultdict

from tests.support.geometry import (
    apart,
    common_part,
    current_rects,
    dock_points,
    gaps,
    given_aisles,
    is_same_place,
    onto,
    point,
    slack_of,
)


class Network:
    """Aisles are numbered, the given ones first. A *stop* is (aisle, point on its centre line)."""

    def __init__(self, instance, new_aisles=()):
        self.given = given_aisles(instance)
        self.new = list(new_aisles)
        self.aisles = self.given + self.new
        self.slack = slack_of(instance)
        self.docks = dock_points(instance)
        self._today = current_rects(instance)
        self._door_width = instance.floor.door_width or math.inf
        self._doors = {}
        self._ways = {}
        # The stops at which a link ends: by aisle, and with the stops at the other ends of their links.
        self._junctions = defaultdict(set)
        self._linked = defaultdict(set)
        for first, second in itertools.combinations(range(len(self.aisles)), 2):
            if self._are_linked(first, second):
                self._link(first, second)

    def width_of(self, aisle):
        return min(self.aisles[aisle][2:])

    def is_new(self, aisle):
        return aisle >= len(self.given)

    def _are_linked(self, first, second):
        shorter, longer = sorted(common_part(self.aisles[first], self.aisles[second])[2:])
        if shorter < -self.slack:
            return False
        if self.is_new(first) or self.is_new(second):
            return longer >= min(self.width_of(first), self.width_of(second)) - self.slack
        return True

    def _link(self, first, second):
        common = common_part(self.aisles[first], self.aisles[second])
        ends = [(aisle, onto(self.aisles[aisle], common)) for aisle in (first, second)]
        for stop, other in itertools.permutations(ends):
            self._junctions[stop[0]].add(stop)
            self._linked[stop].add(other)

    def is_connected(self):
        if not self.aisles:
            return True
        start = 0, onto(self.aisles[0], self.aisles[0])
        reached = {aisle for aisle, _ in self._ways_from(start)}
        return len(reached) == len(self.aisles)

    def allowed_gap(self, name, rect, aisle):
        """Drawings are loose: a dock, or what stands as today, may face a given aisle from a distance."""
        stands_as_today = name in self._today and is_same_place(rect, self._today[name], self.slack)
        if (name in self.docks or stands_as_today) and not self.is_new(aisle):
            return self.width_of(aisle) / 2
        return 0

    def door_width(self, rect, aisle):
        return min(self._door_width, self.width_of(aisle), *rect[2:])

    def doors(self, name, rect):
        """The aisles on which a department has a door, or on which a dock lies."""
        if (name, rect) not in self._doors:
            aisles = range(len(self.aisles))
            self._doors[name, rect] = [aisle for aisle in aisles if self._has_door(name, rect, aisle)]
        return self._doors[name, rect]

    def _has_door(self, name, rect, aisle):
        along, across = sorted(gaps(rect, self.aisles[aisle]))
        if across > self.allowed_gap(name, rect, aisle) + self.slack:
            return False
        if name in self.docks:
            return not self.is_new(aisle) or self._is_gate_free(rect, aisle)
        return -along >= self.door_width(rect, aisle) - self.slack

    def _is_gate_free(self, dock, aisle):
        x, y, width, height = self.aisles[aisle]
        corners = itertools.product((x, x + width), (y, y + height))
        return min(apart(dock, point(*corner)) for corner in corners) >= self.width_of(aisle) / 2 - self.slack

    def goes_straight(self, places, source, target):
        """Whether a flow is between a dock and a department on whose border the dock lies."""
        has_one_dock = (source in self.docks) != (target in self.docks)
        return has_one_dock and max(gaps(places[source], places[target])) <= self.slack

    def distance(self, places, source, target):
        """The length of a flow's shortest way. It is infinite if there is none."""
        if self.goes_straight(places, source, target):
            return apart(places[source], places[target])
        lengths = [
            apart(places[source], start[1]) + self._between(start, end) + apart(end[1], places[target])
            for start in self._stops(source, places[source])
            for end in self._stops(target, places[target])
        ]
        return min(lengths, default=math.inf)

    def _stops(self, name, rect):
        return [(aisle, onto(self.aisles[aisle], rect)) for aisle in self.doors(name, rect)]

    def _between(self, start, end):
        if start[0] == end[0]:
            return apart(start[1], end[1])
        ways = self._ways_from(start)
        entries = self._junctions[end[0]] & ways.keys()
        return min((ways[entry] + apart(entry[1], end[1]) for entry in entries), default=math.inf)

    def _ways_from(self, start):
        """{stop: length} for the junctions that can be reached, by Dijkstra's algorithm."""
        if start in self._ways:
            return self._ways[start]
        lengths = self._ways[start] = {}
        queue = [(0, start)]
        while queue:
            length, stop = heapq.heappop(queue)
            if stop in lengths:
                continue
            lengths[stop] = length
            for following in (self._junctions[stop[0]] | self._linked[stop]) - lengths.keys():
                heapq.heappush(queue, (length + apart(stop[1], following[1]), following))
        return lengths
