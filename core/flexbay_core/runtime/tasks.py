"""What a task can do on its worker: report to its caller, and hear that it should end."""

import contextlib
import threading
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from typing import Any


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
# Set by a server around the checking of a request.
on_give_way: ContextVar[Callable[[], None] | None] = ContextVar("way_giver", default=None)


def give_way() -> None:
    """In a long check of input: let more urgent work go first, or end if nobody waits for this any more."""
    if (callback := on_give_way.get()) is not None:
        callback()


def is_halted() -> bool:
    current = halt.get()
    return current is not None and current.requested


def report(value: Any) -> None:
    """From within a task, tell its caller something before the task ends."""
    send = reporter.get()
    if send is not None:
        send(value)
