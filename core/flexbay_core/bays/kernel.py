"""Simulated annealing on a chain. After each sweep, it adapts the temperature, the penalties and the odds."""

import math

from flexbay_core.bays import tuning
from flexbay_core.bays.chain import (
    Chain,
    accept_neighbour,
    draw_proposal,
    keep_if_best,
    price_neighbour,
    recompute,
)
from flexbay_core.bays.operators import COPY_PERIOD, MOVE_GAP
from flexbay_core.bays.rows import BayLayout, copy_array
from flexbay_core.bays.weights import OWN_DISTANCE
from flexbay_core.model.data import ProblemData
from flexbay_core.runtime.arrays import INFINITY
from flexbay_core.runtime.jit import entry, inline, kernel
from flexbay_core.runtime.rng import OPERATOR_TABLE_SIZE, random_fraction
from flexbay_core.search.cycles import Ramp


def sweep_length(data: ProblemData) -> int:
    return tuning.SWEEP_BASE + tuning.SWEEP_PER_PLACE * int(data.spaces.size)


_sweep_length = inline(sweep_length)


@inline
def _adapt_penalties(chain: Chain) -> None:
    """Steer each period towards being infeasible for the wanted share of the time."""
    scalars = chain.scalars[0]
    for costs in chain.period_costs:
        is_infeasible = costs.violation + costs.move_violation != 0
        error = 1 - scalars.infeasible_share if is_infeasible else -scalars.infeasible_share
        penalty = costs.penalty * (1 + tuning.PENALTY_RATE * error)
        costs.penalty = min(max(penalty, scalars.temperature * tuning.MIN_PENALTY), scalars.cost_scale * 1e8)


@inline
def _steer_temperature(chain: Chain, wanted_uphill: float, uphill: int) -> None:
    scalars = chain.scalars[0]
    error = max((wanted_uphill - uphill) / (wanted_uphill + 0.5), -3.0)
    temperature = scalars.temperature * math.exp(scalars.steering_gain * error)
    scalars.temperature = min(max(temperature, scalars.cost_scale / 1e6), scalars.cost_scale * 1e6)


@inline
def _odds(chain: Chain, has_gaps: bool, operator: int, mean_success: float) -> float:
    if (operator == COPY_PERIOD and len(chain.layout) == 1) or (operator == MOVE_GAP and not has_gaps):
        return 0.0
    statistics = chain.operator_statistics[operator]
    success = (statistics.accepted + 1) / (statistics.tried + 1 / mean_success)
    factor = tuning.MIN_ODDS_FACTOR + min(success / mean_success, tuning.MAX_RELATIVE_SUCCESS)
    return float(tuning.OPERATOR_ODDS[operator] * factor)


@kernel
def _adapt_operator_table(chain: Chain, has_gaps: bool) -> None:
    """Draw those operators more often that have lately changed the cost."""
    tried = accepted = 1.0
    for statistics in chain.operator_statistics:
        statistics.tried *= tuning.STATISTICS_MEMORY
        statistics.accepted *= tuning.STATISTICS_MEMORY
        tried += statistics.tried
        accepted += statistics.accepted
    total = 0.0
    for operator in range(len(chain.operator_statistics)):
        total += _odds(chain, has_gaps, operator, accepted / tried)
    # With a random offset, an operator whose odds are less than a slot's still gets its turns.
    offset = random_fraction(chain.random)
    operator = -1
    covered = 0.0
    for slot in range(OPERATOR_TABLE_SIZE):
        while covered < (slot + offset) * total / (OPERATOR_TABLE_SIZE + 1e-6):
            operator += 1
            covered += _odds(chain, has_gaps, operator, accepted / tried)
        chain.operator_table[slot] = operator


@inline
def _copy_neighbour(chain: Chain, out: BayLayout) -> bool:
    """Write the whole neighbour to `out`, and return whether it is feasible."""
    scalars = chain.scalars[0]
    violation = 0.0
    for period in range(len(out)):
        is_changed = scalars.first_changed <= period <= scalars.last_changed
        costs = chain.period_costs[period]
        copy_array(chain.trial_layout[period] if is_changed else chain.layout[period], out[period])
        violation += costs.trial_violation if is_changed else costs.violation
    return violation == 0


@entry
def anneal_bays(
    data: ProblemData, chain: Chain, iterations: int, uphill_rates: Ramp, samples: BayLayout
) -> int:
    """Anneal while the share of the iterations that go uphill is steered from the first rate to the second.

    If `samples` has room for layouts, the chain stands still, and the feasible neighbours that it would have
    accepted go there instead. Return how many did.
    """
    scalars = chain.scalars[0]
    sweep = _sweep_length(data)
    is_sampling = len(samples) > 0
    sample_count = 0
    for done in range(0, iterations, sweep):
        weights_change = len(data.devices) > 1 and chain.weights.typical_distance[0] == OWN_DISTANCE
        if done == 0 or weights_change:
            recompute(data, chain)
            keep_if_best(chain)
        if not is_sampling:
            _adapt_penalties(chain)
        _adapt_operator_table(chain, data.has_relaxed_bays)
        count = min(sweep, iterations - done)
        uphill = 0
        for _ in range(count):
            proposal = draw_proposal(data, chain)
            threshold = -scalars.temperature * math.log(random_fraction(chain.random))
            delta = price_neighbour(data, chain, proposal, threshold)
            chain.operator_statistics[proposal.operator].tried += 1
            if delta > threshold or delta >= INFINITY:
                continue
            changes_cost = abs(delta) > 1e-9 * scalars.cost_scale
            if not is_sampling:
                chain.operator_statistics[proposal.operator].accepted += changes_cost
                uphill += changes_cost and delta > 0
                accept_neighbour(data, chain)
                keep_if_best(chain)
            elif changes_cost and sample_count < len(samples):
                sample_count += _copy_neighbour(chain, samples[sample_count])
        if not is_sampling:
            wanted_uphill = (
                count * uphill_rates[0] * (uphill_rates[1] / uphill_rates[0]) ** (done / iterations)
            )
            _steer_temperature(chain, wanted_uphill, uphill)
    return sample_count
