"""The operators on one period's row.

A proposal names departments, not slots, so that the same change can be made in a run of periods. Most
operators only choose two blocks of the row, and `_exchange_blocks` lets these change places.
"""

from typing import NamedTuple, TypeAlias

from flexbay_core.bays.rows import (
    BREAK,
    GAP_BEFORE_BAY,
    GAP_IN_BAY,
    BayLayout,
    Row,
    copy_array,
    gap_slot,
    used_length,
)
from flexbay_core.model.data import ProblemData
from flexbay_core.runtime.arrays import Indices
from flexbay_core.runtime.jit import inline, kernel, unsigned

(
    SWAP,
    INSERT,
    SWAP_BLOCKS,
    SWAP_TAILS,
    REVERSE,
    MOVE_BAY,
    SWAP_BAYS,
    MIRROR,
    SPLIT_BAY,
    MERGE_BAYS,
    ISOLATE,
    DEINTERLEAVE,
    INTERLEAVE,
    COPY_PERIOD,
    MOVE_GAP,
) = range(15)


class Proposal(NamedTuple):
    operator: int
    first: int  # a department
    second: int  # another one
    bits: int  # random bits that pick among the operator's variants


class Block(NamedTuple):
    """The slots [start, stop) of a row. An empty block is a place to insert at."""

    start: int
    stop: int


# The block that the operator is about, and the one whose place it takes.
BlockPair: TypeAlias = tuple[Block, Block]


@inline
def _bay_around(row: Row, slot: int) -> Block:
    start = slot
    stop = slot + 1
    while start > 0 and row[start - 1] != BREAK:
        start -= 1
    while row[stop] != BREAK:
        stop += 1
    return Block(start, stop)


@inline
def _place_beside(bay: Block, is_after: int) -> Block:
    slot = bay.stop + 1 if is_after else bay.start
    return Block(slot, slot)


@inline
def _in_place(block: Block) -> BlockPair:
    return block, Block(block.stop, block.stop)


# The operators that choose two blocks. They take the slots of the two departments, and their bays.


@inline
def swap(first: int, second: int) -> BlockPair:
    """Let two departments change places."""
    return Block(first, first + 1), Block(second, second + 1)


@inline
def insert(first: int, second: int, is_after: int) -> BlockPair:
    """Put a department before or after another."""
    return Block(first, first + 1), Block(second + is_after, second + is_after)


@inline
def split_bay(first: int) -> BlockPair:
    """End a bay before a department."""
    return _in_place(Block(first, first))


@inline
def swap_blocks(first: int, second: int, bay: Block, other_bay: Block, bits: int) -> BlockPair:
    """Let two or three departments change places with up to three others."""
    size = 2 + (bits & 1)
    other_size = (bits >> 4) % 4
    return Block(first, min(first + size, bay.stop)), Block(second, min(second + other_size, other_bay.stop))


@inline
def swap_tails(first: int, second: int, bay: Block, other_bay: Block, takes_ends: int) -> BlockPair:
    """Let the ends of two bays change places, or their beginnings."""
    if takes_ends:
        return Block(first, bay.stop), Block(second, other_bay.stop)
    return Block(bay.start, first + 1), Block(other_bay.start, second + 1)


@inline
def move_bay(bay: Block, other_bay: Block, is_after: int) -> BlockPair:
    """Put a bay before or after another."""
    return Block(bay.start, bay.stop + 1), _place_beside(other_bay, is_after)


@inline
def swap_bays(bay: Block, other_bay: Block) -> BlockPair:
    """Let two bays change places."""
    return bay, other_bay


@inline
def isolate(first: int, other_bay: Block, is_after: int) -> BlockPair:
    """Give a department a bay of its own, before or after another bay."""
    return Block(first, first + 1), _place_beside(other_bay, is_after)


@inline
def merge_bays(bay: Block) -> BlockPair:
    """Drop the break between a bay and the next."""
    return _in_place(Block(bay.stop, bay.stop + 1))


@inline
def mirror(bay: Block, other_bay: Block) -> BlockPair:
    """Mirror two bays and all between them, about one axis or both."""
    return _in_place(Block(min(bay.start, other_bay.start), max(bay.stop, other_bay.stop)))


@inline
def reverse(first: int, second: int, bay: Block, other_bay: Block) -> BlockPair:
    """Reverse the order from one department to another in its bay, or else that of the whole bay."""
    if bay.start == other_bay.start:
        return _in_place(Block(min(first, second), max(first, second) + 1))
    return _in_place(bay)


@inline
def _choose_blocks(proposal: Proposal, row: Row, first: int, second: int) -> BlockPair:
    operator = proposal.operator
    bit = proposal.bits & 1
    if operator == SWAP:
        return swap(first, second)
    if operator == INSERT:
        return insert(first, second, bit)
    if operator == SPLIT_BAY:
        return split_bay(first)
    bay = _bay_around(row, first)
    other_bay = _bay_around(row, second)
    if operator == SWAP_BLOCKS:
        return swap_blocks(first, second, bay, other_bay, proposal.bits)
    if operator == SWAP_TAILS:
        return swap_tails(first, second, bay, other_bay, bit)
    if operator == MOVE_BAY:
        return move_bay(bay, other_bay, bit)
    if operator == SWAP_BAYS:
        return swap_bays(bay, other_bay)
    if operator == ISOLATE:
        return isolate(first, other_bay, bit)
    if operator == MERGE_BAYS:
        return merge_bays(bay)
    if operator == MIRROR:
        return mirror(bay, other_bay)
    if operator == REVERSE:
        return reverse(first, second, bay, other_bay)
    # Blocks that overlap do not apply.
    return bay, bay


@inline
def _append(row: Row, block: Block, is_reversed: bool, out: Row, length: int) -> int:
    """Copy a block to the end of `out`, without the breaks that would close an empty bay.

    Return the length.
    """
    is_bay_open = length > 0 and out[length - 1] != BREAK
    for step in range(block.stop - block.start):
        item = row[unsigned(block.stop - 1 - step if is_reversed else block.start + step)]
        out[unsigned(length)] = item
        length += is_bay_open | (item != BREAK)
        is_bay_open = item != BREAK
    return length


@inline
def _close_bay(out: Row, length: int) -> int:
    out[length] = BREAK
    return length + (length > 0 and out[length - 1] != BREAK)


@inline
def _reverse_each_bay(row: Row, block: Block) -> None:
    start = block.start
    for stop in range(block.start, block.stop + 1):
        if row[stop] == BREAK:
            for step in range((stop - start) // 2):
                row[start + step], row[stop - 1 - step] = row[stop - 1 - step], row[start + step]
            start = stop + 1


@inline
def _exchange_blocks(proposal: Proposal, row: Row, length: int, moved: Block, other: Block, out: Row) -> int:
    operator = proposal.operator
    is_moved_early = moved.stop <= other.start
    early, late = (moved, other) if is_moved_early else (other, moved)
    if early.stop > late.start:
        return 0
    # MIRROR reverses everything (0), the order of the bays (1), or the order within each bay (2).
    mirror_variant = proposal.bits % 3
    reverses_moved = operator == REVERSE or (
        mirror_variant < 2 if operator == MIRROR else proposal.bits & 2 != 0
    )
    reverses_other = proposal.bits & 4 != 0
    written = 0
    # The five pieces are written in a loop, so that `_append` is compiled into this kernel only once.
    for piece in range(5):
        is_moved = is_reversed = False
        if piece == 0:
            block = Block(0, early.start)
        elif piece == 2:
            block = Block(early.stop, late.start)
        elif piece == 4:
            block = Block(late.stop, length)
        else:
            block = late if piece == 1 else early
            is_moved = is_moved_early == (piece == 3)
            is_reversed = reverses_moved if is_moved else reverses_other
        if is_moved and operator == MERGE_BAYS:
            continue
        written = _append(row, block, is_reversed, out, written)
        if is_moved and operator in (SPLIT_BAY, ISOLATE, MOVE_BAY):
            written = _close_bay(out, written)
    written = _close_bay(out, written)
    if operator == MIRROR and mirror_variant:
        _reverse_each_bay(out, moved)
    return written


# The operators that write a row themselves


@kernel
def deinterleave(row: Row, length: int, bay: Block, first_half: int, out: Row) -> int:
    """Make two bays of one, by giving its departments to them in turn. These keep about their height."""
    if bay.stop - bay.start < 2:
        return 0
    written = _append(row, Block(0, bay.start), False, out, 0)
    for half in (first_half, 1 - first_half):
        for slot in range(bay.start + half, bay.stop, 2):
            out[written] = row[slot]
            written += 1
        written = _close_bay(out, written)
    return _append(row, Block(bay.stop + 1, length), False, out, written)


@kernel
def interleave(row: Row, length: int, bay: Block, wins_ties: int, out: Row) -> int:
    """Make one bay of a bay and the next, in which their departments keep about their height."""
    if bay.stop + 1 == length:
        return 0
    written = _append(row, Block(0, bay.start), False, out, 0)
    next_bay = _bay_around(row, bay.stop + 1)
    size = bay.stop - bay.start
    next_size = next_bay.stop - next_bay.start
    taken = next_taken = 0
    for _ in range(size + next_size):
        is_lower = (2 * taken + 1) * next_size < (2 * next_taken + 1) * size + wins_ties
        out[written] = row[bay.start + taken] if is_lower else row[next_bay.start + next_taken]
        written += 1
        taken += is_lower
        next_taken += not is_lower
    return _append(row, Block(next_bay.stop, length), False, out, written)


@inline
def copy_period(layout: BayLayout, first_period: int, last_period: int, bits: int, out: Row) -> None:
    """Take the row of the period before the run, or of the one after it."""
    source = first_period - 1 if bits & 1 else last_period + 1
    copy_array(layout[min(max(source, 0), len(layout) - 1)], out)


@kernel
def move_gap(data: ProblemData, proposal: Proposal, row: Row, slots: Indices, out: Row) -> None:
    """Put the spare room of a department's bay, or of the floor, before it or back at the end."""
    copy_array(row, out)
    flag = GAP_IN_BAY if proposal.bits & 1 else GAP_BEFORE_BAY
    block = (
        _bay_around(row, slots[proposal.first]) if flag == GAP_IN_BAY else Block(0, used_length(data, row))
    )
    for slot in range(block.start, block.stop):
        if row[slot] != BREAK:
            out[gap_slot(data, row[slot])] &= ~flag
    if proposal.bits & 6:
        out[gap_slot(data, proposal.first)] |= flag


@inline
def reorder(proposal: Proposal, row: Row, length: int, slots: Indices, out: Row) -> int:
    """Apply an operator that changes the order.

    Return the length written to `out`, or 0 if it does not apply.
    """
    first = int(slots[proposal.first])
    if proposal.operator == DEINTERLEAVE:
        return deinterleave(row, length, _bay_around(row, first), proposal.bits & 1, out)
    if proposal.operator == INTERLEAVE:
        return interleave(row, length, _bay_around(row, first), proposal.bits & 1, out)
    moved, other = _choose_blocks(proposal, row, first, int(slots[proposal.second]))
    return _exchange_blocks(proposal, row, length, moved, other, out)
