"""How near `auto` comes to the references, and how soon."""

import statistics
from collections.abc import Iterator

from benchmarks import harness
from benchmarks.harness import Direct, PeakMemory, Setup, cost_of, options, percent, served, table
from flexbay.v1 import Status
from flexbay_client import Client, read_instance

HEADER = (
    *("instance", "seconds", "runs at the reference", "median", "best", "worst", "best cost"),
    *("median seconds to it", "proven", "moves/s", "worker MB"),
)


def _rows(setup: Setup, solver: Client | Direct) -> Iterator[list[object]]:
    references = setup.references()
    for path in sorted(setup.folder.glob(f"{setup.pattern}.json")):
        instance = read_instance(path)
        reference, seconds = references.get(path.stem, (None, 5))
        seconds = min(seconds, 1) if setup.quick else seconds
        with PeakMemory() as memory:
            results = [solver.solve(instance, options(seconds, seed=seed)) for seed in range(setup.seeds)]
        costs = [cost_of(setup.keep(path, seed, result)) for seed, result in enumerate(results)]
        reference = reference or min(costs)
        # References have four decimals; with devices, 0.01% is the gap to which they were solved.
        target = reference * (1.0001 if instance.devices else 1) + 5e-5
        yield [
            path.stem,
            f"{seconds:g}",
            f"{sum(cost <= target for cost in costs)}/{len(costs)}",
            percent(statistics.median(costs), reference),
            percent(min(costs), reference),
            percent(max(costs), reference),
            f"{min(costs):,.4f}",
            f"{statistics.median(harness.seconds_to(result, target) for result in results):.2f}".replace(
                "inf", "-"
            ),
            sum(result.status == Status.STATUS_OPTIMAL for result in results),
            f"{statistics.median(map(harness.rate_of, results)) / 1e6:.1f} M",
            f"{memory.megabytes:.0f}",
        ]


def through_rpc(setup: Setup) -> None:
    with served() as (client, _):
        table("auto against the references, through the RPC", HEADER, _rows(setup, client))


def direct(setup: Setup) -> None:
    with Direct() as solver:
        table("auto against the references, without the RPC", HEADER, _rows(setup, solver))
