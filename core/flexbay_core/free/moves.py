"""The annealer's moves. Each writes to `Board.changes` what its departments wish for."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from flexbay_core.free.board import HALF_HEIGHT, HALF_WIDTH, MAX_CHANGES, MENU, NOISE, STEPS, Board
from flexbay_core.free.energy import Place, is_same, lanes_of, place_of
from flexbay_core.model.plant import X, Y
from flexbay_core.runtime.arrays import Array
from flexbay_core.runtime.jit import inline, unsigned
from flexbay_core.runtime.lanes import LANES, all_but, magnitude, most, negatives, spread

SHIFT, RESHAPE, SWAP, TRADE, BESIDE, JUMP, ALIGN, BACK, PUSH = range(9)
# How often each kind is drawn.
ODDS = (20.0, 15.0, 14.0, 6.0, 15.0, 1.7, 3.0, 7.0, 4.0)
# Departments within this many pitches of each other are near.
REACH = 0.3


class Draw(NamedTuple):
    """What a move is drawn for: a department in one row, and the run of rows that it changes."""

    department: int
    row: int
    first: int
    last: int
    # One stage with a matrix of flows, and neither rules nor caps. As a constant, it halves the work.
    is_plain: bool


def menu_of(odds: Sequence[float]) -> Array:
    """Return the kinds of move, each as often as its odds say."""
    return np.searchsorted(np.cumsum(odds) / sum(odds), (np.arange(MENU) + 0.5) / MENU)


@inline
def list_near(board: Board, row: int, department: int, place: Place, reach: float) -> None:
    """Fill `board.near` with the other nodes that are nearer to the place than clearance plus `reach`."""
    tally, count = board.tally[0], 0
    wide, high = place[HALF_WIDTH] + tally.clearance + reach, place[HALF_HEIGHT] + tally.clearance + reach
    for node in range(0, board.boxes.shape[2], LANES):
        across = magnitude(lanes_of(board, row, X, node) - spread(place[X])) - spread(wide)
        up = magnitude(lanes_of(board, row, Y, node) - spread(place[Y])) - spread(high)
        gaps = most(
            across - lanes_of(board, row, HALF_WIDTH, node), up - lanes_of(board, row, HALF_HEIGHT, node)
        )
        bits = negatives(gaps * all_but(department - node))
        while bits:
            board.near[unsigned(count)] = node + trailing_zeros(bits)
            bits, count = bits & (bits - 1), count + 1
    tally.near = count


@inline
def _pick(bits: int, count: int) -> int:
    """Return a number below `count`, from the lowest 16 bits."""
    return (bits & 0xFFFF) * count >> 16


@inline
def _side(bits: int) -> float:
    """Return -1, 0 or 1 from the lowest three bits."""
    return (bits & 2) - 1.0 if bits & 5 else 0.0


@inline
def _wish(
    board: Board,
    slot: int,
    department: int,
    point: tuple[float, float],
    sides: tuple[float, float],
    size: float,
) -> None:
    change = board.changes[slot]
    change.department, change.row, change.size = department, -1, size
    change.x, change.y = point
    change.side_x, change.side_y = sides


@inline
def _point(place: Place, sides: tuple[float, float]) -> tuple[float, float]:
    return place[X] + sides[X] * place[HALF_WIDTH], place[Y] + sides[Y] * place[HALF_HEIGHT]


@inline
def _is_loose(board: Board, row: int, node: int) -> bool:
    return bool(
        node < len(board.pieces) and board.pieces[node].is_loose and board.boxes[row, HALF_WIDTH, node] > 0
    )


@inline
def _other(board: Board, draw: Draw, way: int, bits: int) -> int:
    """Draw a second node: a near one (0), a partner in trade (1), or a loose one (2)."""
    own = (draw.row - 1) * len(board.pieces) + draw.department
    links = board.first_link[own + 1] - board.first_link[own]
    if way == 0 and board.tally[0].near:
        return int(board.near[_pick(bits, board.tally[0].near)])
    if way == 1 and links:
        return int(board.links[board.first_link[own] + _pick(bits, links)].other)
    return int(board.loose[_pick(bits, len(board.loose))])


@inline
def _go_back(board: Board, draw: Draw, bits: int) -> int:
    """Take the box of the row before the run, or after it. Those in the way do so too, or take our place."""
    source = draw.last + 1 if bits & 3 == 0 and draw.last + 1 < len(board.boxes) else draw.first - 1
    source = 0 if bits & 0x1C == 0 else source
    own, target = place_of(board, draw.row, draw.department), place_of(board, source, draw.department)
    if target[HALF_WIDTH] < 0 or is_same(own, target):
        return 0
    board.changes[0].department, board.changes[0].row = draw.department, source
    slot, count = 0, 1
    while bits & 0x20 and slot < count:
        change = board.changes[slot]
        slot += 1
        if change.row < 0:
            continue
        list_near(board, draw.row, change.department, place_of(board, source, change.department), -2 * NOISE)
        for node in board.near[: board.tally[0].near]:
            is_new = count < MAX_CHANGES and _is_loose(board, draw.row, node)
            for earlier in range(count):
                is_new &= board.changes[earlier].department != node
            if is_new and not is_same(place_of(board, source, node), place_of(board, draw.row, node)):
                _wish(board, count, node, (own[X], own[Y]), (0.0, 0.0), own[HALF_WIDTH])
                board.changes[count].row = source if bits & 0x40 or count > 1 else -1
                count += 1
    return count


@inline
def propose(board: Board, draw: Draw, kind: int, bits: int) -> int:
    """Write a move of this kind, chosen by the random bits, and return how many departments it changes."""
    if kind == BACK:
        return _go_back(board, draw, bits)
    tally, one = board.tally[0], draw.department
    own, sides = place_of(board, draw.row, one), (_side(bits >> 16), _side(bits >> 19))
    along_x, way, variant = (bits >> 22) & 1, ((bits >> 23) & 1) * 2 - 1.0, (bits >> 24) & 3
    step = board.steps[(bits >> 26) & (STEPS - 1)] * (1 + ((bits >> 32) & 255) / 1024)
    kept, turned = own[HALF_WIDTH], own[HALF_HEIGHT]
    if kind == SHIFT:
        aside = 0.0 if variant else step * ((bits & 0xFFFF) / 0x8000 - 1)
        shift = (way * step, aside) if along_x else (aside, way * step)
        _wish(board, 0, one, (own[X] + shift[X], own[Y] + shift[Y]), (0.0, 0.0), kept)
        return 1
    if kind == RESHAPE:
        factor = 1 + step / tally.pitch
        is_turn = bits & 15 == 0 or board.pieces[one].width > 0
        _wish(
            board,
            0,
            one,
            _point(own, sides),
            sides,
            turned if is_turn else kept * (factor if way > 0 else 1 / factor),
        )
        return 1
    if kind == JUMP:
        point = (bits & 0xFFFF) / 0xFFFF * tally.width, ((bits >> 32) & 0xFFFF) / 0xFFFF * tally.height
        _wish(board, 0, one, point, (0.0, 0.0), kept if variant else turned)
        return 1

    whom = (bits >> 40) & 3
    two = _other(
        board,
        draw,
        1 if kind == ALIGN else whom if kind == BESIDE else 2 * (whom & 1) if kind == SWAP else 0,
        bits,
    )
    theirs = place_of(board, draw.row, two)
    if two == one:
        return 0
    if kind == ALIGN:
        _wish(board, 0, one, (theirs[X], own[Y]) if along_x else (own[X], theirs[Y]), (0.0, 0.0), kept)
        return 1
    if kind == BESIDE:
        # A dock is a point, and an obstacle lacks the clearance that is added here.
        wide, high = max(theirs[HALF_WIDTH], -tally.clearance), max(theirs[HALF_HEIGHT], -tally.clearance)
        margin = tally.clearance if two >= len(board.pieces) else 0.0
        if along_x:
            point = theirs[X] + way * (wide + tally.clearance), theirs[Y] + sides[Y] * (high + margin)
            sides, size = (-way, sides[Y]), -(high + margin)
        else:
            point = theirs[X] + sides[X] * (wide + margin), theirs[Y] + way * (high + tally.clearance)
            sides, size = (sides[X], -way), wide + margin
        _wish(
            board,
            0,
            one,
            point,
            sides,
            kept if variant < 2 else turned if variant == 2 or size == 0 else size,
        )
        return 1
    if not _is_loose(board, draw.row, two):
        return 0
    if kind == SWAP:
        sizes = (kept, theirs[HALF_WIDTH]) if variant < 2 else (theirs[HALF_WIDTH], kept)
        sizes = (-theirs[HALF_HEIGHT], -turned) if variant == 3 else sizes
        _wish(board, 0, one, _point(theirs, sides), sides, sizes[0])
        _wish(board, 1, two, _point(own, sides), sides, sizes[1])
        return 2
    if kind == PUSH:
        shift = (way * step, 0.0) if along_x else (0.0, way * step)
        _wish(board, 0, one, (own[X] + shift[X], own[Y] + shift[Y]), (0.0, 0.0), kept)
        _wish(board, 1, two, (theirs[X] + shift[X], theirs[Y] + shift[Y]), (0.0, 0.0), theirs[HALF_WIDTH])
        return 2
    # TRADE: neighbours change their order, and keep the ends of their common stretch.
    across, up = theirs[X] - own[X], theirs[Y] - own[Y]
    if abs(across) - kept - theirs[HALF_WIDTH] > abs(up) - turned - theirs[HALF_HEIGHT]:
        way = 1.0 if across > 0 else -1.0
        _wish(
            board,
            0,
            one,
            (theirs[X] + way * theirs[HALF_WIDTH], own[Y] if variant else theirs[Y]),
            (way, 0.0),
            kept,
        )
        _wish(
            board,
            1,
            two,
            (own[X] - way * kept, theirs[Y] if variant else own[Y]),
            (-way, 0.0),
            theirs[HALF_WIDTH],
        )
    else:
        way = 1.0 if up > 0 else -1.0
        _wish(
            board,
            0,
            one,
            (own[X] if variant else theirs[X], theirs[Y] + way * theirs[HALF_HEIGHT]),
            (0.0, way),
            kept,
        )
        _wish(
            board,
            1,
            two,
            (theirs[X] if variant else own[X], own[Y] - way * turned),
            (0.0, -way),
            theirs[HALF_WIDTH],
        )
    return 2
