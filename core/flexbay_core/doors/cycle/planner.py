"""Chooses what the next cycle with doors anneals: a fresh start, or a parent from the elite."""

import numpy as np

from flexbay_core.doors.cycle import tuning
from flexbay_core.doors.cycle.starts import rough_layout
from flexbay_core.free.coordinates.schedule import crowding
from flexbay_core.free.cycle.base_planner import Planner
from flexbay_core.free.cycle.plan import CyclePlan
from flexbay_core.free.layout.stages import stage_starts_for
from flexbay_core.runtime.arrays import INFINITY, Indices
from flexbay_core.runtime.rng import log_uniform
from flexbay_core.search.state import LayoutArray


class DoorPlanner(Planner):
    """Its plans' layouts include the new aisles."""

    def next_plan(self, done: float, start: LayoutArray | None) -> CyclePlan:
        state = self.state
        is_odd_cycle = state.cycles % 2 == 1
        if not len(state.elite):
            return self._first_plan(start)
        if done < tuning.FRESH_SHARE and not (start is not None and is_odd_cycle):
            return self._fresh_start_with_aisles()
        parent = self._draw_parent(done)
        layout = state.elite[parent].copy()
        if self.random.random() < tuning.REHEAT_SHARE or not len(self.movable):
            plan = self._plan(layout, self.movable, tuning.REHEAT_START_FRACTION, tuning.REHEAT_ITERATIONS)
        else:
            nearest = self._nearest_first(
                layout[self.random.integers(len(layout))], self._draw_centres(layout)
            )
            active = nearest[: self._draw_part_size()]
            plan = self._plan(layout, active, tuning.PART_START_FRACTION, tuning.PART_ITERATIONS)
        return self._with_random_span(plan)._replace(parent_cost=state.elite_costs[parent])

    def _first_plan(self, start: LayoutArray | None) -> CyclePlan:
        """While nothing is feasible, ever longer cycles start afresh or from the closest layout."""
        cycles = self.state.cycles
        iterations = min(tuning.FIRST_ITERATIONS * 1.5 ** min(cycles - 1, 20), tuning.FRESH_ITERATIONS[1])
        if cycles % 2 == 0 or (cycles == 1 and start is not None):
            layout = start[0] if cycles == 1 and start is not None else self.state.best_layout
            starts = np.union1d(stage_starts_for(self.data, layout), self._fresh_stages())
            return CyclePlan(layout.copy(), starts, self.movable, tuning.FIRST_START_FRACTION, iterations)
        if cycles > 1:
            return self._fresh_start_with_aisles()._replace(iterations=iterations)
        layout = rough_layout(self.problem, tuning.FIRST_AISLE_LENGTH_SHARE, self.random)
        return CyclePlan(layout, self._fresh_stages(), self.movable, tuning.FIRST_START_FRACTION, iterations)

    def _fresh_start_with_aisles(self) -> CyclePlan:
        layout = rough_layout(self.problem, self.random.uniform(*tuning.AISLE_LENGTH_SHARE), self.random)
        start_fraction = self.random.uniform(*tuning.FRESH_START_FRACTION)
        iterations = log_uniform(self.random, *tuning.FRESH_ITERATIONS) * crowding(len(self.movable))
        return CyclePlan(layout, self._fresh_stages(), self.movable, start_fraction, iterations)

    def _with_extra_stages(self, starts: Indices) -> Indices:
        """A stage is of no use in a period that allows no move."""
        periods = self.data.periods
        cheapest_moves = self.data.spaces["move_fixed_cost"][:, self.movable].min(axis=1, initial=INFINITY)
        allows_moves = (periods["max_moves"] > 0) & (cheapest_moves <= periods["max_rearrangement"])
        more_starts = super()._with_extra_stages(starts)
        return np.union1d(starts, more_starts[allows_moves[more_starts]])

    def _fresh_stages(self) -> Indices:
        """One layout for all periods is the easiest, but it must hold every department at its largest."""
        largest = self.problem.shapes.area.max(axis=0).sum()
        is_tight = largest > tuning.ONE_STAGE_FILL * self.data.width * self.data.height
        fits_in_turn = largest > 1.05 * self.problem.shapes.area.sum(axis=1).max()
        if (is_tight and fits_in_turn) or (self.state.cycles > 2 and self.random.random() < 0.5):
            return self._starts_of_areas()
        return np.zeros(1, np.int64)
