"""Finds the labels that belong to each outline, and the departments that they name."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import shapely
from shapely.geometry.base import BaseGeometry

from flexbay_client.drawing_terms import Role
from flexbay_client.drawings.layers import is_of_a_plan
from flexbay_client.drawings.outlines import Outline, hull_of, outlines_of
from flexbay_client.drawings.strokes import Block, Label, Stroke

# Returns what a text names, if anything.
NameFinder = Callable[[str], str | None]
MAX_NAME_LENGTH = 200


class NamedOutline(NamedTuple):
    outline: Outline
    texts: list[str]
    names: list[str]
    # The name with which flexbay has written the outline, if its label now says something else.
    written_as: str = ""


class Labels:
    """The labels that may belong to some roles' shapes: those on their layers, or on a layer without one."""

    def __init__(self, labels: Iterable[Label], *roles: Role) -> None:
        self.all = [
            label for label in labels if label.role in roles or not (label.role or is_of_a_plan(label.layer))
        ]
        self.tree = shapely.STRtree([shapely.Point(label.point) for label in self.all])

    def texts_within(self, shape: BaseGeometry) -> list[str]:
        return [self.all[index].text for index in sorted(self.tree.query(shape, "intersects").tolist())]

    def of_each(self, outlines: Sequence[Outline]) -> list[list[Label]]:
        """Give each label to the smallest outline around it. An outline on its own layer comes first."""
        tree = shapely.STRtree([outline.shape for outline in outlines])
        found: list[list[Label]] = [[] for _ in outlines]
        for label in self.all:
            around = tree.query(shapely.Point(label.point), "intersects").tolist()
            ranks = [
                (outlines[index].stroke.layer != label.layer, outlines[index].shape.area, index)
                for index in around
            ]
            if ranks:
                found[min(ranks)[-1]].append(label)
        return found


def one_line(text: str) -> str:
    return " ".join(text.split())[:MAX_NAME_LENGTH]


def names_in(texts: Iterable[str], find: NameFinder) -> list[str]:
    """A text counts as a whole, or else by its lines, or else by the parts of "2010 Sawing"."""
    names: list[str] = []
    for text in texts:
        readings: list[Sequence[str]] = [[text], text.splitlines()]
        if code_and_name := re.fullmatch(r"(\S*\d\S*)[\s:–-]+(\D.*)", one_line(text)):
            readings.append(code_and_name.groups())
        for parts in readings:
            if found := [name for name in map(find, parts) if name]:
                names += found
                break
    return list(dict.fromkeys(names))


def strokes_by_block(strokes: Iterable[Stroke]) -> dict[Block, list[Stroke]]:
    """Return each block's strokes, with those of the blocks within it."""
    blocks: defaultdict[Block, list[Stroke]] = defaultdict(list)
    for stroke in strokes:
        if stroke.block:
            for block in stroke.block.lineage():
                blocks[block].append(stroke)
    return blocks


def shapes_of(strokes: Sequence[Stroke]) -> tuple[list[Outline], list[Stroke]]:
    """Like `outlines_of`, but a block that is drawn in open lines is one shape."""
    outlines, loose = outlines_of(strokes)
    by_block = strokes_by_block(strokes)
    open_blocks = dict.fromkeys(stroke.block for stroke in loose if stroke.block and stroke.block.role)
    hulls = {block: hull for block in open_blocks if (hull := hull_of(by_block[block])).shape.area}
    in_hulls = {stroke.order for block in hulls for stroke in by_block[block]}
    shapes = [outline for outline in outlines if outline.stroke.order not in in_hulls]
    shapes += hulls.values()
    shapes.sort(key=lambda outline: outline.stroke.order)
    return shapes, [stroke for stroke in loose if stroke.order not in in_hulls]


def departments_in(
    strokes: Sequence[Stroke], labels: Labels, find: NameFinder
) -> tuple[list[NamedOutline], list[Stroke]]:
    """Return each outline with its names, and the loose strokes."""
    blocks, taken = _named_blocks(strokes, labels, find)
    outlines, loose = shapes_of([stroke for stroke in strokes if stroke.order not in taken])
    for whole in [outline for outline in outlines if len(outline.rooms) > 1]:
        if len(names_in(labels.texts_within(whole.shape), find)) > 1:
            outlines.remove(whole)
            outlines += [Outline(room, whole.stroke) for room in whole.rooms]
    labels_of_each = labels.of_each([*outlines, *(block.outline for block in blocks)])
    named = [
        _named(outline, its_labels, find)
        for outline, its_labels in zip(outlines, labels_of_each, strict=False)
    ]
    return sorted([*blocks, *named], key=lambda shape: shape.outline.stroke.order), loose


def _named_blocks(
    strokes: Sequence[Stroke], labels: Labels, find: NameFinder
) -> tuple[list[NamedOutline], set[int]]:
    """Return the blocks that are one shape, because they have one name, and the orders of their strokes."""
    found = []
    taken: set[int] = set()
    blocks = strokes_by_block(strokes)
    groups = {block.parent for block in blocks if block.attributes}
    for block, block_strokes in blocks.items():
        if block_strokes[0].order in taken or not (hull := hull_of(block_strokes)).shape.area:
            continue
        texts_inside = labels.texts_within(hull.shape)
        names = names_in(block.attributes, find)
        if not names and block.role and block not in groups:
            names = names_in(texts_inside, find) or names_in([block.name], find)
        if len(names) == 1 or (block.attributes and block.role and not names_in(texts_inside, find)):
            found.append(NamedOutline(hull, block.attributes or texts_inside or [block.name], names))
            taken.update(stroke.order for stroke in block_strokes)
    return found, taken


def _named(outline: Outline, labels: list[Label], find: NameFinder) -> NamedOutline:
    texts = [label.text for label in labels]
    on_its_layer = [label.text for label in labels if label.layer == outline.stroke.layer]
    names = names_in(on_its_layer, find)
    tag = outline.stroke.tag
    if tag is None:
        return NamedOutline(outline, texts, names or names_in(texts, find))
    tagged = NamedOutline(outline, [tag.name], names_in([tag.name], find))
    has_its_label = one_line(tag.name) in map(one_line, on_its_layer) or set(tagged.names) & set(names)
    if has_its_label or not on_its_layer:
        return tagged
    return NamedOutline(outline, on_its_layer, names, written_as=tag.name)
