"""Chooses the fleet sizes of some device types over all periods, by dynamic programming.

Each type has a *slot*, with a short sorted list of *levels*: the counts that are worth considering. A *cell*
has one level for each slot. The devices that are held link the periods, and those at work set the handling
cost.
"""

from typing import NamedTuple

from flexbay_core.model.data import ProblemData
from flexbay_core.runtime.arrays import INFINITY, Floats, Indices, Integers
from flexbay_core.runtime.jit import inline, kernel, unsigned

AT_WORK, HELD = range(2)


class Sizing(NamedTuple):
    types: Indices  # [slot]: the device
    levels: Integers  # [slot, position]
    owned: Integers  # [slot]: the level that is held before the first period
    level_counts: Integers  # [slot]
    cells: Floats  # [slot, cell]: the level. That of the last slot changes fastest.
    working_costs: Floats  # [period, cell]: the period's cost, by the devices at work
    # [period + 1, cell]: the cost up to the period, by the devices held. One more row is scratch space.
    holding_costs: Floats
    chosen: Indices  # [period, (AT_WORK, HELD)]: the cell


@inline
def change_rates(data: ProblemData, period: int, device: int) -> tuple[float, float]:
    """Return the cost of holding one more, and one fewer, than in the period before."""
    costs = data.device_costs[period, device]
    return costs.purchase, INFINITY if data.keep_idle_devices else costs.idle


@inline
def holding_rates(data: ProblemData, period: int, device: int) -> tuple[float, float]:
    """Return the cost of holding one more, and one fewer, than are at work."""
    costs = data.device_costs[period, device]
    return costs.idle if data.keep_idle_devices else INFINITY, costs.rental


@inline
def difference_cost(difference: float, rates: tuple[float, float]) -> float:
    return difference * rates[0] if difference >= 0 else -difference * rates[1]


@inline
def nth_offset(index: int) -> int:
    """Return 0, -1, 1, -2, 2 and so on."""
    return (index + 1) // 2 * (-1 if index % 2 else 1)


@kernel
def add_level(levels: Integers, count: int, level: int) -> int:
    """Insert a level among the first `count`, unless it is there or the list is full. Return the count."""
    position = 0
    while position < count and levels[position] < level:
        position += 1
    if count == len(levels) or (position < count and levels[position] == level):
        return count
    for later in range(count, position, -1):
        levels[later] = levels[later - 1]
    levels[position] = level
    return count + 1


@kernel
def list_cells(sizing: Sizing, slot_count: int) -> int:
    """Fill `sizing.cells` for the first slots, and return how many cells there are."""
    cell_count = 1
    for slot in range(slot_count):
        cell_count *= sizing.level_counts[slot]
    stride = cell_count
    for slot in range(slot_count):
        stride //= sizing.level_counts[slot]
        cell = 0
        while cell < cell_count:
            for position in range(sizing.level_counts[slot]):
                for _ in range(stride):
                    sizing.cells[slot, unsigned(cell)] = sizing.levels[slot, position]
                    cell += 1
    return cell_count


@kernel
def _relax(table: Floats, levels: Integers, stride: int, rates: tuple[float, float]) -> None:
    """Let each cell be reached from any level of one slot, at the given rates up and down."""
    for is_downwards in range(2):
        rate = rates[is_downwards]
        if rate >= INFINITY:
            continue
        for step in range(1, len(levels)):
            target = len(levels) - 1 - step if is_downwards else step
            source = target + 1 if is_downwards else target - 1
            extra = abs(levels[target] - levels[source]) * rate
            for block in range(0, len(table), stride * len(levels)):
                for base in range(block, block + stride):
                    cell = unsigned(base + target * stride)
                    table[cell] = min(table[cell], table[unsigned(base + source * stride)] + extra)


@inline
def _cheapest_cell(table: Floats, cell_count: int) -> int:
    best = 0
    for cell in range(cell_count):
        best = cell if table[cell] < table[unsigned(best)] else best
    return best


@inline
def _trace_back(data: ProblemData, sizing: Sizing, slot_count: int, cell_count: int) -> None:
    """Go from the devices held in a period to those at work in it, and then to those held before it."""
    period_count = len(data.periods)
    scratch = sizing.holding_costs[period_count + 1, :cell_count]
    for step in range(2 * period_count - 1):
        period = period_count - 1 - step // 2
        wanted = step % 2
        costs = sizing.holding_costs[period] if wanted == HELD else sizing.working_costs[period]
        for cell in range(cell_count):
            scratch[cell] = costs[cell]
        for slot in range(slot_count):
            held = sizing.cells[slot, sizing.chosen[period, HELD]]
            device = sizing.types[slot]
            rates = (
                change_rates(data, period, device) if wanted == HELD else holding_rates(data, period, device)
            )
            for cell in range(cell_count):
                scratch[cell] += difference_cost(held - sizing.cells[slot, cell], rates)
        sizing.chosen[period - 1 if wanted == HELD else period, wanted] = _cheapest_cell(scratch, cell_count)


@kernel
def choose_sizes(data: ProblemData, sizing: Sizing, slot_count: int, cell_count: int) -> float:
    """Fill `sizing.chosen` from `sizing.working_costs`, and return the cost."""
    holding = sizing.holding_costs
    period_count = len(data.periods)
    working = holding[period_count + 1, :cell_count]
    for cell in range(cell_count):
        holding[0, cell] = 0.0
        for slot in range(slot_count):
            if sizing.cells[slot, cell] != sizing.owned[slot]:
                holding[0, cell] += INFINITY
    for period in range(period_count):
        table = holding[period + 1, :cell_count]
        for cell in range(cell_count):
            table[cell] = holding[period, cell]
            working[cell] = sizing.working_costs[period, cell]
        stride = cell_count
        for slot in range(slot_count):
            levels = sizing.levels[slot, : sizing.level_counts[slot]]
            stride //= sizing.level_counts[slot]
            _relax(table, levels, stride, change_rates(data, period, sizing.types[slot]))
            _relax(working, levels, stride, holding_rates(data, period, sizing.types[slot]))
        for cell in range(cell_count):
            table[cell] += working[cell]
    last = sizing.chosen[period_count - 1, HELD] = _cheapest_cell(holding[period_count], cell_count)
    _trace_back(data, sizing, slot_count, cell_count)
    return float(holding[period_count, last])


@inline
def chosen_level(sizing: Sizing, period: int, which: int, slot: int) -> int:
    """`which` is AT_WORK or HELD."""
    return int(sizing.cells[slot, sizing.chosen[period, which]])


@inline
def chosen_counts(sizing: Sizing, period: int, slot: int) -> tuple[int, int]:
    """Return the devices in use, and those rented. A device is in use in the period that buys it."""
    at_work = chosen_level(sizing, period, AT_WORK, slot)
    held = chosen_level(sizing, period, HELD, slot)
    held_before = chosen_level(sizing, period - 1, HELD, slot) if period else sizing.owned[slot]
    in_use = max(at_work, held) if held > held_before else at_work
    return in_use, max(at_work - held, 0)
