"""How near `auto` comes to the references, how soon, and what the structure is worth."""

import contextlib
import dataclasses
import functools
import math
import statistics
from collections.abc import Iterator
from typing import NamedTuple

from benchmarks.harness import options, rate_of, seconds_to, served
from benchmarks.page import percent, table
from benchmarks.setup import Case, Setup
from flexbay.v1 import Instance, Progress, Result, Status, Structure
from flexbay_client import Client
from flexbay_client.structures import is_free

# Once this many runs have ended on the reference and none below it, the others stop when they reach it.
SETTLED = 3
# The seconds that one instance gets in its other structure, or one run if that is longer.
OTHER_SECONDS = 3


class Run(NamedTuple):
    cost: float
    seconds_to_reference: float
    is_proven: bool
    rate: float


def label(case: Case) -> str:
    if case.has_doors:
        return f"doors {case.name}"
    if case.offset is not None:
        return f"rows {case.name}"
    return f"{'free' if is_free(case.instance) else 'bays'} {case.name}"


def _slack(case: Case) -> float:
    """References have four decimals; with devices, 0.01% is the gap to which they were solved."""
    return (case.reference or 0) * 1e-4 * bool(case.instance.devices) + 5e-5


def run_once(setup: Setup, client: Client, case: Case, seed: int, may_stop: bool) -> Run:
    target = (case.reference or -math.inf) + _slack(case)
    progress = Progress()
    with contextlib.closing(client.optimize(case.instance, options(case.seconds, seed=seed))) as events:
        for event in events:
            progress = event.progress if event.HasField("progress") else progress
            result = event.result
            if may_stop and event.HasField("incumbent") and event.incumbent.cost.total <= target:
                result = Result(status=Status.STATUS_FEASIBLE, solution=event.incumbent)
                result.statistics.elapsed.CopyFrom(progress.elapsed)
                result.statistics.evaluations = progress.evaluations
                result.statistics.improvements.add(elapsed=progress.elapsed, cost=event.incumbent.cost.total)
                break
    cost = setup.checked_cost(label(case), seed, case.instance, result)
    return Run(cost, seconds_to(result, target), result.status == Status.STATUS_OPTIMAL, rate_of(result))


def runs_of(setup: Setup, client: Client, case: Case, seeds: int) -> list[Run]:
    runs: list[Run] = []
    for seed in range(seeds):
        above = sorted(run.cost - (case.reference or math.inf) for run in runs)[:SETTLED]
        may_stop = len(above) == SETTLED and all(abs(each) <= 5e-5 for each in above)
        measure = functools.partial(run_once, setup, client, case, seed, may_stop)
        runs.append(Run(*setup.journal.once(f"{label(case)} {case.seconds} {seed}", measure)))
    return runs


def _row(case: Case, runs: list[Run]) -> list[object]:
    costs = [run.cost for run in runs]
    reference = case.reference or min(costs)
    return [
        case.name,
        f"{case.seconds:g}",
        f"{reference:,.4f}",
        f"{sum(cost <= reference + _slack(case) for cost in costs)}/{len(costs)}",
        *(percent(pick(costs), reference) for pick in (statistics.median, min, max)),
        f"{statistics.median(run.seconds_to_reference for run in runs):.2f}".replace("inf", "-"),
        sum(run.is_proven for run in runs),
        f"{statistics.median(run.rate for run in runs) / 1e6:.1f} M",
    ]


def against_references(setup: Setup, *, free: bool) -> str:
    header = (
        *("instance", "seconds", "reference", "runs at it", "median", "best", "worst"),
        *("median seconds to it", "proven", "evaluations/s"),
    )
    with served() as (client, _):
        cases = [case for case in setup.cases() if is_free(case.instance) == free]
        return table(header, (_row(case, runs_of(setup, client, case, setup.seeds)) for case in cases))


def _in_other_structure(case: Case) -> Case:
    instance = Instance()
    instance.CopyFrom(case.instance)
    instance.floor.structure = Structure.STRUCTURE_BAYS if is_free(instance) else Structure.STRUCTURE_FREE
    return dataclasses.replace(case, name=f"{case.name} turned", instance=instance, reference=None)


def _structures(setup: Setup, client: Client) -> Iterator[list[object]]:
    for case in setup.cases():
        other = _in_other_structure(case)
        if client.validate(other.instance):
            continue
        seeds = min(max(int(OTHER_SECONDS / case.seconds), 1), setup.seeds)
        own, turned = (
            statistics.median(run.cost for run in runs_of(setup, client, *each))
            for each in ((case, setup.seeds), (other, seeds))
        )
        free, bays = (own, turned) if is_free(case.instance) else (turned, own)
        costs = (f"{cost:,.2f}".replace("inf", "no plan") for cost in (bays, free))
        yield [label(case), f"{case.seconds:g}", *costs, percent(free, bays) if bays < math.inf else ""]


def structures(setup: Setup) -> str:
    with served() as (client, _):
        header = "instance", "seconds", "with bays", "with free placement", "difference"
        return table(header, _structures(setup, client))
