"""Finds the docks in a drawing: each is a mark with a label nearby, or a label alone."""

from collections.abc import Sequence
from typing import NamedTuple

from flexbay_client.drawing_terms import Role
from flexbay_client.drawings.naming import Labels, one_line, strokes_by_block
from flexbay_client.drawings.outlines import Outline, containers, hull_of, outlines_of
from flexbay_client.drawings.strokes import Point, Stroke, attributes_of
from flexbay_client.tables.base.vocabulary import is_word

# A dock's label lies within this share of the hall's longer side.
MAX_LABEL_DISTANCE = 0.06


class DrawnDock(NamedTuple):
    name: str  # It is empty if the mark has no label.
    point: Point
    handle: str  # It is empty if the label has no mark.
    # The name with which flexbay has written the mark, if its label now says something else.
    written_as: str = ""


def docks_in(strokes: Sequence[Stroke], labels: Labels, longer_side: float) -> list[DrawnDock]:
    marks = _marks(strokes)
    names = {
        index: name for index, mark in enumerate(marks) if (name := _stated_name(mark.stroke)) is not None
    }
    # Labels on a layer of docks come first, and then the nearest.
    pairs = sorted(
        (not labels.all[label].role, mark.shape.distance(labels.tree.geometries[label]), index, label)
        for index, mark in enumerate(marks)
        for label in labels.tree.query(mark.shape, "dwithin", MAX_LABEL_DISTANCE * longer_side).tolist()
        if not is_word(labels.all[label].text, "remark")
    )
    written_as = {index: names.pop(index) for index in _relabelled(marks, labels, pairs)}
    for _, _, index, label in pairs:
        name = one_line(labels.all[label].text)
        if index not in names and name not in names.values():
            names[index] = name
    docks = []
    for index, mark in enumerate(marks):
        centre = mark.shape.envelope.centroid
        docks.append(
            DrawnDock(
                names.get(index, ""), (centre.x, centre.y), mark.stroke.handle, written_as.get(index, "")
            )
        )
    near_a_mark = {label for *_, label in pairs}
    alone = [label for index, label in enumerate(labels.all) if label.role and index not in near_a_mark]
    return docks + [DrawnDock(one_line(label.text), label.point, "") for label in alone]


def _relabelled(
    marks: Sequence[Outline], labels: Labels, pairs: Sequence[tuple[bool, float, int, int]]
) -> list[int]:
    """Return flexbay's own marks that have labels nearby on their layer, but not their own."""
    nearby: dict[int, list[str]] = {}
    for _, _, index, label in pairs:
        if labels.all[label].layer == marks[index].stroke.layer:
            nearby.setdefault(index, []).append(one_line(labels.all[label].text))
    tags = {index: marks[index].stroke.tag for index in nearby}
    return [index for index, tag in tags.items() if tag and one_line(tag.name) not in nearby[index]]


def _marks(strokes: Sequence[Stroke]) -> list[Outline]:
    """Return the blocks, outlines, lines and points, in the file's order."""
    marks = []
    taken: set[int] = set()
    for block, block_strokes in strokes_by_block(strokes).items():
        if block.role == Role.DOCKS and block_strokes[0].order not in taken:
            marks.append(hull_of(block_strokes))
            taken.update(stroke.order for stroke in block_strokes)
    others = [stroke for stroke in strokes if stroke.order not in taken]
    outlines, lines = outlines_of(others)
    points = [stroke for stroke in others if len(set(stroke.points)) == 1]
    marks += [outline for outline, around in zip(outlines, containers(outlines), strict=True) if not around]
    marks += [hull_of([stroke]) for stroke in (*lines, *points)]
    return sorted(marks, key=lambda mark: mark.stroke.order)


def _stated_name(stroke: Stroke) -> str | None:
    if stroke.tag:
        return stroke.tag.name
    attributes = attributes_of(stroke)
    return one_line(attributes[0]) if attributes else None
