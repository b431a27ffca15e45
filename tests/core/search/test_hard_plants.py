"""Plans that exist, and are hard to find or to prove."""

import math

import pytest
from pytest import approx

from flexbay.v1 import Evaluator, Instance, Status, Structure
from flexbay_client import read_instance
from flexbay_core.model.problem import build_problem
from flexbay_core.paper.minlp_model import Minlp, OutOfTimeError
from flexbay_core.runtime.scip import Timer, new_model
from tests.support.audit import audit
from tests.support.brute_force import optimum, tight_plant
from tests.support.calls import evaluate, options
from tests.support.plants import LITERATURE, flows, random_chromosome, random_plant

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("seed", range(12))
def test_a_tight_fleet_is_planned_at_its_optimum_and_no_dearer_with_free_placement(client, seed):
    instance = tight_plant(seed)
    best = optimum(instance)
    result = client.solve(instance, options(max_evaluations=150_000))
    assert (result.solution.cost.total or math.inf) == approx(best, rel=1e-4)
    if best < math.inf:
        audit(instance, result.solution)
        instance.floor.structure = Structure.STRUCTURE_FREE
        audit(instance, client.solve(instance, options(max_evaluations=300_000)).solution)


@pytest.mark.parametrize(("flow_count", "devices"), [(12, 3), (12, 6), (150, 3)])
def test_fast_equips_what_a_fleet_has_carried_before(flow_count, devices):
    for seed in range(8):
        instance = random_plant(seed, 16, 2, devices, flow_count=flow_count)
        instance.periods[0].max_bays = instance.periods[1].max_bays = 16
        chromosome = random_chromosome(instance, seed)
        other = Instance()
        other.CopyFrom(instance)
        for device in other.devices:
            device.transport_cost[:] = [0]
            device.purchase_cost[:] = [1000 / device.speed]
        fleets = [plan.fleet for plan in evaluate(other, chromosome, "fast").solution.periods]
        for device, *entries in zip(instance.devices, *fleets, strict=True):
            device.max_count = max(entry.in_use for entry in entries)
        audit(instance, evaluate(instance, chromosome, "fast").solution)


@pytest.mark.parametrize("turned", [False, True])
def test_a_new_department_takes_the_empty_strip(client, turned):
    def placed(x, y):
        return {"x": y, "y": x} if turned else {"x": x, "y": y}

    names = [f"d{number}" for number in range(30)]
    floor = {"width": 25, "height": 35, "bay_direction": 2} if turned else {"width": 35, "height": 25}
    instance = Instance(
        floor=floor,
        departments=[
            *({"name": name, "area": [25], "move_fixed_cost": [9]} for name in names),
            {"name": "new", "area": [110]},
        ],
        periods=[{"flows": flows(("new", "d0", 5), ("d3", "d28", 9)), "max_rearrangement_cost": 0}] * 2,
        current_layout=[
            {"department": name, "width": 5, "height": 5, **placed(at // 5 * 5, at % 5 * 5)}
            for at, name in enumerate(names)
        ],
    )
    solution = client.solve(instance, options(max_evaluations=20_000)).solution
    audit(instance, solution)
    assert solution.cost.total == approx(2 * (5 * (29.7 + 10) + 9 * 25))


def test_a_feasible_start_is_never_made_worse_however_short_the_time(client, example):
    for instance in (example, tight_plant(1), tight_plant(3)):
        first = client.solve(instance, options(max_evaluations=150_000)).solution
        again = client.solve(instance, options(seconds=0.01, start=first.layout)).solution
        assert 0 < again.cost.total <= first.cost.total * (1 + 1e-4)


def in_units(instance, length, money):
    def scale(values, factor):
        values[:] = [value * factor for value in values]

    instance.floor.width, instance.floor.height = (
        instance.floor.width * length,
        instance.floor.height * length,
    )
    for department in instance.departments:
        scale(department.area, length**2)
        scale(department.move_fixed_cost, money)
        scale(department.move_distance_cost, money / length)
    for device in instance.devices:
        device.speed *= length
        scale(device.transport_cost, money / length)
        for costs in (device.purchase_cost, device.operating_cost, device.idle_cost):
            scale(costs, money)
    for terms in (
        terms for period in instance.periods for flow in period.flows for terms in flow.device_terms
    ):
        if terms.HasField("transport_cost"):
            terms.transport_cost *= money / length
    return instance


@pytest.mark.parametrize(("length", "money"), [(1e-4, 1), (1, 1e-9), (1e4, 1e8), (1e-4, 1e-9)])
def test_proofs_hold_in_any_units(client, length, money):
    instance = random_plant(5, 3, 2, 2, flow_count=3)
    best = optimum(instance) * money
    instance = in_units(instance, length, money)
    result = client.solve(instance, options("exact", seconds=100, evaluator="EVALUATOR_MINLP"))
    priced = [
        client.evaluate(instance, result.solution.layout, evaluator=each)
        for each in (Evaluator.EVALUATOR_MINLP, Evaluator.EVALUATOR_SCIP)
    ]
    for each in (result, *priced):
        assert each.status == Status.STATUS_OPTIMAL
        assert each.solution.cost.total / best == approx(1, rel=1e-4)
        assert each.lower_bound <= best * (1 + 1e-6)


def test_a_minlp_is_not_built_beyond_its_time():
    instance = Instance(floor={"width": 9, "height": 9}, periods=[{}])
    for number in range(66):
        instance.departments.add(name=str(number), area=[1])
    with pytest.raises(OutOfTimeError):
        Minlp(new_model(), build_problem(instance).data, Timer(0))


@pytest.mark.skipif(not LITERATURE.is_dir(), reason="the reported plants are not beside this checkout")
@pytest.mark.parametrize(
    ("name", "most"),
    [
        ("new-department", 606_430),
        ("max-count-no-plan", 1380.5785),
        ("max-count-dearer", 1161.9063),
        ("rounded-drawing", 106.67),
        ("fleet-limit-no-plan", 432),
        ("fleet-limit-one-machine", 5050),
        ("fleet-limit-ten-departments", 2623.66),
        ("fleet-one-device-less", 750),
        ("hold-area", 200),
        ("full-with-obstacle", 9327.25),
    ],
)
def test_reported_plants(client, name, most):
    instance = read_instance(LITERATURE.parent / "faults" / f"{name}.json")
    solution = client.solve(instance, options(max_evaluations=1_000_000)).solution
    audit(instance, solution)
    assert 0 < solution.cost.total <= most + 1e-4
