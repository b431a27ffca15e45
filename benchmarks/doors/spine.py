"""A spine with ribs, drawn by rule as a planner would, before any department is placed.

The spine runs along the hall's longer side, from a dock if an end wall has one. The ribs cross it at even
intervals, and step aside for pillars. Each other dock and each fixed department gets the shortest spur.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from flexbay.v1 import Instance, NewAisle, Obstacle, ObstacleKind, Placement

X = 0
Y = 1
SLACK = 1e-9
Point = tuple[float, float]


class Box(NamedTuple):
    low: Point
    high: Point

    def size(self, axis: int) -> float:
        return self.high[axis] - self.low[axis]

    def middle(self, axis: int) -> float:
        return (self.low[axis] + self.high[axis]) / 2

    def length(self) -> float:
        return max(self.size(X), self.size(Y))

    def overlap(self, other: "Box", axis: int) -> float:
        return min(self.high[axis], other.high[axis]) - max(self.low[axis], other.low[axis])

    def spanning(self, axis: int, start: float, end: float) -> "Box":
        """Return the box with other ends along an axis."""
        across = 1 - axis
        return Box(_point(axis, start, self.low[across]), _point(axis, end, self.high[across]))


def _point(axis: int, along: float, across: float) -> Point:
    return (along, across) if axis == X else (across, along)


def _box_of(rect: Obstacle | Placement) -> Box:
    return Box((rect.x, rect.y), (rect.x + rect.width, rect.y + rect.height))


def usual_rib_count(instance: Instance) -> int:
    """Return the count that leaves room for two square departments between neighbouring ribs."""
    areas = [
        max(department.area, default=department.width * department.height)
        for department in instance.departments
    ]
    floor = instance.floor
    interval = 2 * math.sqrt(sum(areas) / len(areas)) + floor.clearance + floor.aisle_width
    return round(max(floor.width, floor.height) / interval)


def spine_with_ribs(instance: Instance, rib_count: int) -> list[NewAisle] | None:
    """Return None if the rule does not reach every dock and every fixed department."""
    drawing = _Drawing(instance)
    if not drawing.draw(rib_count):
        return None
    return [
        NewAisle(x=box.low[X], y=box.low[Y], width=box.size(X), height=box.size(Y)) for box in drawing.aisles
    ]


class _Drawing:
    def __init__(self, instance: Instance) -> None:
        floor = instance.floor
        self.sides = floor.width, floor.height
        self.width = floor.aisle_width
        self.axis = X if floor.width >= floor.height else Y
        self.docks = [(dock.x, dock.y) for dock in instance.docks]
        fixed = {department.name for department in instance.departments if department.fixed}
        self.fixed = [_box_of(place) for place in instance.current_layout if place.department in fixed]
        solids = [solid for solid in instance.obstacles if solid.kind != ObstacleKind.OBSTACLE_KIND_AISLE]
        self.blockers = self.fixed + [_box_of(solid) for solid in solids]
        self.aisles: list[Box] = []

    def draw(self, rib_count: int) -> bool:
        spine = self._spine()
        if spine is None:
            return False
        self.aisles = [spine, *self._ribs(spine, rib_count)]
        for dock in self.docks:
            if not self._is_reached(Box(dock, dock), 0) and not self._add_spur(self._squares_at(dock)):
                return False
        for department in self.fixed:
            is_reached = self._is_reached(department, self.width)
            if not is_reached and not self._add_spur(self._squares_beside(department)):
                return False
        return True

    def _square(self, centre: Point) -> Box:
        half = self.width / 2
        return Box((centre[X] - half, centre[Y] - half), (centre[X] + half, centre[Y] + half))

    def _is_free(self, box: Box) -> bool:
        is_inside = all(
            box.low[axis] >= -SLACK and box.high[axis] <= self.sides[axis] + SLACK for axis in (X, Y)
        )
        return is_inside and all(
            min(box.overlap(other, X), box.overlap(other, Y)) <= SLACK for other in self.blockers
        )

    def _run(self, square: Box, axis: int) -> Box:
        """Return the longest free aisle through a free square."""
        in_line = [other for other in self.blockers if square.overlap(other, 1 - axis) > SLACK]
        before = [other.high[axis] for other in in_line if other.middle(axis) < square.middle(axis)]
        after = [other.low[axis] for other in in_line if other.middle(axis) > square.middle(axis)]
        return square.spanning(axis, max(before, default=0), min(after, default=self.sides[axis]))

    def _squares_at(self, dock: Point) -> list[Box]:
        """Return the square of floor before a dock."""
        half = self.width / 2
        x, y = (min(max(dock[axis], half), self.sides[axis] - half) for axis in (X, Y))
        return [self._square((x, y))]

    def _squares_beside(self, department: Box) -> list[Box]:
        """Return the square of floor before the middle of each side."""
        half = self.width / 2
        return [
            self._square(_point(axis, position, department.middle(1 - axis)))
            for axis in (X, Y)
            for position in (department.low[axis] - half, department.high[axis] + half)
        ]

    def _spine(self) -> Box | None:
        at_ends = [dock for dock in self.docks if dock[self.axis] in (0, self.sides[self.axis])]
        squares = [square for dock in at_ends for square in self._squares_at(dock)]
        squares = squares or [self._square((self.sides[X] / 2, self.sides[Y] / 2))]
        runs = [self._run(square, self.axis) for square in squares if self._is_free(square)]
        return max(runs, key=Box.length, default=None)

    def _ribs(self, spine: Box, count: int) -> list[Box]:
        """The rib that is nearest to a dock in a side wall goes to that dock, if nothing is in the way."""
        axis = self.axis
        positions = [spine.low[axis] + (index + 0.5) * spine.size(axis) / count for index in range(count)]
        ribs = [self._rib_near(spine, position) for position in positions]
        for dock in self.docks:
            if ribs and self.width / 2 <= dock[axis] <= self.sides[axis] - self.width / 2:
                to_dock = self._rib_at(spine, dock[axis])
                if to_dock and to_dock.low[1 - axis] <= dock[1 - axis] <= to_dock.high[1 - axis]:
                    distances = [abs(position - dock[axis]) for position in positions]
                    ribs[distances.index(min(distances))] = to_dock
        return [rib for rib in ribs if rib]

    def _rib_at(self, spine: Box, position: float) -> Box | None:
        crossing = self._square(_point(self.axis, position, spine.middle(1 - self.axis)))
        return self._run(crossing, 1 - self.axis) if self._is_free(crossing) else None

    def _rib_near(self, spine: Box, position: float) -> Box | None:
        """Return the longest rib within an aisle's width of the position, and of those the nearest."""
        shifts = sorted(range(-4, 5), key=abs)
        ribs = [self._rib_at(spine, position + shift * self.width / 4) for shift in shifts]
        return max((rib for rib in ribs if rib), key=lambda rib: round(rib.length(), 6), default=None)

    def _is_reached(self, box: Box, border: float) -> bool:
        overlaps = [sorted(aisle.overlap(box, axis) for axis in (X, Y)) for aisle in self.aisles]
        return any(across >= -SLACK and along >= border - SLACK for across, along in overlaps)

    def _add_spur(self, squares: list[Box]) -> bool:
        spurs = [spur for square in squares if self._is_free(square) for spur in self._spurs(square)]
        if not spurs:
            return False
        # A bend counts as much as two widths of length.
        self.aisles += min(spurs, key=lambda spur: sum(leg.length() + 2 * self.width for leg in spur))
        return True

    def _spurs(self, square: Box) -> Iterator[list[Box]]:
        """Yield the ways from a square to the network that are straight or have one bend."""
        for axis in (X, Y):
            for leg in self._legs(square, axis):
                yield [leg]
            run = self._run(square, axis)
            for step in range(int(run.size(axis) / self.width)):
                start = run.low[axis] + step * self.width
                bend = square.spanning(axis, start, start + self.width)
                for leg in self._legs(bend, 1 - axis):
                    yield [_joined(square, bend, axis), leg]

    def _legs(self, square: Box, axis: int) -> Iterator[Box]:
        """Yield the straight aisles from a square to each aisle that crosses its way."""
        run = self._run(square, axis)
        for aisle in self.aisles:
            is_crossing = min(run.overlap(aisle, X), run.overlap(aisle, Y)) >= self.width - SLACK
            if is_crossing and aisle.size(1 - axis) > aisle.size(axis):
                yield _joined(square, aisle, axis)


def _joined(square: Box, other: Box, axis: int) -> Box:
    """Return the square, stretched along an axis to the far side of another box."""
    return square.spanning(
        axis, min(square.low[axis], other.low[axis]), max(square.high[axis], other.high[axis])
    )
