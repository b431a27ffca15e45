"""Rated pairs, a cost for each flow, and a limit on utilisation."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from flexbay.v1 import Status
from tests.support.audit import audit
from tests.support.brute_force import optimum
from tests.support.calls import evaluate, options
from tests.support.geometry import rects_of
from tests.support.halls import hall, square
from tests.support.plants import CART, layout, random_plant, three_rooms, weigh


def rated(*triples):
    return [
        {"department": one, "other_department": two}
        | ({"rating": f"RATING_{how}"} if isinstance(how, str) else {"weight": how})
        for one, two, how in triples
    ]


@pytest.mark.parametrize("evaluator", ["fast", "scip", "minlp"])
@pytest.mark.parametrize(
    ("how", "cost"),
    [("A", 40), ("E", 20), ("I", 8), ("O", 4), ("U", 0), ("X", 10 * (10 - 4)), (-0.5, 3), (3, 12)],
)
def test_a_rated_pair_four_apart_on_a_floor_of_six_by_four(evaluator, how, cost):
    found = evaluate(three_rooms(closeness=rated(("a", "c", how))), layout("ab|c"), evaluator).solution.cost
    assert (found.closeness, found.handling, found.total) == approx((cost, 32, 32 + cost))


def test_a_pair_costs_only_while_both_are_present():
    instance = three_rooms(closeness=rated(("a", "c", "X")), periods=[{}, {}])
    instance.departments[2].area[:] = [8, 0]
    plans = evaluate(instance, layout("ab|c", "ab")).solution.periods
    assert [plan.cost.closeness for plan in plans] == approx([60, 0])


def test_each_flow_pays_its_own_rate():
    instance = three_rooms()
    instance.periods[0].flows[0].transport_cost = 2.5
    instance.periods[0].flows.add(source="a", target="b", amount=4, transport_cost=0)
    first, second = evaluate(instance, layout("ab|c")).solution.periods[0].assignments
    assert (first.amount, first.cost, second.cost) == approx((14, 2.5 * 10 * 2, 3 * 4))


@pytest.mark.parametrize("evaluator", ["fast", "scip", "minlp"])
@pytest.mark.parametrize(("share", "count"), [(1, 1), (0.97, 1), (0.9, 2), (0.4, 3)])
def test_devices_are_planned_up_to_their_share_and_report_all_their_minutes(client, evaluator, share, count):
    """The flows take 5 × 1.4 + 1.5 × 1.8 = 9.7 minutes of the 10."""
    instance = three_rooms(devices=[CART | {"max_utilization": share}])
    instance.periods[0].working_minutes = 10
    solution = evaluate(instance, layout("ab|c"), evaluator).solution
    (entry,) = solution.periods[0].fleet
    assert entry.in_use == count
    assert entry.utilization == approx(0.97 / count)
    assert (client.evaluate_risk(instance, solution, variation=0.1).shortfall_probability > 0) == (count == 1)


@pytest.mark.parametrize(
    ("fields", "fault"),
    [
        (
            {"closeness": rated(("a", "z", "A"))},
            "closeness[0].other_department: There is no department named 'z'.",
        ),
        (
            {"closeness": rated(("a", "a", "A"))},
            "closeness[0].other_department: The two departments must differ.",
        ),
        (
            {"closeness": [{"department": "a", "other_department": "b"}]},
            "closeness[0].rating: The rating is missing.",
        ),
        ({"closeness": rated(("a", "b", float("nan")))}, "closeness[0].weight: The weight must lie between"),
        (
            {"devices": [CART | {"max_utilization": 85}]},
            "devices[0].max_utilization: The value must be at most 1",
        ),
        (
            {
                "devices": [CART],
                "periods": [{"flows": [{"source": "a", "target": "b", "transport_cost": 2}]}],
            },
            "periods[0].flows[0].transport_cost: This field is for plants without devices.",
        ),
    ],
)
def test_faults(client, fields, fault):
    (found,) = client.validate(three_rooms(**fields))
    assert fault in f"{found.field}: {found.description}"


@settings(max_examples=12)
@given(seed=st.integers(0, 10**6), devices=st.integers(0, 1))
def test_bays_reach_and_never_bound_above_the_brute_force_optimum(client, seed, devices):
    instance = weigh(random_plant(seed, 3, 2, devices, flow_count=4), seed)
    result = client.solve(instance, options(max_evaluations=60_000))
    best = optimum(instance)
    audit(instance, result.solution)
    assert result.lower_bound <= best * (1 + 1e-9)
    assert result.solution.cost.total == approx(best, rel=1e-4)


@pytest.mark.parametrize(
    "settings", [options("hga", max_evaluations=2000), options("exact", 30, evaluator="EVALUATOR_MINLP")]
)
def test_the_published_methods_weigh_them_too(client, settings):
    instance = three_rooms(closeness=rated(("a", "b", "X"), ("a", "c", "E")))
    result = client.solve(instance, settings)
    assert result.solution.cost.total == approx(optimum(instance))
    assert (result.status == Status.STATUS_OPTIMAL) == bool(settings.evaluator)


@pytest.mark.parametrize("width", [6, 20])
def test_free_placement_draws_one_pair_together_and_drives_another_apart(client, width):
    instance = hall(
        width, 2, dict.fromkeys("abc", square(2)), closeness=rated(("a", "b", "A"), ("a", "c", "X"))
    )
    solution = client.solve(instance, options(max_evaluations=300_000)).solution
    audit(instance, solution)
    rects = rects_of(solution.periods[0])
    assert [abs(rects["a"][0] - rects[other][0]) for other in "bc"] == approx([2, width - 2])
    assert solution.cost.total == approx(10 * 2 + 10 * 4)
