"""The simple arguments that there is no plan. Each has a neighbouring plant to which it must not apply."""

import pytest

from flexbay.v1 import Instance, RuleKind, Status, Structure, Wall
from flexbay_core.free.construct.proofs import infeasibility_proofs
from flexbay_core.model.problem import build_problem
from tests.support.bound_fleets import bound_machines
from tests.support.calls import options
from tests.support.door_halls import random_door_hall
from tests.support.full_halls import full_hall
from tests.support.halls import random_hall, rectangle
from tests.support.plants import flows


def two_squares(**fields):
    """Both are 4 × 4, and stand at the left end of a floor of 20 × 10."""
    defaults = {
        "floor": {"width": 20, "height": 10, "structure": Structure.STRUCTURE_FREE},
        "departments": [{"name": name, "area": [16], "move_fixed_cost": [7]} for name in "ab"],
        "current_layout": [{"department": name, **rectangle(x, 0, 4, 4)} for name, x in (("a", 0), ("b", 6))],
        "periods": [{}],
    }
    return Instance(**defaults | fields)


def at_right_wall(name):
    return {"kind": RuleKind.RULE_KIND_TOUCH_WALL, "department": name, "wall": Wall.WALL_RIGHT}


def on_both(kind, **fields):
    return {"kind": kind, "department": "a", "other_department": "b", **fields}


def rules_against_moves(max_moves):
    return two_squares(rules=[at_right_wall("a"), at_right_wall("b")], periods=[{"max_moves": max_moves}])


def rule_against_budget(budget):
    return two_squares(
        rules=[on_both(RuleKind.RULE_KIND_ADJACENT)], periods=[{"max_rearrangement_cost": budget}]
    )


def later_growth(first_max_moves):
    instance = two_squares(periods=[{"max_moves": first_max_moves}, {"max_moves": 0}])
    instance.departments[0].area.append(20)
    return instance


def shared_zone(width):
    zone = {"kind": RuleKind.RULE_KIND_INSIDE_ZONE, **rectangle(10, 5, width, 4)}
    return two_squares(rules=[zone | {"department": name} for name in "ab"])


def near_and_far(clearance):
    instance = two_squares(
        rules=[on_both(RuleKind.RULE_KIND_ADJACENT), on_both(RuleKind.RULE_KIND_MIN_DISTANCE, distance=1)]
    )
    instance.floor.clearance = clearance
    return instance


def wide_clearance(clearance):
    return two_squares(floor={"width": 9, "height": 4, "clearance": clearance}, current_layout=[])


def one_cart(amount):
    """A trip takes 2 minutes to load, and 6 to drive."""
    cart = {
        "name": "cart",
        "capacity": 1,
        "speed": 1,
        "handling_minutes": 2,
        "transport_cost": [1],
        "max_count": 1,
    }
    return two_squares(devices=[cart], periods=[{"max_moves": 0, "flows": flows(("a", "b", amount))}])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("plant", "impossible", "possible", "reason"),
    [
        (rules_against_moves, 1, 2, "The current layout breaks this rule. The first period's max_moves"),
        (rule_against_budget, 6, 7, "max_rearrangement_cost does not allow"),
        (later_growth, 0, 1, "not valid for 'a'. The max_moves up to period 2"),
        (shared_zone, 7, 8, "need an area of 32, but their zone has only 28"),
        (near_and_far, 0.5, 1, "They cannot both hold"),
        (wide_clearance, 1.5, 1, "with their clearance, but the floor has only"),
        (one_cart, 61, 60, "only 'cart' may carry are the work of at least 1.017 devices"),
    ],
)
def test_a_proof_ends_the_search_at_once_and_only_where_it_holds(client, plant, impossible, possible, reason):
    result = client.solve(plant(impossible), options(max_evaluations=10**9, seconds=60))
    assert result.status == Status.STATUS_INFEASIBLE
    assert reason in result.message
    assert "search for longer" not in result.message
    assert result.statistics.evaluations < 100
    assert client.solve(plant(possible), options(max_evaluations=200_000)).status == Status.STATUS_FEASIBLE


@pytest.mark.parametrize(
    ("make", "count"), [(random_hall, 150), (random_door_hall, 60), (full_hall, 60), (bound_machines, 4)]
)
def test_no_proof_applies_to_a_plant_that_has_a_plan(make, count):
    for seed in range(count):
        assert infeasibility_proofs(build_problem(make(seed)[0])) == [], seed
