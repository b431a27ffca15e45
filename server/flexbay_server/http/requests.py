"""An RPC's request from an HTTP request's body, path, query and headers."""

from typing import Any

from google.protobuf import message_factory
from starlette.requests import Request

from flexbay_common import json_text
from flexbay_common.web import read_body
from flexbay_core.model.faults import InvalidInputError, invalid_input
from flexbay_core.model.limits import MAX_MESSAGE_BYTES
from flexbay_core.runtime.tasks import give_way
from flexbay_server.calls.intake import off_loop
from flexbay_server.calls.message_limits import MAX_ELEMENTS
from flexbay_server.http.routes import Route

# An object or a list takes up to 80 bytes of memory, and may take 3 of the body.
MAX_BRACKETS = 3_000_000


def _of_body(body: bytes) -> dict[str, Any]:
    if body.count(b"{") + body.count(b"[") > MAX_BRACKETS or body.count(b",") > MAX_ELEMENTS:
        raise invalid_input(
            "", f"The request has more than {MAX_BRACKETS:,} objects and lists, or {MAX_ELEMENTS:,} values."
        )
    try:
        return json_text.load(body.decode("utf-8-sig"), give_way)
    except UnicodeDecodeError as error:
        raise invalid_input("", f"The body is not UTF-8, from byte {error.start:,} on.") from None


def _of_query(request: Request, descriptor: Any) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for name in request.query_params:
        values = request.query_params.getlist(name)
        field = descriptor.fields_by_name.get(name) or descriptor.fields_by_camelcase_name.get(name)
        if field and field.is_repeated:
            fields[name] = [part for value in values for part in value.split(",")]
        elif values[1:] or name in request.path_params:
            raise invalid_input(name, "This field is given twice.")
        elif field and field.cpp_type == field.CPPTYPE_BOOL:
            fields[name] = {"true": True, "false": False}.get(values[0].lower(), values[0])
        else:
            fields[name] = values[0]
    return fields | request.path_params


def _add_header(fields: dict[str, Any], route: Route, request: Request) -> None:
    if route.header is None or not (value := request.headers.get(route.header[0], "")):
        return
    field = route.rpc.input_type.fields_by_name[route.header[1]]
    try:
        # The standard puts an Idempotency-Key in quotes, and most callers do not.
        value = value.encode("latin-1").decode().removeprefix('"').removesuffix('"')
    except UnicodeDecodeError:
        raise invalid_input(route.header[0], "The header is not UTF-8.") from None
    given = [fields.pop(name) for name in (field.name, field.camelcase_name) if name in fields]
    # A browser that reconnects keeps its query, and adds a newer Last-Event-ID.
    if route.has_body and any(in_body and in_body != value for in_body in given):
        raise invalid_input(field.name, f"The value differs from the header {route.header[0]}.")
    fields[field.name] = value


async def receive(route: Route, request: Request) -> bytes:
    """Return the body, if the route has one. Raises InvalidInputError, HttpError or ClientDisconnect."""
    if route.has_body and request.query_params:
        raise invalid_input(
            next(iter(request.query_params))[:60],
            "This route takes its fields in the body, not in the query.",
        )
    return await read_body(request, MAX_MESSAGE_BYTES) if route.has_body else b""


async def message_of(route: Route, request: Request, body: bytes) -> Any:
    """Raises InvalidInputError."""
    descriptor = route.rpc.input_type

    def read() -> Any:
        try:
            fields = _of_body(body) if route.has_body else _of_query(request, descriptor)
            _add_header(fields, route, request)
            return json_text.parse(fields, message_factory.GetMessageClass(descriptor), give_way)
        except json_text.JsonError as error:
            raise InvalidInputError(error.faults) from None

    return await off_loop(read)
