"""The `scip` and `fast` evaluators against the plain model, on layouts that `auto` found."""

import time
from collections.abc import Iterator

from benchmarks.harness import EXAMPLE, served
from benchmarks.page import percent, table
from benchmarks.rivals.plain_milp import solve_plainly
from benchmarks.setup import Setup
from flexbay.v1 import Instance, OptimizeOptions
from flexbay_client import read_instance
from flexbay_client.studies.generator import Shape, generate
from flexbay_core.bays.encoding import read_layouts
from flexbay_core.bays.pricer import BayPricer
from flexbay_core.model.faults import Faults
from flexbay_core.model.problem import build_problem
from flexbay_core.pricing.plan import equip_by_scip
from flexbay_core.runtime.scip import DEFAULT_GAP, Limits

SECONDS = 5


def few_flows(count: int) -> dict[str, Instance]:
    """Return the example, and made-up plants with its three device types and flows as few and large."""
    plants = {"examples/plant.json": (example := read_instance(EXAMPLE))}
    for seed in range(count):
        shape = Shape(10 + 3 * seed, 4, mean_area=120, flows_per_department=2)
        instance = plants[f"made-up {shape.departments}×4, few flows"] = generate(shape, seed)[0]
        del instance.devices[:]
        instance.devices.extend(example.devices)
        for flow in (flow for period in instance.periods for flow in period.flows):
            flow.amount *= 10
    return plants


def _rows(setup: Setup) -> Iterator[list[object]]:
    for name, instance in (setup.plants() | few_flows(1 if setup.quick else 3)).items():
        with served() as (client, _):
            budgets = (
                OptimizeOptions(max_evaluations=500_000, seed=seed) for seed in range(min(setup.seeds, 2))
            )
            found = [client.solve(instance, budget).solution.layout for budget in budgets]
        problem = build_problem(instance)
        pricer = BayPricer(problem.data, is_thorough=True)
        seconds = [0.0, 0.0, 0.0]
        excess = 1.0
        gap = 0.0
        for message in found:
            layout = read_layouts(problem, message, Faults())[0]
            fast = pricer.quick_plan(layout)[0]
            began = time.perf_counter()
            pricer.price(layout[None].repeat(20, axis=0))
            priced = time.perf_counter()
            plan, bound = equip_by_scip(problem.data, fast, Limits(SECONDS))
            solved = time.perf_counter()
            solve_plainly(problem.data, fast, DEFAULT_GAP, SECONDS)
            spent = priced - began, solved - priced, time.perf_counter() - solved
            seconds = [total + each / len(found) for total, each in zip(seconds, spent, strict=True)]
            excess = max(excess, fast.cost / plan.cost)
            gap = max(gap, 1 - bound / plan.cost)
        quick, ours, plain = seconds
        times = f"{plain:.2f}", f"{ours:.3f}", f"{plain / ours:.1f}×"
        yield [name, *times, f"{gap:.1e}", f"{quick * 1e6 / 20:,.0f}", percent(excess, 1)]


def compare(setup: Setup) -> str:
    header = (
        "plant",
        "plain MILP (s)",
        "scip (s)",
        "speed-up",
        "largest gap",
        "fast (µs)",
        "fast above scip, at most",
    )
    return table(header, _rows(setup))
