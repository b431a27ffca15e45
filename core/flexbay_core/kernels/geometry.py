"""From a layout's encoding to rectangles. Every cost is computed from the rectangles alone."""

import numpy as np

from flexbay_core.kernels.jit import entry, inline
from flexbay_core.plant import (
    BREAK,
    HEIGHT,
    MOVE_TOLERANCE,
    TOLERANCE,
    WIDTH,
    Array,
    Plant,
    X,
    Y,
    length_slot,
)

_length_slot = inline(length_slot)

# What each broken limit adds to the violation besides its excess, so that none is negligible.
BROKEN = 0.05


@inline
def used_length(plant: Plant, row: Array) -> int:
    return int(np.int64(row[_length_slot(plant.spaces.shape[1])]))


@inline
def set_used_length(plant: Plant, row: Array, length: int) -> None:
    """Close a row whose first `length` tokens are written."""
    end = _length_slot(plant.spaces.shape[1])
    for slot in range(length, end):
        row[slot] = BREAK
    row[end] = length


@inline
def place(plant: Plant, period: int, row: Array, rects: Array) -> float:
    """Write one period's rectangles, and return its violation: 0 if feasible, else how far off."""
    spaces = plant.spaces[period]
    violation = left = area = 0.0
    start = bays = 0
    for end in range(used_length(plant, row)):
        if row[end] != BREAK:
            area += spaces[row[end]].area
            continue
        width = area / plant.height
        per_width = 1 / width if area > 0 else 0.0
        bottom = 0.0
        for slot in range(start, end):
            department = row[slot]
            space = spaces[department]
            height = space.area * per_width
            rects[X, department] = left + width / 2
            rects[Y, department] = bottom + height / 2
            rects[WIDTH, department] = width
            rects[HEIGHT, department] = height
            bottom += height
            excess = max(space.min_width - width, width - space.max_width) * per_width
            if excess > TOLERANCE and space.area > 0:
                violation += BROKEN + excess
        bays += area > 0
        left += width
        start, area = end + 1, 0.0
    return violation + max(bays - int(plant.periods[period].max_bays), 0)


@inline
def distance(rects: Array, first: int, second: int) -> float:
    return float(abs(rects[X, first] - rects[X, second]) + abs(rects[Y, first] - rects[Y, second]))


@inline
def shift(plant: Plant, before: Array, after: Array, department: int) -> float:
    """Return how far a department's centre moves, or -1 if it stays as it is, opens or closes."""
    along_x = after[X, department] - before[X, department]
    along_y = after[Y, department] - before[Y, department]
    wider = after[WIDTH, department] - before[WIDTH, department]
    higher = after[HEIGHT, department] - before[HEIGHT, department]
    change = max(abs(along_x - wider / 2), abs(along_y - higher / 2), abs(wider), abs(higher))
    present = min(before[HEIGHT, department], after[HEIGHT, department]) > 0
    changed = present & (change > MOVE_TOLERANCE * max(plant.width, plant.height))
    return abs(along_x) + abs(along_y) if changed else -1.0


@inline
def move_cost(plant: Plant, period: int, department: int, moved: float) -> float:
    """Return what a `shift` costs on entering `period`."""
    space = plant.spaces[period, department]
    return float(space.move_fixed_cost + space.move_distance_cost * moved) if moved >= 0 else 0.0


@inline
def rearrangement(plant: Plant, period: int, before: Array, after: Array) -> float:
    """Return the cost of going from one set of rectangles to another on entering `period`."""
    cost = 0.0
    for department in range(plant.spaces.shape[1]):
        cost += move_cost(plant, period, department, shift(plant, before, after, department))
    return cost


@entry
def list_moves(plant: Plant, rects: Array, shifts: Array, costs: Array) -> None:
    """Write each department's `shift` and its cost for every period but the first."""
    for period in range(1, len(rects)):
        for department in range(plant.spaces.shape[1]):
            moved = shift(plant, rects[period - 1], rects[period], department)
            shifts[period, department] = moved
            costs[period, department] = move_cost(plant, period, department, moved)


@entry
def decode_genes(plant: Plant, genes: Array, layouts: Array) -> None:
    """Turn [chromosome, period, department] genes into layouts."""
    count = genes.shape[2]
    for chromosome in range(len(genes)):
        for period in range(genes.shape[1]):
            keys, row = genes[chromosome, period], layouts[chromosome, period]
            # Sort into the row's upper half; ranks by counting need no branches.
            for department in range(count):
                rank = 0
                for other in range(department):
                    rank += keys[other] <= keys[department]
                for other in range(department + 1, count):
                    rank += keys[other] < keys[department]
                row[count + rank] = department
            length = 0
            for rank in range(count):
                department = row[count + rank]
                last = rank == count - 1 or int(keys[row[count + rank + 1]]) != int(keys[department])
                row[length] = department
                length += 1
                if last:
                    row[length] = BREAK
                    length += 1
            set_used_length(plant, row, length)
