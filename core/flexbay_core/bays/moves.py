"""Changes to one period's layout row.

A move names departments, not positions, so that the same move can be made in a run of periods.
"""

from typing import NamedTuple

from flexbay_core.bays.rows import BREAK
from flexbay_core.runtime.arrays import Array
from flexbay_core.runtime.jit import inline, kernel, unsigned

SWAP, INSERT, TRADE, TAILS, FLIP, MOVE_BAY, SWAP_BAYS, MIRROR, SPLIT, MERGE, ISOLATE, DEAL, ZIP, COPY, GAP = (
    range(15)
)
# How often each kind is tried, before the search learns better.
BASE_ODDS = (30.0, 20.0, 14.0, 4.0, 6.0, 3.0, 2.0, 3.0, 2.0, 2.0, 2.0, 2.0, 2.0, 5.0, 8.0)


class Move(NamedTuple):
    kind: int
    first: int  # a department
    second: int  # another
    bits: int  # random bits that pick among the kind's variants


class Block(NamedTuple):
    """The slots [start, stop) of a row."""

    start: int
    stop: int


@inline
def bay_around(row: Array, slot: int) -> Block:
    start, stop = slot, slot + 1
    while start > 0 and row[start - 1] != BREAK:
        start -= 1
    while row[stop] != BREAK:
        stop += 1
    return Block(start, stop)


@inline
def _blocks(move: Move, row: Array, one: int, two: int) -> tuple[Block, Block]:
    """Return the two blocks that change places, given the slots of the move's departments."""
    kind, bit = move.kind, move.bits & 1
    if kind == SWAP:
        return Block(one, one + 1), Block(two, two + 1)
    if kind == INSERT:
        return Block(one, one + 1), Block(two + bit, two + bit)
    if kind == SPLIT:
        return Block(one, one), Block(one, one)
    bay, other = bay_around(row, one), bay_around(row, two)
    beside = other.stop + 1 if bit else other.start
    if kind == TRADE:
        taken = (move.bits >> 4) % 4
        return Block(one, min(one + 2 + bit, bay.stop)), Block(two, min(two + taken, other.stop))
    if kind == TAILS:
        if bit:
            return Block(one, bay.stop), Block(two, other.stop)
        return Block(bay.start, one + 1), Block(other.start, two + 1)
    if kind == MOVE_BAY:
        return Block(bay.start, bay.stop + 1), Block(beside, beside)
    if kind == SWAP_BAYS:
        return bay, other
    if kind == ISOLATE:
        return Block(one, one + 1), Block(beside, beside)
    if kind == MERGE:
        return Block(bay.stop, bay.stop + 1), Block(bay.stop + 1, bay.stop + 1)
    if kind == MIRROR:
        bay = Block(min(bay.start, other.start), max(bay.stop, other.stop))
    elif bay.start == other.start:
        bay = Block(min(one, two), max(one, two) + 1)
    return bay, Block(bay.stop, bay.stop)


@inline
def _append(row: Array, block: Block, backwards: bool, out: Array, length: int) -> int:
    """Copy a block to the end of `out`, leaving out the breaks that would close an empty bay."""
    filled = length > 0 and out[length - 1] != BREAK
    for step in range(block.stop - block.start):
        token = row[unsigned(block.stop - 1 - step if backwards else block.start + step)]
        out[unsigned(length)] = token
        length += filled | (token != BREAK)
        filled = token != BREAK
    return length


@inline
def _close_bay(out: Array, length: int) -> int:
    out[length] = BREAK
    return length + (length > 0 and out[length - 1] != BREAK)


@inline
def _upend_bays(row: Array, span: Block) -> None:
    """Turn each bay in the span upside down."""
    start = span.start
    for stop in range(span.start, span.stop + 1):
        if row[stop] == BREAK:
            for step in range((stop - start) // 2):
                row[start + step], row[stop - 1 - step] = row[stop - 1 - step], row[start + step]
            start = stop + 1


@kernel
def _deal_or_zip(move: Move, row: Array, length: int, bay: Block, out: Array) -> int:
    """Deal a bay out into two, or zip it with the next into one. Departments keep about their height."""
    size, bit = bay.stop - bay.start, move.bits & 1
    if (size < 2) if move.kind == DEAL else (bay.stop + 1 == length):
        return 0
    written, rest = _append(row, Block(0, bay.start), False, out, 0), bay.stop + 1
    if move.kind == DEAL:
        for half in (bit, 1 - bit):
            for slot in range(bay.start + half, bay.stop, 2):
                out[written] = row[slot]
                written += 1
            written = _close_bay(out, written)
    else:
        other = bay_around(row, rest)
        other_size, taken, other_taken = other.stop - other.start, 0, 0
        for _ in range(size + other_size):
            is_lower = (2 * taken + 1) * other_size < (2 * other_taken + 1) * size + bit
            out[written] = row[bay.start + taken] if is_lower else row[other.start + other_taken]
            written, taken, other_taken = written + 1, taken + is_lower, other_taken + (not is_lower)
        rest = other.stop
    return _append(row, Block(rest, length), False, out, written)


@inline
def make_move(move: Move, row: Array, length: int, slots: Array, out: Array) -> int:
    """Write the changed row's tokens to `out` and return how many there are; 0 if the move does not apply."""
    kind = move.kind
    if kind in (DEAL, ZIP):
        return _deal_or_zip(move, row, length, bay_around(row, int(slots[move.first])), out)
    moved, other = _blocks(move, row, int(slots[move.first]), int(slots[move.second]))
    ahead = moved.stop <= other.start
    early, late = (moved, other) if ahead else (other, moved)
    if early.stop > late.start:
        return 0
    # MIRROR turns a span about both axes, about one of them, or about the other.
    axes = move.bits % 3
    turned = kind == FLIP or (axes < 2 if kind == MIRROR else move.bits & 2 != 0)
    written = 0
    for piece in range(5):
        block, backwards, is_moved = Block(0, early.start), False, False
        if piece == 1 or piece == 3:
            block, is_moved = late if piece == 1 else early, ahead == (piece == 3)
            backwards = turned if is_moved else move.bits & 4 != 0
        elif piece:
            block = Block(early.stop, late.start) if piece == 2 else Block(late.stop, length)
        if is_moved and kind == MERGE:
            continue
        written = _append(row, block, backwards, out, written)
        if is_moved and kind in (SPLIT, ISOLATE, MOVE_BAY):
            written = _close_bay(out, written)
    written = _close_bay(out, written)
    if kind == MIRROR and axes:
        _upend_bays(out, moved)
    return written
