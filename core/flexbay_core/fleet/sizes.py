"""Fleet sizes of some device types over all periods, by dynamic programming.

Each type is a *side*, with a short sorted list of *levels*, the counts worth considering. A *table* holds a
cost for each *cell*: a level of each side. Devices on hand (held) link the periods; devices at work set the
handling cost.
"""

from typing import NamedTuple

from flexbay_core.model.plant import Plant
from flexbay_core.runtime.arrays import NEVER, Array
from flexbay_core.runtime.jit import inline, kernel, unsigned

AT_WORK, HELD = range(2)


class Sizing(NamedTuple):
    """Room for the dynamic programme."""

    types: Array  # [side]: the device
    levels: Array  # [side, level]
    owned: Array  # [side]: the level held before the first period
    counts: Array  # [side]: how many levels are in use
    cells: Array  # [side, cell]: the level; the last side's changes fastest
    working: Array  # [period, cell]: the period's cost by the devices at work
    holding: Array  # [period + 1, cell]: the cost up to the period by the devices held; then a spare row
    chosen: Array  # [period, (AT_WORK, HELD)]: the cell


@inline
def change_rates(plant: Plant, period: int, device: int) -> tuple[float, float]:
    """Return the cost of holding one more, and one fewer, than in the period before."""
    prices = plant.prices[period, device]
    return prices.purchase, NEVER if plant.keep_idle_devices else prices.idle


@inline
def holding_rates(plant: Plant, period: int, device: int) -> tuple[float, float]:
    """Return the cost of holding one more, and one fewer, than are at work."""
    prices = plant.prices[period, device]
    return prices.idle if plant.keep_idle_devices else NEVER, prices.rental


@inline
def step_cost(step: float, rates: tuple[float, float]) -> float:
    return step * rates[0] if step >= 0 else -step * rates[1]


@kernel
def add_level(levels: Array, count: int, level: int) -> int:
    """Insert a level after the first `count`, unless it is there or the list is full. Return the count."""
    slot = 0
    while slot < count and levels[slot] < level:
        slot += 1
    if count == len(levels) or (slot < count and levels[slot] == level):
        return count
    for later in range(count, slot, -1):
        levels[later] = levels[later - 1]
    levels[slot] = level
    return count + 1


@kernel
def list_cells(sizing: Sizing, sides: int) -> int:
    """Fill `sizing.cells` for the first `sides`, and return how many there are."""
    cells = 1
    for side in range(sides):
        cells *= sizing.counts[side]
    stride = cells
    for side in range(sides):
        stride, cell = stride // sizing.counts[side], 0
        while cell < cells:
            for level in range(sizing.counts[side]):
                for _ in range(stride):
                    sizing.cells[side, unsigned(cell)], cell = sizing.levels[side, level], cell + 1
    return cells


@kernel
def _spread(table: Array, levels: Array, stride: int, rates: tuple[float, float]) -> None:
    """Let each cell be reached from any level of one side, at the given rates up and down."""
    for downwards in range(2):
        for step in range(1, len(levels) if rates[downwards] < NEVER else 0):
            to = len(levels) - 1 - step if downwards else step
            origin = to + 1 if downwards else to - 1
            extra = abs(levels[to] - levels[origin]) * rates[downwards]
            for block in range(0, len(table), stride * len(levels)):
                for other in range(block, block + stride):
                    cell = unsigned(other + to * stride)
                    table[cell] = min(table[cell], table[unsigned(other + origin * stride)] + extra)


@inline
def _cheapest(table: Array, cells: int) -> int:
    best = 0
    for cell in range(cells):
        best = cell if table[cell] < table[unsigned(best)] else best
    return best


@kernel
def choose_sizes(plant: Plant, sizing: Sizing, sides: int, cells: int) -> float:
    """Fill `sizing.chosen` from `sizing.working`, and return the cost."""
    types, holding, periods = sizing.types, sizing.holding, len(plant.periods)
    spare = holding[periods + 1, :cells]
    for cell in range(cells):
        holding[0, cell] = 0.0
        for side in range(sides):
            holding[0, cell] += NEVER * (sizing.cells[side, cell] != sizing.owned[side])
    for period in range(periods):
        table, stride = holding[period + 1, :cells], cells
        for cell in range(cells):
            table[cell], spare[cell] = holding[period, cell], sizing.working[period, cell]
        for side in range(sides):
            levels, stride = sizing.levels[side, : sizing.counts[side]], stride // sizing.counts[side]
            _spread(table, levels, stride, change_rates(plant, period, types[side]))
            _spread(spare, levels, stride, holding_rates(plant, period, types[side]))
        for cell in range(cells):
            table[cell] += spare[cell]

    last = sizing.chosen[periods - 1, HELD] = _cheapest(holding[periods], cells)
    for step in range(2 * periods - 1):
        # From the devices held, to those at work in the period, and then to those held before it.
        period, kind = periods - 1 - step // 2, step % 2
        source = holding[period] if kind == HELD else sizing.working[period]
        for cell in range(cells):
            spare[cell] = source[cell]
        for side in range(sides):
            goal = sizing.cells[side, sizing.chosen[period, HELD]]
            rates = (
                change_rates(plant, period, types[side])
                if kind == HELD
                else holding_rates(plant, period, types[side])
            )
            for cell in range(cells):
                spare[cell] += step_cost(goal - sizing.cells[side, cell], rates)
        sizing.chosen[period - kind, kind] = _cheapest(spare, cells)
    return float(holding[periods, last])


@inline
def chosen_level(sizing: Sizing, period: int, kind: int, side: int) -> int:
    return int(sizing.cells[side, sizing.chosen[period, kind]])


@inline
def chosen_counts(sizing: Sizing, period: int, side: int) -> tuple[int, int]:
    """Return the devices in use, and those rented. A device is at work in the period that buys it."""
    working, held = chosen_level(sizing, period, AT_WORK, side), chosen_level(sizing, period, HELD, side)
    before = chosen_level(sizing, period - 1, HELD, side) if period else sizing.owned[side]
    return max(working, held) if held > before else working, max(working - held, 0)
