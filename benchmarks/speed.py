"""Moves a second, growth with size, and the time it takes to start."""

import os
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterator

from benchmarks.harness import BIN, Direct, PeakMemory, Setup, options, rate_of, seconds_to, served, table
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


def moves(setup: Setup) -> None:
    instance, seconds = read_instance(setup.usual), 1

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

    table(
        f"Moves a second on {setup.usual.stem}",
        ("", "one worker", "two workers", "median ratio", "ratios"),
        rows(),
    )


def _growth(setup: Setup) -> Iterator[list[object]]:
    limits = (1,) if setup.quick else (1, 5)
    for shape in SHAPES[:: 5 if setup.quick else 1]:
        instance, took = generate(shape, seed=1)[0], []
        with served() as (client, _), PeakMemory() as memory:
            for limit in limits:
                began = time.perf_counter()
                result = client.solve(instance, options(limit))
                took.append(f"{time.perf_counter() - began:.2f} of {limit}")
        yield [
            f"{shape.departments} × {shape.periods} × {shape.devices}",
            f"{sum(len(period.flows) for period in instance.periods):,}",
            f"{seconds_to(result, float('inf')):.2f}",
            f"{rate_of(result):,.0f}",
            ", ".join(took),
            f"{memory.megabytes:.0f}",
        ]


def growth(setup: Setup) -> None:
    header = (
        "departments × periods × types",
        "flows",
        "first plan (s)",
        "moves/s",
        "call took (s)",
        "worker MB",
    )
    table("Made-up plants of growing size, through the RPC", header, _growth(setup))


def start(setup: Setup) -> None:
    def overhead(**environment: str) -> float:
        command = [BIN / "flexbay", "solve", setup.usual, "--max-evaluations", "1", "--time-limit", "0.001"]
        began = time.perf_counter()
        subprocess.run(command, capture_output=True, env=os.environ | environment, check=False)
        return time.perf_counter() - began

    rows = [["kernels cached, median of 5", f"{statistics.median(overhead() for _ in range(5)):.2f}"]]
    if not setup.quick:
        with tempfile.TemporaryDirectory() as empty:
            rows.append(["first run, compiling", f"{overhead(FLEXBAY_CACHE_DIR=empty):.1f}"])
    table("The command's overhead", ("", "seconds"), rows)
