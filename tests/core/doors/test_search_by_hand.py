"""`auto` with doors. Each optimum is worked by hand."""

import pytest
from pytest import approx

from flexbay.v1 import Status
from flexbay_core.model.problem import build_problem
from flexbay_core.warm_up import groups_for
from tests.support.audit import audit
from tests.support.audit_warnings import audit_warnings
from tests.support.calls import options
from tests.support.door_halls import MAIN, A, dock, door_hall, two_squares
from tests.support.halls import aisle, hall, hall_with_aisles, placements, random_hall, rectangle, square
from tests.support.plants import flows, three_rooms

pytestmark = pytest.mark.slow
SEARCH = options(max_evaluations=300_000)
FIXED = {"fixed": True}
# An upright aisle must be a little longer than it is wide.
NEARLY = 1e-3


@pytest.fixture
def solve(client):
    def call(instance):
        result = client.solve(instance, SEARCH)
        assert result.HasField("solution"), result.message
        audit(instance, result.solution)
        audit_warnings(instance, result)
        return result

    return call


def moves_of(solution):
    return [move.department for plan in solution.periods for move in plan.moves]


def test_two_departments_face_each_other_across_the_smallest_aisle(solve):
    solution = solve(two_squares()).solution
    assert solution.cost.total == approx(10 * 6 + 3 * 2, rel=NEARLY)
    assert len(solution.layout.aisles) == 1


def test_docks_that_face_each_other_get_one_straight_aisle(solve):
    docks = [dock("in", 0, 6), dock("out", 20, 6)]
    instance = door_hall(20, 14, {"a": square(4)}, ("in", "a", 10), ("a", "out", 10), docks=docks)
    instance.periods[0].flows.add(source="in", target="out", amount=100)
    solution = solve(instance).solution
    assert solution.cost.total == approx(100 * 20 + 10 * (20 + 2 * 3) + 3 * 20)
    assert len(solution.layout.aisles) == 1


def test_a_department_stands_at_a_dock_that_no_aisle_can_reach(solve):
    instance = door_hall(20, 14, {"a": square(4)}, ("corner", "a", 10), docks=[dock("corner", 0, 0)])
    assert solve(instance).solution.cost.total == approx(10 * 4 + 3 * 2, rel=NEARLY)


def hairpin(aisle_cost):
    """`a` and `b` are 12 apart, but their aisles meet only at the far wall, which makes the way 86 long."""
    return door_hall(
        40,
        16,
        {"a": FIXED, "b": FIXED},
        ("a", "b", 10),
        floor={"aisle_cost": aisle_cost},
        obstacles=[aisle(0, 4, 40, 2), aisle(0, 10, 40, 2), aisle(38, 4, 2, 8)],
        current_layout=placements(a=(0, 0, 4, 4), b=(0, 12, 4, 4)),
    )


def test_a_shortcut_is_laid_where_it_pays(solve):
    result = solve(hairpin(aisle_cost=3))
    assert result.solution.cost.total == approx(10 * 12 + 3 * 4)
    assert result.baseline.saving == approx(860 - 132)


def test_a_shortcut_is_not_laid_where_it_costs_more_than_it_saves(solve):
    solution = solve(hairpin(aisle_cost=1000)).solution
    assert solution.cost.total == approx(860)
    assert not solution.layout.aisles


def test_given_aisles_are_joined_by_the_shortest_piece(solve):
    instance = door_hall(
        20,
        14,
        {"a": FIXED},
        obstacles=[aisle(0, 5, 6, 2), aisle(9, 5, 11, 2)],
        current_layout=placements(a=A),
    )
    assert solve(instance).solution.cost.total == approx(3 * 3)


def three_from_the_aisle(department, **fields):
    """`b` has no door. A move to the aisle costs 5 + 3, and a spur to it is 3 long."""
    defaults = {"obstacles": [aisle(*MAIN)], "current_layout": placements(a=A, b=(10, 10, 4, 4))}
    return door_hall(20, 14, {"a": square(4), "b": department}, **defaults | fields)


@pytest.mark.parametrize(
    ("department", "fields", "cost", "moves"),
    [
        pytest.param(square(4), {"floor": {"aisle_cost": 2}}, 6, [], id="the spur is cheaper"),
        pytest.param(square(4), {"floor": {"aisle_cost": 4}}, 8, ["b"], id="the move is cheaper"),
        pytest.param(FIXED, {"floor": {"aisle_cost": 4}}, 12, [], id="it is fixed"),
        pytest.param(
            square(4),
            {"floor": {"aisle_cost": 4}, "periods": [{"max_moves": 0}]},
            12,
            [],
            id="nothing may move",
        ),
        pytest.param(
            square(4), {"floor": {"aisle_cost": 0, "max_new_aisles": 0}}, 8, ["b"], id="no aisle may be laid"
        ),
    ],
)
def test_a_department_without_a_door_gets_one_in_the_cheapest_way(solve, department, fields, cost, moves):
    result = solve(three_from_the_aisle(department, **fields))
    assert result.solution.cost.total == approx(cost)
    assert moves_of(result.solution) == moves
    assert [(warning.code, warning.department) for warning in result.warnings] == [("door_added", "b")]


def test_one_network_serves_a_department_that_opens_later(solve):
    instance = three_from_the_aisle(FIXED | {"area": [0, 16]}, periods=[{}, {}])
    solution = solve(instance).solution
    assert [plan.cost.total for plan in solution.periods] == approx([3 * 3, 0])


def test_a_dock_gets_an_aisle_for_a_flow_of_a_later_period(solve):
    instance = door_hall(
        40,
        14,
        {"a": FIXED},
        docks=[dock("gate", 40, 6)],
        current_layout=placements(a=(0, 4, 4, 4)),
        periods=[{}, {"flows": flows(("gate", "a", 10))}],
    )
    assert solve(instance).solution.cost.total == approx(10 * 38 + 3 * 36)


def test_a_new_aisle_keeps_the_rule_touch_aisle_for_a_fixed_department(solve):
    rule = {"kind": "RULE_KIND_TOUCH_AISLE", "department": "b"}
    assert solve(three_from_the_aisle(FIXED, rules=[rule])).solution.cost.total == approx(3 * 3)


WALLS_AROUND_B = [rectangle(9, 9, 6, 1), rectangle(9, 10, 1, 4), rectangle(14, 10, 1, 4)]


@pytest.mark.parametrize(
    ("department", "fields", "words"),
    [
        (FIXED, {"floor": {"aisle_width": 0}}, "no aisle may be laid"),
        (square(4), {"floor": {"max_new_aisles": 0}, "periods": [{"max_moves": 0}]}, "max_moves"),
        (FIXED, {"obstacles": [aisle(*MAIN), *WALLS_AROUND_B]}, "aisle"),
    ],
)
def test_a_failure_says_who_gets_no_door_and_why(client, department, fields, words):
    result = client.solve(three_from_the_aisle(department, **fields), SEARCH)
    assert result.status in (Status.STATUS_INFEASIBLE, Status.STATUS_NO_SOLUTION_FOUND)
    assert not result.HasField("solution")
    assert "'b'" in result.message
    assert words in result.message


def test_a_failure_names_max_new_aisles_if_more_are_needed(client):
    """No straight aisle reaches both docks."""
    docks = [dock("in", 0, 3), dock("out", 20, 11)]
    instance = door_hall(20, 14, {"a": square(4)}, ("in", "out", 1), docks=docks, floor={"max_new_aisles": 1})
    result = client.solve(instance, SEARCH)
    assert not result.HasField("solution")
    assert "max_new_aisles" in result.message


@pytest.mark.parametrize("floor", [{}, {"distance": "DISTANCE_DOORS"}])
def test_a_department_does_not_return_to_the_pillar_that_it_has_left(solve, floor):
    """It follows its flows to the east and back. Its current place is the nearest to the west dock."""
    instance = hall(
        20,
        6,
        {"a": square(4)},
        floor=floor,
        docks=[dock("west", 0, 5), dock("east", 20, 5)],
        obstacles=[aisle(0, 4, 20, 2), rectangle(1, 1, 1, 1)],
        current_layout=placements(a=(0, 0, 4, 4)),
        periods=[{"flows": flows((name, "a", 100))} for name in ("east", "west")],
    )
    solution = solve(instance).solution
    assert [plan.placements[0].x for plan in solution.periods] == approx([16, 2])


def test_only_an_instance_with_doors_needs_their_kernels():
    assert "doors" in groups_for(build_problem(two_squares()))
    for instance in three_rooms(), random_hall(0)[0], hall_with_aisles(0)[0]:
        assert "doors" not in groups_for(build_problem(instance))
