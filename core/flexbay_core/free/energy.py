"""What one department's box adds to the cost: its flows, its moves, and the price of what it breaks.

A *row* is a stage's place in `Board.boxes`: its number plus one.
"""

from typing import Any, TypeAlias

import numpy as np

from flexbay_core.free.board import AWAY, HALF_HEIGHT, HALF_WIDTH, NOISE, NOMINAL_COST, PARTS, Board
from flexbay_core.free.travel import travel_rise
from flexbay_core.model.plant import X, Y
from flexbay_core.pricing.rules import Room, border_miss, box_of, rule_miss
from flexbay_core.runtime.arrays import NEVER, Array
from flexbay_core.runtime.jit import inline, kernel, unsigned
from flexbay_core.runtime.lanes import LANES, Lanes, all_but, least, load, magnitude, most, spread, total

# A box's X, Y, HALF_WIDTH, HALF_HEIGHT and AWAY.
Place: TypeAlias = tuple[float, float, float, float, float]
# What breaking a rule costs beyond its length, in pitches, if only a move can mend it.
STANDING_MISS = 0.3


@inline
def place_of(board: Board, row: int, node: int) -> Place:
    boxes, at, index = board.boxes, unsigned(row), unsigned(node)
    return (
        np.float64(boxes[at, X, index]),
        np.float64(boxes[at, Y, index]),
        np.float64(boxes[at, HALF_WIDTH, index]),
        np.float64(boxes[at, HALF_HEIGHT, index]),
        np.float64(boxes[at, AWAY, index]),
    )


@inline
def lanes_of(board: Board, row: int, part: int, node: int) -> Lanes:
    """Return one part of the boxes from `node` on."""
    return load(board.boxes, (row * PARTS + part) * board.boxes.shape[2] + node)


@inline
def _against(board: Board, row: int, node: int, place: Place) -> tuple[Lanes, Lanes, Lanes]:
    """Return the distances to the boxes from `node` on, and the depths and areas of the overlaps."""
    margin, zero = board.tally[0].clearance - NOISE, spread(0.0)
    across = magnitude(lanes_of(board, row, X, node) - spread(place[X]))
    up = magnitude(lanes_of(board, row, Y, node) - spread(place[Y]))
    wide = lanes_of(board, row, HALF_WIDTH, node) + spread(place[HALF_WIDTH] + margin) - across
    high = lanes_of(board, row, HALF_HEIGHT, node) + spread(place[HALF_HEIGHT] + margin) - up
    depth = most(least(wide, high), zero) * most(lanes_of(board, row, AWAY, node), spread(place[AWAY]))
    return across + up, depth, depth * least(most(wide, high), spread(board.tally[0].pitch))


@inline
def floor_change(
    board: Board, row: int, department: int, old: Place, new: Place, is_dense: bool
) -> tuple[float, float]:
    """Return the rise in the cost of a department's flows, and in the price of its overlaps."""
    tally, nodes, own = board.tally[0], board.boxes.shape[2], (row - 1) * len(board.pieces) + department
    flows = overlaps = spread(0.0)
    for node in range(0, nodes, LANES):
        before, after = _against(board, row, node, old), _against(board, row, node, new)
        if is_dense:
            flows = flows + load(board.matrix, own * nodes + node) * (after[0] - before[0])
        price = spread(tally.depth_price) * (after[1] - before[1]) + spread(tally.area_price) * (
            after[2] - before[2]
        )
        grudge = most(load(board.grudges, node), spread(board.grudges[unsigned(department)]))
        overlaps = overlaps + price * grudge * all_but(department - node)
    rise = 0.0
    for index in range(board.first_link[own], 0 if is_dense else board.first_link[own + 1]):
        x, y = place_of(board, row, board.links[index].other)[:2]
        longer = abs(new[X] - x) + abs(new[Y] - y) - abs(old[X] - x) - abs(old[Y] - y)
        rise += board.links[index].weight * longer
    if len(board.roads.lines):
        links = board.links[board.first_link[own] : board.first_link[own + 1]]
        rise += travel_rise(
            board.roads, board.boxes[unsigned(row)], links, row - 1, department, old[:2], new[:2]
        )
    return rise + total(flows), np.float64(total(overlaps))


@inline
def overlap_depth(board: Board, row: int, department: int) -> float:
    depths, place = spread(0.0), place_of(board, row, department)
    for node in range(0, board.boxes.shape[2], LANES):
        depths = depths + _against(board, row, node, place)[1] * all_but(department - node)
    return np.float64(total(depths))


@kernel
def _miss(boxes: Array, demands: Array, index: int, room: Room, pitch: float) -> float:
    rule = demands[index]
    one, two = rule.department, rule.other
    is_standing = boxes[AWAY, one] + boxes[AWAY, two] == 0
    if min(boxes[HALF_WIDTH, one], boxes[HALF_WIDTH, two]) < 0 or (is_standing and rule.is_drawn):
        return 0.0
    first = (
        boxes[X, one] * 1.0,
        boxes[Y, one] * 1.0,
        boxes[HALF_WIDTH, one] * 2.0,
        boxes[HALF_HEIGHT, one] * 2.0,
    )
    second = (
        boxes[X, two] * 1.0,
        boxes[Y, two] * 1.0,
        boxes[HALF_WIDTH, two] * 2.0,
        boxes[HALF_HEIGHT, two] * 2.0,
    )
    return float(max(rule_miss(rule, first, second, room) - NOISE, 0.0) + is_standing * STANDING_MISS * pitch)


@kernel
def _frontage_miss(aisles: Array, place: Place, border: float) -> float:
    own, miss = (place[X], place[Y], 2 * place[HALF_WIDTH], 2 * place[HALF_HEIGHT]), NEVER
    for aisle in range(aisles.shape[1]):
        miss = min(miss, border_miss(own, box_of(aisles, aisle), border, 0.0))
    return max(miss - NOISE, 0.0)


@inline
def rule_misses(board: Board, row: int, department: int) -> tuple[float, float]:
    """Return the length by which the department's rules are missed, and that length with their grudges."""
    tally, piece, plain, weighed = board.tally[0], board.pieces[unsigned(department)], 0.0, 0.0
    for index in range(piece.first_rule, piece.end_rule):
        room, rule = (tally.width, tally.height, tally.clearance), board.demands[index]
        miss = _miss(board.boxes[row], board.demands, index, room, tally.pitch)
        plain += miss
        weighed += miss * max(board.grudges[rule.department], board.grudges[rule.other])
    if piece.border > 0:
        place = place_of(board, row, department)
        if place[AWAY] or not piece.fronts_today:
            miss = _frontage_miss(board.aisles, place, piece.border)
            miss += (1 - place[AWAY]) * STANDING_MISS * tally.pitch
            plain, weighed = plain + miss, weighed + miss * board.grudges[unsigned(department)]
    return plain, weighed


@inline
def is_same(one: Place, two: Place) -> bool:
    return (one[0] == two[0]) & (one[1] == two[1]) & (one[2] == two[2]) & (one[3] == two[3])


@inline
def entering(board: Board, row: int, department: int, sign: float) -> float:
    """Return the cost of the department's move on entering a row, and book it `sign` times in the caps."""
    spot = board.spots[unsigned(row - 1), unsigned(department)]
    if not spot.is_linked:
        return 0.0
    before, after = place_of(board, row - 1, department), place_of(board, row, department)
    if is_same(before, after):
        return 0.0
    cost = spot.fixed_cost + spot.distance_cost * (abs(after[X] - before[X]) + abs(after[Y] - before[Y]))
    if board.tally[0].has_caps:
        board.caps[row - 1].moves += sign
        board.caps[row - 1].spent += sign * cost
    return float(cost)


@inline
def overdraft(cap: Any) -> float:
    """Return by about how many moves a stage breaks its caps."""
    overspent = cap.spent - cap.most_spent - 2 * NOMINAL_COST * cap.moves
    excess = 0.3 + cap.moves * overspent / cap.spent if overspent > 1e-9 and cap.moves > 0 else 0.0
    return float(excess + max(cap.moves - cap.most_moves, 0.0))
