"""Annealing in which *twins*, departments of the same size and shape, do nothing but trade rectangles.

No move can break a layout of any structure, so it suits a floor that is full, such as a grid of equal cells.
A *row* is today (0), and then each period, or all of them together if they have a single layout.
"""

import itertools
import math
from typing import NamedTuple

import numpy as np

from flexbay_core.fleet.rates import weighed_pairs
from flexbay_core.model.plant import HEIGHT, MOVE_TOLERANCE, WIDTH, Plant, Rects, X, Y
from flexbay_core.model.problem import Problem
from flexbay_core.runtime.arrays import NEVER, Array, record
from flexbay_core.runtime.jit import entry, inline, unsigned
from flexbay_core.runtime.lanes import LANES, load, magnitude, spread, total
from flexbay_core.runtime.rng import random_bits, uniform

# From hot to cold, in what it costs to carry a department's share of all flows over its own side.
TEMPERATURES = 0.6, 0.02
# The last share of a cycle only goes downhill.
QUENCH = 0.97
# A cycle's moves, for each pair of departments: the range from which it draws.
CYCLE_MOVES = 100, 1500
# In the same unit as the temperature: what a move costs at least, so that nothing moves for nothing.
NOMINAL_COST = 1e-4
MAX_MATRIX = 2_000_000

# `is_linked`: a change of its rectangle on entering the row is a move.
STEP = record("is_linked", "fixed_cost distance_cost")
# What is left of the caps on entering a row.
ALLOWANCE = record(floats="moves spending")


class Seating(NamedTuple):
    points: Array  # float32 [row, (X, Y), node and padding]
    # [row, (a number that equal rectangles share, the department that had it at first), department]
    seats: Array
    matrix: Array  # float32 [row - 1, department, node and padding]: the weights of the flows
    steps: Array  # STEP [row - 1, department]
    left: Array  # ALLOWANCE [row - 1]
    twins: Array  # the departments that have a twin, class by class
    classes: Array  # [twin, (start, stop)]: its class among the twins
    random: Array


def _twins(problem: Problem) -> tuple[Array, Array]:
    """Departments that are fixed, or named by a rule, have no twin."""
    plant, hall = problem.plant, problem.hall
    alone = hall.fixed | ~plant.spaces["area"].any(axis=0)
    alone[plant.rules["department"]] = alone[plant.rules["other"]] = True
    traits = plant.spaces["area"], problem.max_aspect_ratio, problem.min_side, hall.sides, hall.may_turn
    marks = np.vstack(
        [*traits, hall.frontage + (hall.frontage_rule >= 0), alone * (1 + np.arange(len(alone)))]
    )
    numbers: dict[bytes, int] = {}
    kinds = np.array([numbers.setdefault(each.tobytes(), len(numbers)) for each in marks.T])
    order = np.argsort(kinds, kind="stable")
    order = order[np.bincount(kinds)[kinds[order]] > 1]
    return order, np.column_stack(
        [np.searchsorted(kinds[order], kinds[order], side) for side in ("left", "right")]
    )


def exchange_promise(problem: Problem) -> float:
    """Return how well exchanges should suit the problem, from 0 (not at all) to 1."""
    if problem.plant.spaces.size * (len(problem.nodes) + LANES) > MAX_MATRIX:
        return 0.0
    share = len(_twins(problem)[0]) / len(problem.departments)
    return share**4 if share >= 0.5 else 0.0


class Exchange:
    """Anneals the `rects` of the rows after today. `weights` are what each flow costs per unit of length."""

    def __init__(self, problem: Problem, rects: Rects, weights: Array, random: np.random.Generator) -> None:
        plant, count = problem.plant, len(problem.departments)
        rows = np.concatenate([plant.today[None], rects])
        nodes, area = math.ceil(rows.shape[2] / LANES) * LANES, plant.spaces["area"]
        side = math.sqrt(area[area > 0].mean())
        moving = (plant.spaces["move_fixed_cost"] + plant.spaces["move_distance_cost"] * side).mean()
        pairs = weighed_pairs(plant, weights)
        carrying = np.abs(pairs["weight"]).sum() * side * len(area) / np.count_nonzero(area)
        unit = max(carrying, moving / 4) or 1.0
        points, matrix = np.zeros((len(rows), 2, nodes), np.float32), np.zeros((len(rects), nodes, nodes))
        points[..., : rows.shape[2]] = rows[:, :WIDTH] / side
        row = np.minimum(pairs["period"], len(rects) - 1)
        for one, two in itertools.permutations((pairs["one"], pairs["two"])):
            np.add.at(matrix, (row, one, two), pairs["weight"] * side / unit)
        steps, left = np.zeros((len(rects), count), STEP), np.zeros(len(rects), ALLOWANCE)
        is_present = rows[:, HEIGHT, :count] > 0
        steps["is_linked"] = is_present[1:] & is_present[:-1]
        steps["fixed_cost"] = plant.spaces["move_fixed_cost"][: len(rects)] / unit
        steps["distance_cost"] = plant.spaces["move_distance_cost"][: len(rects)] * side / unit
        seats = _seats(plant, rows[..., :count])
        moves = (seats[1:, 0] != seats[:-1, 0]) * steps["is_linked"]
        shifts = np.abs(np.diff(points[..., :count], axis=0)).sum(axis=1)
        spent = (moves * (steps["fixed_cost"] + steps["distance_cost"] * shifts)).sum(axis=1)
        left["moves"] = plant.periods["max_moves"][: len(rects)] - moves.sum(axis=1)
        left["spending"] = plant.periods["max_rearrangement"][: len(rects)] / unit - spent
        seed = random.integers(1 << 62, size=1).astype(np.uint64)
        self.is_linked = bool(steps["is_linked"].any())
        self.seating = Seating(
            points, seats, matrix[:, :count].astype(np.float32), steps, left, *_twins(problem), seed
        )

    def run(self, moves: int, shares: tuple[float, float], scale: float, span: tuple[int, int]) -> Array:
        """Anneal between two shares of the way from hot to cold, in this span of the rects.

        Return for each [row - 1, department] who had its rectangle before. `scale` is a factor on the heat.
        """
        hot, cold = TEMPERATURES
        start, end = (float(scale * hot * (cold / hot) ** share) for share in shares)
        quench = int(moves * min(max(shares[1] - QUENCH, 0) / max(shares[1] - shares[0], 1e-9), 1))
        owners, rows = self.seating.seats[1:, 1], (int(span[0]) + 1, int(span[1]) + 1)
        owners[:] = np.arange(owners.shape[1])
        _anneal(self.seating, moves - quench, (start, end), rows, self.is_linked)
        _anneal(self.seating, quench, (end / 3, end / 100), rows, self.is_linked)
        return np.array(owners)


def _seats(plant: Plant, rows: Rects) -> Array:
    marks = np.round(rows / (MOVE_TOLERANCE * max(plant.width, plant.height))).transpose(0, 2, 1)
    numbers: dict[bytes, int] = {}
    seats = np.zeros((len(rows), 2, rows.shape[2]), np.int64)
    seats[:, 0] = [[numbers.setdefault(each.tobytes(), len(numbers)) for each in row] for row in marks]
    return seats


@inline
def _apart(seating: Seating, row: int, one: int, other_row: int, two: int) -> float:
    first, second = seating.points[unsigned(row)], seating.points[unsigned(other_row)]
    across = first[X, unsigned(one)] - second[X, unsigned(two)]
    return float(abs(across) + abs(first[Y, unsigned(one)] - second[Y, unsigned(two)]))


@inline
def _flow_rise(seating: Seating, row: int, one: int, two: int) -> float:
    points, nodes = seating.points[unsigned(row)], seating.points.shape[2]
    base, rise = (row - 1) * seating.matrix.shape[1], spread(0.0)
    for node in range(0, nodes, LANES):
        x, y = (
            load(seating.points, 2 * row * nodes + node),
            load(seating.points, (2 * row + 1) * nodes + node),
        )
        here = magnitude(x - spread(points[X, unsigned(one)])) + magnitude(
            y - spread(points[Y, unsigned(one)])
        )
        there = magnitude(x - spread(points[X, unsigned(two)])) + magnitude(
            y - spread(points[Y, unsigned(two)])
        )
        first, second = (base + one) * nodes + node, (base + two) * nodes + node
        rise = rise + (load(seating.matrix, first) - load(seating.matrix, second)) * (there - here)
    between = seating.matrix[unsigned(row - 1), unsigned(one), unsigned(two)]
    return float(total(rise) + 2 * between * _apart(seating, row, one, row, two))


@inline
def _stays(seating: Seating, row: int, before: int, after: int) -> bool:
    return bool(
        seating.seats[unsigned(row - 1), 0, unsigned(before)]
        == seating.seats[unsigned(row), 0, unsigned(after)]
    )


@inline
def _step(seating: Seating, row: int, department: int, before: int, after: int) -> tuple[float, float]:
    """Return the cost and the number of moves, if it enters a row from one's rectangle to another's."""
    step = seating.steps[unsigned(row - 1), unsigned(department)]
    moves = 1.0 * step.is_linked * (not _stays(seating, row, before, after))
    return moves * (
        step.fixed_cost + step.distance_cost * _apart(seating, row - 1, before, row, after)
    ), moves


@inline
def _moving_rise(seating: Seating, one: int, two: int, first: int, last: int, sign: float) -> float:
    """Return the rise in the cost of moves, or NEVER if a cap forbids it. Book it `sign` times."""
    rise = 0.0
    for row in range(first, min(last + 2, len(seating.seats))):
        spent = moves = 0.0
        for own, other in ((one, two), (two, one)):
            old = _step(seating, row, own, own, own)
            new = _step(seating, row, own, other if row > first else own, other if row <= last else own)
            spent, moves = spent + new[0] - old[0], moves + new[1] - old[1]
        left = seating.left[unsigned(row - 1)]
        is_over = moves > max(left.moves, 0.0) or spent > max(left.spending, 0.0)
        rise += NEVER if is_over else spent + NOMINAL_COST * moves
        left.moves, left.spending = left.moves - sign * moves, left.spending - sign * spent
    return rise


@inline
def _run_of(seating: Seating, one: int, two: int, span: tuple[int, int], bits: int) -> tuple[int, int]:
    """Draw the rows to change: one, any run, or those in which both departments stay."""
    earliest, latest = span
    first = last = earliest + ((bits & 0xFFF) * (latest + 1 - earliest) >> 12)
    way = (bits >> 12) & 7
    if way <= 2:
        other = earliest + (((bits >> 15) & 0xFFF) * (latest + 1 - earliest) >> 12) if way else first
        return min(first, other), max(first, other)
    while (
        way != 3 and first > earliest and _stays(seating, first, one, one) & _stays(seating, first, two, two)
    ):
        first -= 1
    while (
        way != 4
        and last < latest
        and _stays(seating, last + 1, one, one) & _stays(seating, last + 1, two, two)
    ):
        last += 1
    return first, last


@entry
def _anneal(
    seating: Seating, moves: int, temperatures: tuple[float, float], span: tuple[int, int], is_linked: bool
) -> None:
    twins, classes, points, seats, sweep = seating.twins, seating.classes, seating.points, seating.seats, 1024
    for done in range(0, moves, sweep):
        temperature = temperatures[0] * math.exp(math.log(temperatures[1] / temperatures[0]) * done / moves)
        for _ in range(min(sweep, moves - done)):
            bits = random_bits(seating.random)
            slot = unsigned((bits & 0xFFFF) * len(twins) >> 16)
            other = classes[slot, 0] + (((bits >> 16) & 0xFFFF) * (classes[slot, 1] - classes[slot, 0]) >> 16)
            one, two, first, last = twins[slot], twins[unsigned(other)], 1, 1
            if len(points) == 2:
                rise = _flow_rise(seating, 1, one, two)
            else:
                rise, (first, last) = 0.0, _run_of(seating, one, two, span, bits >> 32)
                for row in range(first, last + 1):
                    rise += _flow_rise(seating, row, one, two)
            if is_linked:
                rise += _moving_rise(seating, one, two, first, last, 0.0)
            if rise > 12 * temperature or (
                rise > 0 and rise > -temperature * math.log(uniform(seating.random))
            ):
                continue
            if is_linked:
                _moving_rise(seating, one, two, first, last, 1.0)
            for row in range(first, last + 1):
                for part in range(2):
                    points[row, part, one], points[row, part, two] = (
                        points[row, part, two],
                        points[row, part, one],
                    )
                    seats[row, part, one], seats[row, part, two] = (
                        seats[row, part, two],
                        seats[row, part, one],
                    )
