"""Two departments must face each other along a border of at least `distance`, across the usual spacing."""

import numpy as np

from flexbay.v1 import RuleKind
from flexbay_core.geometry.gaps import border_miss, share_border_roughly
from flexbay_core.geometry.rectangles import Box
from flexbay_core.geometry.tolerances import MIN_BORDER
from flexbay_core.rules.definition import Breach, LayoutProgram, RuleDefinition, Surroundings
from flexbay_core.runtime.arrays import Indices, Record, Records
from flexbay_core.runtime.jit import inline


@inline
def _miss(rule: Record, first: Box, second: Box, surroundings: Surroundings) -> float:
    border = max(rule.distance, MIN_BORDER * max(surroundings.width, surroundings.height))
    return border_miss(first, second, border, surroundings.spacing)


@inline
def _holds_roughly(
    rule: Record, first: Box, second: Box, surroundings: Surroundings, miss: float, tolerance: float
) -> bool:
    return share_border_roughly(first, second, rule.distance, surroundings.spacing, tolerance)


def _constrain(program: LayoutProgram, rules: Records, first: Indices, second: Indices) -> None:
    floor = program.surroundings
    borders = np.maximum(rules["distance"], MIN_BORDER * max(floor.width, floor.height))
    program.require_border(first, second, borders / program.length_unit, floor.spacing / program.length_unit)


def _describe(rule: Record, other_name: str, miss: float) -> Breach:
    return Breach(f"be adjacent to {other_name}", miss)


ADJACENT = RuleDefinition(
    kind=RuleKind.RULE_KIND_ADJACENT,
    fields=frozenset({"other_department", "distance"}),
    miss=_miss,
    holds_roughly=_holds_roughly,
    constrain=_constrain,
    describe=_describe,
    needs_contact=True,
    gap_range=lambda _, clearance: (0.0, clearance),
)
