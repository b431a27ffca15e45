import math
from statistics import NormalDist

import pytest
from pytest import approx

from flexbay_client import InputError
from tests.support.plants import CART, flows, layout, three_rooms


@pytest.fixture
def plan(client):
    """Two flows of 20 units over 2 cost 80 each; their 28 minutes are 80% of one cart's time."""
    instance = three_rooms(
        devices=[CART], periods=[{"flows": flows(("a", "b", 20), ("b", "c", 20)), "working_minutes": 35}]
    )
    return instance, client.evaluate(instance, layout("a|b|c")).solution


def test_flows_that_vary_together_follow_the_lognormal_law(client, plan):
    risk = client.evaluate_risk(*plan, variation=0.3, correlation=1, samples=100_000)
    spread = math.sqrt(math.log(1.09))
    logarithm = NormalDist(-(spread**2) / 2, spread)
    assert (risk.mean_cost, risk.cost_std_dev) == approx((270, 0.3 * 160), rel=0.02)
    assert risk.cost_p95 == approx(110 + 160 * math.exp(logarithm.inv_cdf(0.95)), rel=0.01)
    assert (
        risk.shortfalls[0].probability
        == risk.shortfall_probability
        == approx(1 - logarithm.cdf(math.log(1.25)), abs=0.005)
    )


def test_independent_flows_partly_cancel_and_the_seed_decides(client, plan):
    first, again, other = (client.evaluate_risk(*plan, samples=50_000, seed=seed) for seed in (1, 1, 2))
    assert first == again != other
    assert first.cost_std_dev == approx(0.2 * 80 * math.sqrt(2), rel=0.03)


def test_without_variation_nothing_varies(client, plan):
    risk = client.evaluate_risk(*plan, variation=0)
    assert (risk.cost_p05, risk.cost_p95, risk.shortfall_probability) == approx((270, 270, 0))


def test_a_plan_for_other_flows_is_refused(client, plan):
    plan[0].periods[0].flows.add(source="c", target="a", amount=1)
    with pytest.raises(
        InputError, match=r"(?s)correlation.*No allowed device carries the flow from 'c' to 'a'"
    ):
        client.evaluate_risk(*plan, correlation=2)
