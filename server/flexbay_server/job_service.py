"""The handlers of flexbay.v1.JobService."""

import logging
from collections.abc import AsyncIterator
from typing import Any

from google.rpc import code_pb2

from flexbay.v1 import (
    CancelJobRequest,
    CreateJobRequest,
    DeleteJobRequest,
    DeleteJobResponse,
    GetJobRequest,
    Job,
    JobEvent,
    JobState,
    ListJobsRequest,
    ListJobsResponse,
    OptimizeRequest,
    WatchJobRequest,
)
from flexbay_core.model.faults import Faults
from flexbay_core.requests import read_search
from flexbay_server.access import caller
from flexbay_server.intake import off_loop
from flexbay_server.jobs.records import ENDED
from flexbay_server.jobs.runner import Runner
from flexbay_server.statuses import RefusalError, shutting_down

MAX_LABEL_LENGTH = 200
PAGE_SIZE, MAX_PAGE_SIZE = 50, 1000

log = logging.getLogger("flexbay")


class JobService:
    def __init__(self, runner: Runner | None) -> None:
        self._runner_if_any = runner

    @property
    def _runner(self) -> Runner:
        if self._runner_if_any is None:
            raise RefusalError(
                code_pb2.FAILED_PRECONDITION, "this server keeps no jobs: start it with --data-dir"
            )
        return self._runner_if_any

    async def CreateJob(self, request: CreateJobRequest, context: Any) -> Job:
        archive, faults = self._runner.archive, Faults()
        for field, label in (
            ("idempotency_key", request.idempotency_key),
            ("instance.name", request.instance.name),
        ):
            if len(label) > MAX_LABEL_LENGTH:
                faults.add(field, f"has {len(label):,} characters; the limit for a job is {MAX_LABEL_LENGTH}")
        search = OptimizeRequest(instance=request.instance, options=request.options)
        await off_loop(read_search, search, faults)
        most = self._runner.settings.max_queued_jobs
        job = await archive.write(archive.store.create, caller.get(), request.idempotency_key, search, most)
        log.info("A job is stored.", extra={"job_id": job.id})
        return job

    async def GetJob(self, request: GetJobRequest, context: Any) -> Job:
        archive = self._runner.archive
        return await archive.read(archive.store.get, caller.get(), request.id, request.include_request)

    async def ListJobs(self, request: ListJobsRequest, context: Any) -> ListJobsResponse:
        archive, faults, token = self._runner.archive, Faults(), request.page_token
        faults.number("page_size", request.page_size)
        if token and not (token.isdecimal() and len(token) < 18):
            faults.add("page_token", "is not a token that this server gave out")
        if not set(request.states) <= set(JobState.values()):
            faults.add("states", "holds a value that this server does not know")
        faults.raise_if_any()
        size = min(request.page_size or PAGE_SIZE, MAX_PAGE_SIZE)
        found = await archive.read(archive.store.page, caller.get(), request, size + 1, int(token or 1 << 62))
        more = str(found[size - 1][0]) if len(found) > size else ""
        return ListJobsResponse(jobs=[job for _, job in found[:size]], next_page_token=more)

    async def WatchJob(self, request: WatchJobRequest, context: Any) -> AsyncIterator[JobEvent]:
        archive, owner, seen = self._runner.archive, caller.get(), request.after_sequence
        while True:
            changed = archive.changed
            job, events = await archive.read(archive.store.events, owner, request.id, seen)
            if not 0 <= seen <= job.last_sequence:
                raise RefusalError(
                    code_pb2.OUT_OF_RANGE, f"after_sequence: must lie in 0 to {job.last_sequence}"
                )
            for event in events:
                yield event
                seen = event.sequence
            if seen < job.last_sequence:
                continue
            if job.state in ENDED:
                return
            if self._runner.stopping:
                raise shutting_down()
            await changed.wait()

    async def CancelJob(self, request: CancelJobRequest, context: Any) -> Job:
        return await self._runner.cancel(caller.get(), request.id)

    async def DeleteJob(self, request: DeleteJobRequest, context: Any) -> DeleteJobResponse:
        archive = self._runner.archive
        await archive.write(archive.store.delete, caller.get(), request.id)
        return DeleteJobResponse()
