"""From a layout's row to rectangles: the one place that knows what bays are."""

from typing import Any

from flexbay_core.bays.rows import (
    BREAK,
    GAP_BEFORE_BAY,
    GAP_IN_BAY,
    HORIZONTAL,
    TODAY,
    gap_slot,
    style_of,
    used_length,
)
from flexbay_core.model.plant import BROKEN, HEIGHT, TOLERANCE, WIDTH, Plant, X, Y
from flexbay_core.pricing.rules import rule_excess
from flexbay_core.runtime.arrays import Array
from flexbay_core.runtime.jit import inline, kernel, unsigned

# Missing a rule or the floor's edge by the floor's own size counts as this much violation.
FLOOR_VIOLATION = 4.0


@inline
def _misfit(space: Any, width: float, per_width: float) -> float:
    excess = max(space.min_width - width, width - space.max_width) * per_width
    return float(BROKEN + excess) if excess > TOLERANCE and space.area > 0 else 0.0


@inline
def _place_plainly(plant: Plant, period: int, row: Array, rects: Array) -> float:
    """What `_place_bays` does for a plain plant, without its choices."""
    spaces = plant.spaces[period]
    violation = left = area = 0.0
    start = bays = 0
    for end in range(used_length(plant, row)):
        token = row[unsigned(end)]
        if token != BREAK:
            area += spaces[unsigned(token)].area
            continue
        width = area / plant.height
        per_width = 1 / width if area > 0 else 0.0
        bottom = 0.0
        for slot in range(start, end):
            department = unsigned(row[unsigned(slot)])
            space = spaces[department]
            height = space.area * per_width
            rects[X, department] = left + width / 2
            rects[Y, department] = bottom + height / 2
            rects[WIDTH, department] = width
            rects[HEIGHT, department] = height
            bottom += height
            violation += _misfit(space, width, per_width)
        bays += area > 0
        left += width
        start, area = end + 1, 0.0
    return violation + max(bays - int(plant.periods[period].max_bays), 0)


@inline
def _place_bays(plant: Plant, period: int, row: Array, rects: Array) -> float:
    """Bays follow each other along the axis `across`, and their departments along the axis `along`."""
    spaces, is_turned = plant.spaces[period], style_of(plant, row) & HORIZONTAL
    across, along = (Y, X) if is_turned else (X, Y)
    span, depth = (plant.height, plant.width) if is_turned else (plant.width, plant.height)
    violation = edge = area = least = 0.0
    length, start, bays = used_length(plant, row), 0, 0
    first_far = length
    for end in range(length):
        if row[end] != BREAK:
            area += spaces[row[end]].area
            least = max(least, spaces[row[end]].min_width if spaces[row[end]].area > 0 else 0.0)
            continue
        width = max(area / depth, least if plant.relaxed else 0.0)
        per_width = 1 / width if area > 0 else 0.0
        reached, spare = 0.0, depth - area * per_width
        for slot in range(start, end):
            department = row[slot]
            gaps = row[gap_slot(plant, department)] if plant.relaxed and spaces[department].area > 0 else 0
            if gaps & GAP_BEFORE_BAY:
                first_far = min(first_far, start)
            if gaps & GAP_IN_BAY:
                reached, spare = reached + spare, 0.0
            size = spaces[department].area * per_width
            rects[across, department], rects[across + 2, department] = (
                edge + width / 2,
                width if size else 0.0,
            )
            rects[along, department], rects[along + 2, department] = reached + size / 2, size
            reached += size
            violation += _misfit(spaces[department], width, per_width)
        bays += area > 0
        edge += width + plant.spacing if area > 0 else 0.0
        start, area, least = end + 1, 0.0, 0.0
    spare = span - (edge - plant.spacing)
    if spare < -2 * TOLERANCE * span:
        violation += BROKEN - FLOOR_VIOLATION * spare / span
    for slot in range(first_far, length if spare > 0 else 0):
        if row[slot] != BREAK:
            rects[across, row[slot]] += spare
    return violation + max(bays - int(plant.periods[period].max_bays), 0)


@kernel
def _place_in_general(plant: Plant, period: int, row: Array, rects: Array) -> float:
    if style_of(plant, row) & TODAY:
        violation = float(plant.periods[period].today_violation)
        for department in range(plant.spaces.shape[1]):
            for part in range(4):
                is_closed = part >= WIDTH and plant.spaces[period, department].area == 0
                rects[part, department] = 0.0 if is_closed else plant.today[part, department]
    else:
        violation = _place_bays(plant, period, row, rects)
    for index in range(len(plant.rules)):
        excess = rule_excess(
            plant.rules, index, rects, plant.today, (plant.width, plant.height, plant.spacing)
        )
        if excess > 0:
            violation += BROKEN + FLOOR_VIOLATION * excess / (plant.width + plant.height)
    return violation


@inline
def place(plant: Plant, period: int, row: Array, rects: Array) -> float:
    """Write one period's rectangles, and return its violation: 0 if feasible, else how far off."""
    if plant.is_plain:
        return _place_plainly(plant, period, row, rects)
    return _place_in_general(plant, period, row, rects)
