"""Follows the events of a job, also when the stream breaks and must be opened again."""

import time

import grpc

from flexbay.v1 import JobEvent, WatchJobRequest
from flexbay_client.errors import BrokenLinkError, ServerError

# The wait before the next try, if the server does not ask for another one.
PAUSE_SECONDS = 0.5


class JobWatch:
    """How far a client has followed a job. `request` is the next WatchJob request to send.

    The watch gives up when an outage has lasted for `reconnect_seconds`.
    """

    def __init__(self, job_id: str, after_sequence: int, reconnect_seconds: float) -> None:
        self.request = WatchJobRequest(id=job_id, after_sequence=after_sequence)
        self._last_sequence = after_sequence
        self._reconnect_seconds = reconnect_seconds
        self._outage_start: float | None = None

    def accept(self, event: JobEvent) -> bool:
        """Note that an event has arrived, which ends any outage. Return whether the event is new."""
        is_new = event.sequence > self._last_sequence
        self._last_sequence = event.sequence
        self._outage_start = None
        return is_new

    def pause_after(self, error: ServerError) -> float:
        """Return the seconds to wait before the next try. Raise `error` if there should be none."""
        if self._outage_start is None:
            self._outage_start = time.monotonic()
        outage_seconds = time.monotonic() - self._outage_start
        if not _is_temporary(error) or outage_seconds >= self._reconnect_seconds:
            raise error
        # Ask for the last event again. Its arrival shows that the outage is over, even if the job is quiet.
        self.request.after_sequence = max(self._last_sequence - 1, 0)
        return error.retry_after or PAUSE_SECONDS


def _is_temporary(error: ServerError) -> bool:
    """Return whether the same call may succeed later."""
    is_unreachable = error.code == grpc.StatusCode.UNAVAILABLE or isinstance(error, BrokenLinkError)
    return is_unreachable or error.retry_after is not None
