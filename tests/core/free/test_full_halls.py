"""Halls with little spare floor, and departments that hold more of it than they need."""

import pytest
from pytest import approx

from flexbay.v1 import Instance, RuleKind, Structure, Wall
from tests.support.audit import audit
from tests.support.calls import evaluate, options
from tests.support.full_halls import full_hall
from tests.support.halls import rectangle
from tests.support.plants import flows

pytestmark = pytest.mark.slow


def solved(client, instance, evaluations=300_000):
    result = client.solve(instance, options(max_evaluations=evaluations))
    assert result.HasField("solution"), result.message
    audit(instance, result.solution)
    return result.solution


def floor(width, height):
    return {"width": width, "height": height, "structure": Structure.STRUCTURE_FREE}


@pytest.mark.parametrize("seed", [1, 2, 3, 4, 10, 11, 22, 23, 41])
def test_a_hall_cut_from_a_layout_gets_a_plan_about_as_good(client, seed):
    instance, layout = full_hall(seed)
    known = evaluate(instance, layout).solution.cost.total
    assert solved(client, instance, 2_000_000).cost.total <= 1.03 * known


def test_twenty_departments_fill_the_floor_around_two_obstacles(client):
    solved(client, full_hall(59)[0], 5_000_000)


def test_machines_fill_a_hall_in_which_trees_only_nearly_fit(client):
    """At 98 to 99%, each short search is a matter of chance."""
    halls = (full_hall(seed)[0] for seed in (52, 57, 87))
    results = ((hall, client.solve(hall, options(max_evaluations=2_000_000))) for hall in halls)
    plans = [(hall, result.solution) for hall, result in results if result.HasField("solution")]
    assert plans
    for hall, solution in plans:
        audit(hall, solution)


def test_four_departments_fill_the_floor_around_a_pillar(client):
    """Beside the pillar, there is room for 6 on the left and for 18 on the right."""
    areas = {"a": 6, "b": 1, "c": 3, "d": 18}
    instance = Instance(
        floor=floor(5, 6),
        obstacles=[rectangle(1, 1, 1, 2)],
        departments=[{"name": name, "area": [area]} for name, area in areas.items()],
        periods=[{"flows": flows(("a", "d", 1))}],
    )
    placements = solved(client, instance).periods[0].placements
    assert sum(placement.width * placement.height for placement in placements) == approx(28)


def test_a_department_holds_the_area_that_its_rules_need(client):
    """From wall to wall at a ratio of 3, it takes 48. It needs that only later, and in the other half."""
    instance = Instance(
        floor=floor(12, 8),
        departments=[
            {"name": "a", "area": [10, 48], "max_aspect_ratio": [3]},
            {"name": "upper", "fixed": True, "area": [48, 0]},
            {"name": "lower", "fixed": True, "area": [0, 48]},
        ],
        current_layout=[
            {"department": "upper", **rectangle(0, 4, 12, 4)},
            {"department": "lower", **rectangle(0, 0, 12, 4)},
        ],
        rules=[
            {"kind": RuleKind.RULE_KIND_TOUCH_WALL, "department": "a", "wall": wall}
            for wall in (Wall.WALL_LEFT, Wall.WALL_RIGHT)
        ],
        periods=[{}, {}],
    )
    first = solved(client, instance).periods[0].placements[0]
    assert (first.y, first.width, first.height) == approx((0, 12, 4), abs=1e-4)


def test_a_plan_that_costs_nothing_has_no_needless_move(client):
    instance = Instance(
        floor=floor(15, 6),
        departments=[{"name": "early", "area": [6]}, {"name": "late", "fixed": True, "area": [0, 25]}],
        current_layout=[{"department": "late", **rectangle(0, 0, 5, 5)}],
        periods=[{}, {}],
    )
    assert not any(plan.moves for plan in solved(client, instance).periods)
