"""Makes closed outlines of strokes: polylines as they are, and lines joined at their ends."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import shapely
from shapely import LineString, MultiPoint, Polygon
from shapely.geometry.base import BaseGeometry

from flexbay_client.drawing_terms import Role
from flexbay_client.drawings.strokes import Block, Point, Stroke

# Ends are one point if they are this near, as a share of their layer's extent.
SNAP_SHARE = 2e-5
# Among loose lines with more points than this, the rooms between them are not looked for.
MAX_ROOM_POINTS = 6000
# So many heights are tried for a rectangle on one bottom line.
MAX_HEIGHTS = 20


class Outline(NamedTuple):
    shape: BaseGeometry
    stroke: Stroke  # the first of those that make it
    # The rooms into which further lines divide it.
    rooms: Sequence[BaseGeometry] = ()


def outlines_of(strokes: Sequence[Stroke]) -> tuple[list[Outline], list[Stroke]]:
    """Return the outlines in the file's order, and the loose strokes that do not lie within one."""
    groups: defaultdict[tuple[str, Block | None], list[Stroke]] = defaultdict(list)
    for stroke in strokes:
        groups[stroke.layer, stroke.block].append(stroke)
    outlines: list[Outline] = []
    loose: list[Stroke] = []
    for group in groups.values():
        group_outlines, group_loose = _outlines_of_group(group)
        outlines += group_outlines
        loose += group_loose
    tree = shapely.STRtree([_grown(outline.shape.envelope) for outline in outlines])
    loose = [stroke for stroke in loose if not len(tree.query(MultiPoint(stroke.points), "within"))]
    return sorted(outlines, key=lambda outline: outline.stroke.order), loose


def hull_of(strokes: Sequence[Stroke]) -> Outline:
    return Outline(_points_of(strokes).convex_hull, strokes[0])


def containers(outlines: Sequence[Outline]) -> list[list[int]]:
    """Return for each outline those that it lies within. Of equal ones, the later lie within the first."""
    grown = [_grown(outline.shape) for outline in outlines]
    tree = shapely.STRtree(grown)
    return [
        [
            other
            for other in tree.query(outline.shape, "within").tolist()
            if other < index or not outlines[other].shape.within(grown[index])
        ]
        for index, outline in enumerate(outlines)
    ]


def _points_of(strokes: Sequence[Stroke]) -> MultiPoint:
    return MultiPoint([point for stroke in strokes for point in stroke.points])


def _grown(shape: BaseGeometry) -> BaseGeometry:
    return shape.buffer(1e-4 * shape.length, join_style="mitre")


def _is_closed(stroke: Stroke) -> bool:
    return stroke.points[0] == stroke.points[-1]


def _first(strokes: Iterable[Stroke]) -> Stroke:
    return min(strokes, key=lambda stroke: stroke.order)


def _outlines_of_group(strokes: Sequence[Stroke]) -> tuple[list[Outline], list[Stroke]]:
    """The strokes are on one layer, and in one block."""
    unclosed = [stroke for stroke in strokes if not _is_closed(stroke)]
    snapped = _snapped(unclosed) if unclosed else []
    closed = filter(_is_closed, [*strokes, *snapped])
    polylines = [outline for stroke in closed for outline in _polygon(stroke.points, stroke)]
    lines = [stroke for stroke in snapped if not _is_closed(stroke)]
    loose = list(lines)
    joined = list(_take_rectangles(loose))
    if loose:
        joined += _take_loops(loose)
    role = strokes[0].role
    has_few_points = sum(len(line.points) for line in lines) <= MAX_ROOM_POINTS
    may_have_rooms = role in (Role.FLOOR, Role.DEPARTMENTS, Role.FIXED) and has_few_points
    if loose and may_have_rooms and (rooms := _rooms(lines)):
        joined = joined + _merged_rooms(rooms) if role == Role.FLOOR else _with_rooms(joined, rooms)
    return polylines + joined, loose


def _snapped(strokes: Sequence[Stroke]) -> list[Stroke]:
    left, bottom, right, top = _points_of(strokes).bounds
    reach = SNAP_SHARE * max(right - left, top - bottom)
    ends = [stroke.points[end] for stroke in strokes for end in (0, -1)]
    snap_x = _snap_table({x for x, _ in ends}, reach)
    snap_y = _snap_table({y for _, y in ends}, reach)
    return [
        stroke._replace(points=[(snap_x.get(x, x), snap_y.get(y, y)) for x, y in stroke.points])
        for stroke in strokes
    ]


def _snap_table(values: set[float], reach: float) -> dict[float, float]:
    """Return for each value the smallest of the group that it is near to."""
    table = {}
    anchor = -math.inf
    for value in sorted(values):
        if value - anchor > reach:
            anchor = value
        table[value] = anchor
    return table


def _polygon(points: Sequence[Point], stroke: Stroke) -> Iterator[Outline]:
    """Yield the outline of a closed line, if it has an area."""
    if len(points) > 3:
        shape = shapely.make_valid(Polygon(points), method="structure", keep_collapsed=False)
        if shape.area > 1e-9 * shape.length**2:
            yield Outline(shape, stroke)


def _take_rectangles(lines: list[Stroke]) -> Iterator[Outline]:
    """Yield upright rectangles of four lines, which may cross or touch others. Their lines are removed."""
    unused: defaultdict[tuple[Point, ...], list[Stroke]] = defaultdict(list)
    tops_above: defaultdict[Point, list[float]] = defaultdict(list)
    for line in lines:
        ends = tuple(sorted(line.points))
        unused[ends].append(line)
        if len(ends) == 2 and ends[0][0] == ends[1][0]:
            tops_above[ends[0]].append(ends[1][1])
    for (left, bottom), (right, right_y) in [ends for ends in unused if len(ends) == 2]:
        if bottom != right_y or left >= right:
            continue
        for top in sorted(tops_above[left, bottom])[:MAX_HEIGHTS]:
            corners = [(left, bottom), (right, bottom), (right, top), (left, top), (left, bottom)]
            sides = [unused.get(tuple(sorted(pair)), []) for pair in itertools.pairwise(corners)]
            if top > bottom and all(sides):
                yield from _polygon(corners, _first(side.pop(0) for side in sides))
    lines[:] = itertools.chain(*unused.values())


def _take_loops(lines: list[Stroke]) -> Iterator[Outline]:
    """Yield rings in which each line meets just one other at each end. Their lines are removed."""
    line_at = {point: line for line in reversed(lines) for point in line.points}
    merged = shapely.line_merge(shapely.MultiLineString([line.points for line in lines]))
    taken: set[Point] = set()
    for ring in (part for part in shapely.get_parts(merged) if part.is_closed):
        points = [(x, y) for x, y in ring.coords]
        for outline in _polygon(points, _first(line_at[point] for point in points)):
            taken.update(points)
            yield outline
    lines[:] = [line for line in lines if not taken.issuperset(line.points)]


def _rooms(lines: Sequence[Stroke]) -> list[Outline]:
    """Return the areas between lines that share corners or cross."""
    drawn = [LineString(line.points) for line in lines]
    tree = shapely.STRtree(drawn)
    rooms = shapely.get_parts(shapely.polygonize([shapely.union_all(drawn)]))
    return [Outline(room, lines[int(tree.nearest(room.exterior))]) for room in rooms]


def _merged_rooms(rooms: list[Outline]) -> list[Outline]:
    """Return the outer line of each group of rooms that touch."""
    groups = shapely.get_parts(shapely.union_all([room.shape for room in rooms]))
    return [Outline(Polygon(group.exterior), rooms[0].stroke) for group in groups]


def _with_rooms(outlines: list[Outline], rooms: list[Outline]) -> list[Outline]:
    """Return the outlines with the rooms within them. The other rooms become outlines of their own."""
    tree = shapely.STRtree([room.shape.point_on_surface() for room in rooms])
    result = []
    outside = set(range(len(rooms)))
    for outline in outlines:
        inside = tree.query(outline.shape, "contains").tolist()
        result.append(outline._replace(rooms=[rooms[index].shape for index in inside]))
        outside.difference_update(inside)
    return result + [rooms[index] for index in sorted(outside)]
