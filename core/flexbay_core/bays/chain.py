"""An annealing chain: a current layout, and how a neighbour of it is drawn, priced and accepted."""

from typing import NamedTuple

import numpy as np

from flexbay_core.bays.geometry import place
from flexbay_core.bays.moves import BASE_ODDS, COPY, GAP, Block, Move, bay_around, make_move
from flexbay_core.bays.rows import (
    BREAK,
    GAP_BEFORE_BAY,
    GAP_IN_BAY,
    TODAY,
    copy_row,
    gap_slot,
    new_layouts,
    set_used_length,
    style_of,
    tail_start,
    used_length,
)
from flexbay_core.bays.weights import Weights, handling_change, new_weights, reweigh
from flexbay_core.model.plant import Plant, new_rects
from flexbay_core.pricing.costs import distance, overspending, rearrangement, shift
from flexbay_core.runtime.arrays import NEVER, Array, record
from flexbay_core.runtime.jit import inline, kernel
from flexbay_core.runtime.rng import below

# `entering` is the rearrangement on entering the period; `penalty` prices a unit of violation.
LEDGER = record(
    floats="handling entering violation overspending new_handling new_entering new_violation penalty"
)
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
        entry.entering = rearrangement(plant, period, chain.rects[period - 1], rects)
        entry.overspending = overspending(plant, period, entry.entering, chain.rects[period - 1], rects)


@inline
def _partner(chain: Chain, period: int, department: int) -> int:
    """Draw a second department: any, or one near the first, or one near a partner in trade."""
    count, weights = chain.slots.shape[1], chain.weights
    way = below(chain.random, 4)
    anchor, node = department, period * len(weights.share) + department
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
    if plant.single_layout:
        return earliest, latest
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


@kernel
def _shift_gap(plant: Plant, move: Move, row: Array, slots: Array, out: Array) -> None:
    """Put the spare room of the department's bay, or of the floor, before it; or back at the end."""
    flag = GAP_IN_BAY if move.bits & 1 else GAP_BEFORE_BAY
    start, stop = (
        bay_around(row, slots[move.first]) if flag == GAP_IN_BAY else Block(0, used_length(plant, row))
    )
    for slot in range(start, stop):
        if row[slot] != BREAK:
            out[gap_slot(plant, row[slot])] &= ~flag
    if move.bits & 6:
        out[gap_slot(plant, move.first)] |= flag


@inline
def _write_trial(plant: Plant, chain: Chain, period: int, move: Move) -> bool:
    row, out, tally = chain.layout[period], chain.trial[period], chain.tally[0]
    if move.kind == COPY:
        source = tally.first - 1 if move.bits & 1 else tally.last + 1
        copy_row(chain.layout[min(max(source, 0), len(chain.layout) - 1)], out)
        return True
    if plant.has_today and style_of(plant, row) & TODAY:
        return False
    if move.kind == GAP:
        copy_row(row, out)
        _shift_gap(plant, move, row, chain.slots[period], out)
        return True
    # All rows of a plain plant end alike.
    for slot in range(tail_start(plant.spaces.shape[1]), 0 if plant.is_plain else len(row)):
        out[slot] = row[slot]
    length = make_move(move, row, used_length(plant, row), chain.slots[period], out)
    set_used_length(plant, out, length)
    return length > 0


@inline
def _links(plant: Plant, chain: Chain) -> tuple[int, int]:
    """Return the range of the periods whose cost of entering the move may change."""
    return max(chain.tally[0].first, 0 if plant.has_today else 1), min(
        chain.tally[0].last + 2, len(chain.ledger)
    )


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
    links = _links(plant, chain)
    for period in range(links[0], links[1]):
        rise -= ledger[period].entering + ledger[period].penalty * ledger[period].overspending
    for period in range(links[0], links[1]):
        if rise > allowance:
            return NEVER
        before = chain.trial_rects[period - 1] if period > tally.first else chain.rects[period - 1]
        after = chain.trial_rects[period] if period <= tally.last else chain.rects[period]
        ledger[period].new_entering = rearrangement(plant, period, before, after)
        rise += ledger[period].new_entering
        if plant.has_caps:
            rise += ledger[period].penalty * overspending(
                plant, period, ledger[period].new_entering, before, after
            )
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
    links = _links(plant, chain)
    for period in range(links[0], links[1]):
        ledger[period].entering = ledger[period].new_entering
        if plant.has_caps:
            before, after = chain.rects[period - 1], chain.rects[period]
            ledger[period].overspending = overspending(plant, period, ledger[period].entering, before, after)


@inline
def keep_if_best(chain: Chain) -> None:
    tally = chain.tally[0]
    cost = violation = 0.0
    for entry in chain.ledger:
        cost += entry.handling + entry.entering
        violation += entry.violation + entry.overspending
    if violation < tally.best_violation or (violation == 0 and cost < tally.best_cost * (1 - 1e-12)):
        tally.best_cost, tally.best_violation = cost, violation
        for period in range(len(chain.layout)):
            copy_row(chain.layout[period], chain.best[period])
