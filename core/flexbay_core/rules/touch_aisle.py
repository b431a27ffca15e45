"""A department must border one aisle, along at least `distance`."""

import numpy as np

from flexbay.v1 import RuleKind
from flexbay_core.geometry.gaps import border_miss, border_misses, share_border_roughly
from flexbay_core.geometry.rectangles import Box, box_of
from flexbay_core.geometry.tolerances import MIN_BORDER
from flexbay_core.rules.definition import Breach, LayoutProgram, RuleDefinition, Surroundings
from flexbay_core.runtime.arrays import INFINITY, Indices, Record, Records
from flexbay_core.runtime.jit import inline


@inline
def _miss(rule: Record, box: Box, _: Box, surroundings: Surroundings) -> float:
    border = max(rule.distance, MIN_BORDER * max(surroundings.width, surroundings.height))
    miss = INFINITY
    for aisle in range(surroundings.aisles.shape[1]):
        miss = min(miss, border_miss(box, box_of(surroundings.aisles, aisle), border, 0.0))
    return miss


@inline
def _holds_roughly(
    rule: Record, box: Box, _: Box, surroundings: Surroundings, miss: float, tolerance: float
) -> bool:
    holds = False
    for aisle in range(surroundings.aisles.shape[1]):
        holds |= share_border_roughly(box, box_of(surroundings.aisles, aisle), rule.distance, 0.0, tolerance)
    return holds


def _constrain(program: LayoutProgram, rules: Records, segments: Indices, _: Indices) -> None:
    """Each department keeps to the aisle that it comes nearest to bordering."""
    floor = program.surroundings
    order = program.variable_order(segments)
    segments = segments[order]
    borders = np.maximum(rules["distance"][order], MIN_BORDER * max(floor.width, floor.height))
    misses = border_misses(floor.aisles[:, :, None], program.rects[:, None, segments], borders)
    aisles = program.aisle_segments[misses.argmin(axis=0)]
    program.require_border(segments, aisles, borders / program.length_unit, 0.0)


def _describe(rule: Record, _: str, miss: float) -> Breach:
    if rule["distance"]:
        return Breach(f"border an aisle along a length of {rule['distance']:.6g}", miss)
    return Breach("border an aisle", miss)


TOUCH_AISLE = RuleDefinition(
    kind=RuleKind.RULE_KIND_TOUCH_AISLE,
    fields=frozenset({"distance"}),
    miss=_miss,
    holds_roughly=_holds_roughly,
    constrain=_constrain,
    describe=_describe,
    needs_contact=True,
    needs_aisles=True,
    is_per_department=True,
)
