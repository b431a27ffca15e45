"""Answers each route by its RPC's own handler, through the same gate."""

import asyncio
import contextlib
from collections.abc import AsyncIterator, Callable
from importlib.resources import files
from typing import Any

from google.rpc import code_pb2, status_pb2
from starlette import routing
from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, Response
from starlette.types import Receive, Scope, Send

from flexbay_common.json_text import to_text
from flexbay_common.web import HEADERS, EventStream, HttpError, check_origin, event, while_connected
from flexbay_server.calls.gate import REQUEST_ID, Gate, request_id_of
from flexbay_server.calls.intake import json_of
from flexbay_server.http.negotiation import JSON, prefers_event_stream
from flexbay_server.http.requests import message_of, receive
from flexbay_server.http.routes import ROUTES, Route
from flexbay_server.statuses import RefusalError, status_of

HTTP_CODES = {
    code_pb2.INVALID_ARGUMENT: 400,
    code_pb2.FAILED_PRECONDITION: 400,
    code_pb2.OUT_OF_RANGE: 400,
    code_pb2.UNAUTHENTICATED: 401,
    code_pb2.NOT_FOUND: 404,
    code_pb2.ALREADY_EXISTS: 409,
    code_pb2.ABORTED: 409,
    code_pb2.RESOURCE_EXHAUSTED: 429,
    code_pb2.UNAVAILABLE: 503,
}
# For what only HTTP refuses.
RPC_CODES = {
    403: code_pb2.PERMISSION_DENIED,
    404: code_pb2.NOT_FOUND,
    405: code_pb2.UNIMPLEMENTED,
    408: code_pb2.DEADLINE_EXCEEDED,
    413: code_pb2.RESOURCE_EXHAUSTED,
    415: code_pb2.INVALID_ARGUMENT,
}
# A quiet job's stream begins after this time, by which a refusal would have come.
WATCH_START_SECONDS = 1.0
# The refusals that may pass.
PASSING_CODES = code_pb2.UNAVAILABLE, code_pb2.RESOURCE_EXHAUSTED


class _HttpRefusalError(RefusalError):
    def __init__(self, status: int, message: str) -> None:
        super().__init__(RPC_CODES[status], message)
        self.status = status


def _status(error: Exception) -> status_pb2.Status:
    return status_of(error, max_bytes=1 << 20)


def _request_id_header(request: Request) -> dict[str, str]:
    return {REQUEST_ID: request_id_of(request.headers.items())}


def _failure(error: Exception, headers: dict[str, str]) -> Response:
    status = _status(error)
    headers = HEADERS | headers
    if isinstance(error, RefusalError) and error.retry_seconds:
        headers["retry-after"] = str(error.retry_seconds)
    if status.code == code_pb2.UNAUTHENTICATED:
        headers["www-authenticate"] = "Bearer"
    code = error.status if isinstance(error, _HttpRefusalError) else HTTP_CODES.get(status.code, 500)
    return Response(to_text(status), code, headers, JSON)


class _Call:
    """One request to a route. Without a route, it asks for the OpenAPI description."""

    def __init__(self, service: "_Endpoint", request: Request, send: Send) -> None:
        self._service = service
        self._request = request
        self._headers = _request_id_header(request)
        self._stream = EventStream(send, self._headers)

    async def run(self) -> Response | None:
        """Return the response, unless it has been streamed or the caller has gone."""
        service = self._service
        try:
            with service.gate.recorded(service.method, self._headers[REQUEST_ID]):
                response = await self._admit()
        except asyncio.CancelledError:
            return None
        except Exception as error:
            if not (self._stream.has_begun or self._must_reconnect_after(error)):
                return _failure(error, self._headers)
            retry_seconds = error.retry_seconds if isinstance(error, RefusalError) else 0
            await self._stream.end(event(to_text(_status(error)), name="error", retry_seconds=retry_seconds))
            return None
        if self._stream.has_begun:
            await self._stream.end()
        return response

    def _must_reconnect_after(self, error: Exception) -> bool:
        """A browser's EventSource connects again when a stream ends, but never after an error status."""
        is_event_source = self._service.method == "WatchJob" and prefers_event_stream(self._request)
        return is_event_source and _status(error).code in PASSING_CODES

    async def _admit(self) -> Response | None:
        service = self._service
        request = self._request
        try:
            check_origin(request, is_local=service.is_local)
            with service.gate.admitted(service.method, request.headers.items()):
                if service.route is None:
                    return self._response(files(__package__).joinpath("openapi.json").read_bytes())
                body = await receive(service.route, request)
                return await while_connected(request, self._answer(service.route, body))
        except HttpError as error:
            raise _HttpRefusalError(error.status, str(error)) from None
        except ClientDisconnect:
            raise asyncio.CancelledError from None

    def _response(self, content: str | bytes, status: int = 200) -> Response:
        return Response(content, status, HEADERS | self._headers, JSON if content else None)

    async def _answer(self, route: Route, body: bytes) -> Response | None:
        answer = self._service.handlers[route.method](await message_of(route, self._request, body), None)
        if not route.rpc.server_streaming:
            return self._response(await json_of(await answer))
        is_watch = route.method == "WatchJob"
        if is_watch or prefers_event_stream(self._request):
            await self._stream.pass_on(_events(answer), WATCH_START_SECONDS if is_watch else None)
            # This tells a browser that there is no need to reconnect.
            return None if self._stream.has_begun else self._response("", 204)
        async with contextlib.aclosing(answer):
            async for reply in answer:
                last = reply
        return self._response(await json_of(last.result))


async def _events(replies: Any) -> AsyncIterator[str]:
    async with contextlib.aclosing(replies):
        async for reply in replies:
            yield event(await json_of(reply), number=getattr(reply, "sequence", None))


class _Endpoint:
    def __init__(self, route: Route | None, gate: Gate, handlers: dict[str, Any], is_local: bool) -> None:
        self.route = route
        self.gate = gate
        self.handlers = handlers
        self.is_local = is_local
        self.method = route.method if route else "OpenAPI"

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if (response := await _Call(self, Request(scope, receive), send).run()) is not None:
            await response(scope, receive, send)


def http_app(
    gate: Gate, services: list[object], is_serving: Callable[[], bool], *, is_local: bool
) -> Starlette:
    """`services` have the RPCs' handlers."""
    handlers = {
        route.method: getattr(service, route.method)
        for route in ROUTES
        for service in services
        if hasattr(service, route.method)
    }

    async def health(request: Request) -> Response:
        headers = HEADERS | _request_id_header(request)
        if is_serving():
            return JSONResponse({"status": "SERVING"}, 200, headers)
        return JSONResponse({"status": "NOT_SERVING"}, 503, headers)

    async def unrouted(request: Request, error: Any) -> Response:
        headers = _request_id_header(request)
        with_this_path = [route for route in routes if route.matches(request.scope)[0] != routing.Match.NONE]
        if with_this_path:
            verbs = {verb for route in with_this_path for verb in route.methods or ()}
            headers["allow"] = ", ".join(sorted(verbs))
        cause = "There is no such route." if error.status_code == 404 else "This route takes other methods."
        refusal = _HttpRefusalError(error.status_code, f"{cause} /openapi.json lists all routes.")
        return _failure(refusal, headers)

    routes = [
        *(
            routing.Route(route.path, _Endpoint(route, gate, handlers, is_local), methods=[route.verb])
            for route in ROUTES
        ),
        routing.Route("/openapi.json", _Endpoint(None, gate, handlers, is_local), methods=["GET"]),
        routing.Route("/healthz", health),
    ]
    app = Starlette(routes=routes, exception_handlers={HTTPException: unrouted})
    app.router.redirect_slashes = False
    return app
