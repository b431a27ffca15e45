"""Judges a rule of any kind in a kernel.

Numba cannot look a function up in a table without losing speed. So the kinds' kernels are joined into a chain
of `if` statements, one for each entry of the registry.
"""

from collections.abc import Callable
from typing import Any

from flexbay_core.geometry.rectangles import HEIGHT, Box, Rects, box_of, largest_change
from flexbay_core.geometry.tolerances import DRAWING_TOLERANCE, MOVE_TOLERANCE
from flexbay_core.rules.definition import Surroundings
from flexbay_core.rules.registry import DEFINITIONS
from flexbay_core.runtime.arrays import INFINITY, Record, Records
from flexbay_core.runtime.jit import inline, kernel


def _chain_link(name: str, kind: int, of_kind: Callable[..., Any], of_others: Callable[..., Any]) -> Any:
    def link(rule: Record, *arguments: Any) -> Any:
        if rule.kind == kind:
            return of_kind(rule, *arguments)
        return of_others(rule, *arguments)

    # Kernels from the cache are linked by name, so each needs its own.
    link.__qualname__ = f"{name}_of_kind_{kind}"
    return inline(link)


def _chain(name: str, of_unknown_kind: Callable[..., Any]) -> Any:
    chain = of_unknown_kind
    for kind, definition in reversed(DEFINITIONS.items()):
        chain = _chain_link(name, kind, getattr(definition, name), chain)
    return chain


@inline
def _misses_by_all(rule: Record, first: Box, second: Box, surroundings: Surroundings) -> float:
    return INFINITY


@inline
def _never_holds(
    rule: Record, first: Box, second: Box, surroundings: Surroundings, miss: float, tolerance: float
) -> bool:
    return False


# Returns the length by which two present departments miss a rule. That is at most 0 if it holds.
rule_miss: Callable[[Record, Box, Box, Surroundings], float] = _chain("miss", _misses_by_all)
_holds_roughly = _chain("holds_roughly", _never_holds)


@kernel
def rule_violation(
    rules: Records, index: int, rects: Rects, current_layout: Rects, surroundings: Surroundings
) -> float:
    """Return the length by which one period misses a rule, or 0 if the rule holds within its tolerance."""
    rule = rules[index]
    longer_side = max(surroundings.width, surroundings.height)
    first = box_of(rects, rule.department)
    second = box_of(rects, rule.other)
    miss = rule_miss(rule, first, second, surroundings)
    is_absent = min(first[HEIGHT], second[HEIGHT]) == 0
    if miss <= MOVE_TOLERANCE * longer_side or is_absent:
        return 0.0
    change = max(
        largest_change(current_layout, rects, rule.department),
        largest_change(current_layout, rects, rule.other),
    )
    are_in_current_place = change <= MOVE_TOLERANCE * longer_side
    tolerance = DRAWING_TOLERANCE * longer_side
    if are_in_current_place and _holds_roughly(rule, first, second, surroundings, miss, tolerance):
        return 0.0
    return miss
