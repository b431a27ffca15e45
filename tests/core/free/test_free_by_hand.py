"""Evaluating drawings, and checking the fields of free placement. Every figure is worked by hand."""

import json
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from flexbay.v1 import Chromosome, Layout, OptimizeRequest, Status, ViolationKind
from flexbay_client.files.json_messages import read_message
from flexbay_core.model.faults import InvalidInputError
from flexbay_core.model.problem import build_problem
from flexbay_core.requests import read_search
from tests.support.audit import audit
from tests.support.calls import evaluate, options
from tests.support.halls import drawing, hall, placements, random_hall, rectangle
from tests.support.plants import CART, LITERATURE, layout, literature, three_rooms

A = (0, 0, 4, 2)
B = (6, 0, 2, 2)


def two_rooms(a=(), b=(), **fields):
    """A and B put the centres at (2, 1) and (7, 1), so the flow of 10 costs 50."""
    departments = {"a": {"area": [8], **dict(a)}, "b": {"area": [4], **dict(b)}}
    return hall(10, 6, departments, ("a", "b", 10), **fields)


def broken(instance, *periods):
    result = evaluate(instance, drawing(*periods))
    assert (result.status == Status.STATUS_INFEASIBLE) == bool(result.violations)
    return [violation.message.removeprefix("Period 1: ") for violation in result.violations]


def faults_of(call, *arguments):
    with pytest.raises(InvalidInputError) as caught:
        call(*arguments)
    return [f"{fault.field}: {fault.description}" for fault in caught.value.faults]


@pytest.mark.parametrize("evaluator", ["scip", "fast"])
def test_a_drawing_with_a_move_and_a_device(evaluator):
    instance = two_rooms(current_layout=placements(a=A, b=(8, 4, 2, 2)), devices=[CART])
    result = evaluate(instance, drawing({"a": A, "b": B}), evaluator)
    cost = result.solution.cost
    assert cost.handling == 2 * 50
    assert cost.rearrangement == 5 + 2 + 4
    assert cost.fleet == 110
    assert result.baseline.cost.handling == 2 * 110
    assert result.baseline.saving == 120 - 11
    assert result.solution.layout == drawing({"a": A, "b": B})


def test_a_results_placements_are_read_as_they_are(tmp_path):
    (path := tmp_path / "layout.json").write_text(
        json.dumps(
            {"periods": [{"placements": [placement | {"bay": 1} for placement in placements(a=A, b=B)]}]}
        )
    )
    assert evaluate(two_rooms(), read_message(path, Layout)).solution.cost.total == 50


def test_overlap_clearance_and_obstacle_name_both_parties_and_the_amount():
    instance = two_rooms(floor={"clearance": 1}, obstacles=[{"name": "stairs", **rectangle(7.5, 0, 1, 3)}])
    overlap, near, stairs = (
        evaluate(instance, drawing({"a": A, "b": (x, 0, 2, 2)})).violations[0] for x in (3.5, 4.25, 6)
    )
    assert overlap.kind == ViolationKind.VIOLATION_KIND_OVERLAP
    assert overlap.department == "a"
    assert overlap.other_department == "b"
    assert overlap.actual == 0.5
    assert near.kind == ViolationKind.VIOLATION_KIND_CLEARANCE
    assert near.actual == 0.25
    assert near.limit == 1
    assert stairs.department == "b"
    assert stairs.obstacle_index == 0
    assert stairs.actual == 0.5
    assert [each.message for each in (overlap, near, stairs)] == [
        "Period 1: 'a' overlaps 'b' by 0.5.",
        "Period 1: 'a' is 0.25 from 'b', which is 0.75 less than the clearance of 1.",
        "Period 1: 'b' overlaps obstacle 'stairs' by 0.5.",
    ]
    # The clearance is kept along x or y, and none is needed to a wall or an obstacle.
    assert not broken(instance, {"a": A, "b": (5.5, 0, 2, 2)}) + broken(instance, {"a": A, "b": (3, 3, 2, 2)})


def test_a_clash_is_named_in_every_period_that_has_it():
    instance = two_rooms(periods=[{}] * 4)
    clash = {"a": A, "b": (3, 0, 2, 2)}
    found = evaluate(instance, drawing({"a": A, "b": B}, clash, clash, {"a": A, "b": B})).violations
    assert [each.period_index for each in found] == [1, 2]


@pytest.mark.parametrize(
    ("fields", "rect", "message"),
    [
        ({}, (8.5, 0, 2, 2), "'b' reaches 0.5 beyond a wall."),
        ({}, (6, -1, 2, 2), "'b' reaches 1 beyond a wall."),
        ({}, (6, 0, 2, 1.9), "The area of 'b' is 3.8, which is 0.2 below the limit of 4."),
        ({}, (6, 0, 2, 3), "The area of 'b' is 6, which is 2 above the limit of 4."),
        (
            {"max_aspect_ratio": [2]},
            (6, 0, 1, 4),
            "The aspect ratio of 'b' is 4, which is 2 above the limit of 2.",
        ),
        (
            {"min_side": [1.5]},
            (6, 0, 1, 4),
            "The shorter side of 'b' is 1, which is 0.5 below the limit of 1.5.",
        ),
        ({"width": 4, "height": 1}, B, "'b' must be 4 × 1, but a side is off by 2."),
        ({"width": 4, "height": 1, "area": []}, (6, 0, 1, 4), None),
        (
            {"width": 4, "height": 1, "keep_orientation": True},
            (6, 0, 1, 4),
            "'b' must be 4 × 1 and not turned, but a side is off by 3.",
        ),
    ],
)
def test_size_and_shape(fields, rect, message):
    assert broken(two_rooms(b=fields), {"a": A, "b": rect}) == [message] * bool(message)


def test_a_fixed_department_keeps_its_rectangle_whatever_its_limits():
    instance = two_rooms(b={"fixed": True, "area": [30], "min_side": [9]}, current_layout=placements(b=B))
    assert not broken(instance, {"a": A, "b": B})
    assert broken(instance, {"a": A, "b": (6, 1, 2, 2)}) == [
        "'b' is fixed, but it is 1 off its current rectangle."
    ]


def test_what_stands_as_today_is_taken_as_given():
    today = {"a": (-0.5, 0, 7, 2), "b": (6, 0, 2, 1.999)}
    instance = two_rooms(
        current_layout=placements(**today), floor={"clearance": 1}, obstacles=[rectangle(1, 1, 1, 1)]
    )
    result = evaluate(instance, drawing(today))
    assert result.solution.layout == drawing(today)
    assert result.baseline.saving == 0
    assert "'a' and 'b' overlap" in result.message
    assert evaluate(instance, Layout(periods=[{"keep_current": True}])).solution == result.solution
    assert broken(instance, today | {"b": B}) == ["'a' overlaps 'b' by 0.5."]


def test_a_department_may_hold_its_largest_area():
    instance = two_rooms(b={"area": [2, 4]}, periods=[{}, {}])
    assert evaluate(instance, drawing(*[{"a": A, "b": B}] * 2)).solution.cost.total == 0
    assert (
        evaluate(instance, drawing({"a": A, "b": (6, 0, 2, 1)}, {"a": A, "b": B})).solution.cost.total == 5.5
    )


@pytest.mark.parametrize("structure", ["STRUCTURE_FREE", "STRUCTURE_BAYS"])
@pytest.mark.parametrize(
    ("b", "holds"), [((4.0009, 0, 2, 2), True), ((4.002, 0, 2, 2), False), ((4, 2, 2, 2), False)]
)
def test_a_rule_allows_for_the_rounding_of_todays_drawing(structure, b, holds):
    rule = {"kind": "RULE_KIND_ADJACENT", "department": "a", "other_department": "b"}
    instance = two_rooms(current_layout=placements(a=A, b=b), rules=[rule], floor={"structure": structure})
    assert evaluate(instance, Layout(periods=[{"keep_current": True}])).HasField("solution") == holds
    instance = two_rooms(rules=[rule])
    assert broken(instance, {"a": A, "b": b})


def test_adjacent_holds_across_the_clearance():
    rule = {"kind": "RULE_KIND_ADJACENT", "department": "a", "other_department": "b"}
    assert not broken(two_rooms(rules=[rule], floor={"clearance": 2}), {"a": A, "b": B})
    assert broken(two_rooms(rules=[rule], floor={"clearance": 1, "aisle_width": 2}), {"a": A, "b": B})


def test_max_moves_and_a_single_layout():
    instance = two_rooms(
        current_layout=placements(a=A, b=B), periods=[{"max_moves": 0}, {}], single_layout=True
    )
    assert broken(instance, {"a": A, "b": (6, 1, 2, 2)}, {"a": A, "b": B}) == [
        "The number of moves is 1, which is 1 above the limit of 0.",
        "Period 2: The layout differs from the one before, but single_layout is set.",
    ]
    bays = three_rooms(periods=[{}, {"max_moves": 1}])
    (violation,) = evaluate(bays, layout("ab|c", "ba|c")).violations
    assert violation.kind == ViolationKind.VIOLATION_KIND_MAX_MOVES
    assert violation.actual == 2


def test_the_fields_of_bays_are_named_as_unused():
    instance = two_rooms(floor={"relaxed_bays": True, "aisle_width": 3}, periods=[{"max_bays": 1}])
    assert evaluate(instance, drawing({"a": A, "b": B})).message == (
        "Free placement has no bays, so it does not use max_bays, floor.aisle_width and floor.relaxed_bays."
    )


@pytest.mark.parametrize(
    ("fields", "fault"),
    [
        (
            {"b": {"fixed": True}},
            "departments[1].fixed: 'b' is fixed, but it has no rectangle in current_layout",
        ),
        ({"b": {"area": [], "fixed": True}}, "departments[1].fixed: 'b' is fixed"),
        (
            {"b": {"area": [], "width": 11, "height": 1}},
            "departments[1].width: A machine of 11 × 1 does not fit the floor of 10 × 6, even if it is"
            " turned.",
        ),
        (
            {"b": {"area": [], "width": 1, "height": 7, "keep_orientation": True}},
            "departments[1].width: A machine of 1 × 7 does not fit",
        ),
        ({"b": {"area": [], "width": 2}}, "departments[1].height: The height is missing."),
        (
            {"b": {"area": [], "width": math.nan, "height": 2}},
            "departments[1].width: The value must be a finite",
        ),
        (
            {"b": {"width": 2, "height": 3}},
            "departments[1].area[0]: The area must be 0 or 2 × 3 = 6, but it is 4.",
        ),
        (
            {"b": {"width": 4, "height": 1, "max_aspect_ratio": [2]}},
            "departments[1].max_aspect_ratio[0]: The limit is 2, but",
        ),
        (
            {"b": {"keep_orientation": True}},
            "departments[1].keep_orientation: Only a department with a width",
        ),
        (
            {"obstacles": [rectangle(0, 0, 9, 4), rectangle(0, 2, 9, 4)]},
            "periods[0]: The departments need an area of 12, but the floor has only 6 beside its obstacles",
        ),
        ({"obstacles": [rectangle(9, 0, 2, 1)]}, "obstacles[0]: The rectangle reaches to (11, 1), beyond"),
        ({"obstacles": [rectangle(0, 0, 1, 0)]}, "obstacles[0].height: The value must be above 0"),
        (
            {"obstacles": [{"kind": 7, **rectangle(*B)}]},
            "obstacles[0].kind: This server knows no ObstacleKind",
        ),
        (
            {"obstacles": [{"name": "n" * 201, **rectangle(*B)}]},
            "obstacles[0].name: The name has 201 characters",
        ),
        (
            {"obstacles": [rectangle(*B)] * 1001},
            "obstacles: The list has 1,001 items, but the limit is 1,000.",
        ),
        ({"floor": {"clearance": -1}}, "floor.clearance: The value must not be negative"),
        (
            {"floor": {"clearance": 1, "structure": "STRUCTURE_BAYS"}},
            "floor.clearance: This needs free placement",
        ),
        ({"periods": [{"max_moves": -1}]}, "periods[0].max_moves: The value must not be negative"),
        (
            {"current_layout": placements(a=(400, 0, 4, 2))},
            "current_layout[0]: The rectangle has its centre at (402, 1), beyond",
        ),
    ],
)
def test_bad_input_names_its_field(fields, fault):
    (found,) = faults_of(build_problem, two_rooms(**fields))
    assert found.startswith(fault)


def test_the_structure_follows_from_the_fields():
    unset = {"structure": 0}
    assert not build_problem(two_rooms(floor=unset, current_layout=placements(a=A))).is_free
    for fields in (
        {"floor": unset | {"clearance": 1}},
        {"floor": unset, "obstacles": [rectangle(*B)] * 20},
        {"floor": unset, "b": {"width": 2, "height": 2}},
        {"floor": unset, "b": {"fixed": True}, "current_layout": placements(b=B)},
    ):
        assert build_problem(two_rooms(**fields)).is_free


def test_what_needs_bays_is_refused_by_name():
    for name in ("hga", "hsa", "pso", "exact"):
        (fault,) = faults_of(read_search, OptimizeRequest(instance=two_rooms(), options=options(name)))
        assert fault.startswith(f"options.algorithm: The algorithm {name} works only with bays")
    assert "minlp works only with" in faults_of(evaluate, two_rooms(), drawing({"a": A, "b": B}), "minlp")[0]
    assert (
        "chromosome works only with"
        in faults_of(evaluate, two_rooms(), Chromosome(periods=[{"genes": [1, 1]}]))[0]
    )
    assert "Give placements" in faults_of(evaluate, two_rooms(), layout("a|b"))[0]
    assert "need free placement" in faults_of(evaluate, three_rooms(), drawing({"a": A}))[0]


def test_a_faulty_drawing_names_its_fields():
    assert faults_of(evaluate, two_rooms(), drawing({"a": (0, math.inf, 0, 2), "c": B})) == [
        "layout.periods[0].placements[0].y: The value must be a finite number, but it is inf.",
        "layout.periods[0].placements[0].width: The value must be above 0, but it is 0.",
        "layout.periods[0].placements[1].department: There is no department named 'c'.",
        "layout.periods[0].placements: 'b' is not placed in this period.",
    ]


@given(seed=st.integers(0, 10**6), evaluator=st.sampled_from(["fast", "scip"]))
def test_any_feasible_drawing_is_priced_truly(seed, evaluator):
    instance, witness = random_hall(seed)
    audit(instance, evaluate(instance, witness, evaluator).solution)


def test_the_sample_layouts_have_their_reference_costs():
    literature("free/o7")
    rows = [line.split(",") for line in (LITERATURE / "free" / "reference.csv").read_text().splitlines()]
    paths = sorted((LITERATURE.parent / "samples" / "free").glob("*.layout.json"))
    costs = {
        name: evaluate(literature(f"free/{name}"), read_message(path, Layout)).solution.cost.total
        for path in paths
        if (name := path.name.removesuffix(".layout.json"))
    }
    assert costs
    assert costs == approx({row[0]: float(row[3]) for row in rows if row[0] in costs}, abs=1e-4)


@pytest.mark.parametrize("far", [1e6, -1e12, 1e12])
def test_a_rectangle_far_from_the_floor_is_refused_or_named(far):
    try:
        said = broken(two_rooms(), {"a": A, "b": (far, 0, 2, 2)})
    except InvalidInputError as error:
        said = [fault.field for fault in error.faults]
    assert any("'b'" in each or "placements[1].x" in each for each in said)
