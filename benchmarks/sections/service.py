"""What the service adds to the mathematics: latency, the stream's rate, and the cost of a task."""

import itertools
import statistics
import time
from collections.abc import Callable, Iterator

import numpy as np
import psutil

from benchmarks.cluster import dask_cluster
from benchmarks.harness import options, rate_of, served
from benchmarks.page import table
from benchmarks.setup import Setup
from flexbay.v1 import Chromosome, Evaluator
from flexbay_client import read_instance
from flexbay_core.bays.pricer import BayPricer
from flexbay_core.model.problem import build_problem
from flexbay_core.paper.genes import starting_points
from flexbay_core.search.tuning import STEP_SECONDS

FAST = Evaluator.EVALUATOR_FAST


def _seconds(call: Callable[[], object]) -> float:
    began = time.perf_counter()
    call()
    return time.perf_counter() - began


def _feasible(setup: Setup) -> tuple[BayPricer, np.ndarray, list[Chromosome]]:
    """Feasible chromosomes take the longest to price."""
    pricer = BayPricer(build_problem(read_instance(setup.usual)).data)
    genes = starting_points(np.random.default_rng(0), pricer, 500)
    genes = genes[pricer.price(pricer.decode(genes))[1] == 0]
    return pricer, genes, [Chromosome(periods=[{"genes": row} for row in each.tolist()]) for each in genes]


def latency(setup: Setup) -> str:
    instance = read_instance(setup.usual)
    chromosome = _feasible(setup)[2][0]
    with served() as (client, _):

        def row(name: str) -> list[str]:
            calls = range(50 if setup.quick else 300)
            times = [
                1000 * _seconds(lambda: client.evaluate(instance, chromosome, evaluator=FAST)) for _ in calls
            ]
            return [name, f"{statistics.median(times):.1f}", f"{np.percentile(times, 99):.1f}"]

        rows = [row("idle")]
        events = client.optimize(instance, options(3000))
        next(events)
        rows.append(row("all workers searching"))
        events.close()
    return table(("server", "median (ms)", "p99 (ms)"), rows)


def stream(setup: Setup) -> str:
    instance = read_instance(setup.usual)
    pricer, genes, chromosomes = _feasible(setup)
    repeats = (20_000 if setup.quick else 200_000) // len(genes)
    count = repeats * len(genes)
    alone = count / _seconds(lambda: [pricer.price(pricer.decode(genes)) for _ in range(repeats)])

    def rows() -> Iterator[list[str]]:
        yield ["in process, on arrays, one core", f"{alone:,.0f}", "1.00"]
        for workers in ("1", "2"):
            with served("--workers", workers) as (client, _):
                source = itertools.islice(itertools.cycle(chromosomes), count)
                fitnesses = client.evaluate_stream(instance, source, evaluator=FAST)
                rate = count / _seconds(lambda each=fitnesses: sum(1 for _ in each))
            yield [f"EvaluateStream, --workers {workers}", f"{rate:,.0f}", f"{rate / alone:.2f}"]

    return table(("", "a second", "ratio"), rows())


def dask(setup: Setup) -> str:
    instance = read_instance(setup.usual)
    chromosomes = _feasible(setup)[2]
    seconds, count = (1, 10_000) if setup.quick else (5, 100_000)

    def busy() -> dict[str, float]:
        """Return the processor seconds of the server's main process and of Dask's scheduler."""
        named = {" ".join(each.cmdline()[:3]): each for each in psutil.Process().children()}
        return {
            role: sum(sum(each.cpu_times()[:2]) for name, each in named.items() if role in name)
            for role in ("flexbay-server", "dask scheduler")
        }

    def row(pool: str, *flags: str) -> list[str]:
        with served(*flags) as (client, _):
            while client.solve(instance, options(0.5)).statistics.workers < 2:
                pass
            before = busy()
            result = client.solve(instance, options(seconds))
            between = busy()
            source = itertools.islice(itertools.cycle(chromosomes), count)
            took = _seconds(lambda: sum(1 for _ in client.evaluate_stream(instance, source, evaluator=FAST)))
            after = busy()
        slices = 2 * seconds / STEP_SECONDS
        per_slice = " / ".join(f"{1e3 * (between[role] - before[role]) / slices:.1f}" for role in before)
        per_chromosome = " / ".join(f"{1e6 * (after[role] - between[role]) / count:.1f}" for role in before)
        return [pool, f"{rate_of(result):,.0f}", per_slice, f"{count / took:,.0f}", per_chromosome]

    rows = [row("local")]
    with dask_cluster() as (address, _):
        rows.append(row("Dask", "--dask-scheduler", address))
    header = (
        "two workers",
        "evaluations/s",
        "ms a step: server / scheduler",
        "chromosomes/s",
        "µs each: server / scheduler",
    )
    return table(header, rows)
