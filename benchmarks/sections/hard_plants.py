"""Plants whose fleets bind or whose floors are full, against optima and known layouts.

A run stops as soon as it has reached its reference.
"""

import functools
import math
import statistics
from collections.abc import Callable, Iterator

from benchmarks.harness import served
from benchmarks.page import percent, table
from benchmarks.sections.quality import Run, run_once
from benchmarks.setup import Case, Setup
from flexbay.v1 import Instance, Layout
from flexbay_client import Client, read_instance
from flexbay_client.files.json_messages import read_message
from tests.support.bound_fleets import bound_bays, bound_machines
from tests.support.full_halls import FILLS, full_hall

SECONDS = 10
PLANTS_PER_STRUCTURE = 160
FULL_HALLS = 60
# A plan counts as optimal up to this share above the optimum.
TOLERANCE = 0.001


def _measure(
    setup: Setup, client: Client, name: str, seed: int, make: Callable[[], tuple[Instance, float]]
) -> tuple[Run, float]:
    """`make` returns the instance and its reference. Return the run and that reference."""

    def measure() -> tuple[Run, float]:
        instance, reference = make()
        case = Case(name, instance, 1 if setup.quick else SECONDS, reference, None)
        return run_once(setup, client, case, seed, may_stop=True), reference

    run, reference = setup.journal.once(f"hard {name} {seed}", measure)
    return Run(*run), reference


def _seconds(runs: list[Run]) -> list[str]:
    """Return the median and the longest time to the reference."""
    seconds = [run.seconds_to_reference for run in runs]
    return [f"{pick(seconds):.2f}".replace("inf", "-") for pick in (statistics.median, max)]


def _priced(client: Client, instance: Instance, layout: Layout) -> tuple[Instance, float]:
    result = client.evaluate(instance, layout)
    return instance, result.solution.cost.total if result.HasField("solution") else math.inf


def known_layouts(setup: Setup) -> str:
    def rows(client: Client) -> Iterator[list[object]]:
        for path in sorted(setup.known.glob(f"{setup.pattern}.layout.json") if setup.known else []):
            name = path.name.removesuffix(".layout.json")
            instance = read_instance(path.with_name(f"{name}.json"))
            make = functools.partial(_priced, client, instance, read_message(path, Layout))
            reference = make()[1]
            if 0 < reference < math.inf:
                runs = [_measure(setup, client, name, seed, make)[0] for seed in range(setup.seeds)]
                yield [
                    name,
                    f"{reference:,.2f}",
                    percent(max(run.cost for run in runs), reference),
                    *_seconds(runs),
                ]

    with served() as (client, _):
        return table(("plant", "known layout", "worst run", "median seconds to it", "at most"), rows(client))


def bound_fleets(setup: Setup) -> str:
    def rows(client: Client) -> Iterator[list[object]]:
        for name, make in (
            ("machines, against a MILP", bound_machines),
            ("bays, against brute force", bound_bays),
        ):
            seeds = range(4 if setup.quick else PLANTS_PER_STRUCTURE)
            found = [
                _measure(setup, client, f"{make.__name__} {seed}", seed, functools.partial(make, seed))
                for seed in seeds
            ]
            ratios = [run.cost / optimum for run, optimum in found]
            missed = sum(ratio > 1 + TOLERANCE for ratio in ratios)
            yield [
                name,
                len(found),
                ratios.count(math.inf),
                missed,
                percent(max(ratios), 1),
                _seconds([run for run, _ in found])[0],
            ]

    header = (
        "plants",
        "number",
        "without a plan",
        "more than 0.1% above",
        "worst",
        "median seconds to the optimum",
    )
    with served() as (client, _):
        return table(header, rows(client))


def full_halls(setup: Setup) -> str:
    def rows(client: Client) -> Iterator[list[object]]:
        for first, fill in enumerate(FILLS):
            seeds = range(first, len(FILLS) if setup.quick else FULL_HALLS, len(FILLS))
            found = [
                _measure(
                    setup,
                    client,
                    f"full hall {seed}",
                    seed,
                    functools.partial(_priced, client, *full_hall(seed)),
                )
                for seed in seeds
            ]
            ratios = [run.cost / known for run, known in found]
            reached = sum(ratio <= 1 + TOLERANCE for ratio in ratios)
            yield [f"{fill:.0%}", len(found), ratios.count(math.inf), reached, percent(max(ratios), 1)]

    header = "fill", "halls", "without a plan", "at or below the known layout", "worst"
    with served() as (client, _):
        return table(header, rows(client))
