"""Parses and checks requests, and writes answers, beside the event loop. So a heavy one holds up nobody else.

All threads share the interpreter's lock. So work that turns out slow goes on one request at a time, and
work that nobody waits for any more ends.
"""

import asyncio
import contextlib
import contextvars
import threading
import time
import weakref
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, TypeVar

from google.protobuf.message import DecodeError, Message

from flexbay_common.json_text import to_text
from flexbay_core.model.faults import invalid_input
from flexbay_core.runtime.tasks import on_give_way
from flexbay_server.calls.message_limits import check_counts

QUICK_SECONDS = 0.05
# A request up to this size is parsed at once, whatever it holds.
SMALL_BYTES = 1 << 20
# An answer beyond this size takes more than about QUICK_SECONDS to write as JSON.
SMALL_ANSWER_BYTES = 1 << 17
# So many calls may be in their first QUICK_SECONDS at a time. A burst of small calls needs no more threads.
NEWCOMERS = 4
Outcome = TypeVar("Outcome")
AnyMessage = TypeVar("AnyMessage", bound=Message)

_threads = ThreadPoolExecutor(4096, "flexbay-intake")
_answer_thread = ThreadPoolExecutor(1, "flexbay-answers")
_slow_lane = threading.Lock()
_newcomer_places = weakref.WeakKeyDictionary[asyncio.AbstractEventLoop, asyncio.Semaphore]()


class _AbandonedError(Exception):
    pass


class _Turn:
    def __init__(self, quick_seconds: float) -> None:
        self._is_abandoned = self._is_slow = False
        self._quick_until = quick_seconds

    def abandon(self) -> None:
        self._is_abandoned = True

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
        while not self._is_slow and not self._is_abandoned and time.thread_time() >= self._quick_until:
            self._is_slow = _slow_lane.acquire(timeout=0.2)
        if self._is_abandoned:
            raise _AbandonedError


def start_threads() -> None:
    """Start the first threads while the system surely allows it."""
    for executor in (_threads, _answer_thread):
        executor.submit(bool).result()


def _submit(work: Callable[[], Outcome]) -> asyncio.Future[Outcome]:
    """If the system refuses another thread, the work stays in the executor's queue for one that exists."""
    future = Future[Outcome]()

    def run() -> None:
        if future.set_running_or_notify_cancel():
            try:
                future.set_result(work())
            except BaseException as error:
                future.set_exception(error)

    with contextlib.suppress(RuntimeError):
        _threads.submit(run)
    return asyncio.wrap_future(future)


async def off_loop(function: Callable[..., Outcome], *arguments: Any, is_slow: bool = False) -> Outcome:
    """Call a function that calls `give_way` now and then."""
    turn = _Turn(0 if is_slow else QUICK_SECONDS)
    context = contextvars.copy_context()
    places = _newcomer_places.setdefault(asyncio.get_running_loop(), asyncio.Semaphore(NEWCOMERS))
    with contextlib.ExitStack() as at_the_end:
        at_the_end.callback(turn.abandon)
        async with places:
            outcome = _submit(lambda: context.run(turn.run, function, arguments))
            at_the_end.callback(outcome.cancel)
            await asyncio.wait([outcome], timeout=QUICK_SECONDS)
        return await outcome


async def json_of(answer: Message) -> str:
    """Writing cannot give way. So large answers wait in line, and leave it if their caller hangs up."""
    if answer.ByteSize() <= SMALL_ANSWER_BYTES:
        return await off_loop(to_text, answer)
    return await asyncio.get_running_loop().run_in_executor(_answer_thread, to_text, answer)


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
