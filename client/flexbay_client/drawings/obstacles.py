"""A drawing's obstacles and aisles, as rectangles in its own coordinates."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import shapely
from shapely import Polygon
from shapely.geometry.base import BaseGeometry

from flexbay_client.catalogue.drawings import (
    HALL_SLANTED,
    HALL_TOO_COMPLEX,
    SHAPE_NOT_CLOSED,
    SHAPE_ON_FLOOR_LAYER,
    SHAPE_SLANTED,
    SHAPE_WITHIN_WALLS,
)
from flexbay_client.drawing_terms import Role
from flexbay_client.drawings.bands import split_bands
from flexbay_client.drawings.floor import Floor
from flexbay_client.drawings.hall import DrawnHall
from flexbay_client.drawings.naming import Labels, one_line, shapes_of
from flexbay_client.drawings.outlines import Outline, containers
from flexbay_client.drawings.rectangles import Bounds, cover, is_rectangle, is_upright
from flexbay_client.drawings.strokes import Stroke, attributes_of

MAX_CORNERS = 1000
# An island in an aisle's outline has at least this share of its area.
MIN_ISLAND_SHARE = 0.01
# A polyline that is narrower than this many metres is a thick pen, and not the thing itself.
LEAST_TRUE_WIDTHS = {Role.OBSTACLES: 0.1, Role.AISLES: 0.5}
# An outline on the floor's layer is a pillar or an inner wall if it has at most this share of the hall's
# area.
MAX_PILLAR_SHARE = 0.02


class DrawnObstacle(NamedTuple):
    name: str
    bounds: Bounds
    is_aisle: bool
    stroke: Stroke


def _is_simple_and_upright(shape: BaseGeometry) -> bool:
    return bool(shapely.get_num_coordinates(shape) <= MAX_CORNERS and is_upright(shape))


def _islands(outlines: Sequence[Outline], around: Sequence[list[int]]) -> dict[int, list[BaseGeometry]]:
    """Return for each aisle what it leads around, as a ring does. Arrows and the like are too small."""
    islands: defaultdict[int, list[BaseGeometry]] = defaultdict(list)
    for (inner, stroke, _), outer_indices in zip(outlines, around, strict=True):
        if len(outer_indices) != 1 or stroke.tag or (stroke.block and stroke.block.role):
            continue
        outer = outlines[outer_indices[0]]
        gap = outer.shape.boundary.distance(inner)
        is_large = inner.area > max(gap**2, MIN_ISLAND_SHARE * outer.shape.area)
        if gap > 1e-3 * inner.length and is_large and not outer.stroke.tag:
            islands[outer_indices[0]].append(inner)
    return islands


def obstacles_in(hall: DrawnHall, floor: Floor, metres: float) -> list[DrawnObstacle]:
    """`metres` is the length of the drawing's unit."""
    drawn = list(_on_floor_layers(hall, floor))
    for role, least_width in LEAST_TRUE_WIDTHS.items():
        bands, others = split_bands(hall.strokes(role), least_width / metres)
        outlines, loose = shapes_of(others)
        outlines = sorted([*bands, *outlines], key=lambda outline: outline.stroke.order)
        hall.warn_of(loose, SHAPE_NOT_CLOSED)
        drawn += _of_outlines(hall, outlines, role)
    drawn.sort(key=lambda obstacle: obstacle.stroke.order)
    return _outside_of(hall, floor.outline) + drawn


def _outside_of(hall: DrawnHall, floor: Outline) -> list[DrawnObstacle]:
    """Return obstacles for what lies within the floor's bounding box, but outside the hall."""
    if not is_upright(floor.shape):
        hall.warn_of([floor.stroke], HALL_SLANTED)
    outside = floor.shape.envelope.difference(floor.shape)
    if shapely.get_num_coordinates(outside) > 20 * MAX_CORNERS:
        hall.diagnostics.error(HALL_TOO_COMPLEX.at(hall.place(floor.stroke)))
        return []
    if outside.area <= 1e-4 * floor.shape.area:
        return []
    return [DrawnObstacle("Outside", bounds, False, floor.stroke) for bounds in cover(outside)]


def _on_floor_layers(hall: DrawnHall, floor: Floor) -> Iterator[DrawnObstacle]:
    """A larger outline may well be a room or a zone, in which departments may stand."""
    shape = floor.outline.shape
    pillars = []
    left_out = []
    for outline in floor.other_outlines:
        is_small = outline.shape.area <= MAX_PILLAR_SHARE * shape.area
        if is_small and outline.shape.intersection(shape).area > 1e-3 * outline.shape.area:
            pillars.append(outline)
        else:
            left_out.append(outline.stroke)
    hall.warn_of([pillar.stroke for pillar in pillars], SHAPE_WITHIN_WALLS)
    hall.warn_of(left_out + floor.lines_within, SHAPE_ON_FLOOR_LAYER)
    return _of_outlines(hall, pillars, Role.OBSTACLES)


def _filled_and_holes(shape: BaseGeometry) -> list[BaseGeometry]:
    if isinstance(shape, Polygon):
        return [Polygon(ring) for ring in (shape.exterior, *shape.interiors)]
    return [shape]


def _of_outlines(hall: DrawnHall, outlines: Sequence[Outline], role: Role) -> Iterator[DrawnObstacle]:
    is_aisle = role == Role.AISLES
    around = containers(outlines)
    labels = Labels(hall.contents.labels, role).of_each(outlines)
    islands = _islands(outlines, around) if is_aisle else {}
    slanted = []
    for index, (drawn, stroke, _) in enumerate(outlines):
        if around[index] and not stroke.tag:
            continue
        parts = [*_filled_and_holes(drawn), *islands.get(index, ())]
        if not all(_is_simple_and_upright(part) or is_rectangle(part) for part in parts):
            slanted.append(stroke)
        shape, *holes = (part if _is_simple_and_upright(part) else part.envelope for part in parts)
        if holes:
            shape = shape.difference(shapely.union_all(holes))
        texts = [*attributes_of(stroke), *(label.text for label in labels[index]), ""]
        name = stroke.tag.name if stroke.tag else one_line(texts[0])
        rectangles = [shape.bounds] if is_rectangle(shape) else cover(shape, runs_through=is_aisle)
        for bounds in rectangles:
            yield DrawnObstacle(name, bounds, is_aisle, stroke)
    hall.warn_of(slanted, SHAPE_SLANTED)
