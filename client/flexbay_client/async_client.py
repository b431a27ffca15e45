"""The asyncio client."""

import asyncio
from collections.abc import AsyncGenerator, AsyncIterator, Iterable
from contextlib import aclosing
from typing import Any, Self, cast

import grpc

from flexbay import v1
from flexbay.v1 import (
    Chromosome,
    Evaluator,
    Fault,
    Fitness,
    Instance,
    Job,
    JobEvent,
    JobState,
    Layout,
    OptimizeOptions,
    OptimizeResponse,
    Result,
    Risk,
    Solution,
)
from flexbay_client.channel import Credentials
from flexbay_client.connection import Batches, Connection, evaluate_request
from flexbay_client.errors import ServerError, translated
from flexbay_client.watching import Watch


class AsyncClient:
    """`Client` for asyncio, with the same methods. It needs an address, and a running event loop."""

    def __init__(self, address: str, *, credentials: Credentials | None = None) -> None:
        self._connection = Connection(grpc.aio, address, credentials)

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    async def close(self) -> None:
        await self._connection.channel.close()

    async def _ask(self, method: str, request: Any, timeout: float | None) -> Any:
        with translated(self._connection.address):
            return await self._connection.call(method, request, timeout)

    async def _stream(self, method: str, request: Any, timeout: float | None) -> AsyncGenerator[Any, None]:
        call = self._connection.call(method, request, timeout)
        try:
            with translated(self._connection.address):
                async for reply in call:
                    yield reply
        finally:
            call.cancel()

    async def validate(self, instance: Instance, *, timeout: float | None = None) -> list[Fault]:
        return list((await self._ask("Validate", v1.ValidateRequest(instance=instance), timeout)).faults)

    async def evaluate(
        self,
        instance: Instance,
        candidate: Layout | Chromosome,
        *,
        evaluator: Evaluator = Evaluator.EVALUATOR_SCIP,
        time_limit: float | None = None,
        gap: float | None = None,
        price_infeasible: bool = False,
        timeout: float | None = None,
    ) -> Result:
        request = evaluate_request(instance, candidate, evaluator, time_limit, gap)
        request.price_infeasible = price_infeasible
        return cast(Result, await self._ask("Evaluate", request, timeout))

    async def evaluate_stream(
        self,
        instance: Instance,
        chromosomes: Iterable[Chromosome],
        *,
        evaluator: Evaluator = Evaluator.EVALUATOR_SCIP,
        time_limit: float | None = None,
        gap: float | None = None,
        timeout: float | None = None,
    ) -> AsyncGenerator[Fitness, None]:
        batches = Batches(instance, chromosomes, evaluator, time_limit, gap)
        async with aclosing(self._stream("EvaluateStream", batches.requests(), timeout)) as replies:
            async for reply in replies:
                for fitness in reply.fitnesses:
                    yield fitness
        batches.raise_if_failed()

    async def evaluate_risk(
        self,
        instance: Instance,
        solution: Solution,
        *,
        variation: float | None = None,
        correlation: float = 0,
        samples: int = 0,
        seed: int = 0,
        timeout: float | None = None,
    ) -> Risk:
        request = v1.EvaluateRiskRequest(
            instance=instance,
            solution=solution,
            variation=variation,
            correlation=correlation,
            samples=samples,
            seed=seed,
        )
        return cast(Risk, await self._ask("EvaluateRisk", request, timeout))

    def optimize(
        self, instance: Instance, options: OptimizeOptions | None = None, *, timeout: float | None = None
    ) -> AsyncGenerator[OptimizeResponse, None]:
        return self._stream("Optimize", v1.OptimizeRequest(instance=instance, options=options), timeout)

    async def solve(
        self, instance: Instance, options: OptimizeOptions | None = None, *, timeout: float | None = None
    ) -> Result:
        async for event in self.optimize(instance, options, timeout=timeout):
            last = event
        return last.result

    async def create_job(
        self,
        instance: Instance,
        options: OptimizeOptions | None = None,
        *,
        idempotency_key: str = "",
        timeout: float | None = None,
    ) -> Job:
        request = v1.CreateJobRequest(instance=instance, options=options, idempotency_key=idempotency_key)
        return cast(Job, await self._ask("CreateJob", request, timeout))

    async def get_job(
        self, job_id: str, *, include_request: bool = False, timeout: float | None = None
    ) -> Job:
        return cast(
            Job,
            await self._ask("GetJob", v1.GetJobRequest(id=job_id, include_request=include_request), timeout),
        )

    async def list_jobs(
        self, *, states: Iterable[JobState] = (), instance_name: str = "", timeout: float | None = None
    ) -> AsyncIterator[Job]:
        request = v1.ListJobsRequest(states=states, instance_name=instance_name)
        while True:
            page = await self._ask("ListJobs", request, timeout)
            for job in page.jobs:
                yield job
            if not page.next_page_token:
                return
            request.page_token = page.next_page_token

    async def watch_job(
        self, job_id: str, *, after_sequence: int = 0, reconnect_seconds: float = 60
    ) -> AsyncGenerator[JobEvent, None]:
        watch = Watch(job_id, after_sequence, reconnect_seconds)
        while True:
            try:
                async with aclosing(self._stream("WatchJob", watch.request, None)) as events:
                    async for event in events:
                        if watch.is_new(event):
                            yield event
                return
            except ServerError as error:
                await asyncio.sleep(watch.pause_after(error))

    async def cancel_job(self, job_id: str, *, timeout: float | None = None) -> Job:
        return cast(Job, await self._ask("CancelJob", v1.CancelJobRequest(id=job_id), timeout))

    async def delete_job(self, job_id: str, *, timeout: float | None = None) -> None:
        await self._ask("DeleteJob", v1.DeleteJobRequest(id=job_id), timeout)
