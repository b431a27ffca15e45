"""A layout of bays as an int16 array, with one *row* for each period.

A row lists department numbers bay by bay, each bay followed by BREAK, is padded with BREAK, and holds its
used length at `length_slot`. Absent departments stay in the row and take no room. The row's style follows
at `style_slot` and, with relaxed bays, each department's gap flags after that. Checkpoints store rows.
"""

import numpy as np

from flexbay_core.model.plant import Plant
from flexbay_core.runtime.arrays import Array
from flexbay_core.runtime.jit import entry, inline, unsigned

BREAK = -1
# Bits of a row's style. TODAY stands for a period's `keep_current`; such a row's bays are not read.
HORIZONTAL, TODAY = 1, 2
# Bits of a department's gap flags: the spare room of its bay, or of the floor, lies just before it.
GAP_IN_BAY, GAP_BEFORE_BAY = 1, 2


def length_slot(departments: int) -> int:
    return 2 * departments


def style_slot(departments: int) -> int:
    return 2 * departments + 1


def new_layouts(plant: Plant, count: int) -> Array:
    """Return layouts without departments, in the first direction that is allowed."""
    periods, departments = plant.spaces.shape
    style = style_slot(departments)
    layouts = np.full((count, periods, style + 1 + departments * plant.relaxed), BREAK, np.int16)
    layouts[:, :, style:] = 0
    layouts[:, :, style] = 0 if plant.directions & 1 else HORIZONTAL
    return layouts


def styles_of(plant: Plant, rows: Array) -> Array:
    """Return a view of the styles of any array of rows."""
    return rows[..., style_slot(plant.spaces.shape[1])]


_length_slot = inline(length_slot)
tail_start = inline(style_slot)


@inline
def used_length(plant: Plant, row: Array) -> int:
    return int(np.int64(row[_length_slot(plant.spaces.shape[1])]))


@inline
def set_used_length(plant: Plant, row: Array, length: int) -> None:
    """Close a row whose first `length` tokens are written."""
    end = _length_slot(plant.spaces.shape[1])
    for slot in range(length, end):
        row[unsigned(slot)] = BREAK
    row[end] = length


@inline
def style_of(plant: Plant, row: Array) -> int:
    return int(np.int64(row[tail_start(plant.spaces.shape[1])]))


@inline
def gap_slot(plant: Plant, department: int) -> int:
    return tail_start(plant.spaces.shape[1]) + 1 + department


@inline
def copy_row(source: Array, target: Array) -> None:
    for slot in range(len(source)):
        target[slot] = source[slot]


@entry
def decode_genes(plant: Plant, genes: Array, layouts: Array) -> None:
    """Turn [chromosome, period, department] genes into layouts."""
    count = genes.shape[2]
    for chromosome in range(len(genes)):
        for period in range(genes.shape[1]):
            keys, row = genes[chromosome, 0 if plant.single_layout else period], layouts[chromosome, period]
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
