"""The blocking client."""

from collections.abc import Generator
from datetime import timedelta
from typing import Self

import grpc

from flexbay.v1 import (
    Chromosome,
    EvaluateRequest,
    Evaluator,
    Fault,
    Instance,
    Layout,
    OptimizeOptions,
    OptimizeRequest,
    OptimizeResponse,
    Result,
    ValidateRequest,
)
from flexbay.v1.layout_service_pb2_grpc import LayoutServiceStub
from flexbay_client.errors import translated
from flexbay_client.private_server import PrivateServer

CHANNEL_OPTIONS = (("grpc.max_receive_message_length", -1), ("grpc.max_send_message_length", -1))


class Client:
    """A connection to a flexbay server, to be used in a `with` block or closed.

    With no `address`, a private server is started with `workers` processes (default: all cores).
    Every method raises InputError for bad input, and ServerError if the call fails otherwise.
    A `timeout` is the call's deadline in seconds.
    """

    def __init__(self, address: str | None = None, *, workers: int = 0) -> None:
        self._private = None
        if address is None:
            self._private = PrivateServer(workers)
            address = self._private.address()
        self._address = address
        self._channel = grpc.insecure_channel(address, CHANNEL_OPTIONS)
        self._layouts = LayoutServiceStub(self._channel)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """End the connection, and the private server if there is one."""
        self._channel.close()
        if self._private is not None:
            self._private.close()

    def validate(self, instance: Instance, *, timeout: float | None = None) -> list[Fault]:
        """Return everything that is wrong with the instance."""
        with translated(self._address):
            return list(self._layouts.Validate(ValidateRequest(instance=instance), timeout=timeout).faults)

    def evaluate(
        self,
        instance: Instance,
        candidate: Layout | Chromosome,
        *,
        evaluator: Evaluator = Evaluator.EVALUATOR_SCIP,
        time_limit: float | None = None,
        gap: float | None = None,
        timeout: float | None = None,
    ) -> Result:
        """Price a layout. An infeasible one gives a result with violations, not an error."""
        request = EvaluateRequest(instance=instance, evaluator=evaluator, gap=gap)
        if isinstance(candidate, Layout):
            request.layout.CopyFrom(candidate)
        else:
            request.chromosome.CopyFrom(candidate)
        if time_limit is not None:
            request.time_limit.FromTimedelta(timedelta(seconds=time_limit))
        with translated(self._address):
            result: Result = self._layouts.Evaluate(request, timeout=timeout)
        return result

    def optimize(
        self, instance: Instance, options: OptimizeOptions | None = None, *, timeout: float | None = None
    ) -> Generator[OptimizeResponse, None, None]:
        """Yield a search's events, the result last. Closing the generator cancels the search."""
        call = self._layouts.Optimize(OptimizeRequest(instance=instance, options=options), timeout=timeout)
        try:
            with translated(self._address):
                yield from call
        finally:
            call.cancel()

    def solve(
        self, instance: Instance, options: OptimizeOptions | None = None, *, timeout: float | None = None
    ) -> Result:
        """Search, and return the result alone."""
        for event in self.optimize(instance, options, timeout=timeout):
            last = event
        return last.result
