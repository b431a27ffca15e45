"""Two departments must be at least `distance` apart: the gap along x plus the gap along y."""

import numpy as np

from flexbay.v1 import RuleKind
from flexbay_core.geometry.gaps import gap_along
from flexbay_core.geometry.rectangles import Box, X, Y
from flexbay_core.rules.definition import (
    Breach,
    LayoutProgram,
    RuleDefinition,
    Surroundings,
    miss_is_within_tolerance,
)
from flexbay_core.runtime.arrays import INFINITY, Indices, Record, Records
from flexbay_core.runtime.jit import inline
from flexbay_core.runtime.linear import NO_VARIABLE, Expressions


@inline
def _miss(rule: Record, first: Box, second: Box, surroundings: Surroundings) -> float:
    along_x = max(gap_along(first, second, X), 0.0)
    along_y = max(gap_along(first, second, Y), 0.0)
    return float(rule.distance - along_x - along_y)


def _constrain(program: LayoutProgram, rules: Records, first: Indices, second: Indices) -> None:
    gaps, sides = program.relations(first, second)
    # An axis counts if the pair has a gap along it now. The axis with the larger gap always counts.
    counts = (gaps > 0) | (gaps == gaps.max(axis=0))
    along = [program.gaps(axis, sides[axis], first, second) for axis in (X, Y)]
    distances = Expressions(
        variables=np.vstack([np.where(counts[axis], along[axis].variables, NO_VARIABLE) for axis in (X, Y)]),
        factors=np.vstack([along[axis].factors for axis in (X, Y)]),
        constants=(gaps * counts).sum(axis=0),
    )
    program.require_at_least(distances, rules["distance"] / program.length_unit)


def _describe(rule: Record, other_name: str, miss: float) -> Breach:
    limit = rule["distance"]
    return Breach(f"keep a distance of {limit:.6g} from {other_name}", actual=limit - miss, limit=limit)


MIN_DISTANCE = RuleDefinition(
    kind=RuleKind.RULE_KIND_MIN_DISTANCE,
    fields=frozenset({"other_department", "distance"}),
    miss=_miss,
    holds_roughly=miss_is_within_tolerance,
    constrain=_constrain,
    describe=_describe,
    needs_contact=False,
    gap_range=lambda rule, _: (rule["distance"], INFINITY),
    needs_distance=True,
)
