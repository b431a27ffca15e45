"""Gives a name to an outline that has none, from a label that stands beside it."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import shapely

from flexbay_client.drawings.naming import NamedOutline, NameFinder, names_in
from flexbay_client.drawings.outlines import containers
from flexbay_client.drawings.strokes import Label

# A label reaches this share of an outline's shorter side, or else this many of its letters' heights.
REACH_SHARE = 0.5
REACH_IN_LETTERS = 4
# It is in doubt between the outlines that are at most this many times as far as the nearest.
DOUBT_FACTOR = 1.5


class Beside(NamedTuple):
    label: Label
    names: list[str]
    # The positions of the outlines without a name that it may belong to.
    candidates: set[int]


def labels_beside(
    shapes: Sequence[NamedOutline], labels: Sequence[Label], find: NameFinder, placed: Collection[str]
) -> tuple[dict[int, Beside], list[Beside]]:
    """Return the label of each such outline, and the labels that are in doubt."""
    if all(shape.names for shape in shapes):
        return {}, []
    outlines = [shape.outline for shape in shapes]
    # An outline within another is a detail of it. The tree skips an empty shape.
    tree = shapely.STRtree(
        [
            shapely.Polygon() if around else outline.shape
            for outline, around in zip(outlines, containers(outlines), strict=True)
        ]
    )
    waiting = []
    for label in labels:
        names = [name for name in names_in([label.text], find) if name not in placed]
        if names and (candidates := _candidates(shapes, tree, label)):
            waiting.append(Beside(label, names, candidates))
    return _by_elimination(waiting)


def _candidates(shapes: Sequence[NamedOutline], tree: shapely.STRtree, label: Label) -> set[int]:
    point = shapely.Point(label.point)
    _, distances = tree.query_nearest(point, return_distance=True)
    if not distances[0]:
        return set()
    near = tree.query(point, "dwithin", DOUBT_FACTOR * distances[0]).tolist()
    return {
        index for index in near if not shapes[index].names and distances[0] <= _reach(shapes[index], label)
    }


def _reach(shape: NamedOutline, label: Label) -> float:
    left, bottom, right, top = shape.outline.shape.bounds
    return float(max(REACH_SHARE * min(right - left, top - bottom), REACH_IN_LETTERS * label.height))


def _by_elimination(waiting: list[Beside]) -> tuple[dict[int, Beside], list[Beside]]:
    """An outline goes to the one label that has no other choice, and that may settle further labels."""
    settled: dict[int, Beside] = {}
    while True:
        claims: dict[int, list[Beside]] = {}
        for beside in waiting:
            if len(left := beside.candidates - settled.keys()) == 1:
                claims.setdefault(left.pop(), []).append(beside)
        clear = {
            index: found[0] for index, found in claims.items() if len({each.names[0] for each in found}) == 1
        }
        if not clear:
            return settled, waiting
        settled |= clear
        taken = {beside.label for index in clear for beside in claims[index]}
        waiting = [beside for beside in waiting if beside.label not in taken]
