"""A drawing's entities as strokes and labels in world coordinates, with all blocks unfolded."""

import itertools
import math
from collections import Counter
from collections.abc import Iterable
from typing import Any, NamedTuple

import shapely
from ezdxf.document import Drawing
from ezdxf.math import Matrix44, Vec3
from ezdxf.path import Path, from_hatch, make_path

from flexbay_client.catalogue.drawings import TOO_MANY_SHAPES
from flexbay_client.drawing_terms import DrawingMap, Role
from flexbay_client.drawings.bands import band_along, width_of
from flexbay_client.drawings.clips import Clip, clipped, clips_of, shown_part
from flexbay_client.drawings.layers import Visibility, role_of
from flexbay_client.drawings.strokes import Block, Label, Stroke
from flexbay_client.drawings.texts import (
    attribute_values,
    block_name,
    constant_attributes,
    decoded,
    tag_of,
    text_of,
)
from flexbay_client.errors import InputError

MAX_STROKES = 20_000
MAX_POINTS = 400_000
MAX_LABEL_LENGTH = 400
SHAPES = {"LINE", "LWPOLYLINE", "POLYLINE", "CIRCLE", "ARC", "ELLIPSE", "SPLINE", "SOLID", "TRACE", "3DFACE"}
ANNOTATIONS = {
    "DIMENSION",
    "ARC_DIMENSION",
    "LEADER",
    "MULTILEADER",
    "MLEADER",
    "ATTDEF",
    "WIPEOUT",
    "XLINE",
    "RAY",
}
_DAMAGE = (
    ArithmeticError,
    ValueError,
    IndexError,
    TypeError,
    AttributeError,
    KeyError,
    shapely.errors.ShapelyError,
)


class _Surroundings(NamedTuple):
    """What an entity takes from the blocks around it."""

    matrix: Matrix44
    layer: str = "0"
    handle: str = ""
    block: Block | None = None
    clips: tuple[Clip, ...] = ()
    # The frozen layer of one of these blocks, which hides all within it.
    frozen_layer: str = ""


class Contents:
    """The strokes and labels that a drawing shows. Raises InputError."""

    def __init__(self, source: str, document: Drawing, mapping: DrawingMap) -> None:
        self.source = source
        self.mapping = mapping
        self._points = 0
        self._visibility = Visibility(document, mapping)
        self.strokes: list[Stroke] = []
        self.labels: list[Label] = []
        self.roles: dict[str, Role | None] = {}
        # The number of shapes on each layer.
        self.counts = Counter[str]()
        # Of what has a role: the entities that cannot be read, the layers that hide some, and the handles of
        # the blocks that are clipped.
        self.unread: list[str] = []
        self.hiding_layers: dict[str, None] = {}
        self.clipped_handles: dict[str, None] = {}
        self._walk(document.modelspace(), _Surroundings(Matrix44()))

    def _walk(self, entities: Iterable[Any], around: _Surroundings) -> None:
        for entity in entities:
            kind = entity.dxftype()
            if kind in ANNOTATIONS or not entity.dxf.is_supported("layer") or entity.dxf.get("invisible"):
                continue
            # What is on layer 0 within a block takes the block's layer.
            layer = around.layer if entity.dxf.layer == "0" else decoded(entity.dxf.layer)
            if layer not in self.roles:
                self.roles[layer] = role_of(layer, self.mapping)
            role = self.roles[layer] or (around.block.role if around.block else None)
            own = around._replace(layer=layer, handle=around.handle or entity.dxf.handle)
            try:
                if kind == "INSERT":
                    self._unfold(entity, role, own)
                elif kind in ("TEXT", "MTEXT"):
                    self._label(entity, own)
                elif hiding_layer := self._hiding_layer(own):
                    if role:
                        self.hiding_layers[hiding_layer] = None
                else:
                    self.counts[layer if self.roles[layer] or not role else around.layer] += 1
                    if role:
                        self._shape(entity, role, own)
            except _DAMAGE:
                if role:
                    self.unread.append(f"{kind} {own.handle}")

    def _hiding_layer(self, own: _Surroundings) -> str:
        return own.frozen_layer or (own.layer if self._visibility.is_hidden(own.layer) else "")

    def _unfold(self, entity: Any, role: Role | None, own: _Surroundings) -> None:
        content = entity.block()
        if self._visibility.is_frozen(own.layer):
            own = own._replace(frozen_layer=own.frozen_layer or own.layer)
        if content is None or content.block_record.is_xref:
            if not own.frozen_layer:
                name = decoded(entity.dxf.name)[:60]
                self.unread.append(f"the external or missing block {name!r} ({own.handle})")
            return
        for attribute in entity.attribs:
            self._label(attribute, own)
        name = block_name(entity)
        values = attribute_values(entity)
        for insertion in entity.multi_insert() if entity.mcount > 1 else [entity]:
            matrix = insertion.matrix44() @ own.matrix
            block = Block(name, values, role, own.block)
            within = own._replace(matrix=matrix, block=block, clips=own.clips + clips_of(entity, matrix))
            for attribute in constant_attributes(content):
                self._label(attribute, within)
            self._walk(content, within)

    def _label(self, entity: Any, own: _Surroundings) -> None:
        if self._hiding_layer(own):
            return
        if entity.dxftype() == "MTEXT":
            point = entity.dxf.insert
            height = entity.dxf.char_height
        else:
            _, first, second = entity.get_placement()
            point = entity.ocs().to_wcs(first if second is None else first.lerp(second))
            height = entity.dxf.height
        x, y, _ = own.matrix.transform(point)
        height *= own.matrix.uy.magnitude
        is_shown = math.isfinite(x + y + height) and not shown_part(shapely.Point(x, y), own.clips).is_empty
        if is_shown and (text := text_of(entity)):
            self.labels.append(
                Label(text[:MAX_LABEL_LENGTH], (x, y), own.layer, self.roles[own.layer], height)
            )

    def _shape(self, entity: Any, role: Role, own: _Surroundings) -> None:
        width = width_of(entity)
        for path in self._paths(entity, own.handle):
            points = [(point.x, point.y) for point in _flattened(path.transform(own.matrix))]
            band = band_along(_flattened(path), width, own.matrix) if width else None
            stroke = Stroke(points, role, own.layer, own.handle, 0, own.block, tag_of(entity), band)
            for part in clipped(stroke, own.clips):
                self._add(part)
        if own.clips:
            self.clipped_handles[own.handle] = None

    def _paths(self, entity: Any, handle: str) -> list[Path]:
        kind = entity.dxftype()
        if kind == "POINT":
            return [Path(entity.dxf.location)]
        if kind in ("HATCH", "MPOLYGON"):
            return [part for path in from_hatch(entity) for part in path.sub_paths()]
        if kind == "MLINE":
            return [make_path(part) for part in entity.virtual_entities() if part.dxftype() in SHAPES]
        if kind in SHAPES:
            return [make_path(entity)]
        self.unread.append(f"{kind} {handle}")
        return []

    def _add(self, stroke: Stroke) -> None:
        self.strokes.append(stroke._replace(order=len(self.strokes)))
        self._points += len(stroke.points)
        if len(self.strokes) > MAX_STROKES or self._points > MAX_POINTS:
            raise InputError([TOO_MANY_SHAPES.at(self.source, shapes=MAX_STROKES, points=MAX_POINTS)])


def _flattened(path: Path) -> list[Vec3]:
    """Raises ValueError."""
    corners = path.control_vertices() or [path.start]
    size = max(corner.distance(corners[0]) for corner in corners)
    if not all(abs(value) < 1e15 for value in itertools.chain(*corners)):
        raise ValueError
    is_curved = path.has_curves and size > 1e-9 * corners[0].magnitude
    return list(path.flattening(size / 500, 4)) if is_curved else corners
