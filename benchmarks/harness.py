"""What all sections share: servers, plants, runs and tables."""

import asyncio
import collections
import contextlib
import csv
import json
import os
import subprocess
import sys
import threading
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path

import psutil

from flexbay.v1 import Instance, OptimizeOptions, OptimizeRequest, Result
from flexbay_client import Client, read_instance
from flexbay_client.files.json_messages import to_json
from flexbay_client.studies.generator import Shape, generate
from flexbay_core.methods import method_for
from flexbay_core.requests import read_search
from flexbay_core.search.driver import Driver
from flexbay_server.pool.local import LocalWorkers
from flexbay_server.pool.scheduler import Scheduler

BIN = Path(sys.executable).parent
EXAMPLE = Path(__file__).resolve().parent.parent / "examples" / "plant.json"
WORKERS = 2


@dataclass(frozen=True)
class Setup:
    folder: Path
    quick: bool
    seeds: int
    # The instance that stands for the usual size.
    usual: Path
    # The folder's instances whose names match this pattern are used.
    pattern: str = "*"
    # Where each plan is saved, and a command that must accept it, given the instance's file and the plan's.
    plans: Path = Path("build/plans")
    checker: Sequence[str] = ()

    def keep(self, instance: Path, seed: int, result: Result) -> Result:
        """Save the result, and return it if the checker accepts it."""
        self.plans.mkdir(parents=True, exist_ok=True)
        path = self.plans / f"{self.folder.name}-{instance.stem}-{seed}.json"
        path.write_text(to_json(result), encoding="utf-8")
        if self.checker and result.HasField("solution"):
            subprocess.run([*self.checker, instance, path], check=True, stdout=subprocess.DEVNULL)
        return result

    def references(self) -> dict[str, tuple[float, float]]:
        """Return the reference cost and the seconds of each instance in the folder's reference.csv."""
        if not (self.folder / "reference.csv").exists():
            return {}
        with (self.folder / "reference.csv").open(newline="") as file:
            return {
                row["instance"]: (float(row["reference_cost"]), float(row["seconds"]))
                for row in csv.DictReader(file)
            }

    def plants(self) -> dict[str, Instance]:
        """Return the three plants with devices on which rivals and evaluators are compared."""
        plants = {self.usual.stem: read_instance(self.usual)}
        for shape in (Shape(24, 4, max_bays=7), Shape(40, 6, max_bays=8))[: 1 if self.quick else 2]:
            plants[f"made-up {shape.departments}×{shape.periods}"] = generate(shape, seed=1)[0]
        return plants


def options(seconds: float, **fields: object) -> OptimizeOptions:
    return OptimizeOptions(time_limit=timedelta(seconds=seconds), **fields)


def cost_of(result: Result) -> float:
    return result.solution.cost.total if result.HasField("solution") else float("inf")


def seconds_of(result: Result) -> float:
    return result.statistics.elapsed.ToNanoseconds() / 1e9


def rate_of(result: Result) -> float:
    return result.statistics.evaluations / seconds_of(result)


def seconds_to(result: Result, cost: float) -> float:
    reached = (
        each.elapsed.ToNanoseconds() / 1e9 for each in result.statistics.improvements if each.cost <= cost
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
        self._runner, self._scheduler = asyncio.Runner(), Scheduler(LocalWorkers(WORKERS))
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
        self.megabytes, self._done = 0.0, threading.Event()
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
                    each.pid for each in psutil.Process().children() if "forkserver" in str(each.cmdline())
                }
                sizes = [each.memory_info().rss / 1e6 for each in family if each.pid not in parents]
                self.megabytes = max([self.megabytes, *sizes])


def table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print Markdown, each row as soon as it is known."""
    print(f"\n### {title}\n\n| {' | '.join(header)} |\n|{' --- |' * len(header)}")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


def percent(cost: float, reference: float) -> str:
    return "no plan" if cost == float("inf") else f"{100 * (cost / reference - 1):+z.3f}%"
