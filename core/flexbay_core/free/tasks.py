"""Chooses what the next cycle anneals: the hall from the start, or a part of one of the elite."""

import math
from typing import NamedTuple

import numpy as np

from flexbay_core.free.climate import crowding
from flexbay_core.free.recombining import mirror_images
from flexbay_core.free.regions import region_around, whole_floor
from flexbay_core.free.stages import Units
from flexbay_core.free.state import COORDINATES, EXCHANGE, MOSAIC, SLICING, FreeState
from flexbay_core.model.plant import HEIGHT, WIDTH, Plant, Rects, X, Y, standing_rects
from flexbay_core.model.problem import Problem
from flexbay_core.pricing.costs import changes
from flexbay_core.runtime.arrays import NEVER, Array
from flexbay_core.search import exchange

# The share of the search that goes to fresh starts.
FRESH_SHARE = 0.12
# Of the other cycles: the shares that warm up a whole layout, that cross two, and that turn a part of one.
REHEAT_SHARE, CROSS_SHARE, TURN_SHARE = 0.05, 0.25, 0.25
# The share of those on one layout that keep to a run of stages.
SPAN_SHARE = 0.5
# A pair is a range, from which each cycle draws. Moves are for each loose department.
FRESH_MOVES, PART_MOVES = (4000, 16000), (2000, 8000)
FIRST_MOVES = 1500
PART_SIZE = 5, 20
# FOCUS times the share of the search that is left is the share of the elite to work on. BIAS favours its top.
FOCUS, BIAS = 1.8, 1.5
# These are also multiplied by the number of loose departments.
TREE_MOVES, MOSAIC_MOVES = (40, 400), (8, 60)
# The shares of the trees that start afresh, at first, and of the others that cover the whole floor.
TREE_FRESH_SHARE, TREE_WHOLE_SHARE = 0.4, 0.15
TREE_CHILL, MOSAIC_CHILL = (0.05, 0.5), (0.2, 0.6)
REGION_TRIES = 10
STRICTNESS = 0.4, 2.0


class Task(NamedTuple):
    layout: Rects
    starts: Array  # the stages' first periods
    loose: Array  # the departments that may change
    chill: float  # where it begins on the way from hot (0) to cold (1)
    moves: float  # for each loose department
    span: tuple[int, int] | None = None  # the first and last stage that may change, if not all
    parent_cost: float = NEVER
    engine: int = COORDINATES
    region: Array | None = None  # [(low, high), axis]: what a slicing tree fills


def log_uniform(random: np.random.Generator, low: float, high: float) -> float:
    return math.exp(random.uniform(math.log(low), math.log(high)))


def cuts_of(plant: Plant, layout: Array) -> Array:
    """Return the first period, and those in which anything in the array changes."""
    has_changed = (layout[1:] != layout[:-1]).any(axis=tuple(range(1, layout.ndim)))
    return np.flatnonzero(np.append(True, has_changed & (not plant.single_layout)))


class Chooser:
    def __init__(self, problem: Problem, state: FreeState, units: Units, random: np.random.Generator) -> None:
        self.plant, self.state, self.units, self.random = problem.plant, state, units, random
        self.problem = problem
        self.movable = np.flatnonzero(~problem.hall.fixed & problem.plant.spaces["area"].any(axis=0))

    def next_task(self, engine: int, done: float, has_start: bool) -> Task:
        """Return a task for this engine or, if none is found, for coordinates."""
        if engine == EXCHANGE:
            return self._exchange(done)
        task = None if engine == COORDINATES else self._slicing(done, may_be_fresh=engine == SLICING)
        if task and engine == MOSAIC:
            moves = log_uniform(self.random, *MOSAIC_MOVES) * len(task.loose) / crowding(len(task.loose)) ** 3
            return task._replace(engine=MOSAIC, chill=self.random.uniform(*MOSAIC_CHILL), moves=moves)
        return task or self._coordinates(done, has_start)

    def _parent(self, done: float) -> int:
        """Draw one of the elite. As the search goes on, ever fewer of them are worked on."""
        return int(len(self.state.elite) * min(FOCUS * (1 - done), 1) * self.random.random() ** BIAS)

    def _exchange(self, done: float) -> Task:
        index, count, random = self._parent(done), len(self.movable), self.random
        layout, moves = self.state.elite[index].copy(), log_uniform(random, *exchange.CYCLE_MOVES) * count
        starts = cuts_of(self.plant, layout) if self.plant.single_layout else np.arange(len(layout))
        task = Task(layout, starts, self.movable, 0.0, moves, engine=EXCHANGE)
        if random.random() < 0.7 - done:
            return task
        return self._spanned(task)._replace(
            chill=random.uniform(0.1, 0.6), parent_cost=self.state.elite_costs[index]
        )

    def _slicing(self, done: float, *, may_be_fresh: bool) -> Task | None:
        plant, state, random = self.plant, self.state, self.random
        is_open = not (self.problem.hall.obstacles.size or self.problem.hall.fixed.any())
        is_fresh = done < FRESH_SHARE or random.random() < TREE_FRESH_SHARE * (1 - done)
        if is_open and may_be_fresh and (is_fresh if len(state.elite) else state.cycles % 3 == 1):
            task = Task(standing_rects(plant), cuts_of(plant, plant.spaces["area"]), self.movable, 0.0, 0.0)
            return self._sliced(task, whole_floor(plant))
        index = self._parent(done)
        layout = (state.elite[index] if len(state.elite) else state.best).copy()
        starts = self._with_more(np.union1d(cuts_of(plant, layout), cuts_of(plant, plant.spaces["area"])))
        task = self._spanned(Task(layout, starts, self.movable, random.uniform(*TREE_CHILL), 0.0))
        task = task._replace(parent_cost=state.elite_costs[index] if len(state.elite) else NEVER)
        first, last = task.span or (0, len(starts) - 1)
        periods = layout[starts[first : last + 1]]
        is_whole = is_open and (random.random() < TREE_WHOLE_SHARE or not len(state.elite))
        for _ in range(0 if is_whole else REGION_TRIES):
            seeds = self._around(periods[0], self._spots(periods)[:, :1])[: self._size() // 2]
            region, inside = region_around(self.problem, periods, seeds, self.units) or (None, seeds)
            if region is not None and 1 < len(inside) <= len(self.movable) - is_open:
                chill = task.chill * (random.random() < 0.5)
                return self._sliced(task._replace(loose=inside, chill=chill), region)
        return self._sliced(task, whole_floor(plant)) if is_open else None

    def _sliced(self, task: Task, region: Array) -> Task | None:
        count = len(task.loose)
        moves = (
            log_uniform(self.random, *TREE_MOVES) * count * crowding(count)
            if self.state.cycles > 1
            else FIRST_MOVES
        )
        return task._replace(engine=SLICING, region=region, moves=moves) if count > 1 else None

    def _coordinates(self, done: float, has_start: bool) -> Task:
        state, random = self.state, self.random
        if not len(state.elite):
            return self._repair() if state.cycles % 2 else self._fresh()
        is_early = done < FRESH_SHARE or (state.cycles <= 2 and done < 0.5)
        if is_early and not (has_start and state.cycles % 2):
            return self._fresh()
        index = self._parent(done)
        layout, way = state.elite[index].copy(), random.random()
        if way < REHEAT_SHARE:
            task = self._spanned(self._task(layout, self.movable, random.uniform(0.1, 0.5), FRESH_MOVES))
        elif way < REHEAT_SHARE + CROSS_SHARE and len(state.elite) > 1:
            task = self._crossed(
                layout, state.elite[(index + random.integers(1, len(state.elite))) % len(state.elite)]
            )
        elif way > 1 - TURN_SHARE:
            task = self._turned(layout)
        else:
            loose = self._around(layout[random.integers(len(layout))], self._spots(layout))[: self._size()]
            task = self._spanned(self._task(layout, loose, random.uniform(0, 0.4), PART_MOVES))
        return task._replace(parent_cost=state.elite_costs[index])

    def _task(self, layout: Rects, loose: Array, chill: float, moves: tuple[int, int]) -> Task:
        return Task(
            layout,
            self._with_more(cuts_of(self.plant, layout)),
            loose,
            chill,
            log_uniform(self.random, *moves),
        )

    def _spanned(self, task: Task) -> Task:
        """Perhaps keep the task to a run of its stages."""
        first, last = sorted(self.random.integers(len(task.starts), size=2).tolist())
        return task._replace(span=(first, last)) if self.random.random() < SPAN_SHARE else task

    def _with_more(self, starts: Array) -> Array:
        periods = len(self.plant.periods)
        if self.plant.single_layout or periods == 1:
            return starts
        return np.union1d(starts, self.random.integers(1, periods, self.random.choice([0, 1, 1, 2, 6])))

    def _fresh(self) -> Task:
        plant, random, is_first = self.plant, self.random, self.state.cycles == 1
        starts, area = np.zeros(1, np.int64), plant.spaces["area"]
        # One floor for all periods must hold every department at its largest.
        is_tight = area.max(axis=0).sum() > 0.85 * plant.width * plant.height
        if is_tight or (self.state.cycles > 2 and random.random() < 0.5):
            starts = cuts_of(plant, area)
        chill = random.uniform(0, 0.3) if plant.has_today else 0.0
        starts = starts if self.state.cycles <= 2 else self._with_more(starts)
        # The first is short, to have a fair plan early.
        moves = FIRST_MOVES if is_first else log_uniform(random, *FRESH_MOVES) * crowding(len(self.movable))
        return Task(standing_rects(plant), starts, self.movable, chill, moves)

    def _repair(self) -> Task:
        """While nothing is feasible, anneal the nearest miss."""
        return self._task(self.state.best.copy(), self.movable, self.random.uniform(0.2, 0.7), PART_MOVES)

    def _size(self) -> int:
        return int(log_uniform(self.random, *PART_SIZE))

    def _spots(self, layout: Rects) -> Array:
        """Return one or two [axis] points, where departments are."""
        chosen = self.random.choice(self.movable, self.random.integers(1, 3))
        return np.asarray(layout[layout[:, HEIGHT, chosen].argmax(axis=0), :WIDTH, chosen].T)

    def _around(self, rects: Rects, spots: Array) -> Array:
        """Return the movable departments, roughly from the nearest to the spots on."""
        own = rects[:, self.movable, None]
        apart = (np.abs(own[:WIDTH] - spots[:, None]) - own[WIDTH:] / 2).max(axis=0).min(axis=1)
        blur = self.units.length * self.random.choice([1, 1, 4]) * self.random.random(len(apart))
        return np.asarray(self.movable[np.argsort(apart + blur)])

    def _turned(self, layout: Rects) -> Task:
        """Mirror or transpose a group of departments within their common outline."""
        period, size, way = self.random.integers(len(layout)), self._size(), self.random.integers(1, 8)
        near = self._around(layout[period], self._spots(layout)[:, :1])
        group = layout[..., near[:size]]
        centre = (group[period, :WIDTH].min(axis=1) + group[period, :WIDTH].max(axis=1))[:, None] / 2
        group[:, :WIDTH] = (group[:, :WIDTH] - centre) * np.where([[way & 1], [way & 2]], -1, 1)
        group = group[:, [Y, X, HEIGHT, WIDTH]] if way & 4 else group
        group[:, :WIDTH] += centre
        layout[..., near[:size]] = group
        task = self._task(layout, near[: 2 * size], self.random.uniform(0.3, 0.6), PART_MOVES)
        return task._replace(moves=task.moves / 2)

    def _crossed(self, layout: Rects, other: Rects) -> Task:
        """Give the layout the other's places in some region."""
        period, spots, size = self.random.integers(len(layout)), self._spots(layout), self._size()
        other = min(
            [other, *mirror_images(self.problem, other)], key=lambda each: np.abs(each - layout).sum()
        )
        near = np.ravel([self._around(each[period], spots) for each in (layout, other)], order="F")
        near = near[np.sort(np.unique(near, return_index=True)[1])]
        differs = changes(layout, other).max(axis=0) > 0.3 * self.units.length
        taken = near[differs[near]][:size]
        layout[..., taken] = other[..., taken]
        task = self._task(
            layout, np.union1d(taken, near[: 2 * size]), self.random.uniform(0.3, 0.6), PART_MOVES
        )
        return task._replace(moves=task.moves / 2)
