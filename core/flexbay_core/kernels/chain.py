"""An annealing chain: a current layout, and how a neighbour of it is drawn, priced and accepted."""

from typing import NamedTuple

import numpy as np

from flexbay_core.kernels.geometry import distance, place, rearrangement, set_used_length, shift, used_length
from flexbay_core.kernels.jit import inline, kernel
from flexbay_core.kernels.moves import BASE_ODDS, COPY, Move, make_move
from flexbay_core.kernels.rng import below
from flexbay_core.kernels.weights import Weights, handling_change, new_weights, reweigh
from flexbay_core.plant import BREAK, NEVER, Array, Plant, new_layouts, new_rects, record

# `entering` is the rearrangement on entering the period; `penalty` prices a unit of violation.
LEDGER = record(floats="handling entering violation new_handling new_entering new_violation penalty")
KIND = record(floats="tried helped")
# `scale` is the typical cost of disturbing one period, `patience` the share of time it may be infeasible,
# and `gain` how fast the temperature is steered. Moves change the periods `earliest` to `latest` only.
TALLY = record(
    "infeasible first last earliest latest", "best_cost best_violation scale patience temperature gain"
)
MENU_SIZE = 128
# Beyond this violation a period would fall apart faster than its penalty can rise.
MAX_VIOLATION = 3.0
# A move is dropped unpriced if its penalty is this many temperatures too high.
HOPE = 10.0


class Chain(NamedTuple):
    layout: Array
    rects: Array
    trial: Array  # a neighbour's rows, for the periods tally.first to tally.last
    trial_rects: Array
    best: Array  # the cheapest feasible layout met, or else the least infeasible
    slots: Array  # [period, department]: its place in the row
    ledger: Array  # LEDGER [period]
    kinds: Array  # KIND [kind of move]
    menu: Array  # kinds of move, each as often as it should be drawn
    tally: Array  # TALLY [1]
    random: Array
    weights: Weights


def new_chain(plant: Plant) -> Chain:
    layout, trial, best = new_layouts(plant, 3)
    return Chain(
        layout=layout,
        rects=new_rects(plant),
        trial=trial,
        trial_rects=new_rects(plant),
        best=best,
        slots=np.zeros(plant.spaces.shape, np.int64),
        ledger=np.zeros(len(layout), LEDGER),
        kinds=np.zeros(len(BASE_ODDS), KIND),
        menu=np.zeros(MENU_SIZE, np.int64),
        tally=np.zeros(1, TALLY),
        random=np.zeros(1, np.uint64),
        weights=new_weights(plant),
    )


@inline
def copy_row(source: Array, target: Array) -> None:
    for slot in range(len(source)):
        target[slot] = source[slot]


@inline
def _index_slots(plant: Plant, chain: Chain, period: int) -> None:
    for slot in range(used_length(plant, chain.layout[period])):
        if chain.layout[period, slot] != BREAK:
            chain.slots[period, chain.layout[period, slot]] = slot


@kernel
def settle(plant: Plant, chain: Chain) -> None:
    """Compute everything that follows from `chain.layout` afresh."""
    for period in range(len(chain.layout)):
        entry, rects = chain.ledger[period], chain.rects[period]
        _index_slots(plant, chain, period)
        entry.violation = place(plant, period, chain.layout[period], rects)
        entry.handling = reweigh(plant, period, rects, chain.weights)
        entry.entering = rearrangement(plant, period, chain.rects[period - 1], rects) if period else 0.0


@inline
def _partner(chain: Chain, period: int, department: int) -> int:
    """Draw a second department: any, or one near the first, or one near a partner in trade."""
    count, weights = chain.slots.shape[1], chain.weights
    way = below(chain.random, 4)
    anchor, node = department, period * count + department
    links = weights.first_link[node + 1] - weights.first_link[node]
    if way == 1 and links:
        anchor = weights.links[weights.first_link[node] + below(chain.random, links)].other
    nearest, choice = NEVER, department
    for _ in range(min(1 + count // 8, 16) if way else 1):
        other = below(chain.random, max(count - 1, 1))
        other += (other >= department) & (count > 1)
        length = distance(chain.rects[period], anchor, other)
        choice = other if length < nearest else choice
        nearest = min(nearest, length)
    return choice


@inline
def _stays(plant: Plant, chain: Chain, period: int, move: Move) -> bool:
    """Whether the move's departments enter `period` unchanged."""
    before, after = chain.rects[period - 1], chain.rects[period]
    return max(shift(plant, before, after, move.first), shift(plant, before, after, move.second)) < 0


@inline
def _choose_run(plant: Plant, chain: Chain, period: int, move: Move) -> tuple[int, int]:
    """Draw the periods to change: this one, any run from it, or those in which the departments stay."""
    earliest, latest, first, last = chain.tally[0].earliest, chain.tally[0].latest, period, period
    way = below(chain.random, 8) if latest > earliest else 0
    if way >= 5 or way == 3:
        while first > earliest and _stays(plant, chain, first, move):
            first -= 1
    if way >= 4:
        while last < latest and _stays(plant, chain, last + 1, move):
            last += 1
    if way == 2:
        other = earliest + below(chain.random, latest + 1 - earliest)
        first, last = min(period, other), max(period, other)
    return first, last


@inline
def draw_move(plant: Plant, chain: Chain) -> Move:
    """Draw a move, and put its run of periods in the tally."""
    tally = chain.tally[0]
    period = tally.earliest + below(chain.random, tally.latest + 1 - tally.earliest)
    department = below(chain.random, chain.slots.shape[1])
    bits = below(chain.random, 1 << 30)
    kind = chain.menu[bits % MENU_SIZE]
    move = Move(kind, department, _partner(chain, period, department), bits // MENU_SIZE)
    tally.first, tally.last = _choose_run(plant, chain, period, move)
    return move


@inline
def _write_trial(plant: Plant, chain: Chain, period: int, move: Move) -> bool:
    row, out, tally = chain.layout[period], chain.trial[period], chain.tally[0]
    if move.kind == COPY:
        source = tally.first - 1 if move.bits & 1 else tally.last + 1
        copy_row(chain.layout[min(max(source, 0), len(chain.layout) - 1)], out)
        return True
    length = make_move(move, row, used_length(plant, row), chain.slots[period], out)
    set_used_length(plant, out, length)
    return length > 0


@inline
def try_move(plant: Plant, chain: Chain, move: Move, allowance: float) -> float:
    """Build the neighbour and return its rise in penalised cost, or NEVER once it is hopeless."""
    tally, ledger = chain.tally[0], chain.ledger
    rise = violation = 0.0
    for period in range(tally.first, tally.last + 1):
        if not _write_trial(plant, chain, period, move):
            return NEVER
        entry = ledger[period]
        entry.new_violation = place(plant, period, chain.trial[period], chain.trial_rects[period])
        violation += entry.new_violation
        rise += entry.penalty * (entry.new_violation - entry.violation)
        astray = entry.new_violation > max(entry.violation, MAX_VIOLATION)
        if astray or rise > allowance + HOPE * tally.temperature * (period - tally.first + 1):
            tally.infeasible += 1
            return NEVER
    tally.infeasible += violation > 0
    for period in range(tally.first, tally.last + 1):
        change = handling_change(period, chain.rects[period], chain.trial_rects[period], chain.weights)
        ledger[period].new_handling = ledger[period].handling + change
        rise += change
    links = range(max(tally.first, 1), min(tally.last + 2, len(ledger)))
    for period in links:
        rise -= ledger[period].entering
    for period in links:
        if rise > allowance:
            return NEVER
        before = chain.trial_rects[period - 1] if period > tally.first else chain.rects[period - 1]
        after = chain.trial_rects[period] if period <= tally.last else chain.rects[period]
        ledger[period].new_entering = rearrangement(plant, period, before, after)
        rise += ledger[period].new_entering
    return rise


@inline
def accept(plant: Plant, chain: Chain) -> None:
    """Make the neighbour that `try_move` built the current layout."""
    tally, ledger = chain.tally[0], chain.ledger
    for period in range(tally.first, tally.last + 1):
        copy_row(chain.trial[period], chain.layout[period])
        for part in range(4):
            copy_row(chain.trial_rects[period, part], chain.rects[period, part])
        _index_slots(plant, chain, period)
        ledger[period].handling = ledger[period].new_handling
        ledger[period].violation = ledger[period].new_violation
    for period in range(max(tally.first, 1), min(tally.last + 2, len(ledger))):
        ledger[period].entering = ledger[period].new_entering


@inline
def keep_if_best(chain: Chain) -> None:
    tally = chain.tally[0]
    cost = violation = 0.0
    for entry in chain.ledger:
        cost += entry.handling + entry.entering
        violation += entry.violation
    if violation < tally.best_violation or (violation == 0 and cost < tally.best_cost * (1 - 1e-12)):
        tally.best_cost, tally.best_violation = cost, violation
        for period in range(len(chain.layout)):
            copy_row(chain.layout[period], chain.best[period])
