"""Metropolis moves on a board, on which overlaps and broken rules have a price."""

import math
from typing import Any, NamedTuple

import numpy as np

from flexbay_core.free.board import (
    AWAY,
    HALF_HEIGHT,
    HALF_WIDTH,
    MENU,
    NEW,
    NOISE,
    PARTS,
    SOURCE,
    STEPS,
    Board,
)
from flexbay_core.free.energy import (
    Place,
    entering,
    floor_change,
    is_same,
    overdraft,
    overlap_depth,
    place_of,
    rule_misses,
)
from flexbay_core.free.moves import REACH, Draw, list_near, propose
from flexbay_core.model.plant import X, Y
from flexbay_core.runtime.jit import entry, inline, kernel, unsigned
from flexbay_core.runtime.rng import below, random_bits, uniform

# Moves in a row for one department, which share the list of those near it.
BURST = 8
# The grudges are revised after this many bursts for each loose department.
SWEEP = 6
MAX_GRUDGE = 1e7


class Climate(NamedTuple):
    """What changes in the course of a cycle, in `Units`."""

    temperature: float
    area_price: float
    depth_price: float
    # A department whose overlaps and misses add up to more than this earns a grudge.
    tolerated: float


@inline
def _granted(board: Board, change: Any, first: int, last: int) -> tuple[Place, bool]:
    """Return the nearest place to the wish that suits all rows of the run, and whether there is one."""
    piece, spot = board.pieces[unsigned(change.department)], board.spots[first - 1, change.department]
    area, ratio, side, least, may_stand = spot.area, spot.ratio, spot.side, spot.least, spot.may_stand
    if last > first:
        for stage in range(first, last):
            spot = board.spots[stage, change.department]
            area, ratio, side = max(area, spot.area), min(ratio, spot.ratio), max(side, spot.side)
            may_stand &= spot.may_stand
        least = max(math.sqrt(area / ratio), side)
    if change.row >= 0:
        place = place_of(board, change.row, change.department)
        short, long = min(place[HALF_WIDTH], place[HALF_HEIGHT]), max(place[HALF_WIDTH], place[HALF_HEIGHT])
        suits = min(short * long / area, short * ratio / long) > 1 - 1e-6 and short > side * (1 - 1e-6)
        return place, short > 0 and (suits if place[AWAY] else may_stand > 0)
    wide = change.size if change.size > 0 else area / -change.size
    room_x, room_y = (piece.right - piece.left) / 2, (piece.top - piece.bottom) / 2
    if piece.width > 0:
        is_turned = piece.may_turn and abs(wide - piece.height) < abs(wide - piece.width)
        wide, high = (piece.height, piece.width) if is_turned else (piece.width, piece.height)
    else:
        wide = max(min(wide, room_x), least)
        high = max(min(area / wide, room_y), least)
        wide = area / high
    x = min(max(change.x - change.side_x * wide, piece.left + wide), piece.right - wide)
    y = min(max(change.y - change.side_y * high, piece.bottom + high), piece.top - high)
    fits = max(wide - room_x, high - room_y) < NOISE and least * least < area * (1 + 1e-6)
    return (x, y, wide, high, 1.0), fits


@inline
def _put(board: Board, department: int, draw: Draw, place: Place, source: float) -> tuple[float, float]:
    """Write the place to the run's rows. Return the rise in cost, and in the price of what is broken."""
    tally, boxes, index = board.tally[0], board.boxes, unsigned(department)
    cost = price = 0.0
    end = 2 if draw.is_plain else min(draw.last + 2, len(boxes))
    for row in range(draw.first, end):
        cost -= entering(board, row, department, -1.0)
    for row in range(draw.first, draw.last + 1):
        old, at = place_of(board, row, department), unsigned(row)
        if old[HALF_WIDTH] < 0:
            continue
        flows, overlaps = floor_change(
            board, row, department, old, place, draw.is_plain or len(board.matrix) > 0
        )
        missed, undo = (
            0.0 if draw.is_plain else rule_misses(board, row, department)[1],
            board.undo[unsigned(tally.undone)],
        )
        undo.row, undo.department = row, department
        tally.undone += 1
        for part in range(PARTS):
            undo.box[part] = boxes[at, part, index]
        boxes[at, X, index], boxes[at, Y, index], boxes[at, HALF_WIDTH, index] = place[:3]
        boxes[at, HALF_HEIGHT, index], boxes[at, AWAY, index], boxes[at, SOURCE, index] = (
            place[3],
            place[4],
            source,
        )
        missed = 0.0 if draw.is_plain else rule_misses(board, row, department)[1] - missed
        cost += flows
        price += overlaps + missed * (tally.depth_price + tally.area_price * tally.pitch / 2)
    for row in range(draw.first, end):
        cost += entering(board, row, department, 1.0)
    return cost, price


@inline
def _trouble(board: Board, row: int, department: int) -> float:
    return overlap_depth(board, row, department) + rule_misses(board, row, department)[0]


@inline
def _try(board: Board, draw: Draw, count: int, temperature: float) -> None:
    """Make the changes, and take them back unless they are accepted."""
    tally, cost, price, is_possible = board.tally[0], 0.0, 0.0, True
    tally.undone, capped = 0, len(board.caps) if not draw.is_plain and tally.has_caps else 0
    for stage in range(capped):
        cap = board.caps[stage]
        cap.old_moves, cap.old_spent = cap.moves, cap.spent
        price -= cap.price * overdraft(cap)
    for slot in range(count):
        change = board.changes[slot]
        place, is_possible = _granted(board, change, draw.first, draw.last)
        if not is_possible:
            break
        source = np.float64(board.boxes[change.row, SOURCE, change.department]) if change.row >= 0 else NEW
        rises = _put(board, change.department, draw, place, source)
        cost, price = cost + rises[0], price + rises[1]
    for stage in range(capped):
        price += board.caps[stage].price * overdraft(board.caps[stage])
    tally.infeasible += price > 0
    rise = cost + price
    if not draw.is_plain and tally.is_strict and rise < 0:
        for slot in range(tally.undone):
            is_possible &= _trouble(board, board.undo[slot].row, board.undo[slot].department) == 0
    if is_possible and (
        rise < 0 or (rise < 12 * temperature and rise < -temperature * math.log(uniform(board.random)))
    ):
        return
    for slot in range(tally.undone):
        undo = board.undo[slot]
        for part in range(PARTS):
            board.boxes[unsigned(undo.row), part, unsigned(undo.department)] = undo.box[part]
    for stage in range(capped):
        cap = board.caps[stage]
        cap.moves, cap.spent = cap.old_moves, cap.old_spent


@inline
def _choose_run(board: Board, department: int, row: int, bits: int) -> Draw:
    """Draw the rows to change: mostly the department's stay, or else a part of it, or any run."""
    first, last, earliest, latest, way = row, row, board.tally[0].earliest, board.tally[0].latest, bits & 7
    if earliest == latest:
        return Draw(department, row, row, row, False)
    own = place_of(board, row, department)
    while way > 1 and way != 2 and first > earliest and is_same(own, place_of(board, first - 1, department)):
        first -= 1
    while way > 1 and way != 3 and last < latest and is_same(own, place_of(board, last + 1, department)):
        last += 1
    if way == 1:
        other = earliest + below(board.random, latest + 1 - earliest)
        first, last = (earliest, latest) if bits & 8 else (min(row, other), max(row, other))
    return Draw(department, row, first, last, False)


@inline
def _burst(board: Board, department: int, row: int, temperature: float, is_plain: bool) -> None:
    for _ in range(BURST):
        bits = random_bits(board.random)
        draw = (
            Draw(department, 1, 1, 1, True) if is_plain else _choose_run(board, department, row, bits >> 49)
        )
        count = propose(board, draw, board.menu[(bits >> 56) & (MENU - 1)], bits)
        if count:
            _try(board, draw, count, temperature)


@kernel
def _survey(board: Board, tolerated: float, pace: float) -> None:
    """Find each loose department's trouble and the caps' books, and revise the grudges by `pace`."""
    for department in board.loose:
        trouble = 0.0
        for row in range(1, len(board.boxes)):
            if board.boxes[row, HALF_WIDTH, department] > 0:
                trouble = max(trouble, _trouble(board, row, department))
        board.pieces[department].trouble = trouble
        grudge = board.grudges[department] * (1 + pace if trouble > tolerated else 1 - pace / 2)
        board.grudges[department] = min(max(grudge, board.pieces[department].stiffness), MAX_GRUDGE)
    for stage in range(len(board.caps) if board.tally[0].has_caps else 0):
        cap = board.caps[stage]
        cap.moves = cap.spent = 0.0
        for department in range(len(board.pieces)):
            entering(board, stage + 1, department, 1.0)
        cap.price = min(max(cap.price * (1 + pace if overdraft(cap) else 1 - pace), 0.01), MAX_GRUDGE)


@inline
def _between(start: float, end: float, share: float) -> float:
    return float(start * math.exp(share * math.log(end / start)))


@entry
def anneal(board: Board, moves: int, start: Climate, end: Climate, pace: float) -> None:
    """Make `moves` moves, while the climate changes from `start` to `end`.

    A grudge may grow by the share `pace` in each sweep. The pieces' troubles are up to date afterwards.
    """
    tally, sweep = board.tally[0], BURST * SWEEP * max(len(board.loose), 4)
    has_rules = len(board.demands) + board.aisles.size > 0
    is_plain = len(board.matrix) == 1 and not (has_rules or tally.has_caps or tally.is_strict)
    _survey(board, 0.0, 0.0)
    for done in range(0, moves, sweep):
        share = done / moves
        temperature = _between(start.temperature, end.temperature, share)
        tally.area_price = _between(start.area_price, end.area_price, share) / tally.pitch**2
        tally.depth_price = _between(start.depth_price, end.depth_price, share) / tally.pitch
        step = min(max(0.15 * temperature, 1e-4), 0.1)
        factor = _between(1.0, min(12 * temperature + 0.2, 1.5) / step, 1 / STEPS)
        for slot in range(STEPS):
            board.steps[slot], step = step * tally.pitch, step * factor
        for _ in range(0, min(sweep, moves - done), BURST):
            department = board.loose[below(board.random, len(board.loose))]
            row = tally.earliest + below(board.random, tally.latest + 1 - tally.earliest)
            if board.boxes[row, HALF_WIDTH, department] < 0:
                continue
            list_near(board, row, department, place_of(board, row, department), REACH * tally.pitch)
            if is_plain:
                _burst(board, department, 1, temperature, True)
            else:
                _burst(board, department, row, temperature, False)
        _survey(board, _between(start.tolerated, end.tolerated, share) * tally.pitch, pace)
