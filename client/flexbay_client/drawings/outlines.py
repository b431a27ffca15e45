"""Closed outlines from strokes: polylines as they are, and lines joined at their ends."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import shapely
from shapely import LineString, MultiPoint, Polygon
from shapely.geometry.base import BaseGeometry

from flexbay_client.drawing_terms import Role
from flexbay_client.drawings.entities import Block, Point, Stroke

# Ends this near, as a share of their layer's extent, are one point.
SNAP = 2e-5
# Beyond this many loose lines, the rooms between them are not looked for.
MAX_CROSSED = 3000


class Outline(NamedTuple):
    shape: BaseGeometry
    stroke: Stroke  # the first of those that make it
    # The rooms into which further lines divide it.
    rooms: Sequence[BaseGeometry] = ()


def _snapped(strokes: Sequence[Stroke]) -> list[Stroke]:
    left, bottom, right, top = MultiPoint([point for each in strokes for point in each.points]).bounds
    reach, axes = SNAP * max(right - left, top - bottom), []
    for axis in (0, 1):
        merged, last = {}, -math.inf
        for value in sorted({each.points[end][axis] for each in strokes for end in (0, -1)}):
            merged[value] = last = last if value - last <= reach else value
        axes.append(merged)
    return [
        each._replace(points=[(axes[0].get(x, x), axes[1].get(y, y)) for x, y in each.points])
        for each in strokes
    ]


def _closed(points: Sequence[Point], stroke: Stroke) -> Iterator[Outline]:
    if len(points) > 3:
        shape = shapely.make_valid(Polygon(points), method="structure", keep_collapsed=False)
        if shape.area > 1e-9 * shape.length**2:
            yield Outline(shape, stroke)


def _rectangles(lines: list[Stroke]) -> Iterator[Outline]:
    """Yield upright rectangles of four lines, which may cross or touch others. Their lines are removed."""
    unused: defaultdict[tuple[Point, ...], list[Stroke]] = defaultdict(list)
    rising: defaultdict[Point, list[float]] = defaultdict(list)
    for each in lines:
        unused[ends := tuple(sorted(each.points))].append(each)
        if len(ends) == 2 and ends[0][0] == ends[1][0]:
            rising[ends[0]].append(ends[1][1])
    for (left, low), (right, level) in [ends for ends in unused if len(ends) == 2]:
        for high in sorted(rising[left, low])[:20] if low == level and left < right else ():
            corners = [(left, low), (right, low), (right, high), (left, high), (left, low)]
            sides = [unused.get(tuple(sorted(pair)), []) for pair in itertools.pairwise(corners)]
            if high > low and all(sides):
                yield from _closed(corners, min((each.pop(0) for each in sides), key=lambda each: each.order))
    lines[:] = itertools.chain(*unused.values())


def _loops(lines: list[Stroke]) -> Iterator[Outline]:
    """Yield rings in which each line meets just one other at each end. Their lines are removed."""
    at = {point: each for each in reversed(lines) for point in each.points}
    merged = shapely.line_merge(shapely.MultiLineString([each.points for each in lines]))
    taken: set[Point] = set()
    for ring in (each for each in shapely.get_parts(merged) if each.is_closed):
        points = [(x, y) for x, y in ring.coords]
        for outline in _closed(points, min((at[each] for each in points), key=lambda each: each.order)):
            taken.update(points)
            yield outline
    lines[:] = [each for each in lines if not taken.issuperset(each.points)]


def _rooms(lines: Sequence[Stroke]) -> list[Outline]:
    """Return the areas between lines that share corners or cross."""
    drawn = [LineString(each.points) for each in lines]
    tree, rooms = shapely.STRtree(drawn), shapely.get_parts(shapely.polygonize([shapely.union_all(drawn)]))
    return [Outline(room, lines[int(tree.nearest(room.exterior))]) for room in rooms]


def _of_group(strokes: Sequence[Stroke]) -> tuple[list[Outline], list[Stroke]]:
    role, found, lines = strokes[0].role, list[Outline](), list[Stroke]()
    for each in strokes:
        found += _closed(each.points, each) if each.points[0] == each.points[-1] else ()
    if not (unclosed := [each for each in strokes if each.points[0] != each.points[-1]]):
        return found, []
    for each in _snapped(unclosed):
        if each.points[0] == each.points[-1]:
            found += _closed(each.points, each)
        else:
            lines.append(each)
    left = list(lines)
    joined = list(_rectangles(left))
    joined += _loops(left) if left else ()
    has_rooms = (
        role in (Role.FLOOR, Role.DEPARTMENTS, Role.FIXED)
        and sum(len(each.points) for each in lines) <= 2 * MAX_CROSSED
    )
    if left and has_rooms and (rooms := _rooms(lines)):
        if role == Role.FLOOR:
            whole = shapely.get_parts(shapely.union_all([each.shape for each in rooms]))
            joined += [Outline(Polygon(each.exterior), rooms[0].stroke) for each in whole]
        else:
            tree = shapely.STRtree([each.shape.point_on_surface() for each in rooms])
            inner = [tree.query(each.shape, "contains").tolist() for each in joined]
            joined = [
                each._replace(rooms=[rooms[at].shape for at in own])
                for each, own in zip(joined, inner, strict=True)
            ]
            joined += [rooms[at] for at in sorted(set(range(len(rooms))).difference(*inner))]
    return found + joined, left


def outlines_of(strokes: Sequence[Stroke]) -> tuple[list[Outline], list[Stroke]]:
    """Return the outlines in the file's order, and the strokes that are neither in one nor within one."""
    groups: defaultdict[tuple[str, Block | None], list[Stroke]] = defaultdict(list)
    for each in strokes:
        groups[each.layer, each.block].append(each)
    found, left = list[Outline](), list[Stroke]()
    for group in groups.values():
        outlines, lines = _of_group(group)
        found, left = found + outlines, left + lines
    tree = shapely.STRtree([_grown(each.shape.envelope) for each in found])
    left = [each for each in left if not len(tree.query(MultiPoint(each.points), "within"))]
    return sorted(found, key=lambda each: each.stroke.order), left


def _grown(shape: BaseGeometry) -> BaseGeometry:
    return shape.buffer(1e-4 * shape.length, join_style="mitre")


def hull_of(strokes: Sequence[Stroke]) -> Outline:
    return Outline(MultiPoint([point for each in strokes for point in each.points]).convex_hull, strokes[0])


def containers(outlines: Sequence[Outline]) -> list[list[int]]:
    """Return for each outline those that it lies within. Of equal ones, the later lie within the first."""
    grown = [_grown(each.shape) for each in outlines]
    tree = shapely.STRtree(grown)
    return [
        [
            other
            for other in tree.query(each.shape, "within").tolist()
            if other < index or not outlines[other].shape.within(grown[index])
        ]
        for index, each in enumerate(outlines)
    ]
