"""The blocking client."""

import time
from collections.abc import Generator, Iterable, Iterator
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
from flexbay_client.private_server import PrivateServer
from flexbay_client.watching import Watch


class Client:
    """A connection to a flexbay server, to be used in a `with` block or closed.

    With no `address`, a private server is started with `workers` processes (default: all cores).
    Every method raises InputError for bad input, and ServerError if the call fails otherwise.
    A `timeout` is the call's deadline in seconds. Closing a generator cancels its call.
    """

    def __init__(
        self, address: str | None = None, *, credentials: Credentials | None = None, workers: int = 0
    ) -> None:
        self._private = None
        if address is None:
            self._private = PrivateServer(workers)
            address, credentials = self._private.address(), self._private.credentials
        self._connection = Connection(grpc, address, credentials)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """End the connection, and the private server if there is one."""
        self._connection.channel.close()
        if self._private is not None:
            self._private.close()

    def _ask(self, method: str, request: Any, timeout: float | None) -> Any:
        with translated(self._connection.address):
            return self._connection.call(method, request, timeout)

    def _stream(self, method: str, request: Any, timeout: float | None) -> Generator[Any, None, None]:
        call = self._connection.call(method, request, timeout)
        try:
            with translated(self._connection.address):
                yield from call
        finally:
            call.cancel()

    def validate(self, instance: Instance, *, timeout: float | None = None) -> list[Fault]:
        """Return everything that is wrong with the instance."""
        return list(self._ask("Validate", v1.ValidateRequest(instance=instance), timeout).faults)

    def evaluate(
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
        """Price a layout. An infeasible one gives a result with violations, not an error."""
        request = evaluate_request(instance, candidate, evaluator, time_limit, gap)
        request.price_infeasible = price_infeasible
        return cast(Result, self._ask("Evaluate", request, timeout))

    def evaluate_stream(
        self,
        instance: Instance,
        chromosomes: Iterable[Chromosome],
        *,
        evaluator: Evaluator = Evaluator.EVALUATOR_SCIP,
        time_limit: float | None = None,
        gap: float | None = None,
        timeout: float | None = None,
    ) -> Generator[Fitness, None, None]:
        """Yield each chromosome's fitness, in order. The iterable is read ahead, on another thread."""
        batches = Batches(instance, chromosomes, evaluator, time_limit, gap)
        for reply in self._stream("EvaluateStream", batches.requests(), timeout):
            yield from reply.fitnesses
        batches.raise_if_failed()

    def evaluate_risk(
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
        """Price a finished plan under random demand; EvaluateRiskRequest explains the arguments."""
        request = v1.EvaluateRiskRequest(
            instance=instance,
            solution=solution,
            variation=variation,
            correlation=correlation,
            samples=samples,
            seed=seed,
        )
        return cast(Risk, self._ask("EvaluateRisk", request, timeout))

    def optimize(
        self, instance: Instance, options: OptimizeOptions | None = None, *, timeout: float | None = None
    ) -> Generator[OptimizeResponse, None, None]:
        """Yield a search's events, the result last."""
        return self._stream("Optimize", v1.OptimizeRequest(instance=instance, options=options), timeout)

    def solve(
        self, instance: Instance, options: OptimizeOptions | None = None, *, timeout: float | None = None
    ) -> Result:
        """Search, and return the result alone."""
        for event in self.optimize(instance, options, timeout=timeout):
            last = event
        return last.result

    def create_job(
        self,
        instance: Instance,
        options: OptimizeOptions | None = None,
        *,
        idempotency_key: str = "",
        timeout: float | None = None,
    ) -> Job:
        """Store a search. With a key, the call is safe to repeat."""
        request = v1.CreateJobRequest(instance=instance, options=options, idempotency_key=idempotency_key)
        return cast(Job, self._ask("CreateJob", request, timeout))

    def get_job(self, job_id: str, *, include_request: bool = False, timeout: float | None = None) -> Job:
        """Return the job with its best plan so far."""
        return cast(
            Job, self._ask("GetJob", v1.GetJobRequest(id=job_id, include_request=include_request), timeout)
        )

    def list_jobs(
        self, *, states: Iterable[JobState] = (), instance_name: str = "", timeout: float | None = None
    ) -> Iterator[Job]:
        """Yield the matching jobs of all pages, the newest first, without their results."""
        request = v1.ListJobsRequest(states=states, instance_name=instance_name)
        while True:
            page = self._ask("ListJobs", request, timeout)
            yield from page.jobs
            if not page.next_page_token:
                return
            request.page_token = page.next_page_token

    def watch_job(
        self, job_id: str, *, after_sequence: int = 0, reconnect_seconds: float = 60
    ) -> Generator[JobEvent, None, None]:
        """Yield the job's events until it ends, none twice, through outages of up to `reconnect_seconds`."""
        watch = Watch(job_id, after_sequence, reconnect_seconds)
        while True:
            try:
                for event in self._stream("WatchJob", watch.request, None):
                    if watch.is_new(event):
                        yield event
                return
            except ServerError as error:
                time.sleep(watch.pause_after(error))

    def cancel_job(self, job_id: str, *, timeout: float | None = None) -> Job:
        """End the job, and return it with its best plan."""
        return cast(Job, self._ask("CancelJob", v1.CancelJobRequest(id=job_id), timeout))

    def delete_job(self, job_id: str, *, timeout: float | None = None) -> None:
        """Remove a job that has ended."""
        self._ask("DeleteJob", v1.DeleteJobRequest(id=job_id), timeout)
