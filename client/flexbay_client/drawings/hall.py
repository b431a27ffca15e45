"""A drawing's floor, obstacles, aisles and docks, in its own coordinates."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import shapely
from shapely.geometry.base import BaseGeometry

from flexbay_client.catalogue.drawings import (
    DOCK_WITHOUT_NAME,
    DRAWING_EMPTY,
    ENTITIES_UNREADABLE,
    HALL_IS_WALLS,
    HALL_LAYER_MISSING,
    HALL_LINES_BEYOND,
    HALL_NOT_CLOSED,
    HALL_ROOMS_BESIDE,
    HALL_SLANTED,
    HALL_TOO_COMPLEX,
    LAYERS_NOT_READ,
    MAPPED_LAYER_MISSING,
    SHAPE_NOT_CLOSED,
    SHAPE_ON_FLOOR_LAYER,
    SHAPE_SLANTED,
)
from flexbay_client.catalogue.template import Diagnostic, Template
from flexbay_client.drawing_terms import UNIT_CODES, DrawingMap, Role
from flexbay_client.drawings.docks import DrawnDock, docks_in
from flexbay_client.drawings.document import open_drawing
from flexbay_client.drawings.entities import Contents, Stroke, attributes_of
from flexbay_client.drawings.layers import is_of_a_plan
from flexbay_client.drawings.naming import Labels, one_line, shapes_of
from flexbay_client.drawings.outlines import Outline, containers, hull_of, outlines_of
from flexbay_client.drawings.rectangles import Bounds, cover, is_rectangle, is_upright
from flexbay_client.tables.base.diagnostics import Diagnostics
from flexbay_client.tables.base.mapping import matches_pattern
from flexbay_common.words import abridged, quoted, shortened

# An outline within the largest one is the walls' inner face if it has this share of its area.
INNER_FACE_SHARE = 0.8
# An outline is not the hall's if it fills less than this share of its convex hull,
MIN_HULL_SHARE = 0.25
# or if the outlines outside it come to this share of its area.
MAX_SHARE_BESIDE = 0.5
MAX_CORNERS = 1000
# An island in an aisle's outline has at least this share of its area.
MIN_ISLAND_SHARE = 0.01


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


class DrawnHall:
    """Raises InputError if the file cannot be read at all. Without a floor, `outline` is None."""

    def __init__(self, path: Path, mapping: DrawingMap) -> None:
        self.source = str(path).encode(errors="replace").decode()
        self.mapping = mapping
        self.diagnostics = Diagnostics()
        document = open_drawing(path)
        self.contents = Contents(self.source, document, mapping)
        units = {code: unit for unit, code in UNIT_CODES.items()}
        self.unit = units.get(document.header.get("$INSUNITS", 0), "")
        self._check_layers()
        self.outline = self._find_floor()
        self.obstacles: list[DrawnObstacle] = []
        self.docks: list[DrawnDock] = []
        if self.outline is not None:
            drawn = [*self._obstacles_on(Role.OBSTACLES), *self._obstacles_on(Role.AISLES)]
            drawn.sort(key=lambda obstacle: obstacle.stroke.order)
            self.obstacles = self._outside_of(self.outline) + drawn
            self.docks = self._find_docks(self.outline)

    def strokes(self, *roles: Role) -> list[Stroke]:
        return [stroke for stroke in self.contents.strokes if stroke.role in roles]

    def place(self, stroke: Stroke) -> str:
        return f"{self.source}, layer {shortened(stroke.layer)}, handle {stroke.handle}"

    def layers(self, role: Role | None) -> list[str]:
        return [layer for layer in self.contents.counts if self.contents.roles[layer] == role]

    def warn_of(self, strokes: Sequence[Stroke], template: Template) -> None:
        """Give one warning for all these strokes, if there are any."""
        self._warn_of_handles([stroke.handle for stroke in strokes], template)

    def _warn_of_handles(self, handles: Sequence[str], template: Template) -> None:
        if distinct := list(dict.fromkeys(handles)):
            noun = "handle" if len(distinct) == 1 else "handles"
            self.diagnostics.warn(template.at(f"{self.source}, {noun} {abridged(distinct)}"))

    def _check_layers(self) -> None:
        contents = self.contents
        for role, patterns in self.mapping.layers.items():
            for pattern in patterns:
                if any(matches_pattern(layer, pattern) for layer in contents.roles):
                    continue
                if contents.counts:
                    error = MAPPED_LAYER_MISSING.at(
                        self.source, layer=pattern, role=role, layers=quoted(contents.counts)
                    )
                else:
                    error = DRAWING_EMPTY.at(self.source, layer=pattern)
                self.diagnostics.error(error)
        unknown = [layer for layer in self.layers(None) if not is_of_a_plan(layer)]
        if unknown and not self.mapping.layers:
            self.diagnostics.warn(LAYERS_NOT_READ.at(self.source, layers=quoted(unknown)))
        if contents.unread:
            self.diagnostics.warn(ENTITIES_UNREADABLE.at(self.source, entities=abridged(contents.unread)))

    def _find_floor(self) -> Outline | None:
        outlines, loose = outlines_of(self.strokes(Role.FLOOR))
        outlines.sort(key=lambda outline: -outline.shape.area)
        if not outlines:
            layers = self.layers(Role.FLOOR)
            if layers:
                self.diagnostics.error(HALL_NOT_CLOSED.at(self.source, layers=quoted(layers)))
            else:
                self.diagnostics.error(HALL_LAYER_MISSING.at(self.source))
            return None
        largest = outlines[0].shape
        faces = [
            outline
            for outline in outlines
            if outline.shape.area >= INNER_FACE_SHARE * largest.area
            and largest.contains(outline.shape.point_on_surface())
        ]
        floor = faces[-1]
        if error := _objection(self.place(floor.stroke), outlines, loose):
            self.diagnostics.error(error)
            return None
        others = [outline.stroke for outline in outlines if outline not in faces]
        self.warn_of(others + self._loose_within(floor, outlines), SHAPE_ON_FLOOR_LAYER)
        return floor

    def _loose_within(self, floor: Outline, outlines: Sequence[Outline]) -> list[Stroke]:
        inside = floor.shape.buffer(-1e-4 * floor.shape.length)
        closed = {outline.stroke.order for outline in outlines}
        lines = [
            stroke
            for stroke in self.strokes(Role.FLOOR)
            if stroke.order not in closed and len(stroke.points) > 1
        ]
        return [line for line in lines if inside.intersects(shapely.LineString(line.points))]

    def _outside_of(self, floor: Outline) -> list[DrawnObstacle]:
        """Return obstacles for what lies within the floor's bounding box, but outside the hall."""
        if not is_upright(floor.shape):
            self.warn_of([floor.stroke], HALL_SLANTED)
        outside = floor.shape.envelope.difference(floor.shape)
        if shapely.get_num_coordinates(outside) > 20 * MAX_CORNERS:
            self.diagnostics.error(HALL_TOO_COMPLEX.at(self.place(floor.stroke)))
            return []
        if outside.area <= 1e-4 * floor.shape.area:
            return []
        return [DrawnObstacle("Outside", bounds, False, floor.stroke) for bounds in cover(outside)]

    def _obstacles_on(self, role: Role) -> Iterator[DrawnObstacle]:
        outlines, loose = shapes_of(self.strokes(role))
        self.warn_of(loose, SHAPE_NOT_CLOSED)
        is_aisle = role == Role.AISLES
        around = containers(outlines)
        labels = Labels(self.contents.labels, role).of_each(outlines)
        islands = _islands(outlines, around) if is_aisle else {}
        slanted = []
        for index, (drawn, stroke, _) in enumerate(outlines):
            if around[index] and not stroke.tag:
                continue
            parts = [drawn, *islands.get(index, ())]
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
        self.warn_of(slanted, SHAPE_SLANTED)

    def _find_docks(self, floor: Outline) -> list[DrawnDock]:
        left, bottom, right, top = floor.shape.bounds
        labels = Labels(self.contents.labels, Role.DOCKS)
        docks = docks_in(self.strokes(Role.DOCKS), labels, max(right - left, top - bottom))
        self._warn_of_handles([dock.handle for dock in docks if not dock.name], DOCK_WITHOUT_NAME)
        return [dock for dock in docks if dock.name]


def _objection(place: str, outlines: Sequence[Outline], loose: Sequence[Stroke]) -> Diagnostic | None:
    """Return an error if the first outline, which is the largest, may not be the hall's."""
    largest = outlines[0].shape
    with_loose_lines = hull_of([outlines[0].stroke, *loose]).shape.union(largest)
    if with_loose_lines.envelope.area > 2 * largest.envelope.area:
        return HALL_LINES_BEYOND.at(place)
    if largest.area < MIN_HULL_SHARE * largest.convex_hull.area:
        return HALL_IS_WALLS.at(place)
    beside = [outline for outline in outlines if not largest.contains(outline.shape.point_on_surface())]
    if sum(outline.shape.area for outline in beside) > MAX_SHARE_BESIDE * largest.area:
        return HALL_ROOMS_BESIDE.at(place, handle=beside[0].stroke.handle)
    return None
