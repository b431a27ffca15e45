"""What surrounds every call but a health check, however it comes: access, admission, the log and metrics."""

import asyncio
import collections
import contextlib
import logging
import re
import time
import uuid
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from google.rpc import code_pb2

from flexbay_server import logs
from flexbay_server.calls.access import ANYONE, Caller, Tokens, caller
from flexbay_server.metrics import Metrics
from flexbay_server.statuses import RefusalError, shutting_down, status_of

REQUEST_ID = "x-request-id"
Headers = Iterable[tuple[str, Any]]

log = logging.getLogger("flexbay")


def request_id_of(headers: Headers) -> str:
    given = str(dict(headers).get(REQUEST_ID, ""))
    return given if re.fullmatch(r"[\w.:-]{1,64}", given, re.ASCII) else uuid.uuid4().hex[:16]


class Gate:
    def __init__(self, metrics: Metrics, tokens: Tokens | None, max_calls: int) -> None:
        self._metrics = metrics
        self.tokens = tokens
        self._max_calls = max_calls
        self.open_calls: collections.Counter[str] = collections.Counter()
        self.draining = False

    def check(self, method: str, headers: Headers) -> Caller:
        """Return the caller, if it may call this now. Raises RefusalError."""
        known = self.tokens.caller(headers) if self.tokens else ANYONE
        if known is None:
            raise RefusalError(code_pb2.UNAUTHENTICATED, "This call needs a valid bearer token.")
        if self.draining:
            raise shutting_down()
        if self.open_calls[method] >= self._max_calls:
            cause = f"The limit of {self._max_calls} open {method} calls is reached. Try again later."
            raise RefusalError(code_pb2.RESOURCE_EXHAUSTED, cause, retry_seconds=1)
        return known

    @contextlib.contextmanager
    def admitted(self, method: str, headers: Headers) -> Iterator[None]:
        """Raises RefusalError."""
        caller.set(self.check(method, headers))
        self.open_calls[method] += 1
        try:
            yield
        finally:
            self.open_calls[method] -= 1

    @contextlib.contextmanager
    def recorded(self, method: str, request_id: str, is_late: Callable[[], bool] = bool) -> Iterator[None]:
        """Log and count the call. One that is cancelled when it `is_late` has passed its deadline."""
        logs.context.set((("request_id", request_id),))
        code = code_pb2.OK
        began = time.monotonic()
        try:
            yield
        except asyncio.CancelledError:
            code = code_pb2.DEADLINE_EXCEEDED if is_late() else code_pb2.CANCELLED
            raise
        except Exception as error:
            code = status_of(error).code
            if code == code_pb2.INTERNAL:
                log.exception("A call failed.")
            raise
        finally:
            name = code_pb2.Code.Name(code)
            seconds = round(time.monotonic() - began, 4)
            self._metrics.rpcs.labels(method, name).inc()
            log.info("A call ended.", extra={"method": method, "code": name, "seconds": seconds})
