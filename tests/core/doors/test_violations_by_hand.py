"""The limits of a layout with doors, each just kept and just broken."""

import pytest
from pytest import approx

from flexbay.v1 import Status, ViolationKind
from tests.support.audit import audit
from tests.support.calls import evaluate
from tests.support.door_halls import MAIN, A, B, dock, door_hall, two_squares, with_aisles
from tests.support.geometry import current_rects
from tests.support.halls import aisle, drawing, hall, placements, rectangle, square
from tests.support.plants import flows

PLACED = drawing({"a": A, "b": B})


def violations(instance, layout):
    """Both evaluators must find the same, and the audit must accept a layout without any."""
    result = evaluate(instance, layout, "scip")
    assert evaluate(instance, layout, "fast").violations == result.violations
    assert (result.status == Status.STATUS_INFEASIBLE) == bool(result.violations)
    if not result.violations:
        audit(instance, result.solution)
    return list(result.violations)


def kind_of(violation):
    return ViolationKind.Name(violation.kind).removeprefix("VIOLATION_KIND_")


def kinds(instance, layout):
    return [kind_of(violation) for violation in violations(instance, layout)]


@pytest.mark.parametrize("width", [1.9, 2.1])
def test_a_new_aisle_has_exactly_the_width(width):
    (violation,) = violations(two_squares(), with_aisles(PLACED, MAIN, (16, 0, width, 6)))
    assert kind_of(violation) == "NEW_AISLE"
    assert violation.new_aisle_index == 1
    assert violation.actual == approx(width)
    assert violation.limit == 2


def test_a_new_aisle_lies_inside_the_floor():
    (violation,) = violations(two_squares(), with_aisles(PLACED, (0, 5, 20.5, 2)))
    assert kind_of(violation) == "NEW_AISLE"
    assert violation.actual == approx(0.5)
    assert "beyond a wall" in violation.message


@pytest.mark.parametrize("planned", [False, True])
def test_a_new_aisle_may_touch_a_solid_obstacle_but_not_cross_it(planned):
    layout = with_aisles(PLACED, MAIN)
    assert kinds(two_squares(obstacles=[rectangle(6, 4, 1, 1)]), layout) == []
    pillar = {"name": "pillar", "planned": planned, **rectangle(6, 4.25, 1, 1)}
    (violation,) = violations(two_squares(obstacles=[aisle(16, 0, 2, 6), pillar]), layout)
    assert kind_of(violation) == "NEW_AISLE"
    assert violation.obstacle_index == 1
    assert violation.actual == approx(0.25)
    assert "'pillar'" in violation.message


def test_a_new_aisle_is_off_every_department_in_every_period():
    instance = two_squares(periods=[{}, {}])
    layout = with_aisles(drawing({"a": A, "b": B}, {"a": A, "b": (10, 6.5, 4, 4)}), MAIN)
    (violation,) = violations(instance, layout)
    assert kind_of(violation) == "OBSTACLE"
    assert violation.period_index == 1
    assert violation.department == "b"
    assert violation.HasField("new_aisle_index")
    assert violation.actual == approx(0.5)


def test_what_stands_as_today_is_not_exempt_from_a_new_aisle():
    today = {"a": A, "b": (10, 6.5, 4, 4)}
    instance = two_squares(current_layout=placements(**today))
    assert kinds(instance, with_aisles(drawing(today), MAIN)) == ["OBSTACLE"]


def test_a_new_aisle_needs_no_clearance():
    assert kinds(two_squares(floor={"clearance": 1}), with_aisles(PLACED, MAIN)) == []


@pytest.mark.parametrize(
    ("floor", "limit"),
    [({}, 12), ({"max_new_aisles": 2}, 2), ({"max_new_aisles": 0}, 0), ({"aisle_width": 0}, 0)],
)
def test_the_number_of_new_aisles_is_limited(floor, limit):
    instance = two_squares(floor=floor, obstacles=[aisle(*MAIN)])
    spurs = [(5 + number, 0, 2, 6) for number in range(limit + 1)]
    assert kinds(instance, with_aisles(PLACED, *spurs[:limit])) == []
    (violation,) = violations(instance, with_aisles(PLACED, *spurs))
    assert kind_of(violation) == "MAX_NEW_AISLES"
    assert violation.actual == limit + 1
    assert violation.limit == limit


@pytest.mark.parametrize(
    ("spur", "is_linked"),
    [
        pytest.param((16, 7, 2, 5), True, id="its end touches the side"),
        pytest.param((16, 0, 2, 12), True, id="it crosses"),
        pytest.param((16, 7, 4, 2), True, id="it lies alongside for its width"),
        pytest.param((16.1, 7, 3.9, 2), False, id="it lies alongside for less"),
        pytest.param((16.1, 7, 2, 5), False, id="its end overhangs"),
        pytest.param((16.1, 5.1, 2, 5), False, id="the common part is too small both ways"),
        pytest.param((17.9, 5, 2, 5), True, id="the common part is thin but long enough"),
        pytest.param((18, 7, 2, 5), False, id="the corners touch"),
        pytest.param((16, 7.1, 2, 5), False, id="there is a gap"),
    ],
)
@pytest.mark.parametrize("is_given", [False, True])
def test_a_vehicle_must_fit_through_a_link(spur, is_linked, is_given):
    main = (0, 5, 18, 2)
    if is_given:
        found = kinds(two_squares(obstacles=[aisle(*main)]), with_aisles(PLACED, spur))
    else:
        found = kinds(two_squares(), with_aisles(PLACED, main, spur))
    assert found == ([] if is_linked else ["DISCONNECTED_AISLES"])


def test_the_narrower_aisle_sets_the_opening_of_a_link():
    instance = two_squares(obstacles=[aisle(16, 7, 1, 5)])
    assert kinds(instance, with_aisles(PLACED, (0, 5, 17, 2))) == []
    assert kinds(instance, with_aisles(PLACED, (0, 5, 16.9, 2))) == ["DISCONNECTED_AISLES"]


def test_given_aisles_are_linked_by_any_touch():
    assert kinds(two_squares(obstacles=[aisle(0, 5, 18, 2), aisle(17.9, 7, 2, 5)]), PLACED) == []


def test_given_aisles_need_only_be_connected_with_the_new_ones():
    instance = two_squares(obstacles=[aisle(0, 5, 6, 2, name="West"), aisle(9, 5, 11, 2, name="East")])
    assert kinds(instance, with_aisles(PLACED, (6, 5, 3, 2))) == []
    (violation,) = violations(instance, PLACED)
    assert kind_of(violation) == "DISCONNECTED_AISLES"
    assert violation.obstacle_index == 1
    assert "'West'" in violation.message
    assert "'East'" in violation.message


@pytest.mark.parametrize(
    ("door_width", "sides", "least_border"),
    [
        pytest.param(0, (4, 4), 2, id="the aisle's width by default"),
        pytest.param(1, (4, 4), 1, id="a narrower door"),
        pytest.param(3, (4, 4), 2, id="never more than the aisle's width"),
        pytest.param(0, (4, 1.5), 1.5, id="never more than the shorter side"),
    ],
)
def test_a_door_needs_enough_border(door_width, sides, least_border):
    departments = {"a": square(4), "b": {"area": [sides[0] * sides[1]]}}
    instance = door_hall(20, 14, departments, ("a", "b", 1), floor={"door_width": door_width})
    placed = drawing({"a": A, "b": (10, 7, *sides)})
    assert kinds(instance, with_aisles(placed, (0, 5, 10 + least_border, 2))) == []
    (violation,) = violations(instance, with_aisles(placed, (0, 5, 9.9 + least_border, 2)))
    assert kind_of(violation) == "NO_DOOR"
    assert violation.department == "b"
    assert violation.actual == approx(0.1)
    assert "'b'" in violation.message


def test_borders_with_two_aisles_do_not_add_up_to_a_door():
    instance = two_squares(obstacles=[aisle(0, 5, 11.5, 2), aisle(12.5, 5, 7.5, 2), aisle(10, 4, 4, 2)])
    assert kinds(instance, PLACED) == ["NO_DOOR"]


def test_a_department_needs_a_door_without_flows_but_not_while_it_is_closed():
    departments = {"a": square(4), "b": square(4, area=[0, 16])}
    instance = door_hall(20, 14, departments, periods=[{}, {}])
    (violation,) = violations(instance, with_aisles(drawing({"a": A}, {"a": A, "b": B}), (0, 5, 4, 2)))
    assert violation.department == "b"
    assert violation.period_index == 1


def test_a_layout_without_any_aisle_has_no_door():
    assert [violation.department for violation in violations(two_squares(), PLACED)] == ["a", "b"]


@pytest.mark.parametrize(
    ("gap", "stands_there_today", "is_given", "has_door"),
    [(1, True, True, True), (1.1, True, True, False), (0.1, False, True, False), (0.1, True, False, False)],
)
def test_only_a_current_place_may_face_a_given_aisle_across_a_gap(
    gap, stands_there_today, is_given, has_door
):
    rects = {"a": A, "b": (10, 7 + gap, 4, 4)}
    instance = two_squares(current_layout=placements(**rects) if stands_there_today else [])
    layout = drawing(rects)
    if is_given:
        instance.obstacles.add(**aisle(*MAIN))
    else:
        layout = with_aisles(layout, MAIN)
    assert kinds(instance, layout) == ([] if has_door else ["NO_DOOR"])


def with_gate(x, y, **fields):
    return two_squares(docks=[dock("gate", x, y)], periods=[{"flows": flows(("gate", "b", 1))}], **fields)


@pytest.mark.parametrize(("x", "is_on_aisle"), [(19, True), (18.9, False)])
def test_a_dock_may_face_a_given_aisle_across_half_its_width(x, is_on_aisle):
    instance = with_gate(20, 6, obstacles=[aisle(0, 5, x, 2)])
    assert kinds(instance, PLACED) == ([] if is_on_aisle else ["NO_DOOR"])


def test_a_dock_must_touch_a_new_aisle():
    (violation,) = violations(with_gate(20, 6), with_aisles(PLACED, (0, 5, 19.9, 2)))
    assert kind_of(violation) == "NO_DOOR"
    assert violation.dock == "gate"
    assert violation.department == ""
    assert violation.actual == approx(0.1)


@pytest.mark.parametrize(
    ("place", "is_free"), [((20, 6), True), ((20, 6.1), False), ((19, 5), True), ((19.1, 5), False)]
)
def test_on_a_new_aisle_a_dock_keeps_half_the_width_from_every_corner(place, is_free):
    assert kinds(with_gate(*place), with_aisles(PLACED, MAIN)) == ([] if is_free else ["NO_DOOR"])
    assert kinds(with_gate(*place, obstacles=[aisle(*MAIN)]), PLACED) == []


def test_a_dock_needs_an_aisle_only_for_flows_that_do_not_go_straight():
    periods = [{}, {"flows": flows(("hatch", "a", 1))}, {"flows": flows(("hatch", "b", 1))}]
    instance = two_squares(docks=[dock("hatch", 0, 2)], periods=periods)
    (violation,) = violations(instance, with_aisles(drawing(*[{"a": A, "b": B}] * 3), MAIN))
    assert violation.dock == "hatch"
    assert violation.period_index == 2


def test_a_new_aisle_keeps_the_rule_touch_aisle():
    instance = two_squares(rules=[{"kind": "RULE_KIND_TOUCH_AISLE", "department": "b", "distance": 3}])
    assert kinds(instance, with_aisles(PLACED, (0, 5, 13, 2))) == []
    assert kinds(instance, with_aisles(PLACED, (0, 5, 12.5, 2))) == ["RULE"]


@pytest.mark.parametrize(
    ("fields", "kind"),
    [
        ({"obstacles": [rectangle(1, 2, 1, 1)], "current_layout": placements(a=A, b=B)}, "OBSTACLE"),
        ({"current_layout": placements(a=A, b=(3, 1, 4, 4))}, "OVERLAP"),
        ({"current_layout": placements(a=A, b=(4, 1, 4, 4)), "floor": {"clearance": 1}}, "CLEARANCE"),
    ],
)
def test_a_current_place_is_exempt_only_until_the_department_has_stood_elsewhere(fields, kind):
    instance = hall(20, 14, dict.fromkeys("ab", square(4)), periods=[{}, {}], **fields)
    today = current_rects(instance)
    away = today | {"a": (16, 0, 4, 4)}
    assert kinds(instance, drawing(today, today)) == []
    assert kinds(instance, drawing(today, away)) == []
    (violation,) = violations(instance, drawing(away, today))
    assert kind_of(violation) == kind
    assert violation.period_index == 1


def test_a_department_that_was_only_closed_is_still_exempt():
    instance = hall(
        20,
        14,
        {"a": square(4, area=[0, 16]), "b": square(4)},
        periods=[{}, {}],
        obstacles=[rectangle(1, 2, 1, 1)],
        current_layout=placements(a=A, b=B),
    )
    assert kinds(instance, drawing({"b": B}, {"a": A, "b": B})) == []
