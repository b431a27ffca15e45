import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from flexbay_core.bays.enumeration import prove
from flexbay_core.model.problem import build_problem
from flexbay_core.runtime.arrays import INFINITY
from flexbay_core.runtime.tasks import reporter
from tests.support.brute_force import optimum
from tests.support.plants import random_plant


def bounds(instance, ceiling, work=math.inf):
    proofs = []
    token = reporter.set(proofs.append)
    prove(build_problem(instance), min(ceiling, INFINITY), work)
    reporter.reset(token)
    return [proof.bound for proof in proofs]


@given(
    seed=st.integers(0, 10**6),
    size=st.sampled_from([(3, 3), (4, 2), (5, 1)]),
    ratio=st.sampled_from([1.5, 3, 4]),
    slack=st.sampled_from([1, 1.2, math.inf]),
)
@pytest.mark.slow
def test_without_devices_the_bound_is_the_optimum(seed, size, ratio, slack):
    instance = random_plant(seed, *size, 0, ratio=ratio, changing=seed % 2)
    best = optimum(instance)
    assert max(bounds(instance, best * slack)) == approx(min(best, INFINITY))


@given(seed=st.integers(0, 10**6), devices=st.integers(1, 3))
def test_with_devices_no_bound_is_above_the_optimum(seed, devices):
    instance = random_plant(seed, 3, 2, devices, flow_count=3, ratio=4, changing=seed % 2)
    best = optimum(instance)
    assert 0 < max(bounds(instance, best * 1.3)) <= min(best, INFINITY) * (1 + 1e-9)


def test_a_department_that_is_absent_for_a_period():
    instance = random_plant(5, 3, 2, 0, ratio=6)
    instance.departments.add(name="late", area=[0, 9])
    instance.floor.width += 3
    instance.periods[1].flows.add(source="a", target="late", amount=9)
    assert max(bounds(instance, math.inf)) == approx(optimum(instance))


def test_work_that_does_not_suffice_proves_nothing():
    assert bounds(random_plant(1, 8, 3), math.inf, work=1000) == []
