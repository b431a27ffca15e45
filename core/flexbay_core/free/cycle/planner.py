"""Chooses what the next cycle anneals: the hall from the start, or a part of a *parent* from the elite."""

import functools

import numpy as np

from flexbay_core.exchange import tuning as exchange_tuning
from flexbay_core.free.coordinates.schedule import crowding
from flexbay_core.free.cycle import tuning
from flexbay_core.free.cycle.base_planner import Planner
from flexbay_core.free.cycle.flow_patterns import draw_cluster
from flexbay_core.free.cycle.plan import CyclePlan
from flexbay_core.free.cycle.recombination import mirror_images
from flexbay_core.free.cycle.state import EXCHANGE, MOSAIC, ROWS, SLICING
from flexbay_core.free.cycle.tree_planner import TreePlanner
from flexbay_core.free.layout.stages import stage_starts_for
from flexbay_core.free.rows.bands import draw_band, rows_along
from flexbay_core.free.rows.tuning import MIN_MEMBERS
from flexbay_core.geometry.rectangles import HEIGHT, WIDTH, Rects, X, Y, largest_changes
from flexbay_core.model.data import current_rects
from flexbay_core.runtime.arrays import Indices, empty_array
from flexbay_core.runtime.rng import log_uniform


class CyclePlanner(Planner):
    @functools.cached_property
    def trees(self) -> TreePlanner:
        return TreePlanner(self.problem, self.state, self.units, self.random)

    def plan_for(self, engine: int, done: float, has_start: bool) -> CyclePlan:
        """Return a plan for this engine or, if it has nothing to work on, for coordinates."""
        plan = None
        if engine == EXCHANGE:
            plan = self._exchange(done)
        elif engine == ROWS:
            plan = self._rows(done)
        elif engine == SLICING:
            plan = self.trees.tree(done, may_be_fresh=True)
        elif engine == MOSAIC:
            plan = self.trees.mosaic(done)
        return plan or self._coordinates(done, has_start)

    # The exchange engine

    def _exchange(self, done: float) -> CyclePlan:
        parent = self._draw_parent(done)
        layout = self.state.elite[parent].copy()
        iterations = log_uniform(self.random, *exchange_tuning.CYCLE_ITERATIONS) * len(self.movable)
        starts = np.arange(1 if self.data.single_layout else len(layout))
        plan = CyclePlan(layout, starts, self.movable, iterations=iterations, engine=EXCHANGE)
        if self.random.random() < exchange_tuning.HOT_START_SHARE - done:
            return plan
        plan = self._with_random_span(plan)
        start_fraction = self.random.uniform(*exchange_tuning.START_FRACTION)
        return plan._replace(start_fraction=start_fraction, parent_cost=self.state.elite_costs[parent])

    # The rows engine

    def _rows(self, done: float) -> CyclePlan | None:
        parent = self._draw_parent(done)
        layout = self.state.elite[parent].copy()
        band = draw_band(self.problem, layout, self.random)
        members = rows_along(self.problem, layout, band, self.units).members
        if len(members) < MIN_MEMBERS:
            return None
        iterations = log_uniform(self.random, *tuning.ROW_ITERATIONS) * len(members)
        starts = stage_starts_for(self.data, layout)
        plan = CyclePlan(layout, starts, members, iterations=iterations, engine=ROWS, region=band)
        if self.random.random() < tuning.ROW_HOT_START_SHARE - done:
            return plan
        start_fraction = self.random.uniform(*tuning.ROW_START_FRACTION)
        return plan._replace(start_fraction=start_fraction, parent_cost=self.state.elite_costs[parent])

    # The coordinates engine

    def _coordinates(self, done: float, has_start: bool) -> CyclePlan:
        state = self.state
        is_odd_cycle = state.cycles % 2 == 1
        if not len(state.elite):
            return self._least_infeasible() if is_odd_cycle else self._fresh_start()
        is_early = done < self.fresh_share or (state.cycles <= 2 and done < 0.5)
        if is_early and not (has_start and is_odd_cycle):
            return self._fresh_start()
        parent = self._draw_parent(done)
        layout = state.elite[parent].copy()
        choice = self.random.random()
        if choice < tuning.REHEAT_SHARE:
            plan = self._reheat(layout)
        elif choice < tuning.REHEAT_SHARE + tuning.CROSSOVER_SHARE and len(state.elite) > 1:
            other = (parent + self.random.integers(1, len(state.elite))) % len(state.elite)
            plan = self._crossover(layout, state.elite[other])
        elif choice > 1 - tuning.MIRROR_SHARE:
            plan = self._mirror_part(layout)
        elif len(state.pattern_flows) and self.random.random() < tuning.CLUSTER_SHARE:
            plan = self._anneal_cluster(layout)
        else:
            plan = self._anneal_part(layout)
        return plan._replace(parent_cost=state.elite_costs[parent])

    def draw_yielding(self, plan: CyclePlan) -> Indices:
        """Return the departments that make room for a part, so that it need not fit the gap that it had."""
        if len(plan.active) == len(self.movable) or self.random.random() >= tuning.YIELDING_SHARE:
            return empty_array()
        rects = plan.layout[plan.stage_starts[plan.stage_range[0]]]
        nearest = self._nearest_first(rects, rects[:WIDTH, plan.active])
        return nearest[~np.isin(nearest, plan.active)][: tuning.MAX_YIELDING]

    def _fresh_start(self) -> CyclePlan:
        """Anneal all departments, from the current layout if there is one."""
        data = self.data
        cycles = self.state.cycles
        # One layout for all periods must hold every department at its largest.
        is_tight = (
            self.problem.shapes.area.max(axis=0).sum() > tuning.ONE_STAGE_FILL * data.width * data.height
        )
        starts = np.zeros(1, np.int64)
        if is_tight or (cycles > 2 and self.random.random() < 0.5):
            starts = self._starts_of_areas()
        start_fraction = self.random.uniform(*tuning.FRESH_START_FRACTION) if data.has_current_layout else 0.0
        if cycles > 2:
            starts = self._with_extra_stages(starts)
        iterations: float = tuning.FIRST_ITERATIONS
        if cycles > 1:
            iterations = log_uniform(self.random, *tuning.FRESH_ITERATIONS) * crowding(len(self.movable))
        return CyclePlan(current_rects(data), starts, self.movable, start_fraction, iterations)

    def _least_infeasible(self) -> CyclePlan:
        """While nothing is feasible, anneal the layout that came closest."""
        layout = self.state.best_layout.copy()
        return self._plan(layout, self.movable, tuning.INFEASIBLE_START_FRACTION, tuning.PART_ITERATIONS)

    def _reheat(self, layout: Rects) -> CyclePlan:
        """Anneal all departments from a lower temperature."""
        plan = self._plan(layout, self.movable, tuning.REHEAT_START_FRACTION, tuning.FRESH_ITERATIONS)
        return self._with_random_span(plan)

    def _anneal_part(self, layout: Rects) -> CyclePlan:
        """Anneal the departments around one or two points, while the others stand still."""
        period = self.random.integers(len(layout))
        nearest = self._nearest_first(layout[period], self._draw_centres(layout))
        active = nearest[: self._draw_part_size()]
        return self._with_random_span(
            self._plan(layout, active, tuning.PART_START_FRACTION, tuning.PART_ITERATIONS)
        )

    def _anneal_cluster(self, layout: Rects) -> CyclePlan:
        """Anneal departments that flows bind together, and their nearest neighbours."""
        size = self._draw_part_size()
        cluster_size = int(size * tuning.CLUSTER_SIZE_SHARE)
        cluster = draw_cluster(
            self.problem, self.state.pattern_flows, self.movable, cluster_size, self.random
        )
        rects = layout[self.random.integers(len(layout))]
        nearest = self._nearest_first(rects, rects[:WIDTH, cluster])
        neighbours = nearest[~np.isin(nearest, cluster)][: int(size * tuning.CLUSTER_NEIGHBOUR_SHARE)]
        active = np.union1d(cluster, neighbours)
        return self._with_random_span(
            self._plan(layout, active, tuning.PART_START_FRACTION, tuning.PART_ITERATIONS)
        )

    def _mirror_part(self, layout: Rects) -> CyclePlan:
        """Mirror or transpose a group of departments around their common centre."""
        period = self.random.integers(len(layout))
        size = self._draw_part_size()
        variant = self.random.integers(1, 8)
        mirrors_x, mirrors_y, transposes = variant & 1, variant & 2, variant & 4
        nearest = self._nearest_first(layout[period], self._draw_centres(layout)[:, :1])
        group = layout[..., nearest[:size]]
        centre = (group[period, :WIDTH].min(axis=1) + group[period, :WIDTH].max(axis=1))[:, None] / 2
        group[:, :WIDTH] = (group[:, :WIDTH] - centre) * np.where([[mirrors_x], [mirrors_y]], -1, 1)
        if transposes:
            group = group[:, [Y, X, HEIGHT, WIDTH]]
        group[:, :WIDTH] += centre
        layout[..., nearest[:size]] = group
        return self._after_disturbing(layout, nearest[: 2 * size])

    def _crossover(self, layout: Rects, other: Rects) -> CyclePlan:
        """Give some departments of one part of the floor the places that they have in another layout."""
        period = self.random.integers(len(layout))
        centres = self._draw_centres(layout)
        size = self._draw_part_size()
        images = [other, *mirror_images(self.problem, other)]
        other = min(images, key=lambda image: np.abs(image - layout).sum())
        orders = [self._nearest_first(parent[period], centres) for parent in (layout, other)]
        interleaved = np.ravel(orders, order="F")
        _, first_positions = np.unique(interleaved, return_index=True)
        nearest = interleaved[np.sort(first_positions)]
        differs = largest_changes(layout, other).max(axis=0) > tuning.CROSSOVER_DIFFERENCE * self.units.length
        taken = nearest[differs[nearest]][:size]
        layout[..., taken] = other[..., taken]
        return self._after_disturbing(layout, np.union1d(taken, nearest[: 2 * size]))

    def _after_disturbing(self, layout: Rects, active: Indices) -> CyclePlan:
        """About twice as many departments are active as in a usual part, so each gets half the iterations."""
        plan = self._plan(layout, active, tuning.DISTURBED_START_FRACTION, tuning.PART_ITERATIONS)
        return plan._replace(iterations=plan.iterations / 2)
