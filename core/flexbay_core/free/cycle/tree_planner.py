"""Chooses the region that the next slicing tree or mosaic fills."""

import functools

import numpy as np

from flexbay_core.free.coordinates.schedule import crowding
from flexbay_core.free.cycle import tuning
from flexbay_core.free.cycle.base_planner import Planner
from flexbay_core.free.cycle.plan import CyclePlan
from flexbay_core.free.cycle.state import MOSAIC, SLICING
from flexbay_core.free.layout.stages import stage_starts_for
from flexbay_core.free.slicing.regions import is_tight_and_rigid, pins_in, region_around, suits_tree
from flexbay_core.geometry.rectangles import Corners
from flexbay_core.model.data import current_rects, whole_floor
from flexbay_core.runtime.arrays import INFINITY
from flexbay_core.runtime.rng import log_uniform


class TreePlanner(Planner):
    """It returns None if it finds no region."""

    @functools.cached_property
    def floor_suits_tree(self) -> bool:
        return suits_tree(self.problem, whole_floor(self.data), len(self.movable), self.units)

    @functools.cached_property
    def fresh_effort(self) -> float:
        return tuning.TIGHT_FRESH_EFFORT if is_tight_and_rigid(self.problem) else 1.0

    def mosaic(self, done: float) -> CyclePlan | None:
        plan = self.tree(done, may_be_fresh=False)
        if plan is None:
            return None
        if plan.region is not None and self._has_pins(plan.region):
            return plan
        count = len(plan.active)
        iterations = log_uniform(self.random, *tuning.MOSAIC_ITERATIONS) * count / crowding(count) ** 3
        start_fraction = self.random.uniform(*tuning.MOSAIC_START_FRACTION)
        return plan._replace(
            engine=MOSAIC, start_fraction=start_fraction, iterations=iterations, is_loose=False
        )

    def tree(self, done: float, *, may_be_fresh: bool) -> CyclePlan | None:
        state = self.state
        floor_suits_tree = self.floor_suits_tree
        later_share = tuning.TREE_FRESH_SHARE * self.fresh_effort * (1 - done)
        is_fresh = done < self.fresh_share or self.random.random() < later_share
        if not len(state.elite):
            is_fresh = state.cycles == 1 or self.random.random() < tuning.TREE_FRESH_SHARE_WITHOUT_PLAN
        if floor_suits_tree and may_be_fresh and is_fresh:
            plan = CyclePlan(current_rects(self.data), self._starts_of_areas(), self.movable)
            return self._in_region(plan, whole_floor(self.data), self.fresh_effort)
        plan = self._tree_on_parent(done)
        whole_floor_share = tuning.TREE_WHOLE_FLOOR_SHARE if len(state.elite) else 1.0
        if floor_suits_tree and self.random.random() < whole_floor_share:
            return self._in_region(plan, whole_floor(self.data))
        if in_part := self._tree_in_part(plan):
            return in_part
        return self._in_region(plan, whole_floor(self.data)) if floor_suits_tree else None

    def _tree_on_parent(self, done: float) -> CyclePlan:
        state = self.state
        parent = self._draw_parent(done)
        layout = (state.elite[parent] if len(state.elite) else state.best_layout).copy()
        parent_cost = state.elite_costs[parent] if len(state.elite) else INFINITY
        starts = self._with_extra_stages(
            np.union1d(stage_starts_for(self.data, layout), self._starts_of_areas())
        )
        start_fraction = self.random.uniform(*tuning.TREE_START_FRACTION)
        return self._with_random_span(
            CyclePlan(layout, starts, self.movable, start_fraction, parent_cost=parent_cost)
        )

    def _tree_in_part(self, plan: CyclePlan) -> CyclePlan | None:
        """Look for a region with several departments.

        If a tree can fill the whole floor, it must leave some out.
        """
        first, last = plan.stage_range
        rects = plan.layout[plan.stage_starts[first : last + 1]]
        max_count = len(self.movable) - 1 if self.floor_suits_tree else len(self.movable)
        for _ in range(tuning.REGION_TRIES):
            nearest = self._nearest_first(rects[0], self._draw_centres(rects)[:, :1])
            seeds = nearest[: self._draw_part_size() // 2]
            found = region_around(self.problem, rects, seeds, self.units)
            if found is not None and 1 < len(found[1]) <= max_count:
                region, inside = found
                is_warm = self.random.random() < tuning.REGION_WARM_SHARE
                start_fraction = plan.start_fraction if is_warm else 0.0
                return self._in_region(plan._replace(active=inside, start_fraction=start_fraction), region)
        return None

    def _in_region(self, plan: CyclePlan, region: Corners, effort: float = 1.0) -> CyclePlan | None:
        count = len(plan.active)
        iterations: float = tuning.FIRST_ITERATIONS
        if self.state.cycles > 1:
            iterations = log_uniform(self.random, *tuning.TREE_ITERATIONS) * count * crowding(count) * effort
        plan = plan._replace(engine=SLICING, region=region, iterations=iterations)
        if count > 1 and self._should_pack(region):
            heat = log_uniform(self.random, *tuning.PACKING_HEAT)
            iterations = log_uniform(self.random, *tuning.PACKING_ITERATIONS) * count
            return plan._replace(iterations=iterations, packing_heat=heat)
        return plan._replace(is_loose=self._should_be_loose()) if count > 1 else None

    def _should_be_loose(self) -> bool:
        """Cells seldom fit many machines. A cheap tree that nearly fits is then a better start."""
        if not (self.problem.machine_sides.any() and is_tight_and_rigid(self.problem)):
            return False
        return self.random.random() < tuning.LOOSE_SHARE

    def _has_pins(self, region: Corners) -> bool:
        return pins_in(self.problem, region, self.problem.shapes.area, self.units).size > 0

    def _should_pack(self, region: Corners) -> bool:
        share = tuning.PACKING_SHARES[len(self.state.elite) > 0]
        return self.state.cycles > 1 and self._has_pins(region) and self.random.random() < share
