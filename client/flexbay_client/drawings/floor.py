"""Finds the hall among the strokes on the floor's layers."""

from collections.abc import Sequence
from typing import NamedTuple

from shapely import LineString, MultiPoint, STRtree

from flexbay_client.drawings.bands import with_edges_of_bands
from flexbay_client.drawings.outlines import Outline, hull_of, outlines_of
from flexbay_client.drawings.strokes import Stroke
from flexbay_client.drawings.walls import floor_within_walls

# An outline within the largest one is the walls' inner face if it has this share of its area.
INNER_FACE_SHARE = 0.8
# An outline is not the hall's if it fills less than this share of its convex hull,
MIN_HULL_SHARE = 0.25
# or if the outlines outside it come to this share of its area.
MAX_SHARE_BESIDE = 0.5
# A polyline is a wall, and not a thick pen, if it is as wide as this share of the longer side.
MIN_WALL_SHARE = 0.0025


class Floor(NamedTuple):
    outline: Outline
    is_from_walls: bool
    # What else is on its layers: other closed outlines, and open lines within the hall.
    other_outlines: list[Outline]
    lines_within: list[Stroke]


class Objection(NamedTuple):
    """Why the largest closed outline, if there is one, is not the hall's. By default it goes around walls."""

    outline: Outline | None = None
    has_lines_beyond: bool = False
    beside: Outline | None = None


def find_floor(strokes: Sequence[Stroke]) -> Floor | Objection:
    if not strokes:
        return Objection()
    left, bottom, right, top = MultiPoint([point for stroke in strokes for point in stroke.points]).bounds
    strokes = with_edges_of_bands(strokes, MIN_WALL_SHARE * max(right - left, top - bottom))
    outlines, loose = outlines_of(strokes)
    outlines.sort(key=lambda outline: -outline.shape.area)
    objection = _objection(outlines, loose)
    if objection is None:
        faces = _faces_of_largest(outlines)
        others = [outline for outline in outlines if outline not in faces]
        return Floor(faces[-1], False, others, _lines_within(faces[-1], strokes, outlines))
    shape = floor_within_walls(strokes, outlines)
    if shape is None:
        return objection
    floor = Outline(shape, strokes[0])
    within = [outline for outline in outlines if shape.contains(outline.shape.point_on_surface())]
    return Floor(floor, True, within, _lines_within(floor, strokes, outlines))


def _faces_of_largest(outlines: Sequence[Outline]) -> list[Outline]:
    """Return the faces of the walls, from the outer one to the inner one."""
    largest = outlines[0].shape
    return [
        outline
        for outline in outlines
        if outline.shape.area >= INNER_FACE_SHARE * largest.area
        and largest.contains(outline.shape.point_on_surface())
    ]


def _lines_within(floor: Outline, strokes: Sequence[Stroke], outlines: Sequence[Outline]) -> list[Stroke]:
    """Return those that are no part of a closed outline."""
    margin = 1e-4 * floor.shape.length
    inside = floor.shape.buffer(-margin)
    edges = STRtree([outline.shape.boundary.buffer(margin) for outline in outlines])
    lines = [(stroke, LineString(stroke.points)) for stroke in strokes if len(stroke.points) > 1]
    return [
        stroke for stroke, line in lines if inside.intersects(line) and not len(edges.query(line, "within"))
    ]


def _objection(outlines: Sequence[Outline], loose: Sequence[Stroke]) -> Objection | None:
    """The first outline is the largest."""
    if not outlines:
        return Objection()
    largest = outlines[0].shape
    with_loose_lines = hull_of([outlines[0].stroke, *loose]).shape.union(largest)
    if with_loose_lines.envelope.area > 2 * largest.envelope.area:
        return Objection(outlines[0], has_lines_beyond=True)
    if largest.area < MIN_HULL_SHARE * largest.convex_hull.area:
        return Objection(outlines[0])
    beside = [outline for outline in outlines if not largest.contains(outline.shape.point_on_surface())]
    if sum(outline.shape.area for outline in beside) > MAX_SHARE_BESIDE * largest.area:
        return Objection(outlines[0], beside=beside[0])
    return None
