"""Chooses what the next cycle anneals: the hall from the start, or a part of a *parent* from the elite."""

from typing import NamedTuple

import numpy as np

from flexbay_core.exchange import tuning as exchange_tuning
from flexbay_core.free.coordinates.schedule import crowding
from flexbay_core.free.cycle import tuning
from flexbay_core.free.cycle.recombination import mirror_images
from flexbay_core.free.cycle.state import COORDINATES, EXCHANGE, MOSAIC, SLICING, FreeState
from flexbay_core.free.layout.stages import Units, stage_starts_for
from flexbay_core.free.slicing.regions import region_around, whole_floor
from flexbay_core.geometry.rectangles import HEIGHT, WIDTH, Corners, Points, Rects, X, Y, largest_changes
from flexbay_core.model.data import current_rects
from flexbay_core.model.problem import Problem
from flexbay_core.runtime.arrays import INFINITY, Floats, Indices
from flexbay_core.runtime.rng import log_uniform


class CyclePlan(NamedTuple):
    layout: Rects  # to start from
    stage_starts: Indices
    active: Indices  # the departments that may change
    start_fraction: float = 0.0
    iterations: float = 0.0  # for each active department
    span: tuple[int, int] | None = None  # the first and the last stage that may change, if not all may
    parent_cost: float = INFINITY
    engine: int = COORDINATES
    region: Corners | None = None  # that a tree or a mosaic fills

    @property
    def stage_range(self) -> tuple[int, int]:
        return self.span or (0, len(self.stage_starts) - 1)

    def stage_shares(self, period_count: int) -> Floats:
        """Return the share of all periods that each stage in the range has.

        An operator changes from one to all of these stages, and the temperature should suit their share.
        """
        first, last = self.stage_range
        return np.asarray(np.diff(self.stage_starts, append=period_count)[first : last + 1] / period_count)

    def write_to(self, state: FreeState) -> None:
        state.stage_starts = self.stage_starts
        state.active_departments = self.active
        state.first_stage, state.last_stage = self.stage_range
        state.start_fraction = self.start_fraction
        state.parent_cost = self.parent_cost


class CyclePlanner:
    """`done` is always the share of the search that is done."""

    def __init__(self, problem: Problem, state: FreeState, units: Units, random: np.random.Generator) -> None:
        self.problem = problem
        self.data = problem.data
        self.state = state
        self.units = units
        self.random = random
        self.movable = np.flatnonzero(~problem.is_fixed & problem.shapes.area.any(axis=0))

    def plan_for(self, engine: int, done: float, has_start: bool) -> CyclePlan:
        """Return a plan for this engine or, if it has nothing to work on, for coordinates."""
        plan = None
        if engine == EXCHANGE:
            plan = self._exchange(done)
        elif engine == SLICING:
            plan = self._tree(done, may_be_fresh=True)
        elif engine == MOSAIC:
            plan = self._mosaic(done)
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

    # The slicing and mosaic engines

    def _mosaic(self, done: float) -> CyclePlan | None:
        plan = self._tree(done, may_be_fresh=False)
        if plan is None:
            return None
        count = len(plan.active)
        iterations = log_uniform(self.random, *tuning.MOSAIC_ITERATIONS) * count / crowding(count) ** 3
        start_fraction = self.random.uniform(*tuning.MOSAIC_START_FRACTION)
        return plan._replace(engine=MOSAIC, start_fraction=start_fraction, iterations=iterations)

    def _tree(self, done: float, *, may_be_fresh: bool) -> CyclePlan | None:
        state = self.state
        is_floor_empty = self.problem.is_floor_empty
        is_fresh = done < tuning.FRESH_SHARE or self.random.random() < tuning.TREE_FRESH_SHARE * (1 - done)
        if not len(state.elite):
            is_fresh = state.cycles % 3 == 1
        if is_floor_empty and may_be_fresh and is_fresh:
            plan = CyclePlan(current_rects(self.data), self._starts_of_areas(), self.movable)
            return self._in_region(plan, whole_floor(self.data))
        plan = self._tree_on_parent(done)
        if is_floor_empty and (self.random.random() < tuning.TREE_WHOLE_FLOOR_SHARE or not len(state.elite)):
            return self._in_region(plan, whole_floor(self.data))
        if in_part := self._tree_in_part(plan):
            return in_part
        return self._in_region(plan, whole_floor(self.data)) if is_floor_empty else None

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
        """Look for a region with several departments. On an empty floor, it must leave some out."""
        first, last = plan.stage_range
        rects = plan.layout[plan.stage_starts[first : last + 1]]
        max_count = len(self.movable) - 1 if self.problem.is_floor_empty else len(self.movable)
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

    def _in_region(self, plan: CyclePlan, region: Corners) -> CyclePlan | None:
        count = len(plan.active)
        iterations: float = tuning.FIRST_ITERATIONS
        if self.state.cycles > 1:
            iterations = log_uniform(self.random, *tuning.TREE_ITERATIONS) * count * crowding(count)
        return plan._replace(engine=SLICING, region=region, iterations=iterations) if count > 1 else None

    # The coordinates engine

    def _coordinates(self, done: float, has_start: bool) -> CyclePlan:
        state = self.state
        is_odd_cycle = state.cycles % 2 == 1
        if not len(state.elite):
            return self._least_infeasible() if is_odd_cycle else self._fresh_start()
        is_early = done < tuning.FRESH_SHARE or (state.cycles <= 2 and done < 0.5)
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
        else:
            plan = self._anneal_part(layout)
        return plan._replace(parent_cost=state.elite_costs[parent])

    def _plan(
        self,
        layout: Rects,
        active: Indices,
        start_fractions: tuple[float, float],
        iterations: tuple[int, int],
    ) -> CyclePlan:
        """Return a plan that draws from these ranges."""
        start_fraction = self.random.uniform(*start_fractions)
        starts = self._with_extra_stages(stage_starts_for(self.data, layout))
        return CyclePlan(layout, starts, active, start_fraction, log_uniform(self.random, *iterations))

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

    # Random choices

    def _draw_parent(self, done: float) -> int:
        """Draw one of the elite. As the search goes on, ever fewer of them are worked on."""
        share = min(tuning.ELITE_FOCUS * (1 - done), 1)
        return int(len(self.state.elite) * share * self.random.random() ** tuning.ELITE_BIAS)

    def _draw_part_size(self) -> int:
        return int(log_uniform(self.random, *tuning.PART_SIZE))

    def _draw_centres(self, layout: Rects) -> Points:
        """Return the centres of one or two movable departments."""
        chosen = self.random.choice(self.movable, self.random.integers(1, 3))
        periods = layout[:, HEIGHT, chosen].argmax(axis=0)
        return np.asarray(layout[periods, :WIDTH, chosen].T)

    def _nearest_first(self, rects: Rects, points: Points) -> Indices:
        """Return the movable departments, roughly by their distance from the nearest of the points."""
        movable = rects[:, self.movable, None]
        gaps = (np.abs(movable[:WIDTH] - points[:, None]) - movable[WIDTH:] / 2).max(axis=0).min(axis=1)
        blur = self.units.length * self.random.choice(tuning.PART_BLURS)
        return np.asarray(self.movable[np.argsort(gaps + blur * self.random.random(len(gaps)))])

    def _with_random_span(self, plan: CyclePlan) -> CyclePlan:
        """Perhaps keep the cycle to a run of its stages."""
        first, last = sorted(self.random.integers(len(plan.stage_starts), size=2).tolist())
        return plan._replace(span=(first, last)) if self.random.random() < tuning.SPAN_SHARE else plan

    def _with_extra_stages(self, starts: Indices) -> Indices:
        period_count = len(self.data.periods)
        if self.data.single_layout or period_count == 1:
            return starts
        count = self.random.choice(tuning.EXTRA_STAGE_COUNTS)
        return np.union1d(starts, self.random.integers(1, period_count, count))

    def _starts_of_areas(self) -> Indices:
        return stage_starts_for(self.data, self.problem.shapes.area)
