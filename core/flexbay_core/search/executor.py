"""Where solving happens: the one interface between the mathematics and a pool of workers."""

import asyncio
from collections.abc import Callable, Coroutine, Sequence
from typing import Any, Protocol, TypeVar

from flexbay_core.model.problem import Problem

Outcome = TypeVar("Outcome")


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


async def run_all(calls: Sequence[Coroutine[Any, Any, None]], timeout: float | None = None) -> None:
    """Run the calls side by side, and cancel those that outlast the timeout."""
    tasks = [asyncio.ensure_future(call) for call in calls]
    try:
        ended, _ = await asyncio.wait(tasks, timeout=timeout, return_when=asyncio.FIRST_EXCEPTION)
        for error in [task.exception() for task in ended]:
            if error is not None:
                raise error
    finally:
        for task in tasks:
            task.cancel()
