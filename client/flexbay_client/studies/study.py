"""What the studies share: running seeds over the RPCs, and the shape of their findings."""

import statistics
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from flexbay.v1 import Instance, OptimizeOptions, Result
from flexbay_client.client import Client
from flexbay_client.tables.formats.csv import csv_text

Cell = str | float | None


@dataclass(frozen=True)
class Findings:
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    chart: str  # SVG

    def csv(self) -> str:
        return csv_text([self.header, *self.rows])


@dataclass(frozen=True)
class Runner:
    """Runs one setting once for each seed. `advance` hears how many runs are done."""

    client: Client
    seeds: range
    advance: Callable[[int], None]

    def run(self, instance: Instance, options: OptimizeOptions) -> list[Result]:
        results = []
        for seed in self.seeds:
            seeded = OptimizeOptions()
            seeded.CopyFrom(options)
            seeded.seed = seed
            results.append(self.client.solve(instance, seeded))
            self.advance(1)
        return results


def costs_of(results: Sequence[Result]) -> list[float]:
    """Return the costs of the runs that found a plan."""
    return [result.solution.cost.total for result in results if result.HasField("solution")]


def mean_seconds(results: Sequence[Result]) -> float:
    return statistics.fmean(result.statistics.elapsed.ToNanoseconds() / 1e9 for result in results)


def spread(costs: Sequence[float]) -> list[Cell]:
    """Return the best, the mean, the worst and the standard deviation."""
    if not costs:
        return [None] * 4
    return [
        min(costs),
        statistics.fmean(costs),
        max(costs),
        statistics.stdev(costs) if len(costs) > 1 else None,
    ]


def percent_above(value: float, base: float) -> float:
    return 100 * (value / base - 1) if base else 0.0
