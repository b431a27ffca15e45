"""Fleet sizes of two device types over all periods, by dynamic programming.

Each type has a short sorted list of *levels*, the counts worth considering. A *table* holds a cost
for each pair of levels. Devices on hand (held) link the periods; devices at work set the handling cost.
"""

from typing import NamedTuple

from flexbay_core.model.plant import Plant
from flexbay_core.runtime.arrays import NEVER, Array
from flexbay_core.runtime.jit import inline, kernel


class Sizing(NamedTuple):
    """Room for the dynamic programme. A *side* is 0 or 1: one of the two types."""

    types: Array  # [side]: the device
    levels: Array  # [side, level]
    owned: Array  # [side]: the level held before the first period
    counts: Array  # [side]: how many levels are in use
    working: Array  # [period, cell]: the period's cost by the devices at work
    holding: Array  # [period + 1, cell]: the cost up to the period by the devices held
    chosen: Array  # [period, (at work, held), side]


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
def step_cost(step: int, rates: tuple[float, float]) -> float:
    return step * rates[0] if step >= 0 else -step * rates[1]


@inline
def add_level(sizing: Sizing, side: int, level: int) -> None:
    """Insert a level, unless it is there already or the list is full."""
    levels, count = sizing.levels[side], sizing.counts[side]
    slot = 0
    while slot < count and levels[slot] < level:
        slot += 1
    if count < len(levels) and (slot == count or levels[slot] != level):
        for later in range(count, slot, -1):
            levels[later] = levels[later - 1]
        levels[slot] = level
        sizing.counts[side] += 1


@kernel
def _spread(table: Array, levels: Array, counts: Array, side: int, rates: tuple[float, float]) -> None:
    """Let each cell be reached from any level of one side, at the given rates up and down."""
    along, across = (counts[1], 1) if side == 0 else (1, counts[1])
    for downwards in range(2):
        if rates[downwards] >= NEVER:
            continue
        for step in range(1, counts[side]):
            to = counts[side] - 1 - step if downwards else step
            origin = to + 1 if downwards else to - 1
            extra = abs(levels[side, to] - levels[side, origin]) * rates[downwards]
            for other in range(counts[1 - side]):
                cell = to * along + other * across
                table[cell] = min(table[cell], table[origin * along + other * across] + extra)


@kernel
def _origin(
    table: Array, levels: Array, counts: Array, to: Array, rates: tuple[tuple[float, float], ...], out: Array
) -> float:
    """Write the levels from which `to` is reached most cheaply, and return that cost."""
    best, first, second = 1e300, 0, 0
    for row in range(counts[0]):
        extra = step_cost(to[0] - levels[0, row], rates[0])
        for column in range(counts[1]):
            cost = table[row * counts[1] + column] + extra + step_cost(to[1] - levels[1, column], rates[1])
            if cost < best:
                best, first, second = cost, row, column
    out[0], out[1] = levels[0, first], levels[1, second]
    return best


@inline
def choose_sizes(plant: Plant, sizing: Sizing) -> float:
    """Fill `sizing.chosen` from `sizing.working`, and return the cost."""
    types, levels, counts, holding = sizing.types, sizing.levels, sizing.counts, sizing.holding
    periods, cells = len(plant.periods), counts[0] * counts[1]
    for cell in range(cells):
        is_owned = (
            levels[0, cell // counts[1]] == sizing.owned[0] and levels[1, cell % counts[1]] == sizing.owned[1]
        )
        holding[0, cell] = 0.0 if is_owned else NEVER
    for period in range(periods):
        table, stage = holding[period + 1], holding[periods + 1]
        for cell in range(cells):
            table[cell], stage[cell] = holding[period, cell], sizing.working[period, cell]
        for side in range(2):
            _spread(table, levels, counts, side, change_rates(plant, period, types[side]))
            _spread(stage, levels, counts, side, holding_rates(plant, period, types[side]))
        for cell in range(cells):
            table[cell] += stage[cell]

    last = sizing.chosen[periods - 1, 1]
    total = _origin(holding[periods], levels, counts, last, ((0.0, 0.0), (0.0, 0.0)), last)
    for period in range(periods - 1, -1, -1):
        held = sizing.chosen[period, 1]
        rates = holding_rates(plant, period, types[0]), holding_rates(plant, period, types[1])
        _origin(sizing.working[period], levels, counts, held, rates, sizing.chosen[period, 0])
        if period:
            rates = change_rates(plant, period, types[0]), change_rates(plant, period, types[1])
            _origin(holding[period], levels, counts, held, rates, sizing.chosen[period - 1, 1])
    return total
