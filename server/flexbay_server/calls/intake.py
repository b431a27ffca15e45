"""Parses and checks requests beside the event loop, so that a heavy one holds up nobody else.

All threads share the interpreter's lock. So work that turns out slow goes on one request at a time, and
work that nobody waits for any more ends.
"""

import asyncio
import contextvars
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

from google.protobuf.message import DecodeError, Message

from flexbay_core.model.faults import invalid_input
from flexbay_core.runtime.tasks import on_give_way
from flexbay_server.calls.message_limits import check_counts

QUICK_SECONDS = 0.05
# A request up to this size is parsed at once, whatever it holds.
SMALL_BYTES = 1 << 20
Outcome = TypeVar("Outcome")
AnyMessage = TypeVar("AnyMessage", bound=Message)

_threads = ThreadPoolExecutor(4096, "flexbay-intake")
_slow_lane = threading.Lock()


class _AbandonedError(Exception):
    pass


class _Turn:
    def __init__(self, quick_seconds: float) -> None:
        self.is_abandoned = self._is_slow = False
        self._quick_until = quick_seconds

    def run(self, function: Callable[..., Outcome], arguments: tuple[Any, ...]) -> Outcome:
        self._quick_until += time.thread_time()
        on_give_way.set(self._give_way)
        try:
            self._give_way()
            return function(*arguments)
        finally:
            if self._is_slow:
                _slow_lane.release()

    def _give_way(self) -> None:
        while not self._is_slow and not self.is_abandoned and time.thread_time() >= self._quick_until:
            self._is_slow = _slow_lane.acquire(timeout=0.2)
        if self.is_abandoned:
            raise _AbandonedError


async def off_loop(function: Callable[..., Outcome], *arguments: Any, is_slow: bool = False) -> Outcome:
    """Call a function that calls `give_way` now and then."""
    turn = _Turn(0 if is_slow else QUICK_SECONDS)
    context = contextvars.copy_context()
    try:
        return await asyncio.get_running_loop().run_in_executor(
            _threads, lambda: context.run(turn.run, function, arguments)
        )
    finally:
        turn.is_abandoned = True


async def parse(kind: type[AnyMessage], data: bytes) -> AnyMessage:
    """Raises InvalidInputError."""

    def count_and_parse() -> AnyMessage:
        check_counts(kind.DESCRIPTOR, data)
        return kind.FromString(data)

    try:
        if len(data) <= SMALL_BYTES:
            return kind.FromString(data)
        return await off_loop(count_and_parse, is_slow=len(data) > 8 * SMALL_BYTES)
    except DecodeError:
        raise invalid_input("", "The request is not a valid message.") from None
