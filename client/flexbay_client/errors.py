"""What the client raises."""

import contextlib
from collections.abc import Iterator, Sequence
from typing import Any

import grpc
from google.rpc import error_details_pb2, status_pb2

from flexbay.v1 import Fault
from flexbay_client.catalogue.template import Diagnostic, encodable, lines_of


class FlexbayError(Exception):
    """The base of `InputError` and `ServerError`."""


class InputError(FlexbayError):
    """A file or a request cannot be used.

    Attributes:
        faults: The errors. Each has the field or the cell in `field`, and the cause in `description`.
    """

    def __init__(self, faults: Sequence[Fault | Diagnostic]) -> None:
        self._errors = [_as_diagnostic(fault) for fault in faults]
        self.faults = [Fault(field=error.place, description=error.description) for error in self._errors]
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "\n".join(lines_of(self._errors))


class ServerError(FlexbayError):
    """The server failed, refused the call, or is out of reach.

    Attributes:
        code: The gRPC status code.
        retry_after: The seconds after which another try may work. It is None if the server names none.
    """

    def __init__(self, code: grpc.StatusCode, message: str, retry_after: float | None = None) -> None:
        super().__init__(code, message, retry_after)
        self.code = code
        self.retry_after = retry_after

    def __str__(self) -> str:
        return f"{self.args[1]} ({self.code.name})"


class BrokenLinkError(ServerError):
    """The call ended on its way, as by a proxy's reset, and not by an answer of the server."""


def _as_diagnostic(fault: Fault | Diagnostic) -> Diagnostic:
    return fault if isinstance(fault, Diagnostic) else Diagnostic(fault.field, fault.description)


def errors_of(error: InputError) -> list[Diagnostic]:
    """Return the error's faults with their codes, and with their shared remedies apart."""
    return list(error._errors)


def input_error(field: object, description: str) -> InputError:
    """Return the error of a flag or an argument. The file readers use the catalogue instead."""
    return InputError([Diagnostic(encodable(str(field)), encodable(description))])


@contextlib.contextmanager
def translated(address: str) -> Iterator[None]:
    """Turn gRPC's errors into ours."""
    try:
        yield
    except grpc.RpcError as error:
        raise _translate(error, address) from None


def _translate(call: Any, address: str) -> FlexbayError:
    trailer = dict(tuple(call.trailing_metadata() or ()))
    details = status_pb2.Status.FromString(trailer.get("grpc-status-details-bin", b"")).details
    bad = error_details_pb2.BadRequest()
    retry = error_details_pb2.RetryInfo()
    if any(detail.Unpack(bad) for detail in details):
        return InputError([Diagnostic(wrong.field, wrong.description) for wrong in bad.field_violations])
    if any(detail.Unpack(retry) for detail in details):
        return ServerError(call.code(), call.details(), retry.retry_delay.ToNanoseconds() / 1e9)
    if call.code() == grpc.StatusCode.UNAVAILABLE:
        return ServerError(call.code(), f"The server at {address} is out of reach: {call.details()}")
    is_vague = call.code() in (grpc.StatusCode.INTERNAL, grpc.StatusCode.UNKNOWN)
    is_reset = is_vague or "RST_STREAM" in (call.details() or "")
    # Every answer of the server itself has a request id.
    if is_reset and "x-request-id" not in trailer:
        return BrokenLinkError(call.code(), call.details())
    return ServerError(call.code(), call.details())
