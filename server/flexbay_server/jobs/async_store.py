"""The store as the event loop uses it: on a thread of its own, with an event for each change."""

import asyncio
import logging
import sqlite3
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

from google.rpc import code_pb2

from flexbay_server.jobs.store import Store
from flexbay_server.metrics import Metrics
from flexbay_server.statuses import RefusalError

Outcome = TypeVar("Outcome")
log = logging.getLogger("flexbay")


class StoreFailedError(RefusalError):
    def __init__(self, cause: Exception) -> None:
        super().__init__(code_pb2.UNAVAILABLE, f"The job store failed ({cause}).", retry_seconds=5)


class AsyncStore:
    def __init__(self, store: Store, metrics: Metrics) -> None:
        self.store = store
        self._metrics = metrics
        self._thread = ThreadPoolExecutor(1, "flexbay-store")
        # Set at the next change. Take it before reading, and no change is missed.
        self.changed = asyncio.Event()

    async def read(self, method: Callable[..., Outcome], *arguments: Any) -> Outcome:
        """Call a method of the store. Raises StoreFailedError."""
        try:
            return await asyncio.get_running_loop().run_in_executor(self._thread, method, *arguments)
        except sqlite3.Error as error:
            self._metrics.store_errors.inc()
            log.error("The job store failed.", extra={"cause": str(error)})
            raise StoreFailedError(error) from None

    async def write(self, method: Callable[..., Outcome], *arguments: Any) -> Outcome:
        """Like `read`. The change is made and announced even if the caller is cancelled meanwhile."""
        call = asyncio.ensure_future(self.read(method, *arguments))
        call.add_done_callback(self._announce_success)
        return await asyncio.shield(call)

    def _announce_success(self, call: asyncio.Future[Any]) -> None:
        if not call.cancelled() and call.exception() is None:
            self.announce()

    def announce(self) -> None:
        self.changed.set()
        self.changed = asyncio.Event()

    async def close(self) -> None:
        await self.read(self.store.close)
        self._thread.shutdown()
