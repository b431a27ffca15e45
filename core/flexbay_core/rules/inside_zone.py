"""A department must lie wholly inside a rectangular zone."""

import numpy as np

from flexbay.v1 import RuleKind
from flexbay_core.geometry.rectangles import HEIGHT, WIDTH, Box, Corners, X, Y
from flexbay_core.rules.definition import Breach, LayoutProgram, RuleDefinition, Surroundings
from flexbay_core.runtime.arrays import Indices, Record, Records
from flexbay_core.runtime.jit import inline


@inline
def _miss(rule: Record, box: Box, _: Box, surroundings: Surroundings) -> float:
    left = box[X] - box[WIDTH] / 2
    bottom = box[Y] - box[HEIGHT] / 2
    along_x = max(rule.x - left, 0.0) + max(left + box[WIDTH] - rule.x - rule.width, 0.0)
    along_y = max(rule.y - bottom, 0.0) + max(bottom + box[HEIGHT] - rule.y - rule.height, 0.0)
    return float(along_x + along_y)


@inline
def _holds_roughly(
    rule: Record, box: Box, _: Box, surroundings: Surroundings, miss: float, tolerance: float
) -> bool:
    outside_x = abs(box[X] - rule.x - rule.width / 2) + (box[WIDTH] - rule.width) / 2
    outside_y = abs(box[Y] - rule.y - rule.height / 2) + (box[HEIGHT] - rule.height) / 2
    return bool(max(outside_x, outside_y) <= tolerance)


def _zone(rule: Record) -> Corners:
    return np.array([[rule["x"], rule["y"]], [rule["x"] + rule["width"], rule["y"] + rule["height"]]])


def _constrain(program: LayoutProgram, rules: Records, segments: Indices, _: Indices) -> None:
    """There is nothing to add, because the LP keeps each department inside its `zone`."""


def _describe(rule: Record, _: str, miss: float) -> Breach:
    return Breach("lie inside its zone", miss)


INSIDE_ZONE = RuleDefinition(
    kind=RuleKind.RULE_KIND_INSIDE_ZONE,
    fields=frozenset({"x", "y", "width", "height"}),
    miss=_miss,
    holds_roughly=_holds_roughly,
    constrain=_constrain,
    describe=_describe,
    needs_contact=False,
    zone=_zone,
)
