"""The gRPC status of each error."""

from google.protobuf.message import Message
from google.rpc import code_pb2, error_details_pb2, status_pb2

from flexbay_core.model.faults import InvalidInputError
from flexbay_server.pool.backend import WorkerLostError

# A status travels in a trailer, which gRPC clients limit to 8 KiB by default.
MAX_DETAIL_BYTES = 4500
MAX_MESSAGE_BYTES = 400


class RefusalError(Exception):
    """A call is refused with this google.rpc code; perhaps only for the time being."""

    def __init__(self, code: int, message: str, retry_seconds: int = 0) -> None:
        super().__init__(message)
        self.code, self.retry_seconds = code, retry_seconds


def shutting_down() -> RefusalError:
    return RefusalError(code_pb2.UNAVAILABLE, "the server is shutting down", retry_seconds=1)


def status_of(error: Exception) -> status_pb2.Status:
    if isinstance(error, RefusalError):
        retry = error_details_pb2.RetryInfo(retry_delay={"seconds": error.retry_seconds})
        return _status(error.code, str(error), retry if error.retry_seconds else None)
    if isinstance(error, InvalidInputError):
        return _bad_request(error)
    if isinstance(error, WorkerLostError):
        return _status(code_pb2.ABORTED, f"{error}; it may need more memory than a worker has")
    return _status(code_pb2.INTERNAL, "the server failed; its log has the cause")


def _status(code: int, message: str, detail: Message | None = None) -> status_pb2.Status:
    encoded = message.encode()
    if len(encoded) > MAX_MESSAGE_BYTES:
        message = encoded[:MAX_MESSAGE_BYTES].decode(errors="ignore") + "..."
    status = status_pb2.Status(code=code, message=message)
    if detail is not None:
        status.details.add().Pack(detail)
    return status


def _bad_request(error: InvalidInputError) -> status_pb2.Status:
    detail = error_details_pb2.BadRequest()
    for index, fault in enumerate(error.faults):
        if detail.ByteSize() > MAX_DETAIL_BYTES:
            more = f"{len(error.faults) - index} more faults do not fit here; Validate lists the instance's"
            detail.field_violations.add(description=more)
            break
        detail.field_violations.add(field=fault.field, description=fault.description)
    return _status(code_pb2.INVALID_ARGUMENT, str(error), detail)
