"""What a layout with doors costs. Each figure is worked by hand."""

import math

import pytest
from pytest import approx

from flexbay.v1 import Status
from tests.support.audit import audit
from tests.support.calls import evaluate
from tests.support.door_halls import MAIN, A, B, dock, door_hall, two_squares, with_aisles
from tests.support.halls import aisle, drawing, placements, square
from tests.support.plants import CART, flows

LAYOUT = with_aisles(drawing({"a": A, "b": B}), MAIN)


def priced(instance, layout, evaluator="scip"):
    result = evaluate(instance, layout, evaluator)
    assert not result.violations
    audit(instance, result.solution)
    return result.solution


def distances(instance, layout):
    assignments = priced(instance, layout).periods[0].assignments
    return {(flow.source, flow.target): flow.distance for flow in assignments}


def doors_of(plan):
    return [(door.department, door.x, door.y, door.amount) for door in plan.doors]


def test_a_flow_goes_to_the_centre_line_along_it_and_to_the_other_centre():
    cost = priced(two_squares(), LAYOUT).cost
    assert cost.handling == approx(10 * (3 + 10 + 3))
    assert cost.aisles == approx(3 * 20)
    assert cost.total == approx(220)


def test_neighbours_exchange_their_loads_by_way_of_the_aisle():
    layout = with_aisles(drawing({"a": A, "b": (4, 1, 4, 4)}), MAIN)
    assert distances(two_squares(), layout) == approx({("a", "b"): 3 + 4 + 3})


def test_a_given_aisle_costs_nothing():
    cost = priced(two_squares(obstacles=[aisle(*MAIN)]), drawing({"a": A, "b": B})).cost
    assert cost.aisles == 0
    assert cost.total == approx(160)


def test_overlapping_aisles_are_each_charged_for_their_whole_length():
    layout = with_aisles(LAYOUT, MAIN, (16, 0, 2, 12))
    assert priced(two_squares(), layout).cost.aisles == approx(3 * (20 + 12))


def test_aisles_are_charged_once_in_the_first_period():
    instance = two_squares(periods=[{"flows": flows(("a", "b", 10))}] * 3)
    solution = priced(instance, with_aisles(drawing(*[{"a": A, "b": B}] * 3), MAIN))
    assert [plan.cost.aisles for plan in solution.periods] == [60, 0, 0]
    assert [plan.cost.total for plan in solution.periods] == approx([220, 160, 160])


def test_aisles_do_not_count_against_a_cap_on_moves():
    instance = two_squares(current_layout=placements(a=A, b=B))
    instance.periods[0].max_moves = 0
    instance.periods[0].max_rearrangement_cost = 0
    cost = priced(instance, LAYOUT).cost
    assert cost.rearrangement == 0
    assert cost.aisles == approx(60)


def test_a_door_may_be_at_the_end_of_an_aisle():
    layout = with_aisles(drawing({"a": (0, 4, 4, 4), "b": (12, 5, 4, 4)}), (4, 5, 8, 2))
    assert distances(two_squares(), layout) == approx({("a", "b"): 2 + 8 + (2 + 1)})


def test_each_flow_takes_the_doors_that_make_it_shortest():
    """`a` lies between two aisles, which meet only at the far wall."""
    departments = dict.fromkeys("abc", square(4))
    instance = door_hall(20, 16, departments, ("a", "b", 10), ("a", "c", 1), ("b", "c", 2))
    rects = {"a": (0, 6, 4, 4), "b": (0, 0, 4, 4), "c": (0, 12, 4, 4)}
    layout = with_aisles(drawing(rects), (0, 4, 20, 2), (0, 10, 20, 2), (18, 4, 2, 8))
    around_a = 3 + 17 + 6 + 17 + 3
    assert distances(instance, layout) == approx({("a", "b"): 6, ("a", "c"): 6, ("b", "c"): around_a})
    assert doors_of(priced(instance, layout).periods[0]) == [
        ("a", 2, 6, 10),
        ("a", 2, 10, 1),
        ("b", 2, 4, 12),
        ("c", 2, 12, 3),
    ]


def test_a_nearer_aisle_without_a_door_is_not_used():
    """The centre of `a` is 2.5 from the side aisle's centre line, and 5 from the main one's."""
    instance = door_hall(20, 16, {"a": {"area": [16]}, "b": square(4)}, ("a", "b", 1))
    layout = with_aisles(drawing({"a": (0, 7, 2, 8), "b": (4.5, 9, 4, 4)}), MAIN, (2.5, 5, 2, 11))
    assert distances(instance, layout) == approx({("a", "b"): 5 + 2.5 + 5 + 3})


def test_a_link_joins_the_centre_lines_of_aisles_that_only_touch():
    layout = with_aisles(drawing({"a": A, "b": B}), MAIN, (14, 7, 2, 5))
    instance = two_squares(docks=[dock("gate", 15, 12)], periods=[{"flows": flows(("gate", "a", 1))}])
    assert distances(instance, layout) == approx({("gate", "a"): 5 + 1 + 13 + 3})


def test_a_dock_joins_each_aisle_that_it_lies_on():
    """The dock is where two given aisles overlap, beside both centre lines."""
    instance = two_squares(
        obstacles=[aisle(*MAIN), aisle(14, 0, 2, 12)],
        docks=[dock("lift", 14.5, 6.5)],
        periods=[{"flows": flows(("lift", "a", 1), ("lift", "b", 1))}],
    )
    found = distances(instance, drawing({"a": A, "b": (16, 8, 4, 4)}))
    assert found == approx({("lift", "a"): 0.5 + 12.5 + 3, ("lift", "b"): 0.5 + 3.5 + 3})


def test_a_flow_goes_straight_from_a_dock_on_the_border_of_its_department():
    instance = two_squares(docks=[dock("hatch", 0, 2)])
    instance.periods[0].flows.add(source="hatch", target="a", amount=7)
    assert distances(instance, LAYOUT)["hatch", "a"] == approx(2 + 1)
    assert doors_of(priced(instance, LAYOUT).periods[0]) == [
        ("a", 0, 2, 7),
        ("a", 2, 5, 10),
        ("b", 12, 7, 10),
    ]


def test_a_department_without_flows_has_one_door_with_no_amount():
    plan = priced(two_squares(periods=[{}]), LAYOUT).periods[0]
    assert doors_of(plan) == [("a", 2, 5, 0), ("b", 12, 7, 0)]
    assert not plan.stretches


def test_stretches_name_their_aisle_whether_given_or_new():
    instance = two_squares(obstacles=[{"x": 19, "width": 1, "height": 1}, aisle(0, 5, 8, 2)])
    plan = priced(instance, with_aisles(LAYOUT, (8, 5, 6, 2))).periods[0]
    on_given = [stretch for stretch in plan.stretches if stretch.HasField("obstacle_index")]
    on_new = [stretch for stretch in plan.stretches if stretch.HasField("new_aisle_index")]
    assert [(stretch.obstacle_index, stretch.x, stretch.end_x) for stretch in on_given] == [(1, 2, 8)]
    assert [(stretch.new_aisle_index, stretch.x, stretch.end_x) for stretch in on_new] == [(0, 8, 12)]
    assert {stretch.amount for stretch in plan.stretches} == {10}


@pytest.mark.parametrize("evaluator", ["scip", "fast"])
def test_the_way_along_the_aisles_sets_the_fleet(evaluator):
    """Five trips take 1 + 16 / 5 minutes each. That is 21 minutes, and one cart works 20."""
    instance = two_squares(devices=[CART])
    instance.periods[0].working_minutes = 20
    solution = priced(instance, LAYOUT, evaluator)
    assert solution.periods[0].fleet[0].in_use == 2
    assert solution.cost.total == approx(2 * 160 + 2 * 110 + 60)


def test_the_lower_bound_of_scip_includes_the_aisles():
    result = evaluate(two_squares(devices=[CART]), LAYOUT)
    assert result.status == Status.STATUS_OPTIMAL
    assert result.lower_bound == approx(2 * 160 + 110 + 60, rel=1e-4)


def test_a_result_keeps_its_aisles_and_can_be_evaluated_again(client):
    solution = client.evaluate(two_squares(), LAYOUT).solution
    assert solution.layout.aisles == LAYOUT.aisles
    assert client.evaluate(two_squares(), solution.layout).solution == solution


def test_random_demand_changes_the_handling_but_not_the_aisles(client):
    instance = two_squares(devices=[CART])
    solution = client.evaluate(instance, LAYOUT).solution
    steady = client.evaluate_risk(instance, solution, variation=0)
    assert steady.mean_cost == approx(320 + 110 + 60)
    varying = client.evaluate_risk(instance, solution, variation=0.3, samples=100_000)
    assert varying.cost_std_dev == approx(0.3 * 320, rel=0.02)
    assert varying.cost_p50 == approx(170 + 320 / math.sqrt(1.09), rel=0.01)


def test_the_baseline_has_no_new_aisle():
    """Today `b` is at the far end. The plan moves it by 6, to a spur that is 4 long."""
    instance = two_squares(obstacles=[aisle(*MAIN)], current_layout=placements(a=A, b=(16, 7, 4, 4)))
    baseline = evaluate(instance, with_aisles(LAYOUT, (8, 7, 2, 4))).baseline
    assert not baseline.violations
    assert baseline.cost.aisles == 0
    assert baseline.cost.total == approx(10 * 22)
    assert baseline.saving == approx(220 - (160 + (5 + 6) + 12))
    assert baseline.HasField("payback_period_index")


def test_in_the_baseline_a_department_without_a_door_joins_the_nearest_centre_line():
    today = {"a": A, "b": (10, 9, 4, 4)}
    instance = two_squares(obstacles=[aisle(*MAIN)], current_layout=placements(**today))
    baseline = evaluate(instance, with_aisles(drawing(today), (8, 7, 2, 6))).baseline
    assert [violation.department for violation in baseline.violations] == ["b"]
    assert baseline.cost.total == approx(10 * (3 + 10 + 5))
    assert baseline.saving == approx(180 - (10 * (3 + 7 + 5 + 3) + 18))
    assert not baseline.HasField("payback_period_index")


def test_a_hall_without_an_aisle_today_has_no_baseline():
    result = evaluate(two_squares(current_layout=placements(a=A, b=B)), LAYOUT)
    assert result.HasField("solution")
    assert not result.HasField("baseline")


def test_given_aisles_that_offer_no_way_make_no_baseline():
    halves = [aisle(0, 5, 6, 2), aisle(9, 5, 11, 2)]
    instance = two_squares(obstacles=halves, current_layout=placements(a=A, b=B))
    result = evaluate(instance, with_aisles(LAYOUT, (6, 5, 3, 2)))
    assert result.solution.cost.total == approx(160 + 9)
    assert not result.HasField("baseline")


def test_a_layout_without_a_door_is_priced_on_request(client):
    layout = with_aisles(drawing({"a": A, "b": (10, 9, 4, 4)}), MAIN)
    assert not client.evaluate(two_squares(), layout).HasField("solution")
    result = client.evaluate(two_squares(), layout, price_infeasible=True)
    assert result.status == Status.STATUS_INFEASIBLE
    assert result.solution.cost.total == approx(10 * (3 + 10 + 5) + 60)
    assert [door.department for door in result.solution.periods[0].doors] == ["a"]
