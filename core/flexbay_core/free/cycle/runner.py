"""One worker's step of `auto` with free placement: cycles of annealing, each by one engine."""

import numpy as np

from flexbay_core.fleet.rates import flow_weights
from flexbay_core.free.construct.infeasibility import infeasibility_proofs
from flexbay_core.free.cycle import tuning
from flexbay_core.free.cycle.elite import construct_first_layout, finish_cycle
from flexbay_core.free.cycle.engine_selection import engine_priors, record_cycle, reward_of, select_engine
from flexbay_core.free.cycle.engines import ENGINES
from flexbay_core.free.cycle.planner import CyclePlan, CyclePlanner
from flexbay_core.free.cycle.repair import Repair
from flexbay_core.free.cycle.state import FreeState
from flexbay_core.free.layout.stages import Stages, units_of
from flexbay_core.free.structure import FREE
from flexbay_core.geometry.rectangles import HEIGHT, WIDTH, Corners, Rects
from flexbay_core.model.data import FlowWeights, current_rects
from flexbay_core.model.problem import Problem
from flexbay_core.pricing.costs import flow_distances, moves_of
from flexbay_core.runtime.arrays import INFINITY, Floats, empty_array
from flexbay_core.runtime.rng import log_uniform
from flexbay_core.search.cycles import next_batch
from flexbay_core.search.shadow_prices import draw_shadow_prices
from flexbay_core.search.state import Budget, LayoutArray, Meter


class CycleRunner:
    """A step in progress. Between two cycles, the state's `cycle_length` is 0."""

    def __init__(self, problem: Problem, state: FreeState, budget: Budget, start: LayoutArray | None) -> None:
        self.problem = problem
        self.data = problem.data
        self.state = state
        self.start = start
        self.meter = Meter(budget, state)
        self.random = state.generator()
        self.units = units_of(problem.data)
        self.planner = CyclePlanner(problem, state, self.units, self.random)
        self.priors = engine_priors(problem)

    def run(self) -> None:
        state = self.state
        if not state.cycles:
            self._find_first_layout()
            return
        if state.cycle_length:
            self.stages = Stages(self.problem, state.stage_starts, state.flow_weights, self.units)
            self.engine = ENGINES[state.engine](self.stages, state, self.random)
            self.engine.restore(state.engine_bytes)
        while True:
            if not state.cycle_length:
                self._begin_cycle()
            if self._run_batch():
                self._end_cycle()
            if self.meter.is_spent():
                break
        state.engine_bytes = self.engine.save() if state.cycle_length else empty_array()

    def _find_first_layout(self) -> None:
        """This counts as the first cycle."""
        state = self.state
        state.cycles = 1
        state.evaluations += 1
        if state.best_cost == INFINITY:
            target = current_rects(self.data) if self.start is None else self.start[0].copy()
            construct_first_layout(self.problem, state, target, self.units)
        if state.best_cost == INFINITY and infeasibility_proofs(self.problem):
            state.lower_bound = INFINITY
        state.is_finished = state.lower_bound == INFINITY or not len(self.planner.movable)

    def _begin_cycle(self) -> None:
        state = self.state
        done = self.meter.done
        state.diversity_threshold = float(np.interp(done, [0, 1], tuning.DIVERSITY_THRESHOLD))
        state.selected_engine = select_engine(state, self.priors)
        plan = self.planner.plan_for(state.selected_engine, done, has_start=self.start is not None)
        if plan.engine != state.engine:
            state.iterations_per_second = 0.0
        state.engine = plan.engine
        plan.write_to(state)
        state.flow_weights = self._draw_flow_weights(plan)
        self.stages = Stages(self.problem, plan.stage_starts, state.flow_weights, self.units)
        state.start_rects = self.stages.fitted(self.stages.to_stages(plan.layout))
        state.iterations = 0
        state.cycle_length = int(plan.iterations * len(plan.active))

        shares = plan.stage_shares(len(self.data.periods))
        if plan.region is None:
            state.temperature_factor = log_uniform(self.random, shares.mean(), shares.sum() * (1 + 1e-9))
            state.cycle_length = int(state.cycle_length * len(shares) ** 0.5)
        else:
            state.temperature_factor = shares.sum()
            state.region = plan.region
            state.spare_areas = self._draw_spare_areas(plan.region)
        state.penalty_factor = log_uniform(self.random, *tuning.PENALTY_FACTOR)

        share = tuning.CYCLE_SHARE if state.cycles > 1 else tuning.FIRST_CYCLE_SHARE
        state.cycle_start = done
        state.cycle_deadline = done + (1 - done) * share
        state.cycles += 1
        self.engine = ENGINES[state.engine](self.stages, state, self.random)

    def _draw_flow_weights(self, plan: CyclePlan) -> FlowWeights:
        """In a fresh start, flows choose their device at a typical distance, and otherwise at their own."""
        data = self.data
        distances = np.full(len(data.flows), (data.width + data.height) / 4)
        if plan.parent_cost < INFINITY and data.terms.size:
            distances = flow_distances(data, self.problem.network, plan.layout)
        return flow_weights(data, draw_shadow_prices(self.problem, FREE, self.state, self.random), distances)

    def _draw_spare_areas(self, region: Corners) -> Floats:
        """Return the areas of a tree's empty leaves.

        Each is about as large as one of the smaller departments.
        """
        areas = self.stages.needs["area"][:, self.state.active_departments].max(axis=0)
        sides = np.sqrt(areas) + self.data.spacing
        spare_area = (np.diff(region, axis=0) + self.data.spacing).prod() - np.square(sides).sum()
        leaf_side = np.percentile(sides, self.random.uniform(0, 50))
        count = int(min(spare_area / leaf_side**2 + 0.8, len(sides) + 2))
        return np.full(max(count, 0), spare_area * self.random.choice(tuning.SPARE_SHARES) / max(count, 1))

    def _run_batch(self) -> bool:
        """Return whether the cycle is over."""
        state = self.state
        with next_batch(state, self.meter, self.engine.max_batch_progress) as batch:
            infeasible = self.engine.run(batch.iterations, batch.fractions(state.start_fraction))
        state.infeasible_evaluations += min(infeasible, batch.iterations)
        state.evaluations += batch.iterations
        return batch.is_last

    def _end_cycle(self) -> None:
        state = self.state
        state.cycle_length = 0
        costs_before = state.elite_costs
        rects = self.engine.rects()
        if not self._is_known(rects) or self.random.random() < tuning.KNOWN_RECHECK_SHARE:
            finish_cycle(state, Repair(self.stages, rects, self.random, self.meter))
        effort = max(self.meter.done - state.cycle_start, 1e-6)
        record_cycle(state, self.priors, effort, reward_of(state, costs_before))

    def _is_known(self, rects: Rects) -> bool:
        """Return whether one of the elite has about these places, and the same moves."""
        elite = self.state.elite
        if not len(elite):
            return False
        layout = self.stages.to_periods(rects)
        offsets = np.abs(elite[:, :, :WIDTH] - layout[:, :WIDTH]) * (layout[:, None, HEIGHT] > 0)
        largest_offsets = offsets.max(axis=(1, 2, 3))
        if largest_offsets.min() > tuning.KNOWN_DISTANCE * self.units.length:
            return False
        move_distances, _ = moves_of(self.data, layout)
        known_distances, _ = moves_of(self.data, elite[largest_offsets.argmin()])
        return np.array_equal(move_distances >= 0, known_distances >= 0)
