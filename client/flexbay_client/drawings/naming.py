"""Which department each outline is, and what each dock is called."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import shapely
from shapely.geometry.base import BaseGeometry

from flexbay_client.drawing_terms import Role
from flexbay_client.drawings.entities import Block, Label, Point, Stroke, attributes_of
from flexbay_client.drawings.layers import is_of_a_plan
from flexbay_client.drawings.outlines import Outline, containers, hull_of, outlines_of
from flexbay_client.tables.base.vocabulary import is_word

# Gives what a text names, if anything.
Finder = Callable[[str], str | None]
# A dock's label lies within this share of the hall's longer side.
DOCK_REACH = 0.06


class Named(NamedTuple):
    outline: Outline
    texts: list[str]
    names: list[str]


class Labels:
    """The labels that may speak of some roles' shapes: those on such layers, and on layers without one."""

    def __init__(self, labels: Iterable[Label], *roles: Role) -> None:
        self.all = [
            each for each in labels if each.role in roles or not (each.role or is_of_a_plan(each.layer))
        ]
        self.tree = shapely.STRtree([shapely.Point(each.point) for each in self.all])

    def within(self, shape: BaseGeometry) -> list[Label]:
        return [self.all[index] for index in sorted(self.tree.query(shape, "intersects").tolist())]

    def of_each(self, outlines: Sequence[Outline]) -> list[list[Label]]:
        """Give each label to the smallest outline around it, and first to one on its own layer."""
        tree, found = shapely.STRtree([each.shape for each in outlines]), [list[Label]() for _ in outlines]
        for label in self.all:
            if around := tree.query(shapely.Point(label.point), "intersects").tolist():
                ranks = {
                    at: (outlines[at].stroke.layer != label.layer, outlines[at].shape.area, at)
                    for at in around
                }
                found[min(around, key=ranks.__getitem__)].append(label)
        return found


def one_line(text: str) -> str:
    return " ".join(text.split())[:200]


def _names(texts: Iterable[str], find: Finder) -> list[str]:
    """A text counts as a whole, or else by its lines, or else by the parts of "2010 Sawing"."""
    names: list[str] = []
    for text in texts:
        coded = re.fullmatch(r"(\S*\d\S*)[\s:–-]+(\D.*)", one_line(text))
        for parts in [text], text.splitlines(), coded.groups() if coded else ():
            if found := [name for name in map(find, parts) if name]:
                names += found
                break
    return list(dict.fromkeys(names))


def _by_block(strokes: Iterable[Stroke]) -> dict[Block, list[Stroke]]:
    blocks: defaultdict[Block, list[Stroke]] = defaultdict(list)
    for each in strokes:
        for block in each.block.lineage() if each.block else ():
            blocks[block].append(each)
    return blocks


def shapes_of(strokes: Sequence[Stroke]) -> tuple[list[Outline], list[Stroke]]:
    """Like `outlines_of`, but a block that is drawn in open lines is one shape."""
    outlines, left = outlines_of(strokes)
    own, open_blocks = (
        _by_block(strokes),
        dict.fromkeys(each.block for each in left if each.block and each.block.role),
    )
    hulls = {block: hull for block in open_blocks if (hull := hull_of(own[block])).shape.area}
    taken = {each.order for block in hulls for each in own[block]}
    kept = [each for each in outlines if each.stroke.order not in taken]
    return sorted([*kept, *hulls.values()], key=lambda each: each.stroke.order), [
        each for each in left if each.order not in taken
    ]


def departments_in(
    strokes: Sequence[Stroke], labels: Labels, find: Finder
) -> tuple[list[Named], list[Stroke]]:
    """Return each outline with its names, and the loose strokes. A block with one name is one shape."""
    found, taken, blocks = list[Named](), set[int](), _by_block(strokes)
    parents = {each.parent for each in blocks if each.attributes}
    for block, own in blocks.items():
        if own[0].order in taken or not (hull := hull_of(own)).shape.area:
            continue
        inside = [each.text for each in labels.within(hull.shape)]
        names = _names(block.attributes, find)
        if not names and block.role and block not in parents:
            names = _names(inside, find) or _names([block.name], find)
        if len(names) == 1 or (block.attributes and block.role and not _names(inside, find)):
            found.append(Named(hull, block.attributes or inside or [block.name], names))
            taken.update(each.order for each in own)
    outlines, left = shapes_of([each for each in strokes if each.order not in taken])
    for whole in [each for each in outlines if each.rooms[1:]]:
        if _names((each.text for each in labels.within(whole.shape)), find)[1:]:
            outlines.remove(whole)
            outlines += [Outline(room, whole.stroke) for room in whole.rooms]
    for outline, own_labels in zip(
        outlines, labels.of_each([*outlines, *(each.outline for each in found)]), strict=False
    ):
        tag = outline.stroke.tag
        texts = [tag.name] if tag else [each.text for each in own_labels]
        nearest = [each.text for each in own_labels if each.layer == outline.stroke.layer and not tag]
        found.append(Named(outline, texts, _names(nearest, find) or _names(texts, find)))
    return sorted(found, key=lambda each: each.outline.stroke.order), left


def docks_in(strokes: Sequence[Stroke], labels: Labels, side: float) -> list[tuple[str, Point, str]]:
    """Return each mark's name, if any, its centre and its handle. A label without a mark is a dock too."""
    marks, taken = list[Outline](), set[int]()
    for block, own in _by_block(strokes).items():
        if block.role == Role.DOCKS and own[0].order not in taken:
            marks.append(hull_of(own))
            taken.update(each.order for each in own)
    rest = [each for each in strokes if each.order not in taken]
    outlines, left = outlines_of(rest)
    marks += [each for each, around in zip(outlines, containers(outlines), strict=True) if not around]
    marks += [hull_of([each]) for each in (*left, *(each for each in rest if len(set(each.points)) == 1))]
    marks.sort(key=lambda each: each.stroke.order)
    names, used = {}, set[int]()
    for at, (_, stroke, _) in enumerate(marks):
        given = attributes_of(stroke)
        if stroke.tag or given:
            names[at] = stroke.tag.name if stroke.tag else one_line(given[0])
    pairs = sorted(
        (not labels.all[label].role, mark.shape.distance(labels.tree.geometries[label]), at, label)
        for at, mark in enumerate(marks)
        for label in labels.tree.query(mark.shape, "dwithin", DOCK_REACH * side).tolist()
        if not is_word(labels.all[label].text, "remark")
    )
    for _, _, at, label in pairs:
        if at not in names and label not in used and one_line(labels.all[label].text) not in names.values():
            names[at] = one_line(labels.all[label].text)
            used.add(label)
    centres = [each.shape.envelope.centroid for each in marks]
    near = {label for *_, label in pairs}
    alone = [each for label, each in enumerate(labels.all) if each.role and label not in near]
    return [
        *((names.get(at, ""), (each.x, each.y), marks[at].stroke.handle) for at, each in enumerate(centres)),
        *((one_line(each.text), each.point, "") for each in alone),
    ]
