"""What surrounds every call but a health check: access, admission, statuses, the log and the count."""

import asyncio
import collections
import contextlib
import logging
import re
import time
import uuid
from collections.abc import AsyncIterator, Callable
from typing import Any

import grpc
from google.protobuf import descriptor_pool, message_factory
from google.rpc import code_pb2
from grpc_status import rpc_status

from flexbay.v1 import Fault, ValidateRequest, ValidateResponse
from flexbay_core.model.faults import InvalidInputError
from flexbay_server import logs
from flexbay_server.access import Tokens, caller
from flexbay_server.intake import parse
from flexbay_server.metrics import Metrics
from flexbay_server.statuses import RefusalError, shutting_down, status_of

REQUEST_ID = "x-request-id"

log = logging.getLogger("flexbay")


class Interceptor(grpc.aio.ServerInterceptor):
    def __init__(self, metrics: Metrics, tokens: Tokens | None, max_calls: int) -> None:
        self._metrics, self._tokens, self._max_calls = metrics, tokens, max_calls
        self.open_calls: collections.Counter[str] = collections.Counter()
        self.draining = False

    async def intercept_service(self, continuation: Any, handler_call_details: Any) -> Any:
        handler, path = await continuation(handler_call_details), handler_call_details.method
        if handler is None or path.startswith("/grpc.health.v1.Health/"):
            return handler
        method = path.rpartition("/")[2]
        owner = self._tokens.owner(handler_call_details.invocation_metadata) if self._tokens else ""
        if owner is None:
            return self._refusing(
                method, RefusalError(code_pb2.UNAUTHENTICATED, "a valid bearer token is needed")
            )
        if refusal := self._refusal(method):
            return self._refusing(method, refusal)
        return self._serving(path, owner, handler) if path.startswith("/flexbay.") else handler

    def _refusal(self, method: str) -> RefusalError | None:
        if self.draining:
            return shutting_down()
        if self.open_calls[method] >= self._max_calls:
            cause = f"{self._max_calls} {method} calls are under way already"
            return RefusalError(code_pb2.RESOURCE_EXHAUSTED, cause, retry_seconds=1)
        return None

    def _refusing(self, method: str, refusal: RefusalError) -> Any:
        """Return a handler that refuses without reading the request."""

        async def refuse(_: Any, context: Any) -> None:
            async with self._call(method, context):
                raise refusal

        return grpc.stream_stream_rpc_method_handler(refuse)

    def _serving(self, path: str, owner: str, handler: Any) -> Any:
        behaviour = handler.unary_unary or handler.unary_stream or handler.stream_stream
        rpc = descriptor_pool.Default().FindMethodByName(path[1:].replace("/", "."))
        method, kind = rpc.name, message_factory.GetMessageClass(rpc.input_type)

        async def answer(request: Any, context: Any) -> Any:
            try:
                given = (
                    (await parse(kind, data) async for data in request)
                    if handler.request_streaming
                    else await parse(kind, request)
                )
            except InvalidInputError as error:
                if kind is not ValidateRequest or not (fault := error.faults[0]).field:
                    raise
                return ValidateResponse(
                    faults=[Fault(field=fault.field.removeprefix("instance."), description=fault.description)]
                )
            if not handler.response_streaming:
                return await behaviour(given, context)
            async with contextlib.aclosing(behaviour(given, context)) as replies:
                async for reply in replies:
                    await _write(context, reply)
            return None

        async def serve(request: Any, context: Any) -> Any:
            async with self._call(method, context):
                # Other calls may have come in while this one's request was read.
                if refusal := self._refusal(method):
                    raise refusal
                caller.set(owner)
                self.open_calls[method] += 1
                try:
                    return await answer(request, context)
                finally:
                    self.open_calls[method] -= 1

        make: Callable[..., Any] = grpc.unary_unary_rpc_method_handler
        if handler.request_streaming:
            make = grpc.stream_stream_rpc_method_handler
        elif handler.response_streaming:
            make = grpc.unary_stream_rpc_method_handler
        return make(serve, None, handler.response_serializer)

    @contextlib.asynccontextmanager
    async def _call(self, method: str, context: Any) -> AsyncIterator[None]:
        given = str(dict(context.invocation_metadata() or ()).get(REQUEST_ID, ""))
        request_id = given if re.fullmatch(r"[\w.:-]{1,64}", given, re.ASCII) else uuid.uuid4().hex[:16]
        logs.context.set((("request_id", request_id),))
        trailer = ((REQUEST_ID, request_id),)
        context.set_trailing_metadata(trailer)
        code, began = grpc.StatusCode.OK, time.monotonic()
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
                log.exception("A call failed.")
            await context.abort(code, status.details, (*status.trailing_metadata, *trailer))
        finally:
            self._metrics.rpcs.labels(method, code.name).inc()
            seconds = round(time.monotonic() - began, 4)
            log.info("A call ended.", extra={"method": method, "code": code.name, "seconds": seconds})


async def _write(context: Any, reply: Any) -> None:
    try:
        await context.write(reply)
    except grpc.aio.InternalError:
        # The caller has gone, and the write noticed before the cancellation arrived.
        raise asyncio.CancelledError from None
