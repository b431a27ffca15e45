"""The workers of a Dask cluster."""

import asyncio
import contextlib
import logging
import pickle
import uuid
import warnings
import weakref
from typing import Any

import distributed

from flexbay_core.model.problem import Problem
from flexbay_server.pool import dask_worker
from flexbay_server.pool.backend import Task, WorkerLostError
from flexbay_server.settings import StartError

POLL_SECONDS = 0.2
CONNECT_SECONDS = 30
ANSWER_SECONDS = 5

log = logging.getLogger("flexbay")


class _Listener:
    """Hands each of a task's reports on once."""

    def __init__(self, task: Task) -> None:
        self._on_report = task.on_report
        self._next = 0

    def hear(self, reports: dask_worker.Reports) -> None:
        for number, pickled in reports:
            if number >= self._next and self._on_report is not None:
                self._next = number + 1
                self._on_report(pickle.loads(pickled))


class DaskCluster:
    """A worker keeps each problem that it has been sent, and asks for one that it lacks."""

    def __init__(self, address: str) -> None:
        self.size = 0
        self._address = address
        self._client: Any = None
        self._prepared = ""
        self._polling: asyncio.Task[None] | None = None
        self._listeners: dict[str, _Listener] = {}
        self._sent: weakref.WeakSet[Problem] = weakref.WeakSet()
        warnings.filterwarnings("ignore", "Sending large graph")

    async def start(self) -> None:
        try:
            await self._connect()
            await self._count_workers()
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise StartError(
                f"--dask-scheduler: The scheduler at {self._address} cannot be used ({error})."
            ) from None
        self._polling = asyncio.create_task(self._poll())
        log.info("Waiting for a Dask worker.")
        while not self.size:
            await asyncio.sleep(0.05)

    async def _connect(self) -> None:
        self._client = await distributed.Client(
            self._address, asynchronous=True, set_as_default=False, timeout=CONNECT_SECONDS
        )

    async def _count_workers(self) -> None:
        """A scheduler that has restarted is another one, and does not know the plugin."""
        identity = await asyncio.wait_for(self._client.scheduler.identity(n_workers=0), ANSWER_SECONDS)
        if identity["id"] != self._prepared:
            self.size = 0
            await self._client.register_plugin(dask_worker.WarmUp())
            self._prepared = identity["id"]
        self.size = sum((await asyncio.wait_for(self._client.nthreads(), ANSWER_SECONDS)).values())

    async def can_work(self) -> bool:
        return self.size > 0

    async def _poll(self) -> None:
        while True:
            try:
                if self._client.status == "closed":
                    await self._connect()
                await self._count_workers()
                if self._listeners:
                    await asyncio.wait_for(self._collect_reports(), 6 * ANSWER_SECONDS)
            except Exception as error:
                self.size = 0
                log.warning("The Dask scheduler does not answer.", extra={"cause": repr(error)})
                await asyncio.sleep(2)
            await asyncio.sleep(POLL_SECONDS)

    async def _collect_reports(self) -> None:
        replies = await self._client.run(dask_worker.recent_reports, list(self._listeners), on_error="ignore")
        for reply in replies.values():
            for name in reply.keys() & self._listeners.keys():
                self._listeners[name].hear(reply[name])

    async def run(self, task: Task) -> Any:
        # Without workers, tasks wait for the cluster to come back.
        while not self.size or self._client.status != "running":
            await asyncio.sleep(POLL_SECONDS)
        is_new = task.problem not in self._sent
        self._sent.add(task.problem)
        reply = await self._submit(task, with_problem=is_new)
        while reply.outcome is None:
            reply = await self._submit(
                task, with_problem=True, workers=[reply.worker], allow_other_workers=True
            )
        return pickle.loads(reply.outcome)

    async def _submit(self, task: Task, *, with_problem: bool, **placement: Any) -> dask_worker.Reply:
        name = f"flexbay-{uuid.uuid4().hex}"
        listener = _Listener(task)
        problem = pickle.dumps(task.problem) if with_problem else None
        arguments = task.problem.key, problem, pickle.dumps((task.function, task.arguments)), task.long
        # The name goes as bytes, since Dask would take the key's own text for a reference to its result.
        future = self._client.submit(dask_worker.run, name.encode(), *arguments, key=name, **placement)
        if task.long and task.on_report is not None:
            self._listeners[name] = listener
        try:
            reply: dask_worker.Reply = await future
        except distributed.KilledWorker:
            raise WorkerLostError("The task's worker died as often as Dask allows.", final=True) from None
        except (distributed.client.FutureCancelledError, OSError) as error:
            raise WorkerLostError("The Dask cluster lost the task.") from error
        finally:
            self._listeners.pop(name, None)
            future.release()
        listener.hear(reply.reports)
        return reply

    async def close(self) -> None:
        if self._polling is not None:
            self._polling.cancel()
        if self._client is not None:
            with contextlib.suppress(OSError):
                await self._client.close()
