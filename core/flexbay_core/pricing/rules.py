"""The rules on where departments stand, from rectangles alone."""

from typing import Any, TypeAlias

import numpy as np

from flexbay_core.model.plant import (
    ADJACENT,
    BOTTOM,
    DRAWING_TOLERANCE,
    HEIGHT,
    INSIDE_ZONE,
    LEFT,
    MIN_DISTANCE,
    MOVE_TOLERANCE,
    RIGHT,
    TOP,
    TOUCH_WALL,
    WIDTH,
    Plant,
    Rects,
    X,
    Y,
)
from flexbay_core.pricing.costs import change
from flexbay_core.runtime.arrays import Array
from flexbay_core.runtime.jit import entry, inline, kernel

# One rectangle: the x and y of its centre, its width and its height.
Box: TypeAlias = tuple[float, float, float, float]
# The floor's width and height, and the spacing of neighbours.
Room: TypeAlias = tuple[float, float, float]

# A common border shorter than this share of the floor's longer side is a corner.
LEAST_BORDER = 1e-4


@inline
def box_of(rects: Rects, node: int) -> Box:
    return rects[X, node], rects[Y, node], rects[WIDTH, node], rects[HEIGHT, node]


@inline
def _gap(one: Box, two: Box, axis: int) -> float:
    """Return the room between two rectangles along an axis; negative where they overlap, by that length."""
    low = max(one[axis] - one[axis + 2] / 2, two[axis] - two[axis + 2] / 2)
    return low - min(one[axis] + one[axis + 2] / 2, two[axis] + two[axis + 2] / 2)


@inline
def border_miss(one: Box, two: Box, border: float, spacing: float) -> float:
    """Return the length by which two rectangles miss facing each other along `border`, across `spacing`."""
    across, up = _gap(one, two, X), _gap(one, two, Y)
    side_by_side = max(across - spacing, 0.0) + max(up + border, 0.0)
    return float(min(side_by_side, max(up - spacing, 0.0) + max(across + border, 0.0)))


@inline
def rule_miss(rule: Any, one: Box, two: Box, room: Room) -> float:
    """Return the length by which two present departments miss a rule; at most 0 if it holds."""
    width, height, spacing = room
    left, bottom = one[X] - one[WIDTH] / 2, one[Y] - one[HEIGHT] / 2
    right, top = left + one[WIDTH], bottom + one[HEIGHT]
    if rule.kind == TOUCH_WALL:
        miss = width + height
        for wall, apart in ((LEFT, left), (RIGHT, width - right), (BOTTOM, bottom), (TOP, height - top)):
            miss = min(miss, apart) if rule.wall < LEFT or wall == rule.wall else miss
        return miss
    if rule.kind == INSIDE_ZONE:
        miss = max(rule.x - left, 0.0) + max(right - rule.x - rule.width, 0.0)
        return float(miss + max(rule.y - bottom, 0.0) + max(top - rule.y - rule.height, 0.0))
    if rule.kind == MIN_DISTANCE:
        return float(rule.distance - max(_gap(one, two, X), 0.0) - max(_gap(one, two, Y), 0.0))
    return border_miss(one, two, max(rule.distance, LEAST_BORDER * max(width, height)), spacing)


@inline
def _holds_as_drawn(rule: Any, one: Box, two: Box, miss: float, room: Room) -> bool:
    """Whether the rule holds if each edge may be off by a drawing's rounding."""
    slack = DRAWING_TOLERANCE * max(room[0], room[1])
    if rule.kind == INSIDE_ZONE:
        across = abs(one[X] - rule.x - rule.width / 2) + (one[WIDTH] - rule.width) / 2
        return bool(
            max(across, abs(one[Y] - rule.y - rule.height / 2) + (one[HEIGHT] - rule.height) / 2) <= slack
        )
    if rule.kind != ADJACENT:
        return miss <= slack
    across, up = _gap(one, two, X), _gap(one, two, Y)
    return bool(
        max(across, up) <= room[2] + slack and -min(across, up) > max(rule.distance - slack, slack / 100)
    )


@kernel
def rule_excess(rules: Array, index: int, rects: Rects, today: Rects, room: Room) -> float:
    """Return the length by which a rule is missed; 0 if it holds."""
    rule, slack = rules[index], MOVE_TOLERANCE * max(room[0], room[1])
    one, two = box_of(rects, rule.department), box_of(rects, rule.other)
    miss = rule_miss(rule, one, two, room)
    if miss <= slack or min(one[HEIGHT], two[HEIGHT]) == 0:
        return 0.0
    are_as_today = max(change(today, rects, rule.department), change(today, rects, rule.other)) <= slack
    return 0.0 if are_as_today and _holds_as_drawn(rule, one, two, miss, room) else miss


@entry
def _list_excesses(plant: Plant, rects: Rects, excesses: Array) -> None:
    room = plant.width, plant.height, plant.spacing
    for period in range(len(rects)):
        for index in range(len(plant.rules)):
            excesses[period, index] = rule_excess(plant.rules, index, rects[period], plant.today, room)


def rule_excesses(plant: Plant, rects: Rects) -> Array:
    """Return the [period, rule] lengths by which the rules are missed."""
    excesses = np.zeros((len(rects), len(plant.rules)))
    _list_excesses(plant, np.array(rects, order="C"), excesses)
    return excesses
