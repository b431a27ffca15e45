"""The random choices that all planners of cycles make: of a parent, a part and the stages."""

import numpy as np

from flexbay_core.free.cycle import tuning
from flexbay_core.free.cycle.plan import CyclePlan
from flexbay_core.free.cycle.state import FreeState
from flexbay_core.free.layout.stages import Units, stage_starts_for
from flexbay_core.geometry.rectangles import HEIGHT, WIDTH, Points, Rects
from flexbay_core.model.problem import Problem
from flexbay_core.runtime.arrays import Indices
from flexbay_core.runtime.rng import log_uniform


class Planner:
    """`done` is always the share of the search that is done."""

    def __init__(self, problem: Problem, state: FreeState, units: Units, random: np.random.Generator) -> None:
        self.problem = problem
        self.data = problem.data
        self.state = state
        self.units = units
        self.random = random
        self.movable = np.flatnonzero(~problem.is_fixed & problem.shapes.area.any(axis=0))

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

    @property
    def fresh_share(self) -> float:
        """The share of the search that goes to fresh starts."""
        return float(np.interp(self.state.breadth, [0, 1], tuning.FRESH_SHARES))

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
