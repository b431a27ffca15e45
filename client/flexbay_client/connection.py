"""What `Client` and `AsyncClient` share: the connection, and the building of requests."""

import itertools
from collections.abc import Iterable, Iterator
from datetime import timedelta
from typing import Any

from flexbay.v1 import (
    Chromosome,
    ChromosomeBatch,
    EvaluateRequest,
    EvaluateStreamRequest,
    EvaluationSetup,
    Evaluator,
    Instance,
    Layout,
)
from flexbay.v1.job_service_pb2_grpc import JobServiceStub
from flexbay.v1.layout_service_pb2_grpc import LayoutServiceStub
from flexbay_client.channel import Credentials, metadata_of, open_channel
from flexbay_client.errors import input_error

# A batch for the fast evaluator holds about this many genes.
GENES_PER_FAST_BATCH = 25_000
# A batch for the evaluators that use SCIP holds this many chromosomes.
CHROMOSOMES_PER_SCIP_BATCH = 4


class Connection:
    """A channel to a server, with the stubs of both services. `library` is `grpc` or `grpc.aio`."""

    def __init__(self, library: Any, address: str, credentials: Credentials | None) -> None:
        credentials = credentials or Credentials()
        self.address = address
        self._metadata = metadata_of(credentials)
        self.channel = open_channel(library, address, credentials)
        self._stubs = vars(LayoutServiceStub(self.channel)) | vars(JobServiceStub(self.channel))

    def call(self, method: str, request: Any, timeout: float | None) -> Any:
        """Start the RPC named `method`, and return what its stub returns."""
        return self._stubs[method](request, timeout=timeout, metadata=self._metadata)


def _duration(seconds: float | None) -> timedelta | None:
    """Convert a time limit for a request. Raises InputError if it is not a finite number."""
    if seconds is None:
        return None
    try:
        return timedelta(seconds=seconds)
    except (ValueError, OverflowError):
        description = f"The time limit must be a finite number of seconds, not {seconds}."
        raise input_error("time_limit", description) from None


def evaluate_request(
    instance: Instance,
    candidate: Layout | Chromosome,
    evaluator: Evaluator,
    time_limit: float | None,
    gap: float | None,
) -> EvaluateRequest:
    """Return the request that evaluates one layout or chromosome."""
    request = EvaluateRequest(
        instance=instance, evaluator=evaluator, time_limit=_duration(time_limit), gap=gap
    )
    if isinstance(candidate, Layout):
        request.layout.CopyFrom(candidate)
    else:
        request.chromosome.CopyFrom(candidate)
    return request


def _batch_size(instance: Instance, evaluator: Evaluator) -> int:
    """Return the number of chromosomes to send in one batch."""
    if evaluator != Evaluator.EVALUATOR_FAST:
        return CHROMOSOMES_PER_SCIP_BATCH
    genes_per_chromosome = max(len(instance.departments) * len(instance.periods), 1)
    return max(GENES_PER_FAST_BATCH // genes_per_chromosome, 1)


class Batches:
    """The requests of one EvaluateStream call.

    gRPC would hide an exception that the caller's iterable raises. So this class keeps the exception,
    and `raise_if_failed` raises it after the last reply.
    """

    def __init__(
        self,
        instance: Instance,
        chromosomes: Iterable[Chromosome],
        evaluator: Evaluator,
        time_limit: float | None,
        gap: float | None,
    ) -> None:
        self._setup = EvaluationSetup(
            instance=instance, evaluator=evaluator, time_limit=_duration(time_limit), gap=gap
        )
        self._chromosomes = chromosomes
        self._error: Exception | None = None
        self._size = _batch_size(instance, evaluator)

    def requests(self) -> Iterator[EvaluateStreamRequest]:
        """Yield the setup, and then the chromosomes in numbered batches."""
        yield EvaluateStreamRequest(setup=self._setup)
        try:
            source = iter(self._chromosomes)
            for number in itertools.count():
                request = EvaluateStreamRequest(batch=ChromosomeBatch(id=number))
                request.batch.chromosomes.extend(itertools.islice(source, self._size))
                if not request.batch.chromosomes:
                    return
                yield request
        except Exception as error:
            self._error = error

    def raise_if_failed(self) -> None:
        """Raise the exception that the caller's iterable raised, if there was one."""
        if self._error is not None:
            raise self._error
