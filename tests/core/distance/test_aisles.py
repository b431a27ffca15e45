import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from flexbay.v1 import Status, ViolationKind
from flexbay_client import read_instance
from flexbay_client.files.instance_writer import write_instance
from flexbay_core.free.coordinates.delta_cost import aisle_flow_delta
from flexbay_core.free.coordinates.workspace import new_workspace
from flexbay_core.free.layout.messages import read_placements
from flexbay_core.free.layout.stages import Stages, units_of
from flexbay_core.model.faults import Faults
from flexbay_core.model.problem import build_problem
from flexbay_core.pricing.costs import flow_distances
from flexbay_core.runtime.jit import entry
from tests.support.audit import audit
from tests.support.calls import evaluate, options
from tests.support.halls import aisle, drawing, hall, hall_with_aisles, placements, rectangle, square
from tests.support.plants import CART

ALONG = {"distance": "DISTANCE_AISLES"}
TOUCH = {"kind": "RULE_KIND_TOUCH_AISLE"}
TEE = [aisle(0, 18, 30, 2, name="top"), aisle(14, 0, 2, 18, name="stem")]
U = [aisle(0, 0, 2, 20), aisle(0, 0, 30, 2), aisle(28, 0, 2, 20)]
RING = [*U, aisle(0, 18, 30, 2)]


def pair(obstacles, **fields):
    return hall(
        30, 20, {"a": square(2), "b": square(2)}, ("a", "b", 10), floor=ALONG, obstacles=obstacles, **fields
    )


def around(one, two):
    return drawing({"a": (one[0] - 1, one[1] - 1, 2, 2), "b": (two[0] - 1, two[1] - 1, 2, 2)})


@pytest.mark.parametrize("evaluator", ["fast", "scip"])
@pytest.mark.parametrize(
    ("obstacles", "one", "two", "length"),
    [
        (TEE, (3, 16), (18, 4), 3 + 12 + 1 + 14 + 3),
        (TEE, (3, 16), (8, 15), 3 + 5 + 4),
        # As near to both, it takes the first.
        (TEE, (12, 16), (18, 4), 3 + 3 + 1 + 14 + 3),
        (TEE[::-1], (12, 16), (18, 4), 3 + 12 + 3),
        (U, (4, 17), (26, 17), 3 + 16 + 28 + 16 + 3),
        (RING, (4, 15), (26, 15), 3 + 4 + 28 + 4 + 3),
        (RING, (4, 5), (26, 6), 3 + 4 + 28 + 5 + 3),
        ([aisle(10, 8, 10, 2)], (2, 2), (4, 2), (8 + 7) + (6 + 7)),
        ([aisle(0, 8, 10, 2), aisle(10, 9, 20, 4)], (2, 5), (28, 15), 4 + 8 + 2 + 18 + 4),
    ],
)
def test_distances_by_hand(obstacles, one, two, length, evaluator):
    instance = pair(obstacles, devices=[CART])
    solution = evaluate(instance, around(one, two), evaluator).solution
    assert solution.periods[0].assignments[0].distance == approx(length)
    audit(instance, solution)


def test_traffic_adds_up_on_each_stretch():
    instance = pair(TEE, docks=[{"name": "door", "x": 0, "y": 19}])
    instance.periods[0].flows.add(source="b", target="door", amount=5)
    (plan,) = evaluate(instance, around((3, 16), (18, 4))).solution.periods
    assert sorted(
        (
            stretch.x,
            stretch.y,
            stretch.end_x,
            stretch.end_y,
            stretch.amount,
            stretch.obstacle_index if stretch.HasField("obstacle_index") else None,
        )
        for stretch in plan.stretches
    ) == [
        (0, 19, 3, 19, 5, 0),
        (3, 16, 3, 19, 10, None),
        (3, 19, 15, 19, 15, 0),
        (15, 4, 15, 18, 15, 1),
        (15, 4, 18, 4, 15, None),
        (15, 18, 15, 19, 15, None),
    ]


def test_faults_name_the_pieces_and_what_lacks_an_aisle(client):
    (fault,) = client.validate(pair([*TEE, aisle(0, 0, 5, 1)]))
    assert fault.field == "floor.distance"
    assert fault.description == (
        "The aisles must be connected, but they form 2 groups that do not touch."
        " Group 1 has 'top' and 'stem'. Group 2 has obstacle 3."
    )
    assert [fault.field for fault in client.validate(pair([], rules=[TOUCH]))] == [
        "floor.distance",
        "rules[0].kind",
    ]
    grid = [each for at in range(18) for each in (aisle(at, 0, 0.1, 20), aisle(0, at, 30, 0.1))]
    assert "Here, 36 aisles meet in 324 places." in client.validate(pair(grid))[0].description


def test_a_missed_border_names_its_rule_and_the_amount():
    rules = [
        TOUCH | {"department": "a", "distance": 2},
        {"kind": "RULE_KIND_TOUCH_WALL", "department": "b"},
        TOUCH,
    ]
    found = evaluate(pair([aisle(0, 8, 10, 2)], rules=rules), around((9.5, 7), (5, 14))).violations
    assert sorted((each.rule_index, each.department, each.actual) for each in found) == [
        (0, "a", 0.5),
        (1, "b", 4),
        (2, "b", 3),
    ]


@entry
def _flow_delta(network, boxes, links, limits, department, old, new):
    return aisle_flow_delta(network, boxes, links, limits, 0, department, old, new)


@given(seed=st.integers(0, 10**6))
def test_the_evaluator_the_annealer_and_the_audit_measure_alike(seed):
    instance, witness = hall_with_aisles(seed)
    audit(instance, evaluate(instance, witness, "fast").solution)
    problem = build_problem(instance)
    random = np.random.default_rng(seed)
    data = problem.data
    rects = read_placements(problem, witness, Faults())
    stages = Stages(problem, np.arange(len(rects)), data.flows["amount"], units_of(problem.data))
    work = new_workspace(stages, rects, np.zeros(1, int))
    side = max(data.width, data.height)
    moved = rects.copy()
    moved[0, :2, 0] = random.uniform(0, [data.width, data.height])
    old, new = (tuple(each[0, :2, 0] / side) for each in (rects, moved))
    rise = _flow_delta(
        work.network, work.boxes[1], work.links[: work.first_link[1]], work.load_limits, 0, old, new
    )
    longer = flow_distances(data, problem.network, moved) - flow_distances(data, problem.network, rects)
    assert rise == approx(longer @ data.flows["amount"] / stages.units.cost, abs=1e-4)


@pytest.mark.parametrize("seed", range(10))
def test_a_search_along_aisles_is_legal_and_no_dearer_than_its_start(client, seed):
    instance, witness = hall_with_aisles(seed)
    result = client.solve(instance, options(max_evaluations=150_000, start=witness))
    audit(instance, result.solution)
    assert result.solution.cost.total <= evaluate(instance, witness, "fast").solution.cost.total * (1 + 1e-4)


def test_the_search_goes_where_the_way_is_short_and_not_the_distance(client):
    today = placements(a=(2, 16, 2, 2), b=(26, 2, 2, 2))
    wall = rectangle(4, 2, 1, 18) | {"name": "rack"}
    instance = pair([*U, wall], current_layout=today)
    instance.departments[0].fixed = True
    solution = client.solve(instance, options(max_evaluations=300_000)).solution
    assert solution.periods[0].assignments[0].distance == approx(2 + 2 + 2)


def test_every_department_is_brought_to_an_aisle(client):
    departments = {name: {"area": [30], "max_aspect_ratio": [4]} for name in "abcdefgh"}
    flows = [(one, two, 10) for one, two in zip("abcdefg", "bcdefgh", strict=True)]
    instance = hall(30, 20, departments, *flows, obstacles=TEE, rules=[TOUCH | {"distance": 3}])
    audit(instance, client.solve(instance, options(max_evaluations=1_000_000)).solution)
    instance.departments[0].fixed = True
    instance.current_layout.add(department="a", **rectangle(0, 0, 5, 6))
    result = client.solve(instance, options(seconds=60))
    assert result.status == Status.STATUS_INFEASIBLE
    assert "'a' must border an aisle along a length of 3. But it is fixed" in result.message


def test_what_stands_on_a_planned_obstacle_gives_way(client):
    today = {"a": (0, 0, 2, 2), "b": (2, 0, 2, 2)}
    instance = hall(
        30, 20, {"a": square(2), "b": square(2)}, ("a", "b", 10), current_layout=placements(**today)
    )
    instance.obstacles.add(**rectangle(3.5, 0, 5, 20), planned=True)
    (violation,) = evaluate(instance, drawing(today)).violations
    assert violation.kind == ViolationKind.VIOLATION_KIND_OBSTACLE
    assert violation.department == "b"
    assert violation.actual == 0.5
    result = client.solve(instance, options(max_evaluations=300_000))
    audit(instance, result.solution)
    assert result.solution.cost.total == approx(20 + 5 + 4)
    assert len(result.baseline.violations) == 1
    instance.departments[1].fixed = True
    assert [fault.field for fault in client.validate(instance)] == ["obstacles[0].planned"]


@pytest.mark.parametrize("name", ["plant.xlsx", "plant"])
def test_tables_hold_the_fields(tmp_path, name):
    instance = pair(
        [*TEE, rectangle(0, 0, 1, 1) | {"planned": True}],
        rules=[TOUCH, TOUCH | {"department": "a", "distance": 1}],
    )
    write_instance(tmp_path / name, instance)
    assert read_instance(tmp_path / name) == instance
