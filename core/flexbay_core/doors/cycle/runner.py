"""One worker's step of `auto` with doors: cycles of annealing, each followed by the LP."""

import numpy as np

from flexbay_core.doors.annealing.engine import DoorEngine
from flexbay_core.doors.cycle import tuning
from flexbay_core.doors.cycle.planner import DoorPlanner
from flexbay_core.doors.cycle.repair import DoorRepair
from flexbay_core.doors.cycle.starts import rough_layout
from flexbay_core.doors.cycle.state import DoorState
from flexbay_core.doors.infeasibility import door_proofs
from flexbay_core.doors.layout import aisles_in, rects_in, with_its_aisles
from flexbay_core.doors.structure import DOORS
from flexbay_core.free.construct.proofs import infeasibility_proofs
from flexbay_core.free.cycle.elite import consider_rects
from flexbay_core.free.cycle.fleet_fit import fit_to_fleet
from flexbay_core.free.cycle.held_areas import draw_held_areas
from flexbay_core.free.cycle.tuning import DIVERSITY_THRESHOLD, FIRST_LOAD_PENALTY, PARENT_MARGIN
from flexbay_core.free.cycle.weights import at_least_nominal, draw_flow_weights, stages_of_cycle
from flexbay_core.free.layout.stages import Stages, units_of
from flexbay_core.geometry.rectangles import Rects
from flexbay_core.model.problem import Problem
from flexbay_core.runtime.arrays import INFINITY, empty_array
from flexbay_core.runtime.rng import log_uniform
from flexbay_core.search.aims import estimated_cost, revise_prices
from flexbay_core.search.cycles import bytes_of, next_batch, restore_bytes
from flexbay_core.search.state import Budget, LayoutArray, Meter


class DoorRunner:
    """A step in progress. Between two cycles, the state's `cycle_length` is 0."""

    def __init__(self, problem: Problem, state: DoorState, budget: Budget, start: LayoutArray | None) -> None:
        self.problem = problem
        self.data = problem.data
        self.state = state
        state.node_count = problem.data.node_count
        self.start = start
        self.meter = Meter(budget, state)
        self.random = state.generator()
        self.units = units_of(problem.data)
        self.planner = DoorPlanner(problem, state, self.units, self.random)

    def run(self) -> None:
        state = self.state
        if not state.cycles:
            self._begin_search()
        if state.is_finished or self.meter.evaluations_left <= 0:
            return
        if state.cycle_length:
            stages = stages_of_cycle(self.problem, state, self.units)
            self.engine = self._new_engine(stages, np.zeros((4, 0)))
            restore_bytes(self.engine.lasting_arrays(), state.engine_bytes)
        while True:
            if not state.cycle_length:
                self._begin_cycle()
            if self._run_batch():
                self._end_cycle()
            if self.meter.is_spent():
                break
        state.engine_bytes = bytes_of(self.engine.lasting_arrays()) if state.cycle_length else empty_array()

    def _begin_search(self) -> None:
        """Hold any layout, so that a search without a plan can say what is wrong."""
        state = self.state
        problem = self.problem
        state.cycles = 1
        state.evaluations += 1
        if state.best_cost == INFINITY:
            self._consider(rough_layout(problem, tuning.FIRST_AISLE_LENGTH_SHARE, self.random))
        may_lay_aisles = problem.hall.max_new_aisles > 0
        if state.best_cost == INFINITY and (door_proofs(problem) or infeasibility_proofs(problem)):
            state.lower_bound = INFINITY
        state.is_finished = state.lower_bound == INFINITY or not (len(self.planner.movable) or may_lay_aisles)

    def _consider(self, layout: LayoutArray) -> None:
        with_aisles, rects = with_its_aisles(self.problem, layout)
        consider_rects(with_aisles, self.state, layout, rects)

    def _new_engine(self, stages: Stages, aisles: Rects) -> DoorEngine:
        state = self.state
        engine = DoorEngine(stages, state.start_rects, aisles, state.active_departments, self.random)
        engine.workspace.base.scalars["first_layer"] = state.first_stage + 1
        engine.workspace.base.scalars["last_layer"] = state.last_stage + 1
        if stages.assignment:
            engine.workspace.base.load_limits.penalties[:] = log_uniform(self.random, *FIRST_LOAD_PENALTY)
        return engine

    def _begin_cycle(self) -> None:
        state = self.state
        done = self.meter.done
        state.diversity_threshold = float(np.interp(done, [0, 1], DIVERSITY_THRESHOLD))
        plan = self.planner.next_plan(done, self.start)
        plan.write_to(state)
        state.held_areas = draw_held_areas(self.problem, plan.parent, self.random)
        weights = draw_flow_weights(self.problem, DOORS, state, plan.layout, self.random)
        state.flow_weights = at_least_nominal(self.data, weights)
        stages = stages_of_cycle(self.problem, state, self.units)
        state.start_rects = stages.fitted(stages.to_stages(rects_in(self.problem, plan.layout)))

        shares = plan.stage_shares(len(self.data.periods))
        state.temperature_factor = log_uniform(self.random, shares.mean(), shares.sum() * (1 + 1e-9))
        state.penalty_factor = log_uniform(self.random, *tuning.PENALTY_FACTOR)
        state.iterations = 0
        state.cycle_length = int(plan.iterations * max(len(plan.active), 2) * len(shares) ** 0.5)
        share = tuning.FRESH_CYCLE_SHARE if plan.parent_cost == INFINITY else tuning.CYCLE_SHARE
        if not len(state.elite):
            state.penalty_factor *= tuning.FIRST_PENALTY_FACTOR
            share = tuning.FIRST_CYCLE_SHARE
        needed_share = state.cycle_length * state.share_per_iteration(self.meter.budget)
        if plan.parent_cost < INFINITY and needed_share > 2 * (1 - done) * share:
            state.start_fraction = max(state.start_fraction, tuning.HURRIED_START_FRACTION)
        state.cycle_start = done
        state.cycle_deadline = done + (1 - done) * share
        state.cycles += 1
        self.engine = self._new_engine(stages, aisles_in(self.problem, plan.layout))

    def _run_batch(self) -> bool:
        """Return whether the cycle is over."""
        state = self.state
        with next_batch(state, self.meter, 1.0) as batch:
            fractions = batch.fractions(state.start_fraction)
            infeasible = self.engine.run(
                batch.iterations, fractions, state.temperature_factor, state.penalty_factor
            )
        state.infeasible_evaluations += min(infeasible, batch.iterations)
        state.evaluations += batch.iterations
        return batch.is_last

    def _end_cycle(self) -> None:
        state = self.state
        state.cycle_length = 0
        has_plan = len(state.elite) > 0
        if has_plan and self.engine.violation > tuning.HOPELESS_VIOLATION:
            return
        repair = DoorRepair(self.engine, state.active_departments, self.random, self.meter)
        if not repair.make_feasible():
            if not has_plan:
                self._consider(repair.layout())
            return
        cost = repair.cost
        if state.target_fleet.size:
            plan = repair.plan()
            revise_prices(self.data, plan, state)
            cost = estimated_cost(self.data, plan, state)
        to_beat = min(state.cost_to_beat(repair.layout()), state.parent_cost * (1 + PARENT_MARGIN))
        if cost > to_beat * (1 + tuning.REFINE_MARGIN):
            return
        best_before = state.best_cost
        repair.refine(best_before)
        self._consider(repair.layout())
        if fit_to_fleet(repair, state, is_new_best=state.best_cost < best_before):
            repair.tidy()
            self._consider(repair.layout())
