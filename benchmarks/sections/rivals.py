"""`auto` against other ways to solve the same plants, on the same cores."""

import statistics
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from benchmarks.harness import WORKERS, PeakMemory, cost_of, options, rate_of, seconds_to, served
from benchmarks.page import percent, table
from benchmarks.rivals import pymoo_rival
from benchmarks.setup import Setup
from flexbay.v1 import Instance
from flexbay_client import Client

RIVALS = {
    "HGA, SCIP fitness": {"algorithm": "ALGORITHM_HGA", "evaluator": "EVALUATOR_SCIP"},
    "HSA, SCIP fitness": {"algorithm": "ALGORITHM_HSA", "evaluator": "EVALUATOR_SCIP"},
    "SCIP on the MINLP": {"algorithm": "ALGORITHM_EXACT", "evaluator": "EVALUATOR_MINLP"},
}


def _rivals(
    setup: Setup, plant: str, instance: Instance, seconds: float
) -> Iterator[tuple[str, float, float, float]]:
    """Yield name, cost, evaluations a second and megabytes."""
    for name, fields in RIVALS.items():
        with served() as (client, _), PeakMemory() as memory:
            result = client.solve(instance, options(seconds, **fields))
        yield name, setup.checked_cost(plant, name, instance, result), rate_of(result), memory.megabytes
    with ProcessPoolExecutor(WORKERS, get_context("spawn")) as pool, PeakMemory() as memory:
        runs = list(pool.map(pymoo_rival.run, [instance] * WORKERS, [seconds] * WORKERS, range(WORKERS)))
    cost = float("inf")
    best = min(runs, key=lambda run: run[0])[2]
    if best is not None:
        with served() as (client, _):
            cost = setup.checked_cost(plant, "pymoo", instance, client.evaluate(instance, best))
    yield "pymoo GA, best of two", cost, sum(run[1] for run in runs) / seconds, memory.megabytes


def _race(setup: Setup) -> Iterator[list[object]]:
    seconds = 2 if setup.quick else 10
    for plant, instance in setup.plants().items():
        with served() as (client, _), PeakMemory() as memory:
            ours = [client.solve(instance, options(1, seed=seed)) for seed in range(setup.seeds)]
        ours.sort(key=lambda each: setup.checked_cost(plant, each.statistics.seed, instance, each))
        median = ours[len(ours) // 2]
        worst = ours[-1]
        for name, result in (("auto, median run", median), ("auto, worst run", worst)):
            cost = cost_of(result)
            figures = f"{cost:,.0f}", percent(cost, cost_of(median)), "", f"{rate_of(result):,.0f}"
            yield [plant, name, 1, *figures, f"{memory.megabytes:.0f}"]
        for name, cost, rate, megabytes in _rivals(setup, plant, instance, seconds):
            overtaken = f"{max(seconds_to(result, cost) for result in ours):.2f}".replace("inf", "never")
            figures = (
                f"{cost:,.0f}".replace("inf", "-"),
                percent(cost, cost_of(median)),
                overtaken,
                f"{rate:,.1f}",
            )
            yield [plant, name, seconds, *figures, f"{megabytes:.0f}"]


def race(setup: Setup) -> str:
    header = (
        "plant",
        "method",
        "seconds",
        "cost",
        "above auto",
        "auto is there after (s)",
        "evaluations/s",
        "worker MB",
    )
    return table(header, _race(setup))


def _without_devices(instance: Instance) -> Instance:
    bare = Instance()
    bare.CopyFrom(instance)
    del bare.devices[:]
    for flow in (flow for period in bare.periods for flow in period.flows):
        del flow.device_terms[:]
    return bare


def _with_a_bulky_product(instance: Instance) -> Instance:
    """Let every fifth department send goods that only the last type can carry, at four times the cost."""
    bulky = Instance()
    bulky.CopyFrom(instance)
    senders = {department.name for department in bulky.departments[::5]}
    *others, last = bulky.devices
    for flow in (flow for period in bulky.periods for flow in period.flows if flow.source in senders):
        flow.device_terms.add(
            device=last.name, capacity=last.capacity / 4, transport_cost=4 * last.transport_cost[0]
        )
        for device in others:
            flow.device_terms.add(device=device.name, forbidden=True)
    return bulky


def together(setup: Setup) -> str:
    seconds, seeds = (1, range(1)) if setup.quick else (2, range(3))
    plants = setup.plants()
    made_up = "made-up 24×4"
    plants[f"{made_up}, a fifth of the flows bulky"] = _with_a_bulky_product(plants[made_up])

    def cost(client: Client, plant: str, way: str, searched: Instance) -> float:
        layouts = (client.solve(searched, options(seconds, seed=seed)).solution.layout for seed in seeds)
        results = (client.evaluate(plants[plant], layout) for layout in layouts)
        return statistics.median(
            setup.checked_cost(plant, f"{way} {seed}", plants[plant], each)
            for seed, each in enumerate(results)
        )

    def rows(client: Client) -> Iterator[list[object]]:
        for plant, instance in plants.items():
            apart = cost(client, plant, "apart", _without_devices(instance))
            joint = cost(client, plant, "together", instance)
            yield [plant, f"{apart:,.0f}", f"{joint:,.0f}", f"{1 - joint / apart:z.2%}"]

    with served() as (client, _):
        return table(("plant", "layout, then fleet", "together", "saving"), rows(client))
