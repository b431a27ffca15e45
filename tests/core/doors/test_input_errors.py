"""Bad input about doors names its field."""

import math

import pytest

from flexbay_client import InputError
from tests.support.door_halls import MAIN, A, B, dock, door_hall, two_squares, with_aisles
from tests.support.halls import aisle, drawing, hall, placements, rectangle, square
from tests.support.plants import flows, layout, three_rooms

PLACED = drawing({"a": A, "b": B})


@pytest.fixture
def errors(client):
    def call(instance):
        return {
            fault.field.removeprefix("instance."): fault.description for fault in client.validate(instance)
        }

    return call


def layout_errors(client, instance, candidate):
    with pytest.raises(InputError) as caught:
        client.evaluate(instance, candidate)
    return {fault.field: fault.description for fault in caught.value.faults}


@pytest.mark.parametrize("field", ["aisle_width", "aisle_cost", "door_width"])
@pytest.mark.parametrize("value", [-1, math.nan, math.inf])
def test_a_length_or_a_cost_is_finite_and_not_negative(errors, field, value):
    assert list(errors(two_squares(floor={field: value}))) == [f"floor.{field}"]


def test_max_new_aisles_has_a_limit(errors):
    assert errors(two_squares(floor={"max_new_aisles": 40})) == {}
    assert "40" in errors(two_squares(floor={"max_new_aisles": 41}))["floor.max_new_aisles"]
    assert list(errors(two_squares(floor={"max_new_aisles": -1}))) == ["floor.max_new_aisles"]


def test_an_aisle_may_not_be_wider_than_the_hall(errors):
    assert "does not fit" in errors(two_squares(floor={"aisle_width": 14.5}))["floor.aisle_width"]


def test_the_departments_must_leave_room_for_aisles(errors):
    """The smallest aisle is a square of 2 × 2, and one at each end of it has a door."""
    departments = {"a": {"area": [8]}, "b": {"area": [8]}}
    assert errors(door_hall(10, 2, departments)) == {}
    assert "no room for aisles" in errors(door_hall(9.9, 2, departments))["floor.aisle_width"]


@pytest.mark.parametrize("field", ["aisle_width", "max_new_aisles"])
def test_doors_need_a_given_aisle_or_leave_to_lay_one(errors, field):
    assert list(errors(two_squares(floor={field: 0}))) == [f"floor.{field}"]
    assert errors(two_squares(floor={field: 0}, obstacles=[aisle(*MAIN)])) == {}


def test_given_aisles_must_be_connected_if_none_may_be_laid(errors):
    halves = [aisle(0, 5, 6, 2), aisle(9, 5, 11, 2)]
    assert errors(two_squares(obstacles=halves)) == {}
    assert (
        "must be connected"
        in errors(two_squares(obstacles=halves, floor={"max_new_aisles": 0}))["floor.distance"]
    )


def test_doors_imply_free_placement_and_rule_out_bays(errors):
    assert errors(two_squares(floor={"structure": "STRUCTURE_UNSPECIFIED"})) == {}
    assert list(errors(two_squares(floor={"structure": "STRUCTURE_BAYS"}))) == ["floor.distance"]


def with_gate(x, y, partners="ab", **fields):
    periods = [{"flows": flows(*(("gate", partner, 1) for partner in partners))}]
    return two_squares(docks=[dock("gate", x, y)], periods=periods, **fields)


def test_a_dock_in_a_corner_is_out_of_reach_of_any_aisle(errors):
    assert "'gate'" in errors(with_gate(0, 0))["docks[0]"]


@pytest.mark.parametrize("partners", ["", "a"])
def test_a_dock_out_of_reach_is_valid_if_its_flows_can_go_straight(errors, partners):
    assert errors(with_gate(0, 0, partners)) == {}


def test_a_dock_inside_an_obstacle_is_out_of_reach(errors):
    assert list(errors(with_gate(0, 6, "a", obstacles=[rectangle(0, 4, 3, 4)]))) == ["docks[0]"]


@pytest.mark.parametrize(("opening", "is_reached"), [(2, True), (1.9, False)])
def test_an_aisle_must_fit_between_what_stands_beside_a_dock(errors, opening, is_reached):
    """A wall is on one side of the way, and a fixed department on the other."""
    instance = door_hall(
        20,
        14,
        {"a": {"fixed": True}},
        ("in", "out", 1),
        docks=[dock("in", 0, 6), dock("out", 20, 6)],
        obstacles=[rectangle(0, 0, 3, 5)],
        current_layout=placements(a=(0, 5 + opening, 4, 4)),
    )
    assert list(errors(instance)) == ([] if is_reached else ["docks[0]"])


def test_without_new_aisles_a_dock_must_lie_on_a_given_one(errors):
    instance = two_squares(
        floor={"aisle_width": 0},
        obstacles=[aisle(*MAIN)],
        docks=[dock("in", 0, 6), dock("out", 20, 12)],
        periods=[{"flows": flows(("in", "out", 1))}],
    )
    found = errors(instance)
    assert list(found) == ["docks[1]"]
    assert "floor.aisle_width" in found["docks[1]"]


def test_a_layout_has_aisles_only_with_doors(client):
    free = hall(20, 14, dict.fromkeys("ab", square(4)))
    assert "DISTANCE_DOORS" in layout_errors(client, free, with_aisles(PLACED, MAIN))["layout.aisles"]
    assert (
        "DISTANCE_DOORS"
        in layout_errors(client, three_rooms(), with_aisles(layout("ab|c"), MAIN))["layout.aisles"]
    )


@pytest.mark.parametrize(
    ("rect", "field"), [((math.nan, 5, 20, 2), "x"), ((0, 5, 20, 0), "height"), ((0, 5, -3, 2), "width")]
)
def test_a_new_aisle_has_valid_numbers(client, rect, field):
    found = layout_errors(client, two_squares(), with_aisles(PLACED, MAIN, rect))
    assert list(found) == [f"layout.aisles[1].{field}"]


@pytest.mark.parametrize(("count", "limit"), [(41, "40"), (40, "500")])
def test_a_layout_has_a_limit_on_its_aisles_and_on_their_links(client, count, limit):
    assert (
        limit in layout_errors(client, two_squares(), with_aisles(PLACED, *[MAIN] * count))["layout.aisles"]
    )
