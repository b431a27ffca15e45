"""From a row to rectangles, and to its violation."""

from flexbay_core.bays.rows import (
    BREAK,
    GAP_BEFORE_BAY,
    GAP_IN_BAY,
    HORIZONTAL,
    KEEP_CURRENT,
    Row,
    gap_slot,
    row_flags,
    used_length,
)
from flexbay_core.bays.tuning import FLOOR_VIOLATION
from flexbay_core.geometry.rectangles import HEIGHT, WIDTH, Rects, X, Y
from flexbay_core.geometry.tolerances import SHAPE_TOLERANCE
from flexbay_core.model.data import BASE_VIOLATION, ProblemData, surroundings_of
from flexbay_core.rules.kernels import rule_violation
from flexbay_core.runtime.arrays import Record
from flexbay_core.runtime.jit import inline, kernel, unsigned


@inline
def _shape_violation(space: Record, width: float, inverse_width: float) -> float:
    excess = max(space.min_width - width, width - space.max_width) * inverse_width
    return float(BASE_VIOLATION + excess) if excess > SHAPE_TOLERANCE and space.area > 0 else 0.0


@inline
def _surplus_bays(data: ProblemData, period: int, bay_count: int) -> int:
    return max(bay_count - int(data.periods[period].max_bays), 0)


@inline
def _place_plain_bays(data: ProblemData, period: int, row: Row, rects: Rects) -> float:
    """Do what `_place_bays` does, for a plain plant. This is the search's innermost loop."""
    spaces = data.spaces[period]
    violation = left = area = 0.0
    start = bay_count = 0
    for end in range(used_length(data, row)):
        item = row[unsigned(end)]
        if item != BREAK:
            area += spaces[unsigned(item)].area
            continue
        width = area / data.height
        inverse_width = 1 / width if area > 0 else 0.0
        bottom = 0.0
        for slot in range(start, end):
            department = unsigned(row[unsigned(slot)])
            space = spaces[department]
            height = space.area * inverse_width
            rects[X, department] = left + width / 2
            rects[Y, department] = bottom + height / 2
            rects[WIDTH, department] = width
            rects[HEIGHT, department] = height
            bottom += height
            violation += _shape_violation(space, width, inverse_width)
        bay_count += area > 0
        left += width
        start = end + 1
        area = 0.0
    return violation + _surplus_bays(data, period, bay_count)


@inline
def _place_bays(data: ProblemData, period: int, row: Row, rects: Rects) -> float:
    """The bays follow each other on the axis `across`, and their departments on the axis `along`."""
    spaces = data.spaces[period]
    is_horizontal = row_flags(data, row) & HORIZONTAL
    across, along = (Y, X) if is_horizontal else (X, Y)
    floor_across, bay_length = (data.height, data.width) if is_horizontal else (data.width, data.height)
    length = used_length(data, row)
    violation = edge = area = min_width = 0.0
    start = bay_count = 0
    first_far_slot = length
    for end in range(length):
        if row[end] != BREAK:
            space = spaces[row[end]]
            area += space.area
            min_width = max(min_width, space.min_width if space.area > 0 else 0.0)
            continue
        width = max(area / bay_length, min_width if data.has_relaxed_bays else 0.0)
        inverse_width = 1 / width if area > 0 else 0.0
        position = 0.0
        spare_length = bay_length - area * inverse_width
        for slot in range(start, end):
            department = row[slot]
            space = spaces[department]
            gap_flags = row[gap_slot(data, department)] if data.has_relaxed_bays and space.area > 0 else 0
            if gap_flags & GAP_BEFORE_BAY:
                first_far_slot = min(first_far_slot, start)
            if gap_flags & GAP_IN_BAY:
                position += spare_length
                spare_length = 0.0
            size = space.area * inverse_width
            rects[across, department] = edge + width / 2
            rects[across + 2, department] = width if size else 0.0
            rects[along, department] = position + size / 2
            rects[along + 2, department] = size
            position += size
            violation += _shape_violation(space, width, inverse_width)
        bay_count += area > 0
        edge += width + data.spacing if area > 0 else 0.0
        start = end + 1
        area = min_width = 0.0
    spare_width = floor_across - (edge - data.spacing)
    if spare_width < -2 * SHAPE_TOLERANCE * floor_across:
        violation += BASE_VIOLATION - FLOOR_VIOLATION * spare_width / floor_across
    if spare_width > 0:
        for slot in range(first_far_slot, length):
            if row[slot] != BREAK:
                rects[across, row[slot]] += spare_width
    return violation + _surplus_bays(data, period, bay_count)


@inline
def _place_as_current(data: ProblemData, period: int, rects: Rects) -> float:
    for department in range(data.spaces.shape[1]):
        is_closed = data.spaces[period, department].area == 0
        for part in range(4):
            rects[part, department] = (
                0.0 if is_closed and part >= WIDTH else data.current_layout[part, department]
            )
    return float(data.periods[period].current_violation)


@kernel
def _place_with_rules(data: ProblemData, period: int, row: Row, rects: Rects) -> float:
    if row_flags(data, row) & KEEP_CURRENT:
        violation = _place_as_current(data, period, rects)
    else:
        violation = _place_bays(data, period, row, rects)
    for index in range(len(data.rules)):
        miss = rule_violation(data.rules, index, rects, data.current_layout, surroundings_of(data))
        if miss > 0:
            violation += BASE_VIOLATION + FLOOR_VIOLATION * miss / (data.width + data.height)
    return violation


@inline
def place_row(data: ProblemData, period: int, row: Row, rects: Rects) -> float:
    """Write one period's rectangles, and return its violation, which is 0 if it is feasible."""
    if data.is_plain:
        return _place_plain_bays(data, period, row, rects)
    return _place_with_rules(data, period, row, rects)
