"""The choices that there are in a room. They are numbered, so that a level can go through them.

First come the cuts along the edges of pins, then the ways to place each piece, and last leaving the room
empty.
"""

from typing import NamedTuple

from flexbay_core.free.guillotine.tuning import CUT_FIRST_SHARE, TOLERANCE
from flexbay_core.free.guillotine.workspace import EDGES_PER_PIN, NO_PIECE, Workspace
from flexbay_core.geometry.rectangles import X, Y
from flexbay_core.runtime.arrays import Record
from flexbay_core.runtime.jit import inline
from flexbay_core.runtime.rng import random_below, random_fraction

CUT, PLACE, LEAVE_EMPTY, IMPOSSIBLE = range(4)
# The bits in the number of a way to place a piece. Without pins, all corners of a room are alike, and only
# the first four ways are tried.
CUTS_UPRIGHT, IS_TURNED, IS_AT_RIGHT, IS_AT_TOP = 1, 2, 4, 8
WAYS_WITHOUT_PINS = 4
WAYS_WITH_PINS = 16


class Choice(NamedTuple):
    """It takes a *cell* from a corner of the room. A straight cut along that cell leaves two other rooms."""

    kind: int
    piece: int
    way: int
    width: float  # of the cell
    height: float


@inline
def _impossible() -> Choice:
    return Choice(IMPOSSIBLE, NO_PIECE, 0, 0.0, 0.0)


@inline
def _overlap_with_pin(
    work: Workspace, pin: int, left: float, bottom: float, width: float, height: float
) -> float:
    along_x = min(left + width, work.pins[1, X, pin]) - max(left, work.pins[0, X, pin])
    along_y = min(bottom + height, work.pins[1, Y, pin]) - max(bottom, work.pins[0, Y, pin])
    return float(max(along_x, 0.0) * max(along_y, 0.0))


@inline
def pinned_area(work: Workspace, left: float, bottom: float, width: float, height: float) -> float:
    area = 0.0
    for pin in range(work.pins.shape[2]):
        area += _overlap_with_pin(work, pin, left, bottom, width, height)
    return area


@inline
def corner_of_cell(room: Record, choice: Choice) -> tuple[float, float]:
    """Return its left and its bottom."""
    left = room.left + room.width - choice.width if choice.way & IS_AT_RIGHT else room.left
    bottom = room.bottom + room.height - choice.height if choice.way & IS_AT_TOP else room.bottom
    return left, bottom


@inline
def sides_of_piece(piece: Record, room: Record, way: int) -> tuple[float, float]:
    """A piece that is no machine takes a strip across the whole room."""
    if piece.is_machine and way & IS_TURNED:
        return piece.min_height, piece.min_width
    if piece.is_machine:
        return piece.min_width, piece.min_height
    if way & CUTS_UPRIGHT:
        return max(piece.area / room.height, piece.min_width), max(room.height, piece.min_height)
    return max(room.width, piece.min_width), max(piece.area / room.width, piece.min_height)


@inline
def _cut(work: Workspace, room: Record, edge: int) -> Choice:
    pin, rest = divmod(edge, EDGES_PER_PIN)
    end, axis = divmod(rest, 2)
    if _overlap_with_pin(work, pin, room.left, room.bottom, room.width, room.height) < TOLERANCE:
        return _impossible()
    position = work.pins[end, axis, pin]
    if axis == X and TOLERANCE < position - room.left < room.width - TOLERANCE:
        return Choice(CUT, NO_PIECE, CUTS_UPRIGHT, position - room.left, room.height)
    if axis == Y and TOLERANCE < position - room.bottom < room.height - TOLERANCE:
        return Choice(CUT, NO_PIECE, 0, room.width, position - room.bottom)
    return _impossible()


@inline
def _placement(work: Workspace, room: Record, number: int, way: int) -> Choice:
    piece = work.pieces[number]
    if piece.is_placed or (way & IS_TURNED and not (piece.is_machine and piece.may_turn)):
        return _impossible()
    width, height = sides_of_piece(piece, room, way)
    gap_x = room.width - width
    gap_y = room.height - height
    if min(gap_x, gap_y) < -TOLERANCE:
        return _impossible()

    # Some ways differ from earlier ones only by gaps that no piece can use.
    narrowest = work.scalars[0].narrowest_side - TOLERANCE
    repeats_a_cut = piece.is_machine and way & CUTS_UPRIGHT and min(gap_x, gap_y) < narrowest
    repeats_a_corner = (way & IS_AT_RIGHT and gap_x < TOLERANCE) or (way & IS_AT_TOP and gap_y < TOLERANCE)
    if repeats_a_cut or repeats_a_corner:
        return _impossible()

    if not room.has_pins:
        cell_width = room.width if gap_x < narrowest else width
        cell_height = room.height if gap_y < narrowest else height
        return Choice(PLACE, number, way, cell_width, cell_height)
    choice = Choice(PLACE, number, way, width, height)
    left, bottom = corner_of_cell(room, choice)
    return choice if pinned_area(work, left, bottom, width, height) < TOLERANCE else _impossible()


@inline
def _cut_and_way_counts(work: Workspace, room: Record) -> tuple[int, int]:
    if room.has_pins:
        return EDGES_PER_PIN * work.pins.shape[2], WAYS_WITH_PINS
    return 0, WAYS_WITHOUT_PINS


@inline
def choice_count(work: Workspace, room: Record) -> int:
    cut_count, way_count = _cut_and_way_counts(work, room)
    return cut_count + way_count * len(work.pieces) + 1


@inline
def draw_first_choice(work: Workspace, room: Record) -> int:
    if not room.has_pins:
        return 0
    cut_count, way_count = _cut_and_way_counts(work, room)
    if random_fraction(work.random) < CUT_FIRST_SHARE:
        return random_below(work.random, cut_count)
    return cut_count + random_below(work.random, way_count * len(work.pieces))


@inline
def choice_with_number(work: Workspace, room: Record, number: int) -> Choice:
    cut_count, way_count = _cut_and_way_counts(work, room)
    if number < cut_count:
        return _cut(work, room, number)
    piece, way = divmod(number - cut_count, way_count)
    if piece < len(work.pieces):
        return _placement(work, room, piece, way)
    return Choice(LEAVE_EMPTY, NO_PIECE, 0, room.width, room.height)
