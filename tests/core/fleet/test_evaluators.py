import math
import random
from datetime import timedelta
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from flexbay.v1 import Status
from flexbay_client import read_instance
from flexbay_client.studies.generator import Shape, generate
from flexbay_core.bays.pricer import BayPricer
from flexbay_core.fleet import tuning
from flexbay_core.fleet.exact import fleet_table, subproblem
from flexbay_core.model.problem import build_problem
from flexbay_core.pricing.plan import with_cheaper_equipment
from tests.support.audit import audit
from tests.support.brute_force import best_equipment
from tests.support.calls import evaluate
from tests.support.geometry import rects_of
from tests.support.plants import EXAMPLE, random_chromosome, random_plant

seeds = st.integers(0, 10**6)


@pytest.fixture(params=["table of fleets", "SCIP's master and packing"], scope="module")
def either_way(request):
    """Plants that brute force can solve have few flows, so the way for many must be asked for."""
    with pytest.MonkeyPatch.context() as patch:
        if "SCIP" in request.param:
            # The kernels size their arrays by the real constant, so only these two modules see another.
            for module in (fleet_table, subproblem):
                patch.setattr(module, "tuning", SimpleNamespace(**vars(tuning) | {"FEW_FLOWS": -1}))
        yield


@pytest.mark.usefixtures("either_way")
@pytest.mark.parametrize("keep", [False, True])
@given(seed=seeds, devices=st.integers(1, 3))
def test_scip_finds_and_bounds_the_brute_force_fleet(keep, seed, devices):
    instance = random_plant(seed, 4, 3, devices, flow_count=6 - devices)
    instance.keep_idle_devices = keep
    result = evaluate(instance, random_chromosome(instance, seed), gap=0)
    best = best_equipment(instance, [rects_of(plan) for plan in result.solution.periods])
    best += result.solution.cost.rearrangement
    assert (result.solution.cost.total, result.lower_bound) == approx((best, best))
    assert result.status == Status.STATUS_OPTIMAL


@given(seed=seeds, departments=st.integers(2, 9), periods=st.integers(1, 4), devices=st.integers(0, 4))
def test_plans_are_valid_and_fast_is_never_below_the_bound(seed, departments, periods, devices):
    instance = random_plant(seed, departments, periods, devices, flow_count=12, changing=seed % 2)
    chromosome = random_chromosome(instance, seed)
    fast = evaluate(instance, chromosome, "fast")
    exact = evaluate(instance, chromosome, gap=0.002)
    audit(instance, fast.solution)
    audit(instance, exact.solution)
    assert exact.lower_bound <= exact.solution.cost.total <= fast.solution.cost.total * (1 + 1e-9)
    assert fast.status == Status.STATUS_FEASIBLE
    assert fast.HasField("lower_bound") is False


@given(seed=seeds, devices=st.integers(0, 4), scale=st.sampled_from([1, 1000]))
def test_the_kernel_states_the_cost_of_its_plan(seed, devices, scale):
    instance = random_plant(seed, 7, 5, devices, flow_count=20, changing=True)
    for flow in (flow for period in instance.periods for flow in period.flows):
        flow.amount *= scale
    chromosome = random_chromosome(instance, seed)
    pricer = BayPricer(build_problem(instance).data, is_thorough=True)
    solution = evaluate(instance, chromosome, "fast").solution
    audit(instance, solution)
    genes = np.array([[period.genes for period in chromosome.periods]])
    assert pricer.price(pricer.decode(genes))[0][0] == approx(solution.cost.total)


def test_a_time_out_is_not_called_optimal():
    instance, layout = generate(Shape(30, 4, devices=4), seed=1)
    result = evaluate(instance, layout, gap=0, time_limit=timedelta(seconds=0.2))
    assert result.status == Status.STATUS_FEASIBLE
    audit(instance, result.solution)


def test_an_overloaded_fleet_from_a_solver_is_not_believed():
    data = build_problem(random_plant(1)).data
    pricer = BayPricer(data)
    plan = pricer.quick_plan(pricer.decode(np.ones((1, 2, 5)))[0])[0]
    checked = with_cheaper_equipment(data, plan, plan.equipment._replace(in_use=plan.equipment.in_use * 0))
    assert checked.cost == approx(plan.cost)


@pytest.mark.usefixtures("either_way")
@given(seed=seeds, devices=st.integers(1, 3))
def test_owning_renting_and_limits_against_brute_force(seed, devices):
    instance = random_plant(seed, 4, 2, devices, flow_count=6 - devices)
    chance = random.Random(seed)
    chromosome = random_chromosome(instance, seed)
    free = evaluate(instance, chromosome, "fast").solution
    for device in instance.devices:
        device.owned = chance.randrange(3)
        device.rental_cost[:] = chance.choice([[], [20, 70]])
        if chance.random() < 0.6:
            device.max_count = device.owned + chance.randrange(2)
    best = best_equipment(instance, [rects_of(plan) for plan in free.periods]) + free.cost.rearrangement
    result = evaluate(instance, chromosome, gap=0)
    fast = evaluate(instance, chromosome, "fast")
    if math.isinf(best):
        assert result.status == Status.STATUS_INFEASIBLE
        assert fast.HasField("solution") is False
        return
    assert (result.solution.cost.total, result.lower_bound) == approx((best, best))
    for each in (result, fast)[: 1 + fast.HasField("solution")]:
        audit(instance, each.solution)


@pytest.mark.parametrize("seed", range(8))
def test_fast_finds_the_fleet_for_few_large_flows(seed):
    instance, layout = generate(Shape(10, 3, mean_area=120, flows_per_department=2), seed)
    del instance.devices[:]
    instance.devices.extend(read_instance(EXAMPLE).devices)
    instance.keep_idle_devices = bool(seed % 2)
    for flow in (flow for period in instance.periods for flow in period.flows):
        flow.amount *= 3
    fast = evaluate(instance, layout, "fast")
    exact = evaluate(instance, layout)
    audit(instance, fast.solution)
    assert fast.solution.cost.total <= exact.lower_bound * 1.001
