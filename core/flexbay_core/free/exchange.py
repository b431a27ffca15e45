"""Annealing in which *twins*, departments of the same size and shape, do nothing but trade places.

No move can cause an overlap, so it suits a floor that is full, such as a grid of equal cells.
"""

import math

import numpy as np

from flexbay_core.free.board import NOMINAL_COST, PARTS, Board
from flexbay_core.free.energy import Place, is_same, lanes_of, place_of
from flexbay_core.model.plant import X, Y
from flexbay_core.model.problem import Problem
from flexbay_core.runtime.arrays import NEVER, Array
from flexbay_core.runtime.jit import entry, inline, unsigned
from flexbay_core.runtime.lanes import LANES, load, magnitude, spread, total
from flexbay_core.runtime.rng import random_bits, uniform


def twins_of(problem: Problem) -> Array:
    """Return a class for each department. Those that are fixed or named by a rule have one of their own."""
    plant, hall = problem.plant, problem.hall
    alone = hall.fixed | ~plant.spaces["area"].any(axis=0)
    alone[plant.rules["department"]] = alone[plant.rules["other"]] = True
    traits = plant.spaces["area"], problem.max_aspect_ratio, problem.min_side, hall.sides, hall.may_turn
    marks = np.vstack([*traits, alone * (1 + np.arange(len(alone)))])
    numbers: dict[bytes, int] = {}
    return np.array([numbers.setdefault(each.tobytes(), len(numbers)) for each in marks.T])


def twin_lists(classes: Array) -> tuple[Array, Array]:
    """Return the departments that have a twin, class by class, and the [start, stop] of each one's class."""
    order = np.argsort(classes, kind="stable")
    order = order[np.bincount(classes)[classes[order]] > 1]
    return order, np.array(
        [np.searchsorted(classes[order], classes[order], side) for side in ("left", "right")]
    ).T.copy()


@inline
def _flow_rise(board: Board, row: int, one: int, two: int) -> float:
    nodes, first, second = board.boxes.shape[2], place_of(board, row, one), place_of(board, row, two)
    base, rise = (row - 1) * len(board.pieces), spread(0.0)
    for node in range(0, nodes, LANES):
        x, y = lanes_of(board, row, X, node), lanes_of(board, row, Y, node)
        here = magnitude(x - spread(first[X])) + magnitude(y - spread(first[Y]))
        there = magnitude(x - spread(second[X])) + magnitude(y - spread(second[Y]))
        weights = load(board.matrix, (base + one) * nodes + node) - load(
            board.matrix, (base + two) * nodes + node
        )
        rise = rise + weights * (there - here)
    apart = abs(first[X] - second[X]) + abs(first[Y] - second[Y])
    return float(total(rise) + 2 * apart * board.matrix[unsigned(row - 1), unsigned(one), unsigned(two)])


@inline
def _step_cost(board: Board, row: int, department: int, before: Place, after: Place) -> tuple[float, float]:
    """Return the cost of entering a row, and the number of moves that this is."""
    spot = board.spots[unsigned(row - 1), unsigned(department)]
    moves = 1.0 * (spot.is_linked > 0) * (not is_same(before, after))
    return moves * (
        spot.fixed_cost + spot.distance_cost * (abs(after[X] - before[X]) + abs(after[Y] - before[Y]))
    ), moves


@inline
def _moving_rise(board: Board, one: int, two: int, first: int, last: int, sign: float) -> float:
    """Return the rise in the cost of moves, or NEVER if a cap forbids it. Book it `sign` times."""
    rise = 0.0
    for row in range(first, min(last + 2, len(board.boxes))):
        spent = moves = 0.0
        for own, other in ((one, two), (two, one)):
            old = _step_cost(board, row, own, place_of(board, row - 1, own), place_of(board, row, own))
            before = place_of(board, row - 1, other if row > first else own)
            new = _step_cost(board, row, own, before, place_of(board, row, other if row <= last else own))
            spent, moves = spent + new[0] - old[0], moves + new[1] - old[1]
        rise += spent
        if board.tally[0].has_caps:
            cap = board.caps[row - 1]
            is_over = (
                cap.moves + moves > cap.most_moves
                or cap.spent + spent > cap.most_spent + 2 * NOMINAL_COST * cap.moves
            )
            rise += NEVER * (is_over and spent > 0)
            cap.moves, cap.spent = cap.moves + sign * moves, cap.spent + sign * spent
    return rise


@inline
def _run_of(board: Board, one: int, two: int, bits: int) -> tuple[int, int]:
    """Draw the rows to change: one, any run, or those in which both departments stay."""
    earliest, latest = board.tally[0].earliest, board.tally[0].latest
    first = last = earliest + ((bits & 0xFFF) * (latest + 1 - earliest) >> 12)
    way = (bits >> 12) & 7
    if way <= 2:
        other = earliest + (((bits >> 15) & 0xFFF) * (latest + 1 - earliest) >> 12) if way else first
        return min(first, other), max(first, other)
    while way != 3 and first > earliest and _both_stay(board, first, one, two):
        first -= 1
    while way != 4 and last < latest and _both_stay(board, last + 1, one, two):
        last += 1
    return first, last


@inline
def _both_stay(board: Board, row: int, one: int, two: int) -> bool:
    first = is_same(place_of(board, row - 1, one), place_of(board, row, one))
    return first & is_same(place_of(board, row - 1, two), place_of(board, row, two))


@entry
def exchange(
    board: Board, twins: tuple[Array, Array], moves: int, temperatures: tuple[float, float], is_linked: bool
) -> None:
    """Make `moves` moves on a board with a matrix of flows, whose caps' books are up to date."""
    (order, classes), boxes, sweep = twins, board.boxes, 1024
    for done in range(0, moves, sweep):
        temperature = temperatures[0] * math.exp(math.log(temperatures[1] / temperatures[0]) * done / moves)
        for _ in range(min(sweep, moves - done)):
            bits = random_bits(board.random)
            slot = unsigned((bits & 0xFFFF) * len(order) >> 16)
            other = classes[slot, 0] + (((bits >> 16) & 0xFFFF) * (classes[slot, 1] - classes[slot, 0]) >> 16)
            one, two, first, last = order[slot], order[unsigned(other)], 1, 1
            if len(boxes) == 2:
                rise = _flow_rise(board, 1, one, two)
            else:
                rise, (first, last) = 0.0, _run_of(board, one, two, bits >> 32)
                for row in range(first, last + 1):
                    rise += _flow_rise(board, row, one, two)
            if is_linked:
                rise += _moving_rise(board, one, two, first, last, 0.0)
            if rise > 12 * temperature or (
                rise > 0 and rise > -temperature * math.log(uniform(board.random))
            ):
                continue
            if board.tally[0].has_caps:
                _moving_rise(board, one, two, first, last, 1.0)
            for row in range(first, last + 1):
                for part in range(PARTS):
                    boxes[row, part, one], boxes[row, part, two] = (
                        boxes[row, part, two],
                        boxes[row, part, one],
                    )
