"""A drawing's entities as strokes and labels in world coordinates, with all blocks unfolded."""

import itertools
import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

from ezdxf.document import Drawing
from ezdxf.lldxf.encoding import decode_dxf_unicode
from ezdxf.math import Matrix44
from ezdxf.path import Path, from_hatch, make_path

from flexbay_client.catalogue.drawings import TOO_MANY_SHAPES
from flexbay_client.drawing_terms import APPLICATION, DrawingMap, Role
from flexbay_client.drawings.layers import role_of
from flexbay_client.errors import InputError

Point = tuple[float, float]
MAX_STROKES = 20_000
MAX_POINTS = 400_000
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
NAME_TAGS = ("NAME", "DEPT", "DEPARTMENT", "LABEL")


@dataclass(eq=False)
class Block:
    """One insertion. The values of its `attributes` have the most likely name first."""

    name: str
    attributes: list[str]
    role: Role | None
    parent: "Block | None"

    def lineage(self) -> list["Block"]:
        """Return the blocks from the outermost to this one."""
        return [*(self.parent.lineage() if self.parent else ()), self]


class Tag(NamedTuple):
    """What flexbay has noted on an entity of its own."""

    name: str
    is_planned: bool


class Stroke(NamedTuple):
    """A closed one ends with its first point. `order` is its place in the file."""

    points: list[Point]
    role: Role
    layer: str
    handle: str  # of the outermost block, if it is in one
    order: int
    block: Block | None
    tag: Tag | None


def attributes_of(stroke: Stroke) -> list[str]:
    """Return those of the blocks around it that are on a layer with a role, from the innermost on."""
    blocks = stroke.block.lineage()[::-1] if stroke.block else []
    return [value for block in blocks if block.role for value in block.attributes]


class Label(NamedTuple):
    text: str
    point: Point
    layer: str
    role: Role | None


def _text(raw: str) -> str:
    return decode_dxf_unicode(raw).encode(errors="replace").decode().strip()


def _tag(entity: Any) -> Tag | None:
    if not entity.has_xdata(APPLICATION):
        return None
    data = entity.get_xdata(APPLICATION)
    name = bytes.fromhex("".join(value for code, value in data if code == 1000)).decode(errors="replace")
    return Tag(name, is_planned=(1070, 1) in map(tuple, data))


class Contents:
    """The strokes and labels of a drawing. Raises InputError."""

    def __init__(self, source: str, document: Drawing, mapping: DrawingMap) -> None:
        self.source = source
        self.mapping = mapping
        self._points = 0
        self.strokes: list[Stroke] = []
        self.labels: list[Label] = []
        self.roles: dict[str, Role | None] = {}
        # The number of shapes on each layer.
        self.counts = Counter[str]()
        # The entities that have a role, but cannot be read.
        self.unread: list[str] = []
        hidden_layers = [layer for layer in document.layers if layer.is_off() or layer.is_frozen()]
        self._hidden = {layer.dxf.name.casefold() for layer in hidden_layers}
        self._walk(document.modelspace(), Matrix44(), "0", "", None)

    def _walk(
        self,
        entities: Iterable[Any],
        matrix: Matrix44,
        outer_layer: str,
        outer_handle: str,
        block: Block | None,
    ) -> None:
        for entity in entities:
            kind = entity.dxftype()
            handle = outer_handle or entity.dxf.handle
            if kind in ANNOTATIONS or not entity.dxf.is_supported("layer") or entity.dxf.get("invisible"):
                continue
            # What is on layer 0 within a block takes the block's layer.
            layer = outer_layer if entity.dxf.layer == "0" else _text(entity.dxf.layer)
            if layer not in self.roles:
                self.roles[layer] = role_of(layer, self.mapping)
            role = self.roles[layer] or (block.role if block else None)
            try:
                if kind == "INSERT":
                    self._unfold(entity, matrix, layer, handle, block)
                elif kind in ("TEXT", "MTEXT"):
                    self._label(entity, matrix, layer)
                else:
                    self.counts[layer if self.roles[layer] or not role else outer_layer] += 1
                    if role is None:
                        continue
                    for path in self._paths(entity, handle):
                        stroke = Stroke([], role, layer, handle, len(self.strokes), block, _tag(entity))
                        self._add(stroke, path.transform(matrix))
            except (ArithmeticError, ValueError, IndexError, TypeError, AttributeError, KeyError):
                if role:
                    self.unread.append(f"{kind} {handle}")

    def _unfold(self, entity: Any, matrix: Matrix44, layer: str, handle: str, parent: Block | None) -> None:
        role = self.roles[layer] or (parent.role if parent else None)
        content = entity.block()
        if content is None or content.block_record.is_xref:
            self.unread.append(f"the external or missing block {_text(entity.dxf.name)[:60]!r} ({handle})")
            return
        attributes = sorted(entity.attribs, key=lambda attribute: attribute.dxf.tag.upper() not in NAME_TAGS)
        values = [text for attribute in attributes if (text := _text(attribute.plain_text()))]
        for attribute in attributes:
            self._label(attribute, matrix, layer)
        insertions = entity.multi_insert() if entity.mcount > 1 else [entity]
        for insertion in insertions:
            block = Block(_text(entity.dxf.name), values, role, parent)
            self._walk(content, insertion.matrix44() @ matrix, layer, handle, block)

    def _label(self, entity: Any, matrix: Matrix44, layer: str) -> None:
        if entity.dxftype() == "MTEXT":
            point = entity.dxf.insert
        else:
            _, first, second = entity.get_placement()
            point = entity.ocs().to_wcs(first if second is None else first.lerp(second))
        x, y, _ = matrix.transform(point)
        is_seen = self.roles[layer] or layer.casefold() not in self._hidden
        if is_seen and math.isfinite(x + y) and (text := _text(entity.plain_text())):
            self.labels.append(Label(text[:400], (x, y), layer, self.roles[layer]))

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

    def _add(self, stroke: Stroke, path: Path) -> None:
        corners = path.control_vertices() or [path.start]
        size = max(corner.distance(corners[0]) for corner in corners)
        if not all(abs(value) < 1e15 for value in itertools.chain(*corners)):
            raise ValueError
        is_curved = path.has_curves and size > 1e-9 * corners[0].magnitude
        points = path.flattening(size / 500, 4) if is_curved else corners
        stroke.points.extend((point.x, point.y) for point in points)
        self.strokes.append(stroke)
        self._points += len(stroke.points)
        if len(self.strokes) > MAX_STROKES or self._points > MAX_POINTS:
            raise InputError([TOO_MANY_SHAPES.at(self.source, shapes=MAX_STROKES, points=MAX_POINTS)])
