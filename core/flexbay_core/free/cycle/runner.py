"""One worker's step of `auto` with free placement: cycles of annealing, each by one engine."""

import numpy as np

from flexbay_core.free.construct.proofs import infeasibility_proofs
from flexbay_core.free.cycle import tuning
from flexbay_core.free.cycle.dissecting import suits_dissection, try_dissection
from flexbay_core.free.cycle.elite import consider_layout, construct_first_layout, finish_cycle
from flexbay_core.free.cycle.engine_selection import (
    engine_priors,
    least_shares,
    record_cycle,
    reward_of,
    select_engine,
)
from flexbay_core.free.cycle.engines import ENGINES
from flexbay_core.free.cycle.flow_patterns import (
    flow_costs_in,
    have_pattern_of,
    pattern_flows,
    pattern_threshold,
)
from flexbay_core.free.cycle.guillotine_attempts import suits_guillotine, try_guillotine
from flexbay_core.free.cycle.held_areas import draw_held_areas
from flexbay_core.free.cycle.plan import CyclePlan
from flexbay_core.free.cycle.planner import CyclePlanner
from flexbay_core.free.cycle.repair import Repair
from flexbay_core.free.cycle.short_moves import try_short_moves
from flexbay_core.free.cycle.spare_areas import draw_spare_areas
from flexbay_core.free.cycle.state import COORDINATES, MOSAIC, SLICING, FreeState
from flexbay_core.free.cycle.weights import draw_flow_weights, stages_of_cycle
from flexbay_core.free.layout.stages import units_of
from flexbay_core.free.structure import FREE
from flexbay_core.geometry.rectangles import HEIGHT, WIDTH, Rects
from flexbay_core.model.data import current_rects
from flexbay_core.model.problem import Problem
from flexbay_core.pricing.costs import moves_of
from flexbay_core.runtime.arrays import INFINITY, empty_array
from flexbay_core.runtime.rng import log_uniform
from flexbay_core.search.aims import revise_prices
from flexbay_core.search.cycles import next_batch
from flexbay_core.search.state import Budget, LayoutArray, Meter


class CycleRunner:
    """A step in progress. Between two cycles, the state's `cycle_length` is 0."""

    def __init__(self, problem: Problem, state: FreeState, budget: Budget, start: LayoutArray | None) -> None:
        self.problem = problem
        self.data = problem.data
        self.state = state
        state.add_missing_engines()
        self.start = start
        self.meter = Meter(budget, state)
        self.random = state.generator()
        self.units = units_of(problem.data)
        self.planner = CyclePlanner(problem, state, self.units, self.random)
        self.priors = engine_priors(problem)
        self.least_shares = least_shares(problem, self.priors)
        self.suits_dissection = suits_dissection(problem, self.units)
        self.suits_guillotine = suits_guillotine(problem)

    def run(self) -> None:
        state = self.state
        if not state.cycles:
            self._find_first_layout()
            return
        if state.cycle_length:
            self.stages = stages_of_cycle(self.problem, state, self.units)
            self.engine = ENGINES[state.engine](self.stages, state, self.random)
            self.engine.restore(state.engine_bytes)
        while True:
            if not state.cycle_length:
                self._begin_cycle()
            if self._run_batch():
                self._end_cycle()
                if self.suits_dissection:
                    try_dissection(self.problem, state, self.units, self.random)
                if self.suits_guillotine:
                    try_guillotine(self.problem, state, self.units, self.random)
            if self.meter.is_spent():
                break
        state.engine_bytes = self.engine.save() if state.cycle_length else empty_array()

    def _find_first_layout(self) -> None:
        """This counts as the first cycle."""
        state = self.state
        state.cycles = 1
        state.evaluations += 1
        if self.priors.argmax() == COORDINATES:
            state.pattern_flows = pattern_flows(self.problem)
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
        state.pattern_threshold = pattern_threshold(self.problem, done)
        state.breadth = self._breadth(done)
        state.selected_engine = select_engine(state, self.priors)
        plan = self.planner.plan_for(state.selected_engine, done, has_start=self.start is not None)
        if plan.engine != state.engine:
            state.iterations_per_second = 0.0
        state.engine = plan.engine
        plan.write_to(state)
        state.held_areas = draw_held_areas(self.problem, plan.parent, self.random)
        state.flow_weights = draw_flow_weights(self.problem, FREE, state, plan.layout, self.random)
        self._choose_phases(plan)
        self.stages = stages_of_cycle(self.problem, state, self.units)
        state.start_rects = self.stages.fitted(self.stages.to_stages(plan.layout))
        state.iterations = 0
        length = plan.iterations * len(plan.active)

        shares = plan.stage_shares(len(self.data.periods))
        if plan.region is None:
            state.temperature_factor = log_uniform(self.random, shares.mean(), shares.sum() * (1 + 1e-9))
            length *= len(shares) ** 0.5
        else:
            state.temperature_factor = shares.sum()
            state.region = plan.region
        if plan.is_loose:
            state.spare_areas = empty_array()
        elif plan.engine in (SLICING, MOSAIC):
            state.spare_areas = draw_spare_areas(self.stages, state, self.random)
        if state.target_carriers.size:
            length *= log_uniform(self.random, *tuning.LIMITED_LENGTH_FACTOR)
        state.cycle_length = int(length)
        state.penalty_factor = log_uniform(self.random, *tuning.PENALTY_FACTOR)
        if plan.is_loose:
            state.penalty_factor *= tuning.LOOSE_PENALTY_FACTOR

        share = tuning.CYCLE_SHARE if state.cycles > 1 else tuning.FIRST_CYCLE_SHARE
        state.cycle_start = done
        state.cycle_deadline = done + (1 - done) * share
        state.cycles += 1
        self.engine = ENGINES[state.engine](self.stages, state, self.random)

    def _breadth(self, done: float) -> float:
        expected_evaluations = self.state.evaluations / done if done else 0.0
        evaluations_per_pair = expected_evaluations / self.data.spaces.size**2
        return float(np.interp(evaluations_per_pair, tuning.BREADTH_EVALUATIONS, [0, 1]))

    def _choose_phases(self, plan: CyclePlan) -> None:
        """A cycle that aims at a fleet needs its true weights throughout, so it has only one phase."""
        state = self.state
        state.flow_exponent = 1.0
        state.yielding_departments = empty_array()
        if plan.engine == COORDINATES and not state.target_fleet.size:
            state.flow_exponent = float(self.random.choice(tuning.FLOW_EXPONENTS))
            state.yielding_departments = self.planner.draw_yielding(plan)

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
        repair = Repair(self.stages, rects, state.changed_departments, self.random, self.meter)
        if state.target_fleet.size:
            revise_prices(self.data, repair.plan(), state)
        is_new = state.target_fleet.size or not self._is_known(rects)
        if self._has_failed_to_pack() and self.random.random() >= tuning.FAILED_PACKING_REPAIR_SHARE:
            consider_layout(self.problem, state, repair.layout())
        elif is_new or self.random.random() < tuning.KNOWN_RECHECK_SHARE:
            finish_cycle(state, repair)
        try_short_moves(state, repair)
        effort = max(self.meter.done - state.cycle_start, 1e-6)
        record_cycle(state, self.priors, self.least_shares, effort, reward_of(state, costs_before))

    def _has_failed_to_pack(self) -> bool:
        """Return whether there is no plan, and the cycle's tree is far from fitting."""
        if len(self.state.elite) or not self.state.packing_heat:
            return False
        has_spare_room = self.problem.fill < tuning.DISSECTION_FILL
        return self.engine.known_violation() > (tuning.REPAIRABLE_VIOLATION if has_spare_room else 0.0)

    def _is_known(self, rects: Rects) -> bool:
        """Return whether one of the elite is about this layout, and has the same moves."""
        layout = self.stages.to_periods(rects)
        known = self._nearly_the_same(layout)
        if known is None:
            return False
        move_distances, _ = moves_of(self.data, layout)
        known_distances, _ = moves_of(self.data, known)
        return np.array_equal(move_distances >= 0, known_distances >= 0)

    def _nearly_the_same(self, layout: Rects) -> Rects | None:
        """Return one of the elite that has about these places, or else about these flows at a lower cost."""
        elite = self.state.elite
        if not len(elite):
            return None
        offsets = np.abs(elite[:, :, :WIDTH] - layout[:, :WIDTH]) * (layout[:, None, HEIGHT] > 0)
        largest_offsets = offsets.max(axis=(1, 2, 3))
        if largest_offsets.min() <= tuning.KNOWN_DISTANCE * self.units.length:
            return np.asarray(elite[largest_offsets.argmin()])
        flows = self.state.pattern_flows
        if not len(flows):
            return None
        is_cheaper = flow_costs_in(flows, elite).sum(axis=1) < flow_costs_in(flows, layout[None]).sum()
        alike = elite[is_cheaper & have_pattern_of(flows, elite, layout, tuning.KNOWN_PATTERN_SHARE)]
        return np.asarray(alike[0]) if len(alike) else None
