"""Starts the stored jobs in order, a few at a time."""

import asyncio
import contextlib
import logging
import time

from flexbay.v1 import Job, JobState
from flexbay_server.jobs.archive import Archive, StoreFailedError
from flexbay_server.jobs.run import Run
from flexbay_server.jobs.store import Update
from flexbay_server.settings import Settings
from flexbay_server.solving import Solver

HOUSEKEEPING_SECONDS = 1.0
CANCEL_PATIENCE_SECONDS = 10
# A job that stops without ending is started again after a rest, which doubles up to the second of these.
REST_SECONDS = 0.5, 300.0

log = logging.getLogger("flexbay")


class Runner:
    def __init__(self, archive: Archive, solver: Solver, settings: Settings) -> None:
        self.archive, self.settings, self._solver = archive, settings, solver
        self._runs: dict[str, Run] = {}
        # Until when each such job rests, and for how long.
        self._rests: dict[str, tuple[float, float]] = {}
        self._dispatching: asyncio.Task[None] | None = None
        self._next_housekeeping = self._next_expiry = 0.0
        self.stopping = False

    def start(self) -> None:
        self._dispatching = asyncio.create_task(self._dispatch())

    async def _dispatch(self) -> None:
        while True:
            changed = self.archive.changed
            with contextlib.suppress(StoreFailedError):
                await self._fill()
                await self._keep_house()
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(HOUSEKEEPING_SECONDS):
                    await changed.wait()

    async def _fill(self) -> None:
        most, archive = self.settings.max_running_jobs, self.archive
        # A job that the store calls running, but that is not, was cut off by the last server's end.
        for state in (JobState.JOB_STATE_RUNNING, JobState.JOB_STATE_QUEUED):
            if len(self._runs) < most:
                busy = {
                    *self._runs,
                    *(each for each, rest in self._rests.items() if rest[0] > time.monotonic()),
                }
                for job_id in await archive.read(archive.store.oldest, state, most + len(busy)):
                    if job_id not in busy and len(self._runs) < most:
                        self._launch(job_id)

    def _launch(self, job_id: str) -> None:
        def forget(task: asyncio.Task[bool]) -> None:
            del self._runs[job_id]
            _, rested = self._rests.pop(job_id, (0.0, 0.0))
            if not task.cancelled() and (error := task.exception()):
                log.error("A job's end was not stored.", exc_info=error, extra={"job_id": job_id})
            if task.cancelled() or task.exception() or not task.result():
                seconds = min(max(2 * rested, REST_SECONDS[0]), REST_SECONDS[1])
                self._rests[job_id] = time.monotonic() + seconds, seconds
            self.archive.announce()

        self._runs[job_id] = Run(job_id, self.archive, self._solver, self.settings.checkpoint_seconds)
        self._runs[job_id].task.add_done_callback(forget)

    async def _keep_house(self) -> None:
        archive, now, retention = self.archive, time.monotonic(), self.settings.retention_days * 86400
        if retention and now >= self._next_expiry:
            self._next_expiry = now + min(retention, 600)
            await archive.read(archive.store.expire, retention)
        if now >= self._next_housekeeping:
            self._next_housekeeping = now + HOUSEKEEPING_SECONDS
            self._solver.metrics.set_jobs(await archive.read(archive.store.counts))

    async def cancel(self, owner: str, job_id: str) -> Job:
        archive = self.archive
        await archive.read(archive.store.summary, owner, job_id)
        if run := self._runs.get(job_id):
            run.stop(JobState.JOB_STATE_CANCELLED)
            await asyncio.wait([run.task], timeout=CANCEL_PATIENCE_SECONDS)
        await archive.write(archive.store.update, job_id, Update(JobState.JOB_STATE_CANCELLED))
        # It may have been launched while the store was writing.
        if run := self._runs.get(job_id):
            run.stop(JobState.JOB_STATE_CANCELLED)
        return await archive.read(archive.store.get, owner, job_id)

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
        self.archive.announce()
