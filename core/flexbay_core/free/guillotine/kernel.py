"""The depth-first search. It fills the smallest room first, and backs up once too much floor is wasted."""

from flexbay_core.free.guillotine import tuning
from flexbay_core.free.guillotine.choices import (
    CUT,
    CUTS_UPRIGHT,
    IMPOSSIBLE,
    IS_AT_RIGHT,
    IS_AT_TOP,
    LEAVE_EMPTY,
    PLACE,
    Choice,
    choice_count,
    choice_with_number,
    corner_of_cell,
    draw_first_choice,
    pinned_area,
    sides_of_piece,
)
from flexbay_core.free.guillotine.tuning import TOLERANCE
from flexbay_core.free.guillotine.workspace import NO_PIECE, Workspace
from flexbay_core.runtime.arrays import Record
from flexbay_core.runtime.jit import entry, inline, kernel, variable


@kernel
def _add_room(work: Workspace, depth: int, left: float, bottom: float, width: float, height: float) -> None:
    """The smallest room stays the last. A room without open floor is left out."""
    pinned = pinned_area(work, left, bottom, width, height)
    open_area = width * height - pinned
    if open_area < TOLERANCE:
        return
    rooms = work.rooms[depth]
    position = work.levels[depth].room_count
    work.levels[depth].room_count += 1
    while position and rooms[position - 1].open_area < open_area:
        rooms[position] = rooms[position - 1]
        position -= 1
    room = rooms[position]
    room.left, room.bottom, room.width, room.height = left, bottom, width, height
    room.open_area = open_area
    room.has_pins = pinned >= TOLERANCE


@inline
def _begin_level(work: Workspace, depth: int, wasted_area: float, placed_area: float) -> None:
    level = work.levels[depth]
    level.room_count = level.tried_choices = 0
    level.piece = NO_PIECE
    level.wasted_area = wasted_area
    level.placed_area = placed_area


@inline
def _areas_after(work: Workspace, level: Record, room: Record, choice: Choice) -> tuple[float, float]:
    """Return the wasted area and the placed one."""
    if choice.kind == PLACE:
        area = work.pieces[choice.piece].area
        return level.wasted_area + choice.width * choice.height - area, level.placed_area + area
    return level.wasted_area + (room.open_area if choice.kind == LEAVE_EMPTY else 0.0), level.placed_area


@inline
def _wastes_too_much(work: Workspace, level: Record, room: Record, choice: Choice) -> bool:
    scalars = work.scalars[0]
    wasted_area, placed_area = _areas_after(work, level, room, choice)
    allowed_share = min(scalars.early_waste_share + placed_area / scalars.total_area, 1.0)
    return bool(wasted_area > scalars.spare_area * allowed_share + TOLERANCE)


@inline
def _place(work: Workspace, room: Record, choice: Choice) -> None:
    piece = work.pieces[choice.piece]
    left, bottom = corner_of_cell(room, choice)
    piece.width, piece.height = sides_of_piece(piece, room, choice.way)
    piece.x = left + piece.width / 2
    piece.y = bottom + piece.height / 2
    piece.is_placed = True


@inline
def _divide_room(work: Workspace, depth: int, room: Record, choice: Choice) -> None:
    """Give a level the rooms that the choice leaves of this one."""
    left, bottom = corner_of_cell(room, choice)
    if choice.kind == CUT:
        _add_room(work, depth, left, bottom, choice.width, choice.height)
    other_left = room.left if choice.way & IS_AT_RIGHT else left + choice.width
    other_bottom = room.bottom if choice.way & IS_AT_TOP else bottom + choice.height
    other_width = room.width - choice.width
    other_height = room.height - choice.height
    if choice.way & CUTS_UPRIGHT:
        _add_room(work, depth, other_left, room.bottom, other_width, room.height)
        _add_room(work, depth, left, other_bottom, choice.width, other_height)
    else:
        _add_room(work, depth, other_left, bottom, other_width, choice.height)
        _add_room(work, depth, room.left, other_bottom, room.width, other_height)


@inline
def _apply_choice(work: Workspace, depth: int, room: Record, choice: Choice) -> None:
    """Set up the next level."""
    level = work.levels[depth]
    wasted_area, placed_area = _areas_after(work, level, room, choice)
    _begin_level(work, depth + 1, wasted_area, placed_area)
    other_count = level.room_count - 1
    for position in range(other_count):
        work.rooms[depth + 1, position] = work.rooms[depth, position]
    work.levels[depth + 1].room_count = other_count
    _divide_room(work, depth + 1, room, choice)
    level.piece = choice.piece
    if choice.kind == PLACE:
        _place(work, room, choice)


@inline
def _advance(work: Workspace, depth: int) -> bool:
    """Make the level's next choice that is possible. Return False if it has none left."""
    level = work.levels[depth]
    if not 0 < level.room_count < work.rooms.shape[1] or depth + 1 == len(work.levels):
        return False
    room = work.rooms[depth, level.room_count - 1]
    if not level.tried_choices:
        level.first_choice = draw_first_choice(work, room)
    count = choice_count(work, room)
    while level.tried_choices < count:
        number = level.first_choice + level.tried_choices
        level.tried_choices += 1
        work.scalars[0].tried_choices += 1
        choice = choice_with_number(work, room, number if number < count else number - count)
        if choice.kind != IMPOSSIBLE and not _wastes_too_much(work, level, room, choice):
            _apply_choice(work, depth, room, choice)
            return True
    return False


@entry
def place_pieces(work: Workspace) -> bool:
    """Return whether all pieces have found a place."""
    scalars = work.scalars[0]
    _begin_level(work, 0, 0.0, 0.0)
    depth = variable(0)
    _add_room(work, depth, 0.0, 0.0, scalars.width, scalars.height)
    waiting_count = len(work.pieces)
    while waiting_count and depth >= 0 and scalars.tried_choices < tuning.MAX_TRIED_CHOICES:
        level = work.levels[depth]
        if level.piece != NO_PIECE:
            work.pieces[level.piece].is_placed = False
            level.piece = NO_PIECE
            waiting_count += 1
        if _advance(work, depth):
            depth += 1
        else:
            depth -= 1
        if level.piece != NO_PIECE:
            waiting_count -= 1
    return not waiting_count
