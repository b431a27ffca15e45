"""Follows a job's events through broken streams."""

import time

import grpc

from flexbay.v1 import JobEvent, WatchJobRequest
from flexbay_client.errors import BrokenLinkError, ServerError

PAUSE_SECONDS = 0.5


class Watch:
    """`request` is the next one to send. The watch gives up after an outage of `patience` seconds."""

    def __init__(self, job_id: str, after_sequence: int, patience: float) -> None:
        self.request = WatchJobRequest(id=job_id, after_sequence=after_sequence)
        self._seen, self._patience = after_sequence, patience
        self._failing_since: float | None = None

    def is_new(self, event: JobEvent) -> bool:
        is_new, self._seen, self._failing_since = event.sequence > self._seen, event.sequence, None
        return is_new

    def pause_after(self, error: ServerError) -> float:
        """Return how long to wait before the next try, or raise the error."""
        self._failing_since = self._failing_since or time.monotonic()
        is_away = error.code == grpc.StatusCode.UNAVAILABLE or isinstance(error, BrokenLinkError)
        if (
            not (is_away or error.retry_after is not None)
            or time.monotonic() - self._failing_since >= self._patience
        ):
            raise error
        # Even if the job is quiet, its last event then comes again, and shows that the outage is over.
        self.request.after_sequence = max(self._seen - 1, 0)
        return error.retry_after or PAUSE_SECONDS
