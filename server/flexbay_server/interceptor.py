"""What surrounds every call of our services: errors become statuses, and the outcome is counted."""

import asyncio
import contextlib
import logging
from collections.abc import AsyncIterator, Callable
from typing import Any

import grpc
from google.protobuf.message import DecodeError
from grpc_status import rpc_status

from flexbay.v1 import Fault
from flexbay_core.faults import InvalidInputError
from flexbay_server.metrics import Metrics
from flexbay_server.statuses import status_of

log = logging.getLogger("flexbay")


class Interceptor(grpc.aio.ServerInterceptor):
    def __init__(self, metrics: Metrics) -> None:
        self._metrics = metrics

    async def intercept_service(self, continuation: Any, handler_call_details: Any) -> Any:
        handler = await continuation(handler_call_details)
        path = handler_call_details.method
        if handler is None or not path.startswith("/flexbay."):
            return handler
        method = path.rpartition("/")[2]
        behaviour = handler.unary_unary or handler.unary_stream or handler.stream_stream

        def parse(data: bytes) -> Any:
            try:
                return handler.request_deserializer(data)
            except DecodeError:
                raise InvalidInputError([Fault(description="the request is not a valid message")]) from None

        def read(request: Any) -> Any:
            return (parse(data) async for data in request) if handler.request_streaming else parse(request)

        async def unary(request: Any, context: Any) -> Any:
            async with self._call(method, context):
                return await behaviour(read(request), context)

        async def streaming(request: Any, context: Any) -> None:
            async with (
                self._call(method, context),
                contextlib.aclosing(behaviour(read(request), context)) as replies,
            ):
                async for reply in replies:
                    await _write(context, reply)

        make: Callable[..., Any] = grpc.unary_unary_rpc_method_handler
        if handler.response_streaming:
            make = (
                grpc.stream_stream_rpc_method_handler
                if handler.request_streaming
                else grpc.unary_stream_rpc_method_handler
            )
        return make(streaming if handler.response_streaming else unary, None, handler.response_serializer)

    @contextlib.asynccontextmanager
    async def _call(self, method: str, context: Any) -> AsyncIterator[None]:
        code = grpc.StatusCode.OK
        try:
            yield
        except asyncio.CancelledError:
            left = context.time_remaining()
            late = left is not None and left < 0.02
            code = grpc.StatusCode.DEADLINE_EXCEEDED if late else grpc.StatusCode.CANCELLED
            raise
        except Exception as error:
            status = rpc_status.to_status(status_of(error))
            code = status.code
            if code == grpc.StatusCode.INTERNAL:
                log.exception("%s failed.", method)
            await context.abort(code, status.details, status.trailing_metadata)
        finally:
            self._metrics.rpcs.labels(method, code.name).inc()


async def _write(context: Any, reply: Any) -> None:
    try:
        await context.write(reply)
    except grpc.aio.InternalError:
        # The caller has gone, and the write noticed before the cancellation arrived.
        raise asyncio.CancelledError from None
