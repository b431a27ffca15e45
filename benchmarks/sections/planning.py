"""What planning along the aisles gains, and what a few moves save."""

import copy
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.halls import ring_hall
from benchmarks.harness import BIN, EXAMPLE, WORKERS, options, rate_of, served
from benchmarks.page import percent, table
from benchmarks.setup import Setup
from flexbay.v1 import Distance, Instance, Result
from flexbay_client import Client, read_instance
from flexbay_client.files.instance_writer import write_instance
from flexbay_client.files.json_messages import read_message


def _listed_or_example(setup: Setup, name: str) -> tuple[str, Instance]:
    path = next(setup.folder.glob(f"**/{name}.json"), EXAMPLE.with_name("existing-plant.json"))
    instance = read_instance(path)
    instance.floor.distance = Distance.DISTANCE_RECTILINEAR
    return path.stem, instance


def aisles(setup: Setup) -> str:
    seconds = 1 if setup.quick else 3
    seeds = min(setup.seeds, 5)

    def pair(client: Client, name: str, straight: Instance, seed: int) -> list[float]:
        along = copy.deepcopy(straight)
        along.floor.distance = Distance.DISTANCE_AISLES
        blind, aware = (client.solve(each, options(seconds, seed=seed)) for each in (straight, along))
        priced = client.evaluate(along, blind.solution.layout)
        return [
            setup.checked_cost(f"aisles {name}", f"rectilinear {seed}", along, priced),
            setup.checked_cost(f"aisles {name}", seed, along, aware),
            rate_of(aware) / rate_of(blind),
        ]

    def rows() -> Iterator[list[str]]:
        with served() as (client, _):
            for name, instance in _listed_or_example(setup, "hall-35"), ("made-up ring of 30", ring_hall(30)):
                runs = [pair(client, name, instance, seed) for seed in range(seeds)]
                blind, aware, speed = map(statistics.median, zip(*runs, strict=True))
                least = percent(max(run[1] / run[0] for run in runs), 1)
                yield [name, f"{blind:,.0f}", f"{aware:,.0f}", percent(aware, blind), least, f"{speed:.2f}"]

    header = "hall", "planned rectilinearly", "planned along the aisles", "difference", "in the worst pair"
    return table((*header, "speed, as a share"), rows())


def tradeoff(setup: Setup) -> str:
    name, instance = _listed_or_example(setup, "hall-20-open")

    def run(seed: int, folder: Path) -> list[float]:
        write_instance(plant := folder / "plant.json", instance)
        flags = ["--seed", str(seed), "--workers", str(WORKERS), *["--time-limit", "0.3"] * setup.quick]
        began = time.perf_counter()
        command = [BIN / "flexbay", "tradeoff", plant, "--plans", plans := folder / str(seed), *flags]
        subprocess.run(command, capture_output=True, check=True)
        took = time.perf_counter() - began
        results = {each: read_message(plans / f"{each}.json", Result) for each in ("moves-2", "no-limit")}
        return [took] + [
            setup.checked_cost(f"tradeoff {name}", f"{limit} {seed}", instance, result)
            for limit, result in results.items()
        ]

    with tempfile.TemporaryDirectory() as folder:
        columns = list(zip(*(run(seed, Path(folder)) for seed in range(min(setup.seeds, 5))), strict=True))
    rows = (
        [label, *(f"{pick(each):,.2f}" for each in columns)]
        for label, pick in (("median", statistics.median), ("worst", max))
    )
    return table((name, "the command took (s)", "two moves", "no limit"), rows)
