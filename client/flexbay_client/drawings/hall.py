"""A drawing's floor, obstacles, aisles and docks, in its own coordinates."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import shapely
from shapely.geometry.base import BaseGeometry

from flexbay_client.drawing_terms import UNIT_CODES, DrawingMap, Role
from flexbay_client.drawings.document import open_drawing
from flexbay_client.drawings.entities import Contents, Stroke, attributes_of
from flexbay_client.drawings.layers import is_matched, is_of_a_plan
from flexbay_client.drawings.naming import Labels, docks_in, one_line, shapes_of
from flexbay_client.drawings.outlines import Outline, containers, hull_of, outlines_of
from flexbay_client.drawings.rectangles import Bounds, cover, is_rectangle, is_upright
from flexbay_client.tables.base.diagnostics import TO_THE_MAP, Diagnostics
from flexbay_client.tables.rows.data_rows import abridged

# An outline within the largest one is the walls' inner face if it has this share of its area.
INNER_FACE = 0.8
# An outline is not the hall's if it fills less than this share of its hull,
WALLS = 0.25
# or if those outside it come to this share of its area.
BESIDE = 0.5
MAX_CORNERS = 1000
# The least share of an aisle's outline that an island in it has.
ISLAND = 0.01


class Blocked(NamedTuple):
    name: str
    bounds: Bounds
    is_aisle: bool
    stroke: Stroke


def _doubt(outlines: Sequence[Outline], loose: Sequence[Stroke]) -> str:
    """Return why the first outline, which is the largest, may not be the hall's."""
    outer = outlines[0].shape
    if hull_of([outlines[0].stroke, *loose]).shape.union(outer).envelope.area > 2 * outer.envelope.area:
        return "open lines reach far beyond it"
    if outer.area < WALLS * outer.convex_hull.area:
        return "it goes around the walls, not around the floor within them"
    beside = [each for each in outlines if not outer.contains(each.shape.point_on_surface())]
    if sum(each.shape.area for each in beside) > BESIDE * outer.area:
        return f"other rooms lie beside it, such as handle {beside[0].stroke.handle}"
    return ""


def _is_plain(shape: BaseGeometry) -> bool:
    return bool(shapely.get_num_coordinates(shape) <= MAX_CORNERS and is_upright(shape))


def _islands(outlines: Sequence[Outline], around: Sequence[list[int]]) -> dict[int, list[BaseGeometry]]:
    """Return for each aisle what it leads around, as a ring does. Arrows and the like are too small."""
    found: defaultdict[int, list[BaseGeometry]] = defaultdict(list)
    for (inner, stroke, _), outers in zip(outlines, around, strict=True):
        if len(outers) == 1 and not stroke.tag and not (stroke.block and stroke.block.role):
            outer = outlines[outers[0]].shape
            gap = outer.boundary.distance(inner)
            if gap > 1e-3 * inner.length and inner.area > max(gap**2, ISLAND * outer.area):
                found[outers[0]].append(inner)
    return {index: own for index, own in found.items() if not outlines[index].stroke.tag}


class DrawnHall:
    """Raises InputError if the file cannot be read at all. Without a floor, `outline` is None."""

    def __init__(self, path: Path, mapping: DrawingMap) -> None:
        self.source, self.mapping, self.diagnostics = (
            str(path).encode(errors="replace").decode(),
            mapping,
            Diagnostics(),
        )
        document = open_drawing(path)
        self.contents = Contents(self.source, document, mapping)
        units = {code: unit for unit, code in UNIT_CODES.items()}
        self.unit = units.get(document.header.get("$INSUNITS", 0), "")
        self._check_layers()
        self.outline = self._floor()
        self.blocked: list[Blocked] = []
        self.docks: list[tuple[str, tuple[float, float], str]] = []
        if self.outline is not None:
            self._find_blocked(self.outline)
            self._find_docks(self.outline)

    def strokes(self, *roles: Role) -> list[Stroke]:
        return [each for each in self.contents.strokes if each.role in roles]

    def place(self, stroke: Stroke) -> str:
        return f"{self.source}, layer {stroke.layer[:60]}, handle {stroke.handle}"

    def layers(self, role: Role | None) -> list[str]:
        return [layer for layer in self.contents.counts if self.contents.roles[layer] == role]

    def warn_of(self, strokes: Sequence[Stroke], cause: str) -> None:
        if handles := list(dict.fromkeys(each.handle for each in strokes)):
            self.diagnostics.plain_warning(
                self.source, f"handle{'s' * bool(handles[1:])} {abridged(handles)}: {cause}"
            )

    def _check_layers(self) -> None:
        for role, patterns in self.mapping.layers.items():
            for pattern in patterns:
                if not any(is_matched(layer, pattern) for layer in self.contents.roles):
                    known = abridged([repr(each[:60]) for each in self.contents.counts])
                    cause = f"is not among {known}" if known else "is not there: the model space is empty"
                    self.diagnostics.plain_error(
                        self.source, f"the map's layer {pattern!r} for the {role} {cause}"
                    )
        unknown = [repr(each[:60]) for each in self.layers(None) if not is_of_a_plan(each)]
        if unknown and not self.mapping.layers:
            self.diagnostics.plain_warning(
                self.source, f"layers that are not read: {abridged(unknown)}; {TO_THE_MAP}"
            )
        if self.contents.unread:
            self.diagnostics.plain_warning(
                self.source, f"cannot be read, and is left out: {abridged(self.contents.unread)}"
            )

    def _floor(self) -> Outline | None:
        outlines, left = outlines_of(self.strokes(Role.FLOOR))
        outlines.sort(key=lambda each: -each.shape.area)
        if not outlines:
            layers = abridged(
                [repr(each[:60]) for each in self.layers(Role.FLOOR)] or ["one such as FLOOR, HALL or WALLS"]
            )
            self.diagnostics.plain_error(
                self.source,
                f"there is no closed outline of the hall on the layer for it, {layers}. Draw it as a closed"
                f" polyline; if it is on another layer, {TO_THE_MAP}",
            )
            return None
        outer = outlines[0].shape
        faces = [
            each
            for each in outlines
            if each.shape.area >= INNER_FACE * outer.area and outer.contains(each.shape.point_on_surface())
        ]
        floor = faces[-1]
        if doubt := _doubt(outlines, left):
            self.diagnostics.plain_error(
                self.place(floor.stroke),
                f"this is the largest closed outline on the floor's layer, but {doubt}. Draw the hall as"
                f" one closed polyline, on a layer of its own if need be; {TO_THE_MAP}",
            )
            return None
        others = [each.stroke for each in outlines if each not in faces] + self._loose_within(floor, outlines)
        self.warn_of(
            others,
            "on the floor's layer, but not the hall's outline, so left out; what is"
            " in the way belongs on a layer of obstacles",
        )
        return floor

    def _loose_within(self, floor: Outline, outlines: Sequence[Outline]) -> list[Stroke]:
        inner, own = floor.shape.buffer(-1e-4 * floor.shape.length), {each.stroke.order for each in outlines}
        return [
            each
            for each in self.strokes(Role.FLOOR)
            if each.order not in own and each.points[1:] and inner.intersects(shapely.LineString(each.points))
        ]

    def _find_blocked(self, floor: Outline) -> None:
        if not is_upright(floor.shape):
            self.warn_of(
                [floor.stroke],
                "the hall is slanted or curved, so the floor is its bounding box,"
                " and what lies outside is blocked in steps",
            )
        outside = floor.shape.envelope.difference(floor.shape)
        if shapely.get_num_coordinates(outside) > 20 * MAX_CORNERS:
            self.diagnostics.plain_error(
                self.place(floor.stroke), "the hall's outline has too many corners; simplify it"
            )
        elif outside.area > 1e-4 * floor.shape.area:
            self.blocked = [Blocked("Outside", each, False, floor.stroke) for each in cover(outside)]
        found = [*self._blocked(Role.OBSTACLES), *self._blocked(Role.AISLES)]
        self.blocked += sorted(found, key=lambda each: each.stroke.order)

    def _blocked(self, role: Role) -> Iterator[Blocked]:
        outlines, left = shapes_of(self.strokes(role))
        self.warn_of(left, f"on a layer of {role}, but not closed, so left out")
        around, is_aisle, boxed = containers(outlines), role == Role.AISLES, []
        labels = Labels(self.contents.labels, role).of_each(outlines)
        islands = _islands(outlines, around) if is_aisle else {}
        for index, (drawn, stroke, _) in enumerate(outlines):
            if around[index] and not stroke.tag:
                continue
            parts = [drawn, *islands.get(index, ())]
            if not all(_is_plain(each) or is_rectangle(each) for each in parts):
                boxed.append(stroke)
            shape, *holes = (each if _is_plain(each) else each.envelope for each in parts)
            shape = shape.difference(shapely.union_all(holes)) if holes else shape
            texts = [*attributes_of(stroke), *(each.text for each in labels[index])]
            name = stroke.tag.name if stroke.tag else one_line(texts[0]) if texts else ""
            for each in [shape.bounds] if is_rectangle(shape) else cover(shape, runs_through=is_aisle):
                yield Blocked(name, each, is_aisle, stroke)
        self.warn_of(boxed, "slanted or curved, so the bounding box is used")

    def _find_docks(self, floor: Outline) -> None:
        left, bottom, right, top = floor.shape.bounds
        marks = docks_in(
            self.strokes(Role.DOCKS),
            Labels(self.contents.labels, Role.DOCKS),
            max(right - left, top - bottom),
        )
        self.docks = [each for each in marks if each[0]]
        if nameless := list(dict.fromkeys(handle for name, _, handle in marks if not name)):
            self.diagnostics.plain_warning(
                self.source,
                f"handles {abridged(nameless)}: on a layer of docks, but without a name nearby, so left out",
            )
