"""Takes gRPC's calls through the gate, and turns their errors into statuses."""

import asyncio
import contextlib
from collections.abc import AsyncIterator, Callable
from typing import Any

import grpc
from google.protobuf import descriptor_pool, message_factory
from grpc_status import rpc_status

from flexbay.v1 import Fault, ValidateRequest, ValidateResponse
from flexbay_core.model.faults import InvalidInputError
from flexbay_server.calls.gate import REQUEST_ID, Gate, request_id_of
from flexbay_server.calls.intake import parse
from flexbay_server.statuses import RefusalError, status_of


class Interceptor(grpc.aio.ServerInterceptor):
    def __init__(self, gate: Gate) -> None:
        self._gate = gate

    async def intercept_service(self, continuation: Any, handler_call_details: Any) -> Any:
        handler = await continuation(handler_call_details)
        path = handler_call_details.method
        if handler is None or path.startswith("/grpc.health.v1.Health/"):
            return handler
        method = path.rpartition("/")[2]
        try:
            self._gate.check(method, handler_call_details.invocation_metadata)
        except RefusalError as refusal:
            return self._refusing(method, refusal)
        return self._serving(path, handler) if path.startswith("/flexbay.") else handler

    def _refusing(self, method: str, refusal: RefusalError) -> Any:
        """Return a handler that refuses without reading the request."""

        async def refuse(_: Any, context: Any) -> None:
            async with self._call(method, context):
                raise refusal

        return grpc.stream_stream_rpc_method_handler(refuse)

    def _serving(self, path: str, handler: Any) -> Any:
        behaviour = handler.unary_unary or handler.unary_stream or handler.stream_stream
        rpc = descriptor_pool.Default().FindMethodByName(path[1:].replace("/", "."))
        method = rpc.name
        kind = message_factory.GetMessageClass(rpc.input_type)

        async def answer(request: Any, context: Any) -> Any:
            given: Any
            try:
                if handler.request_streaming:
                    given = (await parse(kind, data) async for data in request)
                else:
                    given = await parse(kind, request)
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
                with self._gate.admitted(method, context.invocation_metadata() or ()):
                    return await answer(request, context)

        make: Callable[..., Any] = grpc.unary_unary_rpc_method_handler
        if handler.request_streaming:
            make = grpc.stream_stream_rpc_method_handler
        elif handler.response_streaming:
            make = grpc.unary_stream_rpc_method_handler
        return make(serve, None, handler.response_serializer)

    @contextlib.asynccontextmanager
    async def _call(self, method: str, context: Any) -> AsyncIterator[None]:
        def is_late() -> bool:
            return (left := context.time_remaining()) is not None and left < 0.02

        request_id = request_id_of(context.invocation_metadata() or ())
        trailer = ((REQUEST_ID, request_id),)
        context.set_trailing_metadata(trailer)
        try:
            with self._gate.recorded(method, request_id, is_late):
                yield
        except Exception as error:
            status = rpc_status.to_status(status_of(error))
            await context.abort(status.code, status.details, (*status.trailing_metadata, *trailer))


async def _write(context: Any, reply: Any) -> None:
    try:
        await context.write(reply)
    except grpc.aio.InternalError:
        # The caller has gone, and the write noticed before the cancellation arrived.
        raise asyncio.CancelledError from None
