"""What runs on the workers of a Dask cluster."""

import asyncio
import collections
import contextvars
import itertools
import pickle
import threading
from typing import Any, NamedTuple

import distributed
from distributed import WorkerPlugin

from flexbay_core.model.problem import Problem
from flexbay_core.runtime.tasks import Halt, halt, reporter
from flexbay_core.warm_up import warm_up

MAX_PROBLEM_BYTES = 256 << 20
KEPT_REPORTS = 8
Reports = list[tuple[int, bytes]]

# The least recently used first, each with its size.
_problems: collections.OrderedDict[str, tuple[Problem, int]] = collections.OrderedDict()
_reports: dict[str, collections.deque[tuple[int, bytes]]] = {}
_lock = threading.Lock()


class WarmUp(WorkerPlugin):  # type: ignore[misc]
    """Compiles the kernels before a worker, now or later, takes tasks."""

    name = "flexbay-warm-up"
    idempotent = True

    async def setup(self, worker: Any) -> None:
        await asyncio.to_thread(warm_up)


class Reply(NamedTuple):
    worker: str
    outcome: bytes | None  # None if the worker does not have the problem
    reports: Reports


def _problem(key: str, pickled: bytes | None) -> Problem | None:
    with _lock:
        if pickled is not None and key not in _problems:
            _problems[key] = pickle.loads(pickled), len(pickled) + 100_000
            while len(_problems) > 1 and sum(size for _, size in _problems.values()) > MAX_PROBLEM_BYTES:
                _problems.popitem(last=False)
        if key not in _problems:
            return None
        _problems.move_to_end(key)
        return _problems[key][0]


def run(dask_key: bytes, key: str, pickled_problem: bytes | None, call: bytes, long: bool) -> Reply:
    name = dask_key.decode()
    worker = distributed.get_worker()
    problem = _problem(key, pickled_problem)
    if problem is None:
        return Reply(worker.address, None, [])
    function, arguments = pickle.loads(call)
    reports = _reports[name] = collections.deque(maxlen=KEPT_REPORTS)
    numbers = itertools.count()
    stop = Halt()
    ended = threading.Event()

    def watch() -> None:
        # Dask cannot stop a running task; it only marks it, also when the server has died.
        while not ended.wait(0.1):
            if getattr(worker.state.tasks.get(name), "state", "cancelled") == "cancelled":
                stop.request()

    def work() -> Any:
        halt.set(stop)
        reporter.set(lambda value: reports.append((next(numbers), pickle.dumps(value))))
        return function(problem, *arguments)

    try:
        if long:
            # The worker's thread is replaced, so that steps go on beside this task.
            distributed.secede()
            threading.Thread(target=watch, daemon=True).start()
        return Reply(worker.address, pickle.dumps(contextvars.copy_context().run(work)), list(reports))
    finally:
        ended.set()
        del _reports[name]


def recent_reports(names: list[str]) -> dict[str, Reports]:
    return {name: list(reports) for name in names if (reports := _reports.get(name))}
