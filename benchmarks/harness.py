"""What all sections share: servers, and what is read from their results."""

import asyncio
import collections
import contextlib
import json
import os
import subprocess
import sys
import threading
from collections.abc import Iterator
from datetime import timedelta
from pathlib import Path

import psutil

from flexbay.v1 import Instance, OptimizeOptions, OptimizeRequest, Result
from flexbay_client import Client
from flexbay_core.methods import method_for
from flexbay_core.requests import read_search
from flexbay_core.search.driver import Driver
from flexbay_server.pool.local import LocalWorkers
from flexbay_server.pool.scheduler import Scheduler

BIN = Path(sys.executable).parent
EXAMPLE = Path(__file__).resolve().parent.parent / "examples" / "plant.json"
WORKERS = 2


def options(seconds: float, **fields: object) -> OptimizeOptions:
    return OptimizeOptions(time_limit=timedelta(seconds=seconds), **fields)


def cost_of(result: Result) -> float:
    return result.solution.cost.total if result.HasField("solution") else float("inf")


def seconds_of(result: Result) -> float:
    return result.statistics.elapsed.ToNanoseconds() / 1e9


def rate_of(result: Result) -> float:
    return result.statistics.evaluations / max(seconds_of(result), 1e-9)


def seconds_to(result: Result, cost: float) -> float:
    reached = (
        improvement.elapsed.ToNanoseconds() / 1e9
        for improvement in result.statistics.improvements
        if improvement.cost <= cost
    )
    return next(reached, float("inf"))


@contextlib.contextmanager
def served(*flags: str, **environment: str) -> Iterator[tuple[Client, str]]:
    """Yield a client of a new server on loopback, and its address."""
    command = [
        BIN / "flexbay-server",
        "--listen",
        "127.0.0.1:0",
        "--metrics-listen",
        "off",
        "--workers",
        str(WORKERS),
    ]
    with subprocess.Popen(
        [*command, *flags], stderr=subprocess.PIPE, text=True, env=os.environ | environment
    ) as process:
        try:
            address = next(json.loads(line)["address"] for line in process.stderr if '"address"' in line)
            threading.Thread(target=collections.deque, args=(process.stderr, 0), daemon=True).start()
            with Client(address) as client:
                yield client, address
        finally:
            process.terminate()
            process.wait()


class _Deaf:
    def progress(self, progress: object) -> None:
        pass

    def incumbent(self, solution: object) -> None:
        pass


class Direct:
    """The same driver and worker pool as the server's, called without gRPC."""

    def __enter__(self) -> "Direct":
        self._runner = asyncio.Runner()
        self._scheduler = Scheduler(LocalWorkers(WORKERS))
        self._runner.run(self._scheduler.ready())
        return self

    def __exit__(self, *_: object) -> None:
        self._runner.run(self._scheduler.backend.close())
        self._runner.close()

    def solve(self, instance: Instance, settings: OptimizeOptions) -> Result:
        search = read_search(OptimizeRequest(instance=instance, options=settings))
        return self._runner.run(Driver(method_for(*search, self._scheduler.share()), _Deaf()).run())


class PeakMemory:
    """Watches the resident megabytes of the largest childless process below this one: a worker."""

    def __enter__(self) -> "PeakMemory":
        self.megabytes = 0.0
        self._done = threading.Event()
        self._thread = threading.Thread(target=self._watch)
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._done.set()
        self._thread.join()

    def _watch(self) -> None:
        over = False
        while not over:
            over = self._done.wait(0.25)
            with contextlib.suppress(psutil.Error):
                family = psutil.Process().children(recursive=True)
                # A fork server whose workers have ended is childless too.
                parents = {each.ppid() for each in family}
                parents |= {
                    each.pid for each in psutil.Process().children() if "fork_server" in str(each.cmdline())
                }
                sizes = [each.memory_info().rss / 1e6 for each in family if each.pid not in parents]
                self.megabytes = max([self.megabytes, *sizes])
