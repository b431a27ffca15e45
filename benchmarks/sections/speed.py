"""Moves a second, growth with size, and the time it takes to start."""

import functools
import itertools
import os
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from benchmarks.halls import made_up_hall
from benchmarks.harness import BIN, EXAMPLE, Direct, PeakMemory, options, rate_of, seconds_to, served
from benchmarks.page import table
from benchmarks.setup import Setup
from flexbay.v1 import Instance
from flexbay_client import read_instance
from flexbay_client.studies.generator import Shape, generate

SHAPES = (
    Shape(12, 4),
    Shape(24, 4),
    Shape(60, 4),
    Shape(120, 4),
    Shape(12, 40),
    Shape(100, 12, devices=4),
    Shape(100, 12, devices=4, flows_per_department=99),
    Shape(250, 24, flows_per_department=3),
)
HALLS = (20, 4, 5), (60, 4, 15), (200, 4, 50), (20, 40, 5), (200, 12, 50), (600, 12, 150)
GROWTH = "flows", "first plan (s)", "evaluations/s", "call took (s)", "worker MB"


def moves(setup: Setup) -> str:
    instance = read_instance(setup.usual)
    seconds = 1

    def rows() -> Iterator[list[object]]:
        with served() as (client, _), Direct() as direct:
            for way, solver in (("through the RPC", client), ("without it", direct)):
                runs = [
                    [
                        rate_of(solver.solve(instance, options(seconds, workers=count, seed=seed)))
                        for count in (1, 2)
                    ]
                    for seed in range(setup.seeds)
                ]
                one, two = map(statistics.median, zip(*runs, strict=True))
                ratios = [both / single for single, both in runs]
                spread = f"{min(ratios):.2f} to {max(ratios):.2f}"
                yield [way, f"{one:,.0f}", f"{two:,.0f}", f"{statistics.median(ratios):.2f}", spread]

    return table(
        ("", "one worker", "two workers", "median ratio", "ratios"),
        rows(),
    )


def growth_rows(
    setup: Setup, plants: Iterable[tuple[str, Instance]], limits: Sequence[float]
) -> Iterator[list[object]]:
    for name, instance in itertools.islice(plants, 0, None, 5 if setup.quick else 1):
        took = []
        with served() as (client, _), PeakMemory() as memory:
            for limit in limits[: 1 if setup.quick else None]:
                began = time.perf_counter()
                result = client.solve(instance, options(limit))
                took.append(f"{time.perf_counter() - began:.2f} of {limit}")
        setup.checked_cost(f"made-up {name}", "plan", instance, result)
        yield [
            name,
            f"{sum(len(period.flows) for period in instance.periods):,}",
            f"{seconds_to(result, float('inf')):.2f}",
            f"{rate_of(result):,.0f}",
            ", ".join(took),
            f"{memory.megabytes:.0f}",
        ]


def growth(setup: Setup) -> str:
    plants = (
        (f"{each.departments} × {each.periods} × {each.devices}", generate(each, seed=1)[0])
        for each in SHAPES
    )
    header = "departments × periods × types", *GROWTH
    return table(header, growth_rows(setup, plants, (1, 3)))


def halls(setup: Setup) -> str:
    plants = ((" × ".join(map(str, size)), made_up_hall(*size)) for size in HALLS)
    header = "departments × periods × obstacles", *GROWTH
    return table(header, growth_rows(setup, plants, (1, 3)))


def start(setup: Setup) -> str:
    def overhead(*arguments: Path | str, **environment: str) -> float:
        command = [BIN / "flexbay", "solve", *arguments, "--max-evaluations", "1", "--time-limit", "0.001"]
        began = time.perf_counter()
        subprocess.run(command, capture_output=True, env=os.environ | environment, check=False)
        return time.perf_counter() - began

    def readiness(**environment: str) -> float:
        began = time.perf_counter()
        with served(**environment):
            return time.perf_counter() - began

    def rows() -> Iterator[list[object]]:
        hall = EXAMPLE.with_name("existing-plant.json")
        for name, measure in (
            ("`solve` with bays, beyond its search", functools.partial(overhead, setup.usual)),
            ("`solve` with free placement", functools.partial(overhead, hall, "--distance", "rectilinear")),
            ("`solve` with doors", functools.partial(overhead, hall)),
            ("a server, until it is ready", readiness),
        ):
            with tempfile.TemporaryDirectory() as empty:
                first = "" if setup.quick else f"{measure(FLEXBAY_CACHE_DIR=empty):.1f}"
            yield [name, first, f"{statistics.median(measure() for _ in range(3)):.2f}"]

    return table(("", "first run, compiling", "later, median of 3"), rows())
