"""Worker processes on this machine, each behind its own pipe.

A pipe per worker lets a running task report incumbents, sends a problem to each worker only once, and
lets one task be stopped by killing its process. A new worker is forked ready within milliseconds.
"""

import asyncio
import weakref
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from flexbay_core.model.problem import Problem
from flexbay_server.pool import worker
from flexbay_server.pool.backend import Task, WorkerLostError
from flexbay_server.pool.launcher import process_context


class _Worker:
    """A process, and the one thread that talks to it."""

    def __init__(self) -> None:
        self.thread = ThreadPoolExecutor(1, "flexbay-worker")
        self.process: Any = None
        self._pipe: Any = None
        self._ended = False
        self._known: dict[str, weakref.ref[Problem]] = {}

    def start(self) -> None:
        context = process_context()
        self._pipe, theirs = context.Pipe()
        process = context.Process(target=worker.serve, args=(theirs,), daemon=True)
        process.start()
        self.process = process
        theirs.close()
        self._pipe.recv()

    def call(self, task: Task, on_report: Callable[[Any], object]) -> Any:
        key = task.problem.key
        forget = [old for old, problem in self._known.items() if problem() is None]
        unsent = None if key in self._known else task.problem
        self._known = {old: problem for old, problem in self._known.items() if old not in forget}
        self._known[key] = weakref.ref(task.problem)
        try:
            if self.process is None:
                self.start()
            if self._ended:
                raise EOFError
            self._pipe.send((task.function, key, unsent, task.arguments, forget))
            while (reply := self._pipe.recv())[0] == worker.REPORT:
                on_report(reply[1])
        except (EOFError, OSError) as error:
            raise WorkerLostError from error
        if reply[0] == worker.FAILED:
            raise RuntimeError(f"a task failed on its worker:\n{reply[1]}")
        return reply[1]

    def end(self) -> None:
        self._ended = True
        if self.process is not None:
            self.process.kill()
        self.thread.submit(self._clean_up)
        self.thread.shutdown(wait=False)

    def _clean_up(self) -> None:
        if self.process is not None:
            self.process.kill()
            self.process.join()
            self._pipe.close()


class LocalWorkers:
    """Keeps `size` workers ready, and starts more while long tasks hold some."""

    def __init__(self, size: int) -> None:
        self.size = size
        self._idle: list[_Worker] = []
        self._busy: set[_Worker] = set()

    async def start(self) -> None:
        loop = asyncio.get_running_loop()
        self._idle = [_Worker() for _ in range(self.size)]
        await asyncio.gather(*(loop.run_in_executor(each.thread, each.start) for each in self._idle))

    def _take(self) -> _Worker:
        while self._idle:
            candidate = self._idle.pop()
            if candidate.process.is_alive():
                return candidate
            candidate.end()
        return _Worker()

    async def run(self, task: Task) -> Any:
        loop, chosen = asyncio.get_running_loop(), self._take()

        def deliver(news: Any) -> None:
            if task.on_report is not None and chosen in self._busy:
                task.on_report(news)

        self._busy.add(chosen)
        try:
            outcome = await loop.run_in_executor(
                chosen.thread, chosen.call, task, lambda news: loop.call_soon_threadsafe(deliver, news)
            )
        except BaseException:
            chosen.end()
            raise
        finally:
            self._busy.discard(chosen)
        if len(self._idle) < 2 * self.size:
            self._idle.append(chosen)
        else:
            chosen.end()
        return outcome

    async def close(self) -> None:
        for each in self._idle:
            each.end()
        for each in self._busy:
            if each.process is not None:
                each.process.kill()
        self._idle.clear()
