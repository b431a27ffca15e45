"""What the client raises."""

import contextlib
import difflib
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import grpc
from google.rpc import error_details_pb2
from grpc_status import rpc_status

from flexbay.v1 import Fault


class FlexbayError(Exception):
    """The base of the errors below."""


class InputError(FlexbayError):
    """A file or request cannot be used. `faults` names each field or cell and the cause."""

    def __init__(self, faults: Sequence[Fault]) -> None:
        super().__init__(list(faults))
        self.faults = list(faults)

    def __str__(self) -> str:
        return "\n".join(": ".join(filter(None, (fault.field, fault.description))) for fault in self.faults)


class ServerError(FlexbayError):
    """The server failed, refused, or is out of reach. `code` is the gRPC status."""

    def __init__(self, code: grpc.StatusCode, message: str) -> None:
        super().__init__(code, message)
        self.code = code

    def __str__(self) -> str:
        return f"{self.args[1]} ({self.code.name})"


def input_error(field: object, description: str) -> InputError:
    return InputError([Fault(field=_encodable(str(field)), description=_encodable(description))])


def _encodable(text: str) -> str:
    return text.encode(errors="backslashreplace").decode()


def hint(name: str, known: Iterable[str]) -> str:
    """Return "; did you mean ...?" for the nearest known name, or nothing."""
    near = difflib.get_close_matches(name[:200], list(known), n=1)
    return f"; did you mean {near[0]!r}?" if near else ""


@contextlib.contextmanager
def translated(address: str) -> Iterator[None]:
    """Turn gRPC's errors into ours."""
    try:
        yield
    except grpc.RpcError as error:
        raise _translate(error, address) from None


def _translate(call: Any, address: str) -> FlexbayError:
    status = rpc_status.from_call(call)
    for detail in status.details if status else ():
        bad = error_details_pb2.BadRequest()
        if detail.Unpack(bad):
            return InputError(
                [Fault(field=each.field, description=each.description) for each in bad.field_violations]
            )
    if call.code() == grpc.StatusCode.UNAVAILABLE:
        return ServerError(call.code(), f"the server at {address} is out of reach: {call.details()}")
    return ServerError(call.code(), call.details())
