"""Runs the stored jobs, a few at a time."""

import asyncio
import contextlib
import logging
import time

from flexbay.v1 import Job, JobState
from flexbay_server.jobs.async_store import AsyncStore, StoreFailedError
from flexbay_server.jobs.run import JobRun
from flexbay_server.jobs.turns import OpenJob, Turns
from flexbay_server.settings import Settings
from flexbay_server.solving import Solver

HOUSEKEEPING_SECONDS = 1.0
CANCEL_TIMEOUT_SECONDS = 10
# A job that stops without ending is started again after a backoff, which doubles each time.
FIRST_BACKOFF_SECONDS = 0.5
MAX_BACKOFF_SECONDS = 300.0

log = logging.getLogger("flexbay")


class Runner:
    def __init__(self, async_store: AsyncStore, solver: Solver, settings: Settings) -> None:
        self.async_store = async_store
        self.settings = settings
        self._solver = solver
        self._runs: dict[str, JobRun] = {}
        self._turns = Turns(settings.job_turn_seconds)
        # For each job that has stopped without ending: when its backoff ends, and how long it is.
        self._backoffs: dict[str, tuple[float, float]] = {}
        self._dispatching: asyncio.Task[None] | None = None
        self._next_housekeeping = self._next_expiry = 0.0
        self.stopping = False

    def start(self) -> None:
        self._dispatching = asyncio.create_task(self._dispatch())

    async def _dispatch(self) -> None:
        while True:
            changed = self.async_store.changed
            with contextlib.suppress(StoreFailedError):
                await self._fill()
                await self._do_housekeeping()
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(HOUSEKEEPING_SECONDS):
                    await changed.wait()

    async def _fill(self) -> None:
        limit = self.settings.max_running_jobs
        if len(self._runs) >= limit and not self._turns.is_any_over(time.monotonic()):
            return
        waiting = await self._waiting_jobs()
        while waiting and len(self._runs) < limit:
            job = self._turns.next_of(waiting)
            waiting.remove(job)
            self._launch(job)
        if waiting:
            self._make_way_for(self._turns.next_of(waiting))

    def _make_way_for(self, job: OpenJob) -> None:
        if any(run.is_stopping for run in self._runs.values()):
            return
        if job_id := self._turns.to_pause_for(job, time.monotonic()):
            self._runs[job_id].pause()

    async def _waiting_jobs(self) -> list[OpenJob]:
        """A job that the store calls running, but that is not, was cut off by the last server's end."""
        async_store = self.async_store
        now = time.monotonic()
        busy = {*self._runs, *(job_id for job_id, (end, _) in self._backoffs.items() if end > now)}
        jobs = await async_store.read(async_store.store.open_jobs, self.settings.max_running_jobs + len(busy))
        return [job for job in jobs if job.id not in busy]

    def _launch(self, job: OpenJob) -> None:
        job_id = job.id

        def forget(task: asyncio.Task[bool]) -> None:
            del self._runs[job_id]
            self._turns.end(job_id, time.monotonic())
            _, last_backoff = self._backoffs.pop(job_id, (0.0, 0.0))
            if not task.cancelled() and (error := task.exception()):
                log.error("A job's end was not stored.", exc_info=error, extra={"job_id": job_id})
            if task.cancelled() or task.exception() or not task.result():
                seconds = min(max(2 * last_backoff, FIRST_BACKOFF_SECONDS), MAX_BACKOFF_SECONDS)
                self._backoffs[job_id] = time.monotonic() + seconds, seconds
            self.async_store.announce()

        self._turns.begin(job, time.monotonic())
        self._runs[job_id] = JobRun(job_id, self.async_store, self._solver, self.settings.checkpoint_seconds)
        self._runs[job_id].task.add_done_callback(forget)

    async def _do_housekeeping(self) -> None:
        async_store = self.async_store
        now = time.monotonic()
        retention = self.settings.retention_days * 86400
        if retention and now >= self._next_expiry:
            self._next_expiry = now + min(retention, 600)
            while await async_store.read(async_store.store.expire, retention):
                await self._fill()
        if now >= self._next_housekeeping:
            self._next_housekeeping = now + HOUSEKEEPING_SECONDS
            self._solver.metrics.set_jobs(await async_store.read(async_store.store.counts))

    async def cancel(self, owner: str | None, job_id: str) -> Job:
        async_store = self.async_store
        await async_store.read(async_store.store.summary, owner, job_id)
        if run := self._runs.get(job_id):
            run.stop(JobState.JOB_STATE_CANCELLED)
            await asyncio.wait([run.has_stopped], timeout=CANCEL_TIMEOUT_SECONDS)
        await async_store.write(async_store.store.cancel, job_id)
        # It may have been launched while the store was writing.
        if run := self._runs.get(job_id):
            run.stop(JobState.JOB_STATE_CANCELLED)
        return await async_store.read(async_store.store.get, owner, job_id)

    async def suspend(self, seconds: float) -> None:
        """Checkpoint the running jobs and put them back in the queue."""
        self.stopping = True
        if self._dispatching is not None:
            self._dispatching.cancel()
        for run in self._runs.values():
            run.stop(JobState.JOB_STATE_QUEUED)
        if self._runs:
            _, late = await asyncio.wait([run.task for run in self._runs.values()], timeout=seconds)
            for task in late:
                task.cancel()
        self.async_store.announce()
