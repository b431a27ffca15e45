"""Each optional field on a case worked by hand, then all of them at random."""

import random

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from flexbay.v1 import BayDirection, Evaluator, Layout, Status, ViolationKind
from flexbay_client import InputError
from tests.support.audit import audit
from tests.support.calls import options
from tests.support.geometry import rects_of
from tests.support.plants import CART, flows, layout, random_plant, three_rooms

SEARCH = options(max_evaluations=40_000)
# "a|c|b", with centres at x = 1, 3 and 5.
TODAY = [
    {"department": name, "x": x, "width": 2, "height": 4} for name, x in zip("acb", (0, 2, 4), strict=True)
]


def rooms(floor=(), **fields):
    """Three rooms of 2 × 4 or 4 × 2. At best a and b lie 2 apart, and b and c too: 10 × 2 + 3 × 2 = 26."""
    instance = three_rooms(**fields)
    instance.floor.MergeFrom(type(instance.floor)(**dict(floor)))
    for department in instance.departments:
        department.max_aspect_ratio[:] = [2]
    return instance


def rule(kind, department, **fields):
    return {"kind": f"RULE_KIND_{kind}", "department": department, **fields}


def turn(first, second):
    """Two periods; a and b, then a and c, want to be neighbours, and b and c always do."""
    return [
        {"flows": flows(("a", "b", 10), ("b", "c", 20)), **first},
        {"flows": flows(("a", "c", 20), ("b", "c", 20)), **second},
    ]


CASES = {
    "nothing": (rooms(), 26),
    # Today costs 10 × 4 + 3 × 2 = 46. Exchanging b and c costs 2 × (5 + 2 × 2) and saves 20.
    "moving from today pays": (rooms(current_layout=TODAY), 26 + 18),
    "staying put pays": (
        rooms(current_layout=TODAY, periods=[{"flows": flows(("a", "b", 8), ("b", "c", 3))}]),
        38,
    ),
    "a cap forbids the move": (
        rooms(
            current_layout=TODAY,
            periods=[{"flows": flows(("a", "b", 10), ("b", "c", 3)), "max_rearrangement_cost": 17}],
        ),
        46,
    ),
    # c stands at the left, 1 from the dock.
    "a dock": (
        rooms(
            docks=[{"name": "door", "x": 0, "y": 2}],
            routings=[{"part": "p", "steps": ["door", "c"], "demand": [7]}],
        ),
        33,
    ),
    # Two bays: a beside b in the one, 2 apart; c above them, 1 + 3 from b.
    "horizontal bays": (
        rooms(
            {"width": 4, "height": 6, "bay_direction": 2},
            periods=[{"flows": flows(("a", "b", 10), ("b", "c", 3)), "max_bays": 2}],
        ),
        32,
    ),
    "either direction": (rooms({"width": 4, "height": 6, "bay_direction": 3}), 26),
    # One aisle only: a below b, and c 1 + 3 + 1 from b.
    "an aisle": (rooms({"width": 7, "aisle_width": 1}), 10 * 2 + 3 * 5),
    # Strict bays would be 1 wide or less. One relaxed bay is 2 wide, with centres 4 apart; three are 2 apart.
    "relaxed bays": (rooms({"height": 24, "relaxed_bays": True}), 26),
    # b at a wall: b, a, c costs 20 + 3 × 4.
    "a wall": (rooms(rules=[rule("TOUCH_WALL", "b", wall="WALL_LEFT")]), 32),
    "a zone": (rooms(rules=[rule("INSIDE_ZONE", "b", x=4, width=2, height=4)]), 32),
    "adjacent": (rooms(rules=[rule("ADJACENT", "a", other_department="c")]), 32),
    "a distance": (rooms(rules=[rule("MIN_DISTANCE", "a", other_department="b", distance=2)]), 46),
    # "a|b|c" and then "a|c|b": 60 + 80, and 18 for the exchange.
    "rearranging": (rooms(periods=turn({}, {})), 158),
    # "a|c|b" throughout: 10 × 4 + 40, then 80.
    "a single layout": (rooms(periods=turn({}, {}), single_layout=True), 160),
    "a cap between periods": (rooms(periods=turn({}, {"max_rearrangement_cost": 0})), 160),
    "a device": (rooms(devices=[CART]), 52 + 110),
    "an owned device": (rooms(devices=[CART | {"owned": 2}]), 52 + 10 + 3),
    "a rented device": (rooms(devices=[CART | {"rental_cost": [30]}]), 52 + 40),
    "a type that may not be used": (
        rooms(devices=[CART | {"max_count": 0}, CART | {"name": "dear", "transport_cost": [3]}]),
        78 + 110,
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_optima_by_hand(client, case):
    instance, cost = CASES[case]
    solution = client.solve(instance, SEARCH).solution
    assert solution.cost.total == approx(cost)
    audit(instance, solution)
    for evaluator in (Evaluator.EVALUATOR_FAST, Evaluator.EVALUATOR_SCIP):
        assert client.evaluate(instance, solution.layout, evaluator=evaluator).solution.cost.total == approx(
            cost
        )


@pytest.mark.parametrize("case", CASES)
def test_exact_gives_the_same_or_refuses_by_name(client, case):
    instance, cost = CASES[case]
    unmodelled = {each.name for message in (instance, instance.floor) for each, _ in message.ListFields()} & {
        "current_layout",
        "rules",
        "single_layout",
        "bay_direction",
        "aisle_width",
        "relaxed_bays",
    }
    settings = options("exact", seconds=120, evaluator="EVALUATOR_MINLP")
    if unmodelled:
        with pytest.raises(InputError) as caught:
            client.solve(instance, settings)
        assert {fault.field.rpartition(".")[2] for fault in caught.value.faults} == unmodelled
    else:
        result = client.solve(instance, settings)
        assert result.status == Status.STATUS_OPTIMAL
        assert result.lower_bound == approx(cost, rel=1e-4)


def test_the_saving_and_the_payback(client):
    # The exchange costs 18 and saves 10 a period.
    instance = rooms(current_layout=TODAY, periods=[{"flows": flows(("a", "b", 5), ("b", "c", 3))}] * 3)
    for result in client.solve(instance, SEARCH), client.evaluate(instance, layout(*["a|b|c"] * 3)):
        baseline = result.baseline
        assert (baseline.cost.total, baseline.saving, baseline.payback_period_index) == approx((78, 12, 1))
    instance.periods.pop()
    instance.periods.pop()
    assert not client.evaluate(instance, layout("a|b|c")).baseline.HasField("payback_period_index")


def test_rectangles_that_form_no_bays_are_kept_until_they_are_too_small(client):
    corners = {"a": (0, 0, 4, 2), "b": (3, 2, 4, 2), "c": (7, 0, 2, 4)}
    today = [
        dict(zip(("department", "x", "y", "width", "height"), (name, *each), strict=True))
        for name, each in corners.items()
    ]
    instance = rooms({"width": 9}, current_layout=today, periods=[{}, {}])
    instance.departments[0].area[:] = [8, 10]
    for department in instance.departments:
        department.move_fixed_cost[:] = [50, 5]
    result = client.solve(instance, SEARCH)
    audit(instance, result.solution)
    assert [period.keep_current for period in result.solution.layout.periods] == [True, False]
    assert rects_of(result.solution.periods[0]) == corners
    assert [(violation.kind, violation.period_index) for violation in result.baseline.violations] == [
        (ViolationKind.VIOLATION_KIND_AREA, 1)
    ]


def test_when_strict_bays_find_nothing_relaxed_ones_are_suggested(client):
    assert "relaxed_bays" in client.solve(rooms({"height": 24}), SEARCH).message


def test_spare_room_goes_where_the_rules_need_it(client):
    walls = [
        rule("TOUCH_WALL", name, wall=wall)
        for name, wall in (("a", "WALL_LEFT"), ("b", "WALL_TOP"), ("b", "WALL_RIGHT"))
    ]
    instance = rooms({"width": 20, "height": 24, "relaxed_bays": True}, rules=walls)
    solution = client.solve(instance, SEARCH).solution
    audit(instance, solution)
    assert client.evaluate(instance, solution.layout).solution == solution


def test_broken_limits_are_named(client):
    instance = rooms(
        {"aisle_width": 1},
        rules=[
            rule("TOUCH_WALL", "a"),
            rule("MIN_DISTANCE", "a", other_department="b", distance=3, name="fire"),
        ],
        periods=[{}, {"max_rearrangement_cost": 1}],
        single_layout=True,
    )
    violations = client.evaluate(instance, layout("a|b|c", "b|a|c")).violations
    assert [violation.message for violation in violations[2:]] == [
        "Period 2: The extent of the bays and aisles is 8, which is 2 above the limit of 6.",
        "Period 2: Rule 'fire' says that 'a' must keep a distance of 3 from 'b'. It misses that by 2.",
        "Period 2: The cost of the moves is 22, which is 21 above the limit of 1.",
        "Period 2: The layout differs from the one before, but single_layout is set.",
    ]
    assert violations[1].kind == ViolationKind.VIOLATION_KIND_RULE
    assert violations[1].rule_index == 1


def test_a_fleet_that_cannot_do_the_work(client):
    instance = rooms(devices=[CART | {"max_count": 1}])
    instance.periods[0].working_minutes = 10
    # 13 units take 6.5 trips of 1.4 minutes at best, and 5 × 1.8 + 1.5 × 1.4 in "a|c|b".
    results = [
        client.evaluate(instance, layout("a|c|b"), evaluator=each)
        for each in (Evaluator.EVALUATOR_SCIP, Evaluator.EVALUATOR_FAST)
    ]
    assert [result.status for result in results] == [
        Status.STATUS_INFEASIBLE,
        Status.STATUS_NO_SOLUTION_FOUND,
    ]
    assert [(violation.device, violation.actual, violation.limit) for violation in results[0].violations] == [
        ("cart", 2, 1)
    ]
    assert client.solve(instance, SEARCH).solution.periods[0].fleet[0].in_use == 1


def test_faults_in_the_new_fields(client):
    instance = rooms(
        {"aisle_width": -1, "bay_direction": 9},
        current_layout=[*TODAY, {"department": "a", "x": 5, "width": 2, "height": 1}],
        docks=[{"name": "a", "x": 7}],
        rules=[
            {},
            rule("ADJACENT", "a", other_department="z", wall="WALL_TOP"),
            rule("INSIDE_ZONE", "a", width=1),
        ],
        devices=[CART | {"owned": 3, "max_count": 2}],
    )
    assert {fault.field for fault in client.validate(instance)} == {
        *("floor.aisle_width", "floor.bay_direction", "current_layout[3]", "current_layout[3].department"),
        *("docks[0].name", "docks[0].x", "devices[0].owned"),
        *("rules[0].kind", "rules[1].other_department", "rules[1].wall", "rules[2].height"),
    }
    wrong = Layout(direction=BayDirection.BAY_DIRECTION_HORIZONTAL, periods=[{"keep_current": True}])
    with pytest.raises(InputError, match=r"(?s)layout\.direction.*keep_current"):
        client.evaluate(rooms(), wrong)


def busy_plant(seed):
    chance = random.Random(seed)
    instance = random_plant(seed, 7, 3, chance.randrange(3), ratio=6, changing=chance.random() < 0.3)
    floor = instance.floor
    names = [department.name for department in instance.departments]
    floor.width, floor.height = floor.width * 1.3, floor.height * 1.1
    floor.bay_direction = chance.randrange(4)
    floor.aisle_width = chance.choice([0, 0.5])
    floor.relaxed_bays = chance.random() < 0.7
    instance.single_layout = chance.random() < 0.2
    instance.docks.add(name="door", x=floor.width, y=1)
    instance.departments.add(name="late", area=[0, 5, 5])
    instance.periods[1].flows.add(source="door", target="late", amount=9)
    for period in instance.periods:
        period.max_bays = 0
        if chance.random() < 0.3:
            period.max_rearrangement_cost = chance.choice([0, 60, 200])
    kinds = [
        rule("TOUCH_WALL", names[0], wall=chance.randrange(6)),
        rule("INSIDE_ZONE", names[1], x=1, y=1, width=floor.width - 1, height=floor.height - 1),
        rule("ADJACENT", names[2], other_department="late", distance=chance.choice([0, 1])),
        rule("MIN_DISTANCE", names[2], other_department=names[3], distance=3),
    ]
    for each in chance.sample(kinds, 2):
        instance.rules.add(**each)
    for device in instance.devices:
        device.owned = chance.randrange(3)
        device.rental_cost[:] = chance.choice([[], [40]])
    return instance


@given(seed=st.integers(0, 10**6), algorithm=st.sampled_from(["auto", "auto", "auto", "hga"]))
def test_plans_keep_every_rule_and_price_the_same_again(client, seed, algorithm):
    instance = busy_plant(seed)
    budget = 30_000 if algorithm == "auto" else 1000
    for _ in range(2):
        result = client.solve(instance, options(algorithm, max_evaluations=budget, gap=0.01))
        if not result.HasField("solution"):
            assert result.violations
            return
        audit(instance, result.solution)
        again = client.evaluate(instance, result.solution.layout, evaluator=Evaluator.EVALUATOR_FAST).solution
        assert [plan.placements for plan in again.periods] == [
            plan.placements for plan in result.solution.periods
        ]
        assert not result.HasField("baseline") or result.baseline.violations or result.baseline.saving >= 0
        # The second time round, the plant exists.
        del instance.current_layout[:]
        instance.current_layout.extend(result.solution.periods[-1].placements)


def test_most_of_those_plants_have_a_plan(client):
    results = [
        client.solve(busy_plant(seed), options(max_evaluations=30_000, gap=0.01)) for seed in range(12)
    ]
    assert sum(result.HasField("solution") for result in results) >= 8
