"""One worker's step of `auto` on a free instance: cycles of annealing, by one engine each."""

import numpy as np

from flexbay_core.fleet.rates import flow_weights
from flexbay_core.free.engines import ENGINES
from flexbay_core.free.harvest import first_plan, harvest
from flexbay_core.free.mending import Mender
from flexbay_core.free.obstructions import impossibilities
from flexbay_core.free.rota import book, next_engine, promise_of
from flexbay_core.free.stages import Stages, units_of
from flexbay_core.free.state import KINSHIP, FreeState
from flexbay_core.free.structure import FREE
from flexbay_core.free.tasks import STRICTNESS, Chooser, Task, log_uniform
from flexbay_core.model.plant import HEIGHT, WIDTH, Rects, standing_rects
from flexbay_core.model.problem import Problem
from flexbay_core.pricing.costs import flow_lengths, moves_of
from flexbay_core.runtime.arrays import NEVER, Array, nothing
from flexbay_core.search.cycles import next_stretch
from flexbay_core.search.prices import draw_minute_prices
from flexbay_core.search.state import Budget, Meter

# The most of what is left of the search that the first cycle takes, and any other.
FIRST_SHARE, CYCLE_SHARE = 0.15, 0.7
# A cycle that leaves every centre within this many `Units.length` has most likely found nothing new.
SAME_PLACE = 0.15


class FreeAnnealer:
    """A step in progress."""

    def __init__(self, problem: Problem, state: FreeState, budget: Budget, start: Array | None) -> None:
        self.problem, self.plant, self.state, self.start = problem, problem.plant, state, start
        self.meter, self.random, self.units = Meter(budget, state), state.generator(), units_of(problem)
        self.chooser, self.promise = Chooser(problem, state, self.units, self.random), promise_of(problem)

    def run(self) -> None:
        state = self.state
        if not state.cycles:
            self._look_for_any_plan()
            return
        if state.length:
            self.stages = Stages(self.problem, state.starts, state.weights, self.units)
            self.engine = ENGINES[state.engine](self.stages, state, self.random)
            self.engine.restore(state.parts)
        while True:
            if not state.length:
                self._begin_cycle()
            if self._anneal_a_while():
                self._end_cycle()
            if self.meter.is_spent():
                break
        state.parts = self.engine.save() if state.length else nothing()

    def _look_for_any_plan(self) -> None:
        state = self.state
        state.cycles, state.evaluations = 1, state.evaluations + 1
        if state.best_cost == NEVER:
            first_plan(
                self.problem,
                state,
                standing_rects(self.plant) if self.start is None else self.start[0].copy(),
                self.units,
            )
        if state.best_cost == NEVER and impossibilities(self.problem):
            state.bound = NEVER
        state.finished = state.bound == NEVER or not len(self.chooser.movable)

    def _begin_cycle(self) -> None:
        state, done = self.state, self.meter.done
        state.kinship, state.turn = float(np.interp(done, [0, 1], KINSHIP)), next_engine(state, self.promise)
        task = self.chooser.next_task(state.turn, done, self.start is not None)
        state.moves_per_second *= task.engine == state.engine
        state.engine, state.starts, state.loose = task.engine, task.starts, task.loose
        state.chill, state.parent_cost, state.weights = task.chill, task.parent_cost, self._weights(task)
        state.earliest, state.latest = task.span or (0, len(task.starts) - 1)
        self.stages = Stages(self.problem, task.starts, state.weights, self.units)
        state.origin = self.stages.fitted(self.stages.gather(task.layout))
        # A move changes from one to all of these stages, and the heat should suit their share of the cost.
        periods = len(self.plant.periods)
        shares = np.diff(task.starts, append=periods)[state.earliest : state.latest + 1] / periods
        state.moves, state.length = 0, int(task.moves * len(task.loose))
        if task.region is None:
            state.scale = log_uniform(self.random, shares.mean(), shares.sum() * (1 + 1e-9))
            state.length = int(state.length * len(shares) ** 0.5)
        else:
            state.region, state.spares, state.scale = task.region, self._spares(task.region), shares.sum()
        state.strictness = log_uniform(self.random, *STRICTNESS)
        share = CYCLE_SHARE if state.cycles > 1 else FIRST_SHARE
        state.began_at, state.ends_at, state.cycles = done, done + (1 - done) * share, state.cycles + 1
        self.engine = ENGINES[state.engine](self.stages, state, self.random)

    def _weights(self, task: Task) -> Array:
        """In a fresh start, flows choose their device at a typical distance, and else at their own."""
        plant = self.plant
        lengths = np.full(len(plant.flows), (plant.width + plant.height) / 4)
        if task.parent_cost < NEVER and plant.terms.size:
            lengths = flow_lengths(self.problem, task.layout)
        return flow_weights(plant, draw_minute_prices(self.problem, FREE, self.state, self.random), lengths)

    def _spares(self, region: Array) -> Array:
        """Return the areas of a tree's empty leaves. What spare floor they leave enlarges all cells."""
        sides = np.sqrt(self.stages.needs["area"][:, self.state.loose].max(axis=0)) + self.plant.spacing
        spare = (np.diff(region, axis=0) + self.plant.spacing).prod() - np.square(sides).sum()
        count = int(min(spare / np.percentile(sides, self.random.uniform(0, 50)) ** 2 + 0.8, len(sides) + 2))
        return np.full(max(count, 0), spare * self.random.choice([1, 1, 0.8]) / max(count, 1))

    def _anneal_a_while(self) -> bool:
        """Run a stretch of the cycle, and return whether the cycle is over."""
        state = self.state
        with next_stretch(state, self.meter, self.engine.longest) as stretch:
            start, end = (state.chill + (1 - state.chill) * at for at in (stretch.reached, stretch.goal))
            state.infeasible += min(self.engine.run(stretch.moves, (start, end)), stretch.moves)
        state.evaluations += stretch.moves
        return stretch.is_last

    def _end_cycle(self) -> None:
        state, rects, before = self.state, self.engine.rects(), self.state.elite_costs
        state.length = 0
        if not self._is_known(rects) or self.random.random() < 0.1:
            harvest(state, Mender(self.stages, rects, self.random, self.meter), state.loose)
        # A layout earns by how near to the top it has come, unless it is hardly new.
        news = [
            rank
            for rank, cost in enumerate(state.elite_costs)
            if not (abs(before - cost) <= 1e-5 * cost).any()
        ]
        book(
            state, self.promise, max(self.meter.done - state.began_at, 1e-6), 0.3 ** news[0] if news else 0.0
        )

    def _is_known(self, rects: Rects) -> bool:
        """Whether one of the elite has about these places, and the same moves."""
        layout, elite = self.stages.spread(rects), self.state.elite
        if not len(elite):
            return False
        apart = (np.abs(elite[:, :, :WIDTH] - layout[:, :WIDTH]) * (layout[:, None, HEIGHT] > 0)).max(
            axis=(1, 2, 3)
        )
        if apart.min() > SAME_PLACE * self.units.length:
            return False
        ours, theirs = (moves_of(self.plant, each)[0] >= 0 for each in (layout, elite[apart.argmin()]))
        return np.array_equal(ours, theirs)
