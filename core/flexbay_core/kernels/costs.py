"""Distances and the cost of moves, from rectangles alone."""

from flexbay_core.kernels.jit import entry, inline, unsigned
from flexbay_core.plant import BROKEN, HEIGHT, MOVE_TOLERANCE, WIDTH, Array, Plant, X, Y


@inline
def distance(rects: Array, first: int, second: int) -> float:
    one, two = unsigned(first), unsigned(second)
    return float(abs(rects[X, one] - rects[X, two]) + abs(rects[Y, one] - rects[Y, two]))


@inline
def shift(plant: Plant, before: Array, after: Array, department: int) -> float:
    """Return how far a department's centre moves, or -1 if it stays as it is, opens or closes."""
    along_x = after[X, department] - before[X, department]
    along_y = after[Y, department] - before[Y, department]
    wider = after[WIDTH, department] - before[WIDTH, department]
    higher = after[HEIGHT, department] - before[HEIGHT, department]
    change = max(abs(along_x - wider / 2), abs(along_y - higher / 2), abs(wider), abs(higher))
    present = min(before[HEIGHT, department], after[HEIGHT, department]) > 0
    changed = present & (change > MOVE_TOLERANCE * max(plant.width, plant.height))
    return abs(along_x) + abs(along_y) if changed else -1.0


@inline
def move_cost(plant: Plant, period: int, department: int, moved: float) -> float:
    """Return what a `shift` costs on entering `period`."""
    space = plant.spaces[period, department]
    return float(space.move_fixed_cost + space.move_distance_cost * moved) if moved >= 0 else 0.0


@inline
def rearrangement(plant: Plant, period: int, previous: Array, after: Array) -> float:
    """Return the cost of entering `period`. For the first, today's rectangles stand in for `previous`."""
    cost, before = 0.0, previous if period else plant.today
    for department in range(plant.spaces.shape[1] if period or plant.has_today else 0):
        cost += move_cost(plant, period, department, shift(plant, before, after, department))
    return cost


@inline
def overspending(plant: Plant, period: int, cost: float) -> float:
    """Return the violation of a period's cap on rearrangement, below 1 + BROKEN."""
    cap = plant.periods[period].max_rearrangement
    return float(BROKEN + 1 - cap / cost) if cost > cap * (1 + 1e-9) else 0.0


@entry
def list_moves(plant: Plant, rects: Array, shifts: Array, costs: Array) -> None:
    """Write each department's `shift` and its cost on entering each period."""
    for period in range(len(rects)):
        for department in range(plant.spaces.shape[1]):
            moved = shift(plant, rects[period - 1] if period else plant.today, rects[period], department)
            shifts[period, department] = moved
            costs[period, department] = move_cost(plant, period, department, moved)
