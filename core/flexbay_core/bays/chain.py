"""The annealer's Markov chain: its present layout, and how a neighbour is drawn, priced and accepted."""

from typing import NamedTuple

import numpy as np

from flexbay_core.bays import tuning
from flexbay_core.bays.geometry import place_row
from flexbay_core.bays.operators import COPY_PERIOD, MOVE_GAP, Proposal, copy_period, move_gap, reorder
from flexbay_core.bays.rows import (
    BREAK,
    KEEP_CURRENT,
    BayLayout,
    copy_all_flags,
    copy_array,
    new_layouts,
    row_flags,
    set_used_length,
    used_length,
)
from flexbay_core.bays.weights import Weights, handling_delta, new_weights, update_weights
from flexbay_core.distance.rectilinear import node_distance
from flexbay_core.geometry.rectangles import Rects
from flexbay_core.model.data import ProblemData, new_rects
from flexbay_core.pricing.costs import move_distance, move_limit_violation, rearrangement_cost
from flexbay_core.runtime.arrays import INFINITY, Indices, Records, record
from flexbay_core.runtime.jit import inline, kernel
from flexbay_core.runtime.rng import OPERATOR_TABLE_SIZE, RandomState, new_random_state, random_below

# Checkpoints store these three kinds of record, and are read by position. So their fields keep their order.
PERIOD_COSTS = record(
    handling=float,
    rearrangement=float,  # at the start of the period
    violation=float,
    move_violation=float,  # of the limits on that rearrangement
    trial_handling=float,
    trial_rearrangement=float,
    trial_violation=float,
    penalty=float,  # of a unit of violation
)
OPERATOR_STATISTICS = record(tried=float, accepted=float)
SCALARS = record(
    infeasible_count=int,
    first_changed=int,  # the periods in which the neighbour differs
    last_changed=int,
    first_period=int,  # the periods that the cycle may change
    last_period=int,
    best_cost=float,
    best_violation=float,
    cost_scale=float,
    infeasible_share=float,  # of the time, for each period
    temperature=float,
    steering_gain=float,  # how fast the temperature follows the wanted uphill rate
)


class Chain(NamedTuple):
    layout: BayLayout
    rects: Rects
    trial_layout: BayLayout  # the neighbour, in the periods in which it differs
    trial_rects: Rects
    best_layout: BayLayout  # the cheapest feasible layout that was met, or else the least infeasible one
    slots: Indices  # [period, department]: its slot in the row
    period_costs: Records  # PERIOD_COSTS [period]
    operator_statistics: Records  # OPERATOR_STATISTICS [operator]
    operator_table: Indices
    scalars: Records  # SCALARS [1]
    random: RandomState
    weights: Weights


def new_chain(data: ProblemData) -> Chain:
    layout, trial_layout, best_layout = new_layouts(data, 3)
    return Chain(
        layout=layout,
        rects=new_rects(data),
        trial_layout=trial_layout,
        trial_rects=new_rects(data),
        best_layout=best_layout,
        slots=np.zeros(data.spaces.shape, np.int64),
        period_costs=np.zeros(len(layout), PERIOD_COSTS),
        operator_statistics=np.zeros(len(tuning.OPERATOR_ODDS), OPERATOR_STATISTICS),
        operator_table=np.zeros(OPERATOR_TABLE_SIZE, np.int64),
        scalars=np.zeros(1, SCALARS),
        random=new_random_state(),
        weights=new_weights(data),
    )


@inline
def _update_slots(data: ProblemData, chain: Chain, period: int) -> None:
    for slot in range(used_length(data, chain.layout[period])):
        if chain.layout[period, slot] != BREAK:
            chain.slots[period, chain.layout[period, slot]] = slot


@kernel
def recompute(data: ProblemData, chain: Chain) -> None:
    """Compute everything that follows from `chain.layout` afresh."""
    for period in range(len(chain.layout)):
        costs = chain.period_costs[period]
        rects = chain.rects[period]
        previous = chain.rects[period - 1]
        _update_slots(data, chain, period)
        costs.violation = place_row(data, period, chain.layout[period], rects)
        costs.handling = update_weights(data, period, rects, chain.weights)
        costs.rearrangement = rearrangement_cost(data, period, previous, rects)
        costs.move_violation = move_limit_violation(data, period, costs.rearrangement, previous, rects)


@inline
def _draw_second(chain: Chain, period: int, first: int) -> int:
    """Draw a second department: any, one near a flow partner of the first, or one near the first."""
    count = chain.slots.shape[1]
    weights = chain.weights
    variant = random_below(chain.random, 4)
    owner = period * len(weights.flow_shares) + first
    link_count = weights.first_link[owner + 1] - weights.first_link[owner]
    near_to = first
    if variant == 1 and link_count:
        near_to = weights.links[weights.first_link[owner] + random_below(chain.random, link_count)].other
    least = INFINITY
    nearest = first
    for _ in range(min(1 + count // 8, 16) if variant else 1):
        other = random_below(chain.random, max(count - 1, 1))
        other += (other >= first) & (count > 1)
        distance = node_distance(chain.rects[period], near_to, other)
        nearest = other if distance < least else nearest
        least = min(least, distance)
    return nearest


@inline
def _both_stay(data: ProblemData, chain: Chain, period: int, proposal: Proposal) -> bool:
    """Return whether the proposal's departments enter the period without a move."""
    before, after = chain.rects[period - 1], chain.rects[period]
    first = move_distance(data, before, after, proposal.first)
    second = move_distance(data, before, after, proposal.second)
    return max(first, second) < 0


@inline
def _draw_periods(data: ProblemData, chain: Chain, period: int, proposal: Proposal) -> tuple[int, int]:
    """Draw the periods to change: this one, any run from it, or a run in which the departments stay."""
    earliest = chain.scalars[0].first_period
    latest = chain.scalars[0].last_period
    if data.single_layout:
        return earliest, latest
    variant = random_below(chain.random, 8) if latest > earliest else 0
    extends_back = variant >= 5 or variant == 3
    extends_forward = variant >= 4
    first = last = period
    while extends_back and first > earliest and _both_stay(data, chain, first, proposal):
        first -= 1
    while extends_forward and last < latest and _both_stay(data, chain, last + 1, proposal):
        last += 1
    if variant == 2:
        other = earliest + random_below(chain.random, latest + 1 - earliest)
        first, last = min(period, other), max(period, other)
    return first, last


@inline
def draw_proposal(data: ProblemData, chain: Chain) -> Proposal:
    """Draw a proposal, and put the periods that it changes into the scalars."""
    scalars = chain.scalars[0]
    period = scalars.first_period + random_below(chain.random, scalars.last_period + 1 - scalars.first_period)
    first = random_below(chain.random, chain.slots.shape[1])
    bits = random_below(chain.random, 1 << 30)
    operator = chain.operator_table[bits % OPERATOR_TABLE_SIZE]
    proposal = Proposal(operator, first, _draw_second(chain, period, first), bits // OPERATOR_TABLE_SIZE)
    scalars.first_changed, scalars.last_changed = _draw_periods(data, chain, period, proposal)
    return proposal


@inline
def _write_trial_row(data: ProblemData, chain: Chain, period: int, proposal: Proposal) -> bool:
    """Return whether the proposal applies."""
    scalars = chain.scalars[0]
    row = chain.layout[period]
    trial = chain.trial_layout[period]
    if proposal.operator == COPY_PERIOD:
        copy_period(chain.layout, scalars.first_changed, scalars.last_changed, proposal.bits, trial)
        return True
    if data.has_current_layout and row_flags(data, row) & KEEP_CURRENT:
        return False
    if proposal.operator == MOVE_GAP:
        move_gap(data, proposal, row, chain.slots[period], trial)
        return True
    # All rows of a plain plant have the same flags.
    if not data.is_plain:
        copy_all_flags(data, row, trial)
    length = reorder(proposal, row, used_length(data, row), chain.slots[period], trial)
    set_used_length(data, trial, length)
    return length > 0


@inline
def _affected_rearrangements(data: ProblemData, chain: Chain) -> tuple[int, int]:
    """Return the range of the periods whose rearrangement the neighbour may change."""
    start = max(chain.scalars[0].first_changed, 0 if data.has_current_layout else 1)
    stop = min(chain.scalars[0].last_changed + 2, len(chain.period_costs))
    return start, stop


@inline
def price_neighbour(data: ProblemData, chain: Chain, proposal: Proposal, threshold: float) -> float:
    """Build the neighbour, and return its rise in cost and penalty, or INFINITY as soon as it is hopeless."""
    scalars = chain.scalars[0]
    first, last = scalars.first_changed, scalars.last_changed
    delta = violation = 0.0
    for period in range(first, last + 1):
        if not _write_trial_row(data, chain, period, proposal):
            return INFINITY
        costs = chain.period_costs[period]
        costs.trial_violation = place_row(data, period, chain.trial_layout[period], chain.trial_rects[period])
        violation += costs.trial_violation
        delta += costs.penalty * (costs.trial_violation - costs.violation)
        falls_apart = costs.trial_violation > max(costs.violation, tuning.MAX_VIOLATION)
        hope = tuning.HOPELESS_TEMPERATURES * scalars.temperature * (period - first + 1)
        if falls_apart or delta > threshold + hope:
            scalars.infeasible_count += 1
            return INFINITY
    scalars.infeasible_count += violation > 0
    for period in range(first, last + 1):
        change = handling_delta(period, chain.rects[period], chain.trial_rects[period], chain.weights)
        chain.period_costs[period].trial_handling = chain.period_costs[period].handling + change
        delta += change
    start, stop = _affected_rearrangements(data, chain)
    for period in range(start, stop):
        costs = chain.period_costs[period]
        delta -= costs.rearrangement + costs.penalty * costs.move_violation
    for period in range(start, stop):
        if delta > threshold:
            return INFINITY
        costs = chain.period_costs[period]
        before = chain.trial_rects[period - 1] if period > first else chain.rects[period - 1]
        after = chain.trial_rects[period] if period <= last else chain.rects[period]
        costs.trial_rearrangement = rearrangement_cost(data, period, before, after)
        delta += costs.trial_rearrangement
        if data.has_move_limits:
            delta += costs.penalty * move_limit_violation(
                data, period, costs.trial_rearrangement, before, after
            )
    return delta


@inline
def accept_neighbour(data: ProblemData, chain: Chain) -> None:
    """Make the neighbour that `price_neighbour` built the present layout."""
    scalars = chain.scalars[0]
    for period in range(scalars.first_changed, scalars.last_changed + 1):
        copy_array(chain.trial_layout[period], chain.layout[period])
        for part in range(4):
            copy_array(chain.trial_rects[period, part], chain.rects[period, part])
        _update_slots(data, chain, period)
        costs = chain.period_costs[period]
        costs.handling = costs.trial_handling
        costs.violation = costs.trial_violation
    start, stop = _affected_rearrangements(data, chain)
    for period in range(start, stop):
        costs = chain.period_costs[period]
        costs.rearrangement = costs.trial_rearrangement
        if data.has_move_limits:
            before, after = chain.rects[period - 1], chain.rects[period]
            costs.move_violation = move_limit_violation(data, period, costs.rearrangement, before, after)


@inline
def keep_if_best(chain: Chain) -> None:
    scalars = chain.scalars[0]
    cost = violation = 0.0
    for costs in chain.period_costs:
        cost += costs.handling + costs.rearrangement
        violation += costs.violation + costs.move_violation
    if violation < scalars.best_violation or (violation == 0 and cost < scalars.best_cost * (1 - 1e-12)):
        scalars.best_cost = cost
        scalars.best_violation = violation
        for period in range(len(chain.layout)):
            copy_array(chain.layout[period], chain.best_layout[period])
