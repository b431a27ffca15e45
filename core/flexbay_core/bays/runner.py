"""One worker's step of `auto` in bays: cycles of annealing, from fresh starts and from the elite."""

import numpy as np

from flexbay_core.bays import tuning
from flexbay_core.bays.chain import new_chain
from flexbay_core.bays.cycle_end import CycleEnd
from flexbay_core.bays.exchanges import BayExchange, exchange_share
from flexbay_core.bays.kernel import anneal_bays, sweep_length
from flexbay_core.bays.pricer import BayPricer
from flexbay_core.bays.recombination import with_free_moves
from flexbay_core.bays.rows import KEEP_CURRENT, BayLayout, flags_of, new_layouts
from flexbay_core.bays.starts import CurrentBays, draw_direction, random_layout
from flexbay_core.bays.state import EXCHANGES, FREE_MOVES, USUAL, BayState
from flexbay_core.bays.structure import BAYS
from flexbay_core.bays.weights import OWN_DISTANCE, cost_scale
from flexbay_core.exchange import tuning as exchange_tuning
from flexbay_core.model.problem import Problem
from flexbay_core.pricing.costs import moves_of
from flexbay_core.runtime.arrays import INFINITY, Array
from flexbay_core.runtime.rng import draw_seed, log_uniform
from flexbay_core.search.aims import draw_shadow_prices
from flexbay_core.search.cycles import next_batch
from flexbay_core.search.state import Budget, Meter

ITERATIONS_BY_KIND = {
    USUAL: tuning.CYCLE_ITERATIONS,
    FREE_MOVES: tuning.FREE_MOVES_ITERATIONS,
    EXCHANGES: exchange_tuning.CYCLE_ITERATIONS,
}


class CycleRunner:
    """A step in progress. `done` is always the share of the search that is done."""

    def __init__(self, problem: Problem, state: BayState, budget: Budget, start: BayLayout | None) -> None:
        self.problem = problem
        self.data = problem.data
        self.state = state
        self.start = start
        self.meter = Meter(budget, state)
        self.random = state.generator()
        self.chain = new_chain(self.data)
        self.scalars = self.chain.scalars[0]
        self.pricer = BayPricer(self.data)
        self.current_bays = CurrentBays(self.data)
        self.exchange_share = exchange_share(problem)
        self.exchange: BayExchange | None = None
        self.period_count = len(self.data.periods)

    def _lasting_arrays(self) -> dict[str, Array]:
        """Return the chain's arrays by the names of the state's fields."""
        chain = self.chain
        return {
            "layout": chain.layout,
            "cycle_best": chain.best_layout,
            "period_costs": chain.period_costs,
            "operator_statistics": chain.operator_statistics,
            "chain_scalars": chain.scalars,
            "shadow_prices": chain.weights.shadow_prices,
        }

    def run(self) -> None:
        state = self.state
        self.chain.random[0] = draw_seed(self.random)
        if state.cycles:
            for name, array in self._lasting_arrays().items():
                array[...] = getattr(state, name)
        else:
            self.scalars["cost_scale"] = cost_scale(self.data)
            self._begin_cycle()
        while True:
            is_over = self._run_exchange_batch() if state.cycle_kind == EXCHANGES else self._run_batch()
            if is_over:
                CycleEnd(self.pricer, self.chain, self.current_bays, state, self.meter, self.random).run()
                self._begin_cycle()
            if self.meter.is_spent():
                break
        if self.scalars["best_violation"] < INFINITY:
            costs, violations = self.pricer.price(self.chain.best_layout[None])
            state.update_best(self.chain.best_layout, costs[0], violations[0])
        for name, array in self._lasting_arrays().items():
            setattr(state, name, array)

    def _run_batch(self) -> bool:
        """Return whether the cycle is over."""
        state = self.state
        scalars = self.scalars
        data = with_free_moves(self.data) if state.cycle_kind == FREE_MOVES else self.data
        with next_batch(state, self.meter, tuning.MAX_BATCH_PROGRESS) as batch:
            cooling = tuning.COLD_UPHILL_RATE / state.start_uphill_rate
            start, end = (float(state.start_uphill_rate * cooling**at) for at in (batch.start, batch.end))
            gain = tuning.STEERING * sweep_length(data) * batch.progress_per_iteration
            scalars["steering_gain"] = min(gain, tuning.MAX_STEERING_GAIN)
            scalars["infeasible_share"] = state.infeasible_share * (
                1 - tuning.INFEASIBLE_SHARE_DECAY * batch.start
            )
            scalars["infeasible_count"] = 0
            is_hot = start > tuning.OWN_DISTANCE_UPHILL_RATE
            self.chain.weights.typical_distance[0] = (
                (data.width + data.height) / 4 if is_hot else OWN_DISTANCE
            )
            anneal_bays(data, self.chain, batch.iterations, (start, end), new_layouts(data, 0))
        state.evaluations += batch.iterations
        state.infeasible_evaluations += int(scalars["infeasible_count"])
        return batch.is_last

    def _run_exchange_batch(self) -> bool:
        """Return whether the cycle is over."""
        state = self.state
        chain = self.chain
        done_before = self.meter.done
        if self.exchange is None:
            self.exchange = BayExchange(self.problem, chain.layout, chain.weights.shadow_prices, self.random)
        periods = self.scalars["first_period"], self.scalars["last_period"]
        with next_batch(state, self.meter, 1.0) as batch:
            fractions = batch.fractions(state.start_fraction)
            self.exchange.run(batch.iterations, fractions, state.temperature_factor, periods)
        state.evaluations += batch.iterations
        state.exchange_effort += self.meter.done - done_before
        chain.best_layout[...] = chain.layout
        return batch.is_last

    def _begin_cycle(self) -> None:
        state = self.state
        done = self.meter.done
        self._allow_periods(0, self.period_count - 1)
        self.chain.period_costs["penalty"] = self.scalars["cost_scale"] * tuning.FIRST_PENALTY
        state.infeasible_share = self.random.uniform(*tuning.INFEASIBLE_SHARE)
        kind = self._draw_kind(done)
        if (kind == EXCHANGES) != (state.cycle_kind == EXCHANGES):
            state.iterations_per_second = 0.0
        state.cycle_kind = kind
        if kind == EXCHANGES:
            self._start_exchanges(done)
        elif kind == FREE_MOVES:
            self._start_afresh()
        elif self._prefers_elite(done):
            self._reheat()
        elif not len(state.elite) and state.cycles > 2 and state.cycles % 2:
            self._start_from_least_infeasible()
        else:
            self._start_afresh()
        self._set_length(done)
        if not state.cycles:
            self._make_first_cycle()
        self.chain.weights.shadow_prices[...] = draw_shadow_prices(self.problem, BAYS, state, self.random)
        self.scalars["best_cost"] = INFINITY
        self.scalars["best_violation"] = INFINITY
        state.cycles += 1

    def _allow_periods(self, first: int, last: int) -> None:
        self.scalars["first_period"] = first
        self.scalars["last_period"] = last

    def _allowed_period_count(self) -> int:
        return int(self.scalars["last_period"] + 1 - self.scalars["first_period"])

    def _set_length(self, done: float) -> None:
        state = self.state
        size = self.data.department_count**2 * self._allowed_period_count()
        state.iterations = 0
        state.cycle_length = int(log_uniform(self.random, *ITERATIONS_BY_KIND[state.cycle_kind]) * size)
        # A search that is short for its plant is better spent on one cycle than on several.
        decent_share = tuning.DECENT_ITERATIONS * size * state.share_per_iteration(self.meter.budget)
        share = float(np.clip(decent_share, *tuning.CYCLE_SHARE))
        if state.cycle_kind == USUAL and state.cycles and self.exchange_share:
            share = min(share, 1 - self.exchange_share)
        state.cycle_start = done
        state.cycle_deadline = min(done + share, 1.0)

    def _draw_kind(self, done: float) -> int:
        state = self.state
        if not len(state.elite):
            return USUAL
        if state.exchange_effort < self.exchange_share * done:
            return EXCHANGES
        if not len(state.row_pool):
            return USUAL
        plan, _ = self.pricer.quick_plan(state.elite[0])
        distances, _ = moves_of(self.data, plan.rects)
        moving_share = (distances[1:] >= 0).mean()
        return FREE_MOVES if self.random.random() < tuning.FREE_MOVES_SHARE * moving_share else USUAL

    def _prefers_elite(self, done: float) -> bool:
        """Fresh starts give way to the elite as the search goes on. A given start comes first."""
        cycles = self.state.cycles
        if not len(self.state.elite) or not cycles:
            return False
        if cycles == 1:
            return self.start is not None
        fresh_share = 1 - done if self.start is None else (1 - done) / 2
        return self.random.random() > fresh_share

    # The starts of a cycle

    def _start_exchanges(self, done: float) -> None:
        state = self.state
        self._reheat()
        self.exchange = None
        state.start_fraction = self.random.uniform(*exchange_tuning.START_FRACTION)
        if self.random.random() < exchange_tuning.HOT_START_SHARE - done:
            state.start_fraction = 0.0
            self._allow_periods(0, self.period_count - 1)
        state.temperature_factor = 1.0
        if not self.data.single_layout:
            # A swap changes from one to all of the periods, and the temperature should suit their share of
            # the cost.
            changed_count = log_uniform(self.random, 1, self._allowed_period_count() * (1 + 1e-9))
            state.temperature_factor = changed_count / self.period_count

    def _start_from_least_infeasible(self) -> None:
        """While nothing is feasible, anneal the layout that came closest, with little regard for its cost."""
        self.chain.layout[...] = self.state.best_layout
        self._replace_kept_periods()
        self.state.start_uphill_rate = log_uniform(self.random, *tuning.REHEAT_UPHILL_RATE)
        self.scalars["temperature"] = self.scalars["cost_scale"] * tuning.REPAIR_TEMPERATURE
        self._make_strict()

    def _start_afresh(self) -> None:
        """Start from random bays.

        An existing plant may start from bays like its own, and in a later period.
        """
        data = self.data
        state = self.state
        layout = self.chain.layout
        direction = draw_direction(data, self.random)
        layout[...] = random_layout(data, self.random, direction)
        state.start_uphill_rate = tuning.HOT_UPHILL_RATE
        if data.has_current_layout and (not state.cycles or self.random.random() < tuning.LIKE_CURRENT_SHARE):
            layout[...] = self.current_bays.layout(direction)
            state.start_uphill_rate = log_uniform(self.random, *tuning.REHEAT_UPHILL_RATE)
        may_start_later = data.has_current_layout and state.cycles and not data.single_layout
        if may_start_later and self.random.random() < tuning.KEEP_CURRENT_SHARE:
            first_period = self.random.integers(self.period_count)
            self.scalars["first_period"] = first_period
            flags_of(data, layout)[:first_period] |= KEEP_CURRENT
        self._set_first_temperature(tuning.FRESH_TEMPERATURE_FACTOR)

    def _reheat(self) -> None:
        """Warm up one of the elite, or a run of its periods while the others stand still."""
        state = self.state
        self.chain.layout[...] = state.elite[
            int(len(state.elite) * self.random.random() ** tuning.ELITE_BIAS)
        ]
        state.start_uphill_rate = log_uniform(self.random, *tuning.REHEAT_UPHILL_RATE)
        if self.period_count > 1 and not self.data.single_layout and self.random.random() < tuning.SPAN_SHARE:
            self._allow_periods(*sorted(self.random.integers(self.period_count, size=2).tolist()))
        self._replace_kept_periods()
        self._set_first_temperature(tuning.REHEAT_TEMPERATURE_FACTOR)

    def _make_first_cycle(self) -> None:
        """Make the cycle short, cold and strict, so that it finds a feasible plan early."""
        state = self.state
        layout = self.chain.layout
        if self.start is not None:
            layout[...] = self.pricer.best_of(self.start)
            if self.data.single_layout:
                layout[1:] = layout[0]
            self._replace_kept_periods()
        state.start_uphill_rate = tuning.REHEAT_UPHILL_RATE[0]
        state.cycle_length = tuning.FIRST_ITERATIONS * self.data.department_count
        self.scalars["temperature"] = self.scalars["cost_scale"] / tuning.FIRST_TEMPERATURE_DIVISOR
        self._make_strict()

    def _set_first_temperature(self, factor: float) -> None:
        self.scalars["temperature"] = self.scalars["cost_scale"] * self.state.start_uphill_rate * factor

    def _make_strict(self) -> None:
        self.state.infeasible_share = 0.0
        self.chain.period_costs["penalty"] *= tuning.STRICT_PENALTY_FACTOR

    def _replace_kept_periods(self) -> None:
        first, last = self.scalars["first_period"], self.scalars["last_period"]
        self.current_bays.replace_kept_periods(self.chain.layout, first, last)
