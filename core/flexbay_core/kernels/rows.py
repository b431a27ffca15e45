"""Reading and writing the rows of a layout; `flexbay_core.plant` describes them."""

import numpy as np

from flexbay_core.kernels.jit import entry, inline, unsigned
from flexbay_core.plant import BREAK, Array, Plant, length_slot, style_slot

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
