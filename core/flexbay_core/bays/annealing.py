"""Runs a chain: Metropolis moves, with temperature, penalties and the mix of moves adapted stage by stage."""

import math

from flexbay_core.bays.chain import MENU_SIZE, Chain, accept, draw_move, keep_if_best, settle, try_move
from flexbay_core.bays.moves import BASE_ODDS, COPY, GAP
from flexbay_core.bays.rows import copy_row
from flexbay_core.model.plant import Plant
from flexbay_core.runtime.arrays import NEVER, Array
from flexbay_core.runtime.jit import entry, inline, kernel
from flexbay_core.runtime.rng import uniform

PENALTY_STEP = 0.15
# In temperatures per unit of violation.
LEAST_PENALTY = 4.0
# The share of its base odds that a kind of move keeps even if it never helps.
LEAST_ODDS = 0.08
MEMORY = 0.97


def stage_length(plant: Plant) -> int:
    return 100 + 2 * int(plant.spaces.size)


_stage_length = inline(stage_length)


@inline
def _adapt_penalties(chain: Chain) -> None:
    """Steer each period towards being infeasible for `patience` of the time."""
    tally = chain.tally[0]
    for each in chain.ledger:
        step = 1 - tally.patience if each.violation + each.overspending else -tally.patience
        each.penalty = min(
            max(each.penalty * (1 + PENALTY_STEP * step), tally.temperature * LEAST_PENALTY),
            tally.scale * 1e8,
        )


@inline
def _steer_temperature(chain: Chain, wanted: float, climbed: int) -> None:
    tally = chain.tally[0]
    error = max((wanted - climbed) / (wanted + 0.5), -3.0)
    tally.temperature = min(
        max(tally.temperature * math.exp(tally.gain * error), tally.scale / 1e6), tally.scale * 1e6
    )


@inline
def _odds(chain: Chain, has_gaps: bool, kind: int, mean_rate: float) -> float:
    rate = (chain.kinds[kind].helped + 1) / (chain.kinds[kind].tried + 1 / mean_rate)
    applies = (kind != COPY or len(chain.layout) > 1) and (kind != GAP or has_gaps)
    return BASE_ODDS[kind] * (LEAST_ODDS + min(rate / mean_rate, 2.0)) if applies else 0.0


@kernel
def _adapt_menu(chain: Chain, has_gaps: bool) -> None:
    """Draw the kinds of move that have lately changed the cost more often."""
    tried = helped = 1.0
    for each in chain.kinds:
        each.tried *= MEMORY
        each.helped *= MEMORY
        tried += each.tried
        helped += each.helped
    total = 0.0
    for kind in range(len(chain.kinds)):
        total += _odds(chain, has_gaps, kind, helped / tried)
    kind, reached, offset = -1, 0.0, uniform(chain.random)
    for slot in range(MENU_SIZE):
        while reached < (slot + offset) * total / (MENU_SIZE + 1e-6):
            kind += 1
            reached += _odds(chain, has_gaps, kind, helped / tried)
        chain.menu[slot] = kind


@inline
def _record_neighbour(chain: Chain, out: Array) -> bool:
    """Write the whole neighbour to `out`, and return whether it is feasible."""
    tally, violation = chain.tally[0], 0.0
    for period in range(len(out)):
        changed = tally.first <= period <= tally.last
        copy_row(chain.trial[period] if changed else chain.layout[period], out[period])
        violation += chain.ledger[period].new_violation if changed else chain.ledger[period].violation
    return violation == 0


@entry
def anneal(plant: Plant, chain: Chain, moves: int, uphill: tuple[float, float], sample: Array) -> int:
    """Make `moves` moves while the share of uphill moves is steered from the first value to the second.

    If `sample` has room for layouts, the chain stands still, and the feasible neighbours that it would
    have accepted go there instead. Returns how many did.
    """
    tally, stage, sampled = chain.tally[0], _stage_length(plant), 0
    for done in range(0, moves, stage):
        if done == 0 or (plant.prices.shape[1] > 1 and chain.weights.typical[0] == 0):
            settle(plant, chain)
            keep_if_best(chain)
        if not len(sample):
            _adapt_penalties(chain)
        _adapt_menu(chain, plant.relaxed)
        count, climbed = min(stage, moves - done), 0
        for _ in range(count):
            move = draw_move(plant, chain)
            allowance = -tally.temperature * math.log(uniform(chain.random))
            rise = try_move(plant, chain, move, allowance)
            chain.kinds[move.kind].tried += 1
            if rise > allowance or rise >= NEVER:
                continue
            matters = abs(rise) > 1e-9 * tally.scale
            if not len(sample):
                chain.kinds[move.kind].helped += matters
                climbed += matters and rise > 0
                accept(plant, chain)
                keep_if_best(chain)
            elif matters and sampled < len(sample):
                sampled += _record_neighbour(chain, sample[sampled])
        if not len(sample):
            _steer_temperature(chain, count * uphill[0] * (uphill[1] / uphill[0]) ** (done / moves), climbed)
    return sampled
