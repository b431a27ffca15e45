"""Where solving happens: the one interface between the mathematics and a pool of workers."""

import asyncio
import contextlib
import threading
from collections.abc import Callable, Coroutine, Iterator, Sequence
from contextvars import ContextVar
from typing import Any, Protocol, TypeVar

from flexbay_core.problem import Problem

Outcome = TypeVar("Outcome")


class Halt:
    """Lets another thread ask a long task to end early, where its process cannot simply be killed."""

    def __init__(self) -> None:
        self.requested = False
        self._lock = threading.Lock()
        self._interrupt: Callable[[], None] | None = None

    def request(self) -> None:
        with self._lock:
            self.requested = True
            if self._interrupt is not None:
                self._interrupt()

    @contextlib.contextmanager
    def interrupting(self, interrupt: Callable[[], None]) -> Iterator[None]:
        """Within the block, a request also calls `interrupt`."""
        self._interrupt = interrupt
        try:
            yield
        finally:
            with self._lock:
                self._interrupt = None


# Set by a worker around each task.
halt: ContextVar[Halt | None] = ContextVar("halt", default=None)
reporter: ContextVar[Callable[[Any], None] | None] = ContextVar("reporter", default=None)


class Executor(Protocol):
    @property
    def size(self) -> int:
        """How many tasks run side by side."""

    async def run(
        self,
        function: Callable[..., Outcome],
        problem: Problem,
        *arguments: Any,
        long: bool = False,
        on_report: Callable[[Any], None] | None = None,
    ) -> Outcome:
        """Return `function(problem, *arguments)` from a worker. The call may be repeated if a worker dies.

        A task that is not `long` must end within about a tenth of a second. A long one is stopped if
        the caller is cancelled. What the task passes to `report` goes to `on_report`.
        """


async def until(seconds: float | None, calls: Sequence[Coroutine[Any, Any, None]]) -> None:
    """Run the calls side by side, and cancel those that outlast `seconds`."""
    tasks = [asyncio.ensure_future(call) for call in calls]
    try:
        ended, _ = await asyncio.wait(tasks, timeout=seconds, return_when=asyncio.FIRST_EXCEPTION)
        for error in [task.exception() for task in ended]:
            if error is not None:
                raise error
    finally:
        for task in tasks:
            task.cancel()


def is_halted() -> bool:
    current = halt.get()
    return current is not None and current.requested


def report(news: Any) -> None:
    """From within a task, tell its caller something before the task ends."""
    send = reporter.get()
    if send is not None:
        send(news)
