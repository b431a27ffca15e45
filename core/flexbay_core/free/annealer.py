"""One worker's step of `auto` on a free instance: cycles of annealing, on the whole hall or a part of it."""

import numpy as np

from flexbay_core.fleet.rates import flow_weights
from flexbay_core.free.annealing import anneal
from flexbay_core.free.board import new_board, rects_of
from flexbay_core.free.climate import GRUDGE_PACE, climate_at
from flexbay_core.free.harvest import first_plan, harvest
from flexbay_core.free.mending import Mender
from flexbay_core.free.moves import BACK, ODDS, menu_of
from flexbay_core.free.obstructions import impossibilities
from flexbay_core.free.stages import Stages, units_of
from flexbay_core.free.state import FreeState
from flexbay_core.free.structure import FREE
from flexbay_core.free.tasks import STRICTNESS, Chooser, log_uniform
from flexbay_core.model.plant import HEIGHT, WIDTH, Rects, standing_rects
from flexbay_core.model.problem import Problem
from flexbay_core.pricing.costs import flow_lengths, moves_of
from flexbay_core.runtime.arrays import NEVER, Array
from flexbay_core.search.cycles import next_stretch
from flexbay_core.search.prices import draw_minute_prices
from flexbay_core.search.state import Budget, Meter

# The most of what is left of the search that the first cycle takes, and any other.
FIRST_SHARE, CYCLE_SHARE = 0.15, 0.7
# A cycle that leaves every centre within this many `Units.length` has most likely found nothing new.
SAME_PLACE = 0.15
LASTING_PARTS = ("boxes", "grudges", "caps")


class FreeAnnealer:
    """A step in progress."""

    def __init__(self, problem: Problem, state: FreeState, budget: Budget, start: Array | None) -> None:
        self.problem, self.plant, self.state, self.start = problem, problem.plant, state, start
        self.meter, self.random, self.units = Meter(budget, state), state.generator(), units_of(problem)
        self.chooser = Chooser(problem, state, self.units, self.random)

    def run(self) -> None:
        state = self.state
        if not state.cycles:
            self._look_for_any_plan()
            return
        if state.length:
            self._set_up(Stages(self.problem, state.starts, state.weights, self.units))
            for name in LASTING_PARTS:
                getattr(self.board, name)[...] = getattr(state, name)
        while True:
            if not state.length:
                self._begin_cycle()
            if self._anneal_a_while():
                self._end_cycle()
            if self.meter.is_spent():
                break
        for name in LASTING_PARTS:
            setattr(state, name, getattr(self.board, name))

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
        state, plant, done = self.state, self.plant, self.meter.done
        task = self.chooser.next_task(done, self.start is not None)
        # In a fresh start, flows choose their device at a typical distance.
        lengths = np.full(len(plant.flows), (plant.width + plant.height) / 4)
        if task.parent_cost < NEVER and plant.terms.size:
            lengths = flow_lengths(plant, task.layout)
        state.weights = flow_weights(
            plant, draw_minute_prices(self.problem, FREE, state, self.random), lengths
        )
        stages = Stages(self.problem, task.starts, state.weights, self.units)
        state.starts, state.loose, state.chill, state.parent_cost = (
            task.starts,
            task.loose,
            task.chill,
            task.parent_cost,
        )
        state.origin = stages.fitted(stages.gather(task.layout))
        state.earliest, state.latest = task.span or (0, len(task.starts) - 1)
        # A move changes from one to all of these stages, and the heat should suit their share of the cost.
        shares = np.diff(task.starts, append=len(plant.periods))[state.earliest : state.latest + 1] / len(
            plant.periods
        )
        state.scale = log_uniform(self.random, shares.mean(), shares.sum() * (1 + 1e-9))
        state.strictness = log_uniform(self.random, *STRICTNESS)
        state.moves, state.length = 0, int(task.moves * len(task.loose) * len(shares) ** 0.5)
        state.began_at, state.ends_at = (
            done,
            done + (1 - done) * (CYCLE_SHARE if state.cycles > 1 else FIRST_SHARE),
        )
        state.cycles += 1
        self._set_up(stages)

    def _set_up(self, stages: Stages) -> None:
        state, odds = self.state, list(ODDS)
        self.stages, self.board = stages, new_board(stages, state.origin, state.loose)
        odds[BACK] *= bool(stages.needs["is_linked"].any())
        self.board.menu[:], self.board.random[0] = menu_of(odds), self.random.integers(1 << 62)
        self.board.tally[["earliest", "latest"]] = state.earliest + 1, state.latest + 1

    def _anneal_a_while(self) -> bool:
        """Run a stretch of the cycle, and return whether the cycle is over."""
        state = self.state
        with next_stretch(state, self.meter, longest=1.0) as stretch:
            shares = (state.chill + (1 - state.chill) * at for at in (stretch.reached, stretch.goal))
            start, end = (
                climate_at(share, len(state.loose), state.scale, state.strictness) for share in shares
            )
            self.board.tally["infeasible"] = 0
            anneal(self.board, stretch.moves, start, end, GRUDGE_PACE)
        state.evaluations += stretch.moves
        state.infeasible += min(int(self.board.tally["infeasible"][0]), stretch.moves)
        return stretch.is_last

    def _end_cycle(self) -> None:
        state, rects = self.state, rects_of(self.stages, self.state.origin, self.board)
        state.length = 0
        if not self._is_known(rects) or self.random.random() < 0.1:
            harvest(state, Mender(self.stages, rects, self.random, self.meter), state.loose)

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
