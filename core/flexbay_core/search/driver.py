"""Runs the slices of any algorithm, reports on them, and keeps to the limits."""

import asyncio
import itertools
from typing import Any, Protocol

import numpy as np

from flexbay.v1 import Baseline, Evaluator, Improvement, Progress, Result, Solution, Status
from flexbay_core.model.plant import BROKEN
from flexbay_core.pricing.baseline import compare
from flexbay_core.pricing.plan import Plan
from flexbay_core.pricing.solution import failure_status
from flexbay_core.runtime.arrays import NEVER, Array
from flexbay_core.runtime.scip import DEFAULT_SECONDS, Limits, is_within
from flexbay_core.search.executor import until
from flexbay_core.search.finish import best_result, best_solution, polish, polish_seconds, price_given
from flexbay_core.search.method import Method
from flexbay_core.search.pace import Pace
from flexbay_core.search.state import Budget, State

REPORT_SECONDS = 0.1
# How long a task may run past its time before it is given up.
GRACE_SECONDS = 0.15
MAX_IMPROVEMENTS = 200
MAX_POLISH_SECONDS = 60
# The share of the time that SCIP may take for the starting layout and the current one.
GIVEN_SHARE = 0.15


class Observer(Protocol):
    """Hears of a search as it runs. Its methods must not block."""

    def progress(self, progress: Progress) -> None: ...

    def incumbent(self, solution: Solution) -> None: ...


class Driver:
    """One search. `spent` is the time that has already gone into it."""

    def __init__(self, method: Method[Any], observer: Observer, spent: float = 0.0) -> None:
        problem, settings = method.problem, method.settings
        self.method, self.problem, self.settings, self.observer = method, problem, settings, observer
        self.executor, self.structure = method.executor, method.structure
        self.pace = Pace(settings, spent)
        seeds = np.random.default_rng(settings.seed).integers(1 << 62, size=self.method.state_count())
        self.states: list[State] = [self.method.state_type(seed=seed) for seed in seeds.tolist()]
        self.improvements: list[Improvement] = []
        self._baseline: Baseline | None = None
        fast = settings.evaluator == Evaluator.EVALUATOR_FAST
        self._polish_seconds = polish_seconds(problem.plant, self.pace.limit) if fast else 0.0
        self._writing_seconds = 0.005 + 4e-6 * len(problem.plant.flows)
        self.pace.reserve = self._polish_seconds + self._writing_seconds

    @property
    def evaluations(self) -> int:
        return sum(state.evaluations for state in self.states)

    @property
    def leader(self) -> State:
        return min(self.states, key=lambda state: (state.best_violation, state.best_cost))

    @property
    def bound(self) -> float | None:
        bound = max(state.bound for state in self.states)
        return bound if bound >= 0 else None

    async def run(self) -> Result:
        """Search, and return the result. Cancelling the call frees the workers."""
        reporting = asyncio.create_task(self._keep_reporting())
        try:
            await self._price_given()
            if not self.leader.best.size:
                await self._round()
            while not self._is_over():
                await self._round()
            await self._polish()
        finally:
            reporting.cancel()
            self.observer.progress(self.progress())
        return await self.result()

    async def _price_given(self) -> None:
        """Hold the starting layout and today's as the best so far, so that the result is never worse."""
        start = None if self.evaluations else self.settings.start
        if start is None and not self.problem.plant.has_today:
            return
        seconds = min(self.pace.search_seconds * GIVEN_SHARE, DEFAULT_SECONDS)
        limits = Limits(seconds, self.settings.gap, self.pace.solver_rounds)
        self._baseline, plans = await self.executor.run(
            price_given, self.problem, self.structure, start, limits, long=True
        )
        for state, (layout, plan) in itertools.product(self.states, plans):
            state.offer_plan(layout, plan)
            state.admit(layout[None], np.array([plan.cost]))
        self._note_improvement()

    def hurry(self, seconds: float) -> None:
        """End the search within this time."""
        self.pace.limit = min(self.pace.limit, self.pace.elapsed + seconds)

    def _is_proven(self) -> bool:
        bound = self.bound
        return bound is not None and is_within(self.leader.best_cost, bound, self.settings.gap)

    def _is_over(self) -> bool:
        finished = all(state.finished for state in self.states)
        return finished or max(self.pace.shares(self.evaluations)) >= 1 or self._is_proven()

    async def _round(self) -> None:
        active = [index for index, state in enumerate(self.states) if not state.finished]
        budgets = self.pace.budgets(self.evaluations, len(active), self.method.evaluations_per_step())
        steps = [self._step(*pair) for pair in zip(active, budgets, strict=True) if pair[1].evaluations]
        # However busy the workers are, a search takes one step, so that it has something to show.
        await until(self._patience() if self.leader.best.size else None, steps)
        await until(self._patience(), [self.method.between_rounds(self.states, self.pace)])
        self._note_improvement()

    def _patience(self) -> float:
        return max(self.pace.seconds_left, 0) + GRACE_SECONDS

    async def _step(self, index: int, budget: Budget) -> None:
        def replace(state: State) -> None:
            self.states[index] = state
            self._note_improvement()

        method, state = self.method, self.states[index]
        arguments = self.problem, method.settings, state, budget
        replace(
            await self.executor.run(method.step, *arguments, long=method.is_long(state), on_report=replace)
        )

    async def _polish(self) -> None:
        leader = self.leader
        seconds = min(self.pace.limit - self.pace.elapsed - self._writing_seconds, MAX_POLISH_SECONDS)
        if not self._polish_seconds or leader.best_violation >= BROKEN or seconds <= 0 or self._is_proven():
            return
        for state in self.states:
            leader.admit(state.elite, state.elite_costs)
        misses = [state.miss for state in self.states if state.miss.size]
        others = [
            each
            for each in (*leader.elite[:2], *misses, *leader.elite[2:])
            if not np.array_equal(each, leader.best)
        ]
        finalists = np.array([leader.best, *others])
        limits = Limits(seconds, self.settings.gap / 4, self.pace.solver_rounds, cutoff=leader.best_cost)
        count = min(self.method.workers, len(finalists))
        found: list[list[tuple[Array, Plan]]] = [[] for _ in range(count)]
        calls = [
            self.executor.run(
                polish,
                self.problem,
                self.structure,
                finalists[index::count],
                limits,
                long=True,
                on_report=plans.append,
            )
            for index, plans in enumerate(found)
        ]
        await until(seconds + GRACE_SECONDS, calls)
        for layout, plan in itertools.chain(*found):
            leader.offer_plan(layout, plan)
        self._note_improvement()

    def _note_improvement(self) -> None:
        cost = self.leader.best_cost
        if cost < (self.improvements[-1].cost * (1 - 1e-12) if self.improvements else NEVER):
            if len(self.improvements) >= MAX_IMPROVEMENTS:
                del self.improvements[1::2]
            self.improvements.append(Improvement(evaluations=self.evaluations, cost=cost))
            self.improvements[-1].elapsed.FromNanoseconds(int(self.pace.elapsed * 1e9))

    def progress(self) -> Progress:
        cost, bound = self.leader.best_cost, self.bound
        progress = Progress(
            evaluations=self.evaluations,
            infeasible_evaluations=sum(state.infeasible for state in self.states),
            best_cost=cost if cost < NEVER else None,
            lower_bound=min(bound, cost) if bound is not None and bound < NEVER else None,
            fraction_done=min(max(self.pace.shares(self.evaluations)), 1.0),
        )
        progress.elapsed.FromNanoseconds(int(self.pace.elapsed * 1e9))
        return progress

    async def _keep_reporting(self) -> None:
        announced, next_plan = NEVER, 0.0
        while True:
            await asyncio.sleep(REPORT_SECONDS)
            self.observer.progress(self.progress())
            # Just before the end, writing a plan out would only delay the result.
            is_time = next_plan <= self.pace.elapsed < self.pace.limit - 2 * self._writing_seconds
            if is_time and self.leader.best_cost < announced * (1 - 1e-9):
                solution = await self.executor.run(best_solution, self.problem, self.structure, self.leader)
                announced, next_plan = solution.cost.total, self.pace.elapsed + 15 * self._writing_seconds
                self.observer.incumbent(solution)

    async def result(self) -> Result:
        """Return the result as things stand, also after `run` was cancelled."""
        leader = self.leader
        if leader.best_cost < NEVER:
            result = await self.executor.run(
                best_result, self.problem, self.structure, leader, self.bound, self.settings.gap
            )
            compare(result, self._baseline)
        else:
            result = await self._failure(leader)
        progress, statistics = self.progress(), result.statistics
        statistics.evaluations = progress.evaluations
        statistics.infeasible_evaluations = progress.infeasible_evaluations
        statistics.elapsed.CopyFrom(progress.elapsed)
        statistics.seed, statistics.workers = self.settings.seed, self.method.workers
        statistics.improvements.extend(self.improvements)
        return result

    async def _failure(self, leader: State) -> Result:
        result = Result(status=failure_status(self.bound))
        proven = result.status == Status.STATUS_INFEASIBLE
        miss = leader.best if BROKEN <= leader.best_violation < NEVER else None
        remarks = ["No plan is feasible." if proven else "No feasible plan was found."]
        remarks.append(await self.executor.run(self.structure.advice, self.problem, miss))
        if leader.best.size:
            result.violations.extend(
                await self.executor.run(self.structure.violations, self.problem, leader.best)
            )
            remarks.append("The violations are those of the nearest miss: loosen these limits")
            remarks[-1] += "." if proven else ", or search for longer."
        result.message = " ".join(filter(None, remarks))
        return result
