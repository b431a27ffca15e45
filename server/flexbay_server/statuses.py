"""The gRPC status of each error."""

from google.protobuf.message import Message
from google.rpc import code_pb2, error_details_pb2, status_pb2

from flexbay_core.model.faults import InvalidInputError, more_errors
from flexbay_server.pool.backend import WorkerLostError

# A status travels in the headers, for which nginx has 4 KiB by default. Its details grow by a third there,
# and its message stands once more, with each byte beyond ASCII written as three.
MAX_STATUS_BYTES = 2000
MAX_MESSAGE_BYTES = 250
MAX_FAULT_BYTES = 700


class RefusalError(Exception):
    """A call is refused with this google.rpc code; perhaps only for the time being."""

    def __init__(self, code: int, message: str, retry_seconds: int = 0) -> None:
        super().__init__(message)
        self.code = code
        self.retry_seconds = retry_seconds


def shutting_down() -> RefusalError:
    return RefusalError(code_pb2.UNAVAILABLE, "The server is shutting down.", retry_seconds=1)


def status_of(error: Exception, max_bytes: int = MAX_STATUS_BYTES) -> status_pb2.Status:
    if isinstance(error, RefusalError):
        retry = error_details_pb2.RetryInfo(retry_delay={"seconds": error.retry_seconds})
        return _status(error.code, str(error), retry if error.retry_seconds else None)
    if isinstance(error, InvalidInputError):
        return _bad_request(error, max_bytes)
    if isinstance(error, WorkerLostError):
        return _status(code_pb2.ABORTED, f"{error} It may need more memory than a worker has.")
    return _status(code_pb2.INTERNAL, "The server failed. Its log has the cause.")


def _cut(text: str, limit: int) -> str:
    encoded = text[: limit + 1].encode(errors="replace")
    return encoded.decode() if len(encoded) <= limit else encoded[: limit - 3].decode(errors="ignore") + "..."


def _status(code: int, message: str, detail: Message | None = None) -> status_pb2.Status:
    status = status_pb2.Status(code=code, message=_cut(message, MAX_MESSAGE_BYTES))
    if detail is not None:
        status.details.add().Pack(detail)
    return status


def _bad_request(error: InvalidInputError, max_bytes: int) -> status_pb2.Status:
    # The rest is for the message, the details' type, and the count of what is left out.
    room = max_bytes - MAX_MESSAGE_BYTES - 150
    detail = error_details_pb2.BadRequest()
    for index, fault in enumerate(error.faults):
        description = _cut(fault.description, MAX_FAULT_BYTES)
        violation = detail.field_violations.add(field=fault.field, description=description)
        if detail.ByteSize() > room:
            omitted = more_errors(error.error_count - index)
            violation.Clear()
            violation.description = f"This status has no room for {omitted}. Validate lists more of them."
            break
    return _status(code_pb2.INVALID_ARGUMENT, str(error), detail)
