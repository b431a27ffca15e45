"""What it gains to decide layout and fleet together, in existing halls whose forklifts are the main cost."""

import copy
import math
import statistics
from collections.abc import Iterator

from benchmarks.halls import standing_in_rows
from benchmarks.harness import options, served
from benchmarks.page import table
from benchmarks.setup import Setup
from flexbay.v1 import Instance, Layout, Result
from flexbay_client import Client

SIZES = 10, 20, 40, 60
SECONDS = 5
# The factor on the costs of moves, at which only some of them pay.
MOVE_COST_FACTOR = 20
SPEED = 80
HANDLING_MINUTES = 0.3
# What a trip costs for each unit of length: by itself, and in the time of a forklift and its driver.
TRANSPORT_COST = 0.15
TIME_COST = 1.35


def _hall(size: int) -> Instance:
    """Today, the hall needs about four forklifts, and one more for every five departments."""
    instance = standing_in_rows(size)
    for department in instance.departments:
        for costs in (department.move_fixed_cost, department.move_distance_cost):
            costs[:] = [cost * MOVE_COST_FACTOR for cost in costs]
    trips = sum(flow.amount for flow in instance.periods[0].flows)
    usual_distance = (instance.floor.width + instance.floor.height) / 3
    working_minutes = trips * (HANDLING_MINUTES + usual_distance / SPEED) / (4 + size / 5)
    for period in instance.periods:
        period.working_minutes = working_minutes
    del instance.devices[:]
    instance.devices.add(
        name="forklift",
        capacity=1,
        speed=SPEED,
        handling_minutes=HANDLING_MINUTES,
        transport_cost=[TRANSPORT_COST],
        operating_cost=[TIME_COST * SPEED * working_minutes],
    )
    return instance


def _without_fleet(instance: Instance, cost_per_length: float) -> Instance:
    smooth = copy.deepcopy(instance)
    smooth.devices[0].ClearField("operating_cost")
    smooth.devices[0].transport_cost[:] = [cost_per_length]
    return smooth


def _rows(setup: Setup, client: Client, size: int) -> Iterator[list[object]]:
    searches = [options(1 if setup.quick else SECONDS, seed=seed) for seed in range(1 if setup.quick else 3)]
    hall = _hall(size)

    def layouts_at(cost_per_length: float) -> list[Layout]:
        smooth = _without_fleet(hall, cost_per_length)
        return [client.solve(smooth, search).solution.layout for search in searches]

    def median_cost(instance: Instance, way: str, results: list[Result]) -> float:
        name = f"made-up hall of {size}, max_count {instance.devices[0].max_count}"
        return statistics.median(
            setup.checked_cost(name, f"{way} {seed}", instance, result) for seed, result in enumerate(results)
        )

    first_layouts = {"transport": layouts_at(TRANSPORT_COST), "rate": layouts_at(TRANSPORT_COST + TIME_COST)}
    limited = copy.deepcopy(hall)
    plans = client.evaluate(hall, first_layouts["rate"][0]).solution.periods
    limited.devices[0].max_count = max(plan.fleet[0].in_use for plan in plans) - 1
    for fleet, instance in (("any", hall), (f"at most {limited.devices[0].max_count}", limited)):
        apart = [
            median_cost(instance, way, [client.evaluate(instance, layout) for layout in layouts])
            for way, layouts in first_layouts.items()
        ]
        together = median_cost(instance, "together", [client.solve(instance, search) for search in searches])
        costs = (f"{cost:,.0f}".replace("inf", "no plan") for cost in (*apart, together))
        savings = (f"{1 - together / cost:z.1%}" if max(cost, together) < math.inf else "" for cost in apart)
        yield [size, fleet, *costs, *savings]


def gain(setup: Setup) -> str:
    with served() as (client, _):
        rows = [row for size in SIZES[: 1 if setup.quick else None] for row in _rows(setup, client, size)]
    header = "departments", "forklifts", "by transport", "by a rate", "together"
    return table((*header, "saving on the first", "on the second"), rows)
