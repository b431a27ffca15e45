"""Evaluations and searches on the pool, with their metrics."""

import asyncio
import time

from flexbay.v1 import EvaluateRequest, Evaluator, OptimizeRequest, Progress, Result, Solution
from flexbay_core.evaluation import evaluate
from flexbay_core.requests import read_evaluation, read_search
from flexbay_core.search.driver import Driver, Observer
from flexbay_server.metrics import Metrics, labels
from flexbay_server.pool.scheduler import Scheduler


class _Counting:
    """Passes a search's news on, and counts its evaluations as they happen."""

    def __init__(self, observer: Observer, metrics: Metrics, method: tuple[str, str]) -> None:
        self._observer, self._metrics, self._method = observer, metrics, method
        self.last = Progress()

    def progress(self, progress: Progress) -> None:
        evaluations = progress.evaluations - self.last.evaluations
        infeasible = progress.infeasible_evaluations - self.last.infeasible_evaluations
        self._metrics.count(self._method, max(evaluations, 0), max(infeasible, 0))
        self.last = progress
        self._observer.progress(progress)

    def incumbent(self, solution: Solution) -> None:
        self._observer.incumbent(solution)


class Solver:
    def __init__(self, scheduler: Scheduler, metrics: Metrics) -> None:
        self.scheduler, self.metrics = scheduler, metrics

    async def _began(self, arrived: float) -> float:
        """Wait for the workers, and return the time of arrival as if they had been ready."""
        checking = time.monotonic() - arrived
        await self.scheduler.ready()
        return time.monotonic() - checking

    async def evaluate(self, request: EvaluateRequest) -> Result:
        """Raises InvalidInputError."""
        arrived = time.monotonic()
        job = await asyncio.to_thread(read_evaluation, request)
        began = await self._began(arrived)
        long = job.evaluator != Evaluator.EVALUATOR_FAST
        result = await self.scheduler.share().run(
            evaluate, job.problem, job.candidate, job.evaluator, job.limits, long=long
        )
        seconds, method = time.monotonic() - began, labels(job.evaluator)
        result.statistics.elapsed.FromNanoseconds(int(seconds * 1e9))
        self.metrics.count(method, 1, result.statistics.infeasible_evaluations)
        self.metrics.solve_seconds.labels(*method).observe(seconds)
        return result

    async def optimize(self, request: OptimizeRequest, observer: Observer) -> Result:
        """Raises InvalidInputError."""
        arrived = time.monotonic()
        problem, settings = await asyncio.to_thread(read_search, request)
        began = await self._began(arrived)
        method = labels(settings.evaluator, settings.algorithm)
        counting = _Counting(observer, self.metrics, method)
        driver = Driver(problem, settings, self.scheduler.share(), counting, time.monotonic() - began)
        result = await driver.run()
        self.metrics.solve_seconds.labels(*method).observe(time.monotonic() - began)
        return result
