"""What a drawing shows: strokes, labels, and the blocks that they are in."""

from dataclasses import dataclass
from typing import NamedTuple

from shapely.geometry.base import BaseGeometry

from flexbay_client.drawing_terms import Role

Point = tuple[float, float]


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


class Band(NamedTuple):
    """What a polyline with a width covers."""

    shape: BaseGeometry
    width: float


class Stroke(NamedTuple):
    """A closed one ends with its first point. `order` is its place in the file."""

    points: list[Point]
    role: Role
    layer: str
    handle: str  # of the outermost block, if it is in one
    order: int
    block: Block | None
    tag: Tag | None
    band: Band | None = None


def attributes_of(stroke: Stroke) -> list[str]:
    """Return those of the blocks around it that are on a layer with a role, from the innermost on."""
    blocks = stroke.block.lineage()[::-1] if stroke.block else []
    return [value for block in blocks if block.role for value in block.attributes]


class Label(NamedTuple):
    text: str
    point: Point
    layer: str
    role: Role | None
    height: float  # of its letters
