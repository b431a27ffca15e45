"""What the blocking and the asyncio client share: the channel, and the making of requests."""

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

# About this many genes make a batch for the fast evaluator.
BATCH_GENES = 25_000
SCIP_BATCH = 4


class Connection:
    def __init__(self, library: Any, address: str, credentials: Credentials | None) -> None:
        credentials = credentials or Credentials()
        self.address, self._metadata = address, metadata_of(credentials)
        self.channel = open_channel(library, address, credentials)
        self._stubs = vars(LayoutServiceStub(self.channel)) | vars(JobServiceStub(self.channel))

    def call(self, method: str, request: Any, timeout: float | None) -> Any:
        return self._stubs[method](request, timeout=timeout, metadata=self._metadata)


def _duration(seconds: float | None) -> timedelta | None:
    try:
        return None if seconds is None else timedelta(seconds=seconds)
    except (ValueError, OverflowError):
        raise input_error("time_limit", f"must be a finite number of seconds, not {seconds}") from None


def evaluate_request(
    instance: Instance,
    candidate: Layout | Chromosome,
    evaluator: Evaluator,
    time_limit: float | None,
    gap: float | None,
) -> EvaluateRequest:
    request = EvaluateRequest(
        instance=instance, evaluator=evaluator, time_limit=_duration(time_limit), gap=gap
    )
    if isinstance(candidate, Layout):
        request.layout.CopyFrom(candidate)
    else:
        request.chromosome.CopyFrom(candidate)
    return request


class Batches:
    """The requests of an EvaluateStream. gRPC would hide an error of the caller's iterable, so it is kept."""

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
        genes = max(len(instance.departments) * len(instance.periods), 1)
        self._size = max(BATCH_GENES // genes, 1) if evaluator == Evaluator.EVALUATOR_FAST else SCIP_BATCH

    def requests(self) -> Iterator[EvaluateStreamRequest]:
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
        if self._error is not None:
            raise self._error
