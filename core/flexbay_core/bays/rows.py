"""The encoding of a layout of bays: an int16 array with one *row* for each period. Checkpoints store rows.

A row has these parts:

1. The departments' numbers, bay by bay. BREAK follows each bay, and fills the rest of this part. Absent
   departments stay in the row, and take no room.
2. The used length of the first part.
3. The row's flags.
4. With relaxed bays, each department's gap flags.
"""

from typing import TypeAlias

import numpy as np

from flexbay_core.model.data import VERTICAL_BAYS, ProblemData
from flexbay_core.runtime.arrays import Array, Integers
from flexbay_core.runtime.jit import entry, inline, unsigned

Row: TypeAlias = Array
# [period, slot], or several such layouts along a first axis.
BayLayout: TypeAlias = Array
# Floats [period, department], or several such chromosomes along a first axis. The whole part of a gene is the
# department's bay, and the rest gives the order within it.
Genes: TypeAlias = Array

BREAK = -1
# A row's flags. KEEP_CURRENT stands for a period's `keep_current`. The bays of such a row are not read.
HORIZONTAL = 1
KEEP_CURRENT = 2
# A department's gap flags: the spare room of its bay, or of the floor, lies just before it.
GAP_IN_BAY = 1
GAP_BEFORE_BAY = 2


def length_slot(department_count: int) -> int:
    return 2 * department_count


def flags_slot(department_count: int) -> int:
    return 2 * department_count + 1


def new_layouts(data: ProblemData, count: int) -> BayLayout:
    """Return layouts without departments, in the first direction that is allowed."""
    flags = flags_slot(data.department_count)
    gap_count = data.department_count if data.has_relaxed_bays else 0
    layouts = np.full((count, len(data.periods), flags + 1 + gap_count), BREAK, np.int16)
    layouts[:, :, flags:] = 0
    layouts[:, :, flags] = 0 if data.directions & VERTICAL_BAYS else HORIZONTAL
    return layouts


def flags_of(data: ProblemData, rows: BayLayout) -> Integers:
    """Return a view of the flags of any array of rows."""
    return rows[..., flags_slot(data.department_count)]


def gap_flags_of(data: ProblemData, rows: BayLayout) -> Integers:
    """Return a view of the departments' gap flags. It is empty unless bays are relaxed."""
    return rows[..., flags_slot(data.department_count) + 1 :]


def direction_flag(data: ProblemData, layout: BayLayout) -> int:
    """Return HORIZONTAL or 0, by the first period that has bays."""
    flags = flags_of(data, layout)
    return int(flags[(flags & KEEP_CURRENT).argmin()] & HORIZONTAL)


_length_slot = inline(length_slot)
_flags_slot = inline(flags_slot)


@inline
def used_length(data: ProblemData, row: Row) -> int:
    return int(np.int64(row[_length_slot(data.spaces.shape[1])]))


@inline
def set_used_length(data: ProblemData, row: Row, length: int) -> None:
    """Close a row whose first `length` slots are written."""
    end = _length_slot(data.spaces.shape[1])
    for slot in range(length, end):
        row[unsigned(slot)] = BREAK
    row[end] = length


@inline
def row_flags(data: ProblemData, row: Row) -> int:
    return int(np.int64(row[_flags_slot(data.spaces.shape[1])]))


@inline
def gap_slot(data: ProblemData, department: int) -> int:
    return _flags_slot(data.spaces.shape[1]) + 1 + department


@inline
def copy_array(source: Array, target: Array) -> None:
    for slot in range(len(source)):
        target[slot] = source[slot]


@inline
def copy_all_flags(data: ProblemData, source: Row, target: Row) -> None:
    for slot in range(_flags_slot(data.spaces.shape[1]), len(source)):
        target[slot] = source[slot]


@entry
def decode_genes(data: ProblemData, genes: Genes, layouts: BayLayout) -> None:
    count = genes.shape[2]
    for chromosome in range(len(genes)):
        for period in range(genes.shape[1]):
            keys = genes[chromosome, 0 if data.single_layout else period]
            row = layouts[chromosome, period]
            # Sort into the second half of the first part. Counting the ranks needs no branches.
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
                ends_bay = rank == count - 1 or int(keys[row[count + rank + 1]]) != int(keys[department])
                row[length] = department
                length += 1
                if ends_bay:
                    row[length] = BREAK
                    length += 1
            set_used_length(data, row, length)
