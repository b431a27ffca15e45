"""The gRPC status of each error."""

from google.protobuf.message import Message
from google.rpc import code_pb2, error_details_pb2, status_pb2

from flexbay_core.model.faults import InvalidInputError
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
        self.code, self.retry_seconds = code, retry_seconds


def shutting_down() -> RefusalError:
    return RefusalError(code_pb2.UNAVAILABLE, "the server is shutting down", retry_seconds=1)


def status_of(error: Exception, most_bytes: int = MAX_STATUS_BYTES) -> status_pb2.Status:
    if isinstance(error, RefusalError):
        retry = error_details_pb2.RetryInfo(retry_delay={"seconds": error.retry_seconds})
        return _status(error.code, str(error), retry if error.retry_seconds else None)
    if isinstance(error, InvalidInputError):
        return _bad_request(error, most_bytes)
    if isinstance(error, WorkerLostError):
        return _status(code_pb2.ABORTED, f"{error}; it may need more memory than a worker has")
    return _status(code_pb2.INTERNAL, "the server failed; its log has the cause")


def _cut(text: str, most: int) -> str:
    encoded = text[: most + 1].encode(errors="replace")
    return encoded.decode() if len(encoded) <= most else encoded[: most - 3].decode(errors="ignore") + "..."


def _status(code: int, message: str, detail: Message | None = None) -> status_pb2.Status:
    status = status_pb2.Status(code=code, message=_cut(message, MAX_MESSAGE_BYTES))
    if detail is not None:
        status.details.add().Pack(detail)
    return status


def _bad_request(error: InvalidInputError, most_bytes: int) -> status_pb2.Status:
    # The rest is for the message, the details' type, and the count of what is left out.
    detail, room = error_details_pb2.BadRequest(), most_bytes - MAX_MESSAGE_BYTES - 150
    for index, fault in enumerate(error.faults):
        last = detail.field_violations.add(
            field=fault.field, description=_cut(fault.description, MAX_FAULT_BYTES)
        )
        if detail.ByteSize() > room:
            last.Clear()
            last.description = (
                f"{len(error.faults) - index} more faults do not fit here; Validate lists the instance's"
            )
            break
    return _status(code_pb2.INVALID_ARGUMENT, str(error), detail)
