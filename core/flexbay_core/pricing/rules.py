"""The rules on where departments stand, from rectangles alone."""

from flexbay_core.model.plant import (
    BOTTOM,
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
from flexbay_core.runtime.arrays import Array
from flexbay_core.runtime.jit import entry, inline, kernel

# A common border shorter than this share of the floor's longer side is a corner.
LEAST_BORDER = 1e-4


@inline
def _gap(rects: Rects, axis: int, one: int, two: int) -> float:
    """Return the room between two rectangles along an axis; negative where they overlap, by that length."""
    low = max(rects[axis, one] - rects[axis + 2, one] / 2, rects[axis, two] - rects[axis + 2, two] / 2)
    return float(
        low - min(rects[axis, one] + rects[axis + 2, one] / 2, rects[axis, two] + rects[axis + 2, two] / 2)
    )


@kernel
def rule_excess(rules: Array, index: int, rects: Rects, hall: tuple[float, float, float]) -> float:
    """Return the length by which a rule is missed; 0 if it holds. `hall` is width, height and aisle."""
    rule, (width, height, aisle) = rules[index], hall
    one, two = rule.department, rule.other
    if min(rects[HEIGHT, one], rects[HEIGHT, two]) == 0:
        return 0.0
    left, bottom = rects[X, one] - rects[WIDTH, one] / 2, rects[Y, one] - rects[HEIGHT, one] / 2
    right, top = left + rects[WIDTH, one], bottom + rects[HEIGHT, one]
    if rule.kind == TOUCH_WALL:
        is_any = rule.wall < LEFT
        excess = width + height
        for wall, room in ((LEFT, left), (RIGHT, width - right), (BOTTOM, bottom), (TOP, height - top)):
            excess = min(excess, room) if is_any or wall == rule.wall else excess
    elif rule.kind == INSIDE_ZONE:
        excess = max(rule.x - left, 0.0) + max(right - rule.x - rule.width, 0.0)
        excess += max(rule.y - bottom, 0.0) + max(top - rule.y - rule.height, 0.0)
    else:
        across, up = _gap(rects, X, one, two), _gap(rects, Y, one, two)
        if rule.kind == MIN_DISTANCE:
            excess = rule.distance - max(across, 0.0) - max(up, 0.0)
        else:
            border = max(rule.distance, LEAST_BORDER * max(width, height))
            side_by_side = max(across - aisle, 0.0) + max(up + border, 0.0)
            excess = min(side_by_side, max(up - aisle, 0.0) + max(across + border, 0.0))
    return float(excess) if excess > MOVE_TOLERANCE * max(width, height) else 0.0


@entry
def list_excesses(plant: Plant, rects: Rects, excesses: Array) -> None:
    """Write each rule's excess in one period's rects."""
    for index in range(len(plant.rules)):
        excesses[index] = rule_excess(plant.rules, index, rects, (plant.width, plant.height, plant.aisle))
