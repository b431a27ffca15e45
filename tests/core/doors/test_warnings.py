"""Each warning, and the nearest case that does not get it."""

import pytest

from tests.support.audit_warnings import audit_warnings
from tests.support.calls import evaluate, options
from tests.support.door_halls import MAIN, A, B, two_squares, with_aisles
from tests.support.halls import aisle, drawing, hall, placements, rectangle, square
from tests.support.plants import CART, flows, layout, three_rooms

SQUARES = dict.fromkeys("ab", square(4))
PLACED = drawing({"a": A, "b": B})
OFF_THE_AISLE = {"a": A, "b": (10, 9, 4, 4)}


def warnings(instance, candidate):
    result = evaluate(instance, candidate)
    assert not result.violations
    audit_warnings(instance, result)
    return list(result.warnings)


def codes(instance, candidate):
    return [(warning.code, warning.department) for warning in warnings(instance, candidate)]


@pytest.mark.parametrize("distance", ["DISTANCE_RECTILINEAR", "DISTANCE_AISLES"])
def test_no_door_is_for_a_department_that_moves_to_no_aisle(distance):
    instance = hall(20, 14, SQUARES, obstacles=[aisle(*MAIN)], floor={"distance": distance})
    instance.current_layout.add(department="b", **rectangle(16, 10, 4, 4))
    assert codes(instance, drawing(OFF_THE_AISLE)) == [("no_door", "b")]
    assert codes(instance, PLACED) == []
    assert codes(instance, drawing({"a": A, "b": (16, 10, 4, 4)})) == []


def test_no_door_needs_a_hall_with_aisles():
    assert codes(hall(20, 14, SQUARES, obstacles=[rectangle(*MAIN)]), drawing(OFF_THE_AISLE)) == []


def test_no_door_names_the_first_period_once():
    periods = [{"name": name} for name in ("spring", "summer", "autumn")]
    instance = hall(20, 14, SQUARES, obstacles=[aisle(*MAIN)], periods=periods)
    (warning,) = warnings(instance, drawing({"a": A, "b": B}, OFF_THE_AISLE, OFF_THE_AISLE))
    assert "'summer'" in warning.message


@pytest.mark.parametrize(
    ("candidate", "remedy"),
    [
        (with_aisles(drawing(OFF_THE_AISLE), (8, 7, 2, 6)), "lays new aisle 1"),
        (PLACED, "moves it to the aisle 'Main'"),
    ],
)
def test_door_added_says_how(candidate, remedy):
    instance = two_squares(obstacles=[aisle(*MAIN, name="Main")], current_layout=placements(**OFF_THE_AISLE))
    assert codes(instance, candidate) == [("door_added", "b")]
    assert remedy in warnings(instance, candidate)[0].message


def test_door_added_is_not_for_a_loose_door_or_a_hall_without_aisles():
    loose = two_squares(obstacles=[aisle(*MAIN)], current_layout=placements(a=A, b=(10, 8, 4, 4)))
    assert codes(loose, PLACED) == []
    assert codes(two_squares(current_layout=placements(a=A, b=B)), with_aisles(PLACED, MAIN)) == []


@pytest.mark.parametrize(
    ("obstacle", "is_blocked"),
    [
        (rectangle(6, 5, 1, 2), True),
        (rectangle(6, 0, 1, 14), True),
        (rectangle(6, 5.1, 3, 2), False),
        (rectangle(18, 5, 1, 2), False),
        (aisle(6, 0, 2, 14), False),
    ],
)
def test_blocked_aisle_is_for_a_solid_obstacle_across_the_whole_width(obstacle, is_blocked):
    instance = two_squares(obstacles=[aisle(0, 5, 18, 2), obstacle])
    assert codes(instance, PLACED) == ([("blocked_aisle", "")] if is_blocked else [])


def test_blocked_aisle_names_both_in_an_upright_aisle_too():
    obstacles = [aisle(4, 0, 2, 14, name="Main"), {"name": "Press", **rectangle(4, 8, 2, 1)}]
    (warning,) = warnings(hall(20, 14, {"a": square(4)}, obstacles=obstacles), drawing({"a": A}))
    assert "'Main'" in warning.message
    assert "'Press'" in warning.message


@pytest.mark.parametrize(
    ("today", "planned", "differs"),
    [
        ((0, 0, 4, 4), (0, 0, 4, 4), True),
        ((0, 0, 4, 4), (0, 0, 2, 8), False),
        ((0, 0, 2, 8), (0, 0, 2, 8), False),
        ((0, 0, 8, 2), (0, 0, 8, 2), False),
    ],
)
def test_size_differs_is_for_a_machine_that_stays_on_other_sides(today, planned, differs):
    instance = hall(20, 14, {"a": {"width": 2, "height": 8}}, current_layout=placements(a=today))
    assert codes(instance, drawing({"a": planned})) == ([("size_differs", "a")] if differs else [])


def test_reopens_elsewhere_is_for_a_move_that_a_closure_makes_free():
    instance = hall(20, 14, {"a": square(4), "b": square(4, area=[16, 0, 16])}, periods=[{}] * 3)
    elsewhere = drawing({"a": A, "b": B}, {"a": A}, OFF_THE_AISLE)
    assert codes(instance, elsewhere) == [("reopens_elsewhere", "b")]
    assert codes(instance, drawing({"a": A, "b": B}, {"a": A}, {"a": A, "b": B})) == []
    instance.departments[1].ClearField("move_fixed_cost")
    instance.departments[1].ClearField("move_distance_cost")
    assert codes(instance, elsewhere) == []


def test_reopens_elsewhere_counts_the_current_place_but_not_a_first_opening():
    instance = hall(20, 14, {"a": square(4), "b": square(4, area=[0, 16])}, periods=[{}] * 2)
    candidate = drawing({"a": A}, OFF_THE_AISLE)
    assert codes(instance, candidate) == []
    instance.current_layout.add(department="b", **rectangle(*B))
    assert codes(instance, candidate) == [("reopens_elsewhere", "b")]


@pytest.mark.parametrize(
    ("rating", "place", "is_unwanted"),
    [
        ("RATING_X", (4, 3, 4, 4), True),
        ("RATING_X", (4, 5, 4, 4), False),
        ("RATING_X", (4.5, 3, 4, 4), False),
        ("RATING_U", (4, 3, 4, 4), False),
    ],
)
def test_unwanted_neighbours_is_for_a_pair_rated_x_with_a_common_border(rating, place, is_unwanted):
    instance = hall(
        20, 14, SQUARES, closeness=[{"department": "a", "other_department": "b", "rating": rating}]
    )
    assert codes(instance, drawing({"a": A, "b": place})) == (
        [("unwanted_neighbours", "a")] if is_unwanted else []
    )


def test_a_pair_that_is_rated_in_both_directions_gets_one_warning():
    ratings = [
        {"department": one, "other_department": two, "rating": "RATING_X"} for one, two in ("ab", "ba")
    ]
    instance = hall(20, 14, SQUARES, closeness=ratings)
    assert codes(instance, drawing({"a": A, "b": (4, 3, 4, 4)})) == [("unwanted_neighbours", "a")]


def test_bays_get_warnings_too():
    instance = three_rooms(closeness=[{"department": "a", "other_department": "c", "rating": "RATING_X"}])
    assert codes(instance, layout("ab|c")) == [("unwanted_neighbours", "a")]
    assert codes(instance, layout("a|b|c")) == []


@pytest.mark.parametrize(
    ("amount", "minutes", "carts", "is_large"),
    [(2400, 480, 11, True), (2200, 480, 10, False), (600_000, 120_000, 11, False)],
)
def test_large_fleet_is_for_many_devices_in_a_short_period(amount, minutes, carts, is_large):
    """Each unit takes 2.1 minutes."""
    periods = [{"flows": flows(("a", "b", amount)), "working_minutes": minutes}]
    result = evaluate(two_squares(devices=[CART], periods=periods), with_aisles(PLACED, MAIN))
    assert result.solution.periods[0].fleet[0].in_use == carts
    assert [warning.code for warning in result.warnings] == (["large_fleet"] if is_large else [])
    assert all("working_minutes" in warning.message for warning in result.warnings)


def test_a_search_reports_warnings(client):
    instance = hall(20, 14, {"a": square(4)}, obstacles=[aisle(*MAIN), rectangle(6, 5, 1, 2)])
    result = client.solve(instance, options(max_evaluations=1000))
    assert "blocked_aisle" in [warning.code for warning in result.warnings]
