"""`auto` with free placement. Each optimum is worked by hand."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from flexbay.v1 import JobState, Status
from flexbay_client import Client, read_instance
from flexbay_client.studies.generator import Shape, generate
from tests.support.audit import audit
from tests.support.calls import evaluate, finish, options
from tests.support.geometry import rects_of
from tests.support.halls import drawing, hall, placements, random_hall, rectangle, square
from tests.support.plants import CART, EXISTING, flows, random_plant, three_rooms
from tests.support.servers import Server, eventually

pytestmark = pytest.mark.slow
SEARCH = options(max_evaluations=400_000)
DOOR = [{"name": "door", "x": 0, "y": 1}]


@pytest.fixture
def solve(client):
    def call(instance, settings=SEARCH):
        solution = client.solve(instance, settings).solution
        audit(instance, solution)
        return solution

    return call


def moves_of(solution):
    return [sorted(move.department for move in plan.moves) for plan in solution.periods]


@pytest.mark.parametrize(
    ("fields", "distance"),
    [
        ({}, 1),
        ({"obstacles": [rectangle(0, 0, 3, 2)]}, 4),
        # The pocket before the pillar is just too small.
        ({"obstacles": [rectangle(1.99, 0.9, 0.2, 0.2)]}, 3.19),
        ({"rules": [{"kind": "RULE_KIND_TOUCH_WALL", "department": "a", "wall": "WALL_RIGHT"}]}, 9),
        ({"rules": [{"kind": "RULE_KIND_INSIDE_ZONE", "department": "a", **rectangle(5, 0, 4, 2)}]}, 6),
    ],
)
def test_one_square_comes_as_near_to_the_door_as_it_may(solve, fields, distance):
    instance = hall(10, 2, {"a": square(2)}, ("door", "a", 10), docks=DOOR, **fields)
    assert solve(instance).cost.total == approx(10 * distance)


@pytest.mark.parametrize(
    ("each", "fields", "distance"),
    [
        (square(2), {}, 2),
        (square(2), {"floor": {"clearance": 0.5}}, 2.5),
        ({"area": [4], "max_aspect_ratio": [4]}, {}, 1),
        ({"area": [4], "min_side": [0.8]}, {}, 0.8),
        ({"width": 4, "height": 1}, {}, 1),
        (
            square(2),
            {
                "rules": [
                    {
                        "kind": "RULE_KIND_MIN_DISTANCE",
                        "department": "a",
                        "other_department": "b",
                        "distance": 3,
                    }
                ]
            },
            5,
        ),
    ],
)
def test_two_departments_come_as_near_as_their_shapes_allow(solve, each, fields, distance):
    assert solve(hall(12, 9, {"a": each, "b": each}, ("a", "b", 10), **fields)).cost.total == approx(
        10 * distance
    )


@pytest.mark.parametrize(("keep", "distance"), [(False, 0.5), (True, 2)])
def test_a_machine_is_turned_if_it_may_be(solve, keep, distance):
    machine = {"width": 4, "height": 1, "keep_orientation": keep}
    instance = hall(9, 4, {"a": machine}, ("door", "a", 10), docks=[{"name": "door", "y": 2}])
    assert solve(instance).cost.total == approx(10 * distance)


def test_an_adjacent_department_is_drawn_away_from_its_door(solve):
    rule = {"kind": "RULE_KIND_ADJACENT", "department": "a", "other_department": "b", "distance": 2}
    instance = hall(
        12,
        2,
        {"a": square(2), "b": {"fixed": True}},
        ("door", "a", 10),
        docks=DOOR,
        rules=[rule],
        current_layout=placements(b=(10, 0, 2, 2)),
        floor={"clearance": 1},
    )
    assert solve(instance).cost.total == approx(10 * 8)


def corridor(**fields):
    """a and b are 10 and 20 from the door. The first two places before it are 1 and 3 from it."""
    today = placements(a=(9, 0, 2, 2), b=(19, 0, 2, 2))
    trade = flows(("door", "a", 10), ("door", "b", 4))
    defaults = {"docks": DOOR, "current_layout": today, "periods": [{"flows": trade}]}
    return hall(30, 2, {"a": square(2), "b": square(2)}, **defaults | fields)


@pytest.mark.parametrize(
    ("cap", "cost", "moved"),
    [
        ({}, 10 + 12 + (5 + 9) + (5 + 17), ["a", "b"]),
        ({"max_moves": 1}, 10 + 80 + (5 + 9), ["a"]),
        ({"max_moves": 0}, 180, []),
        ({"max_rearrangement_cost": 11}, 40 + 80 + 11, ["a"]),
    ],
)
def test_only_the_moves_that_pay_and_are_allowed(solve, cap, cost, moved):
    instance = corridor()
    instance.periods[0].MergeFrom(type(instance.periods[0])(**cap))
    solution = solve(instance)
    assert solution.cost.total == approx(cost)
    assert moves_of(solution) == [moved]


def test_a_move_waits_for_the_period_in_which_it_is_allowed(solve):
    trade = flows(("door", "a", 10))
    solution = solve(corridor(periods=[{"flows": trade, "max_moves": 0}, {"flows": trade}]))
    assert solution.cost.total == approx(100 + 14 + 10)
    assert moves_of(solution) == [[], ["a"]]


@pytest.mark.parametrize(("single", "cost"), [(False, 100 + 100 + 2 * (5 + 2)), (True, 100 + 300)])
def test_a_single_layout_forgoes_the_exchange(solve, single, cost):
    periods = [{"flows": flows(("door", name, 100))} for name in "ab"]
    assert solve(corridor(periods=periods, current_layout=[], single_layout=single)).cost.total == approx(
        cost
    )


def test_with_nothing_to_gain_a_department_stays_though_moving_is_free(solve):
    today = {name: (3 * index, 5, 2, 2) for index, name in enumerate("abcdef")}
    idle = square(2, move_fixed_cost=[], move_distance_cost=[])
    periods = [{}, {"flows": flows(("door", "f", 10))}, {}]
    instance = hall(
        18, 8, dict.fromkeys(today, idle), docks=DOOR, current_layout=placements(**today), periods=periods
    )
    solution = solve(instance)
    assert solution.cost.total == approx(10)
    assert moves_of(solution) == [[], ["f"], []]


def test_a_new_department_pushes_the_cheaper_one_aside(solve):
    departments = {"a": square(2, move_fixed_cost=[50]), "b": square(2), "new": square(2)}
    instance = hall(7, 2, departments, current_layout=placements(a=(1, 0, 2, 2), b=(4.25, 0, 2, 2)))
    solution = solve(instance)
    assert solution.cost.total == approx(5 + 0.75)
    assert moves_of(solution) == [["b"]]


def test_a_growing_department_moves_once_and_a_closing_one_makes_room(solve):
    departments = {"a": {"area": [4, 8]}, "b": square(2), "c": square(2, area=[4, 0])}
    today = placements(a=(2, 0, 2, 2), b=(0, 0, 2, 2), c=(4, 0, 2, 2))
    solution = solve(hall(6.5, 2, departments, current_layout=today, periods=[{}, {}]))
    assert solution.cost.total == approx(5 + 1)
    assert moves_of(solution) == [[], ["a"]]


def test_a_broken_rule_is_mended_by_the_cheaper_move(solve):
    instance = corridor(
        periods=[{}],
        rules=[
            {"kind": "RULE_KIND_MIN_DISTANCE", "department": "a", "other_department": "b", "distance": 8.1}
        ],
    )
    instance.departments[0].move_fixed_cost[:] = [9000]
    instance.departments[1].move_fixed_cost[:] = [8000]
    assert solve(instance).cost.total == approx(8000.1)


def test_the_fleet_decides_the_layout(solve):
    """Without devices the move does not pay. With them, it saves a second cart."""
    instance = corridor(
        devices=[CART | {"transport_cost": [0]}],
        periods=[{"flows": flows(("door", "b", 10)), "working_minutes": 20}],
    )
    instance.departments[1].move_fixed_cost[:] = [60]
    solution = solve(instance)
    assert moves_of(solution) == [["b"]]
    assert solution.periods[0].fleet[0].in_use == 1


def test_a_start_is_never_made_worse_and_a_broken_one_is_mended(solve):
    start = {"a": (0, 0, 2, 2), "b": (2, 0, 2, 2)}
    assert solve(corridor(), options(max_evaluations=2, start=drawing(start))).layout == drawing(start)
    mended = solve(corridor(), options(max_evaluations=50_000, start=drawing(start | {"b": (1, 0, 9, 2)})))
    assert mended.cost.total == approx(58)


@pytest.mark.parametrize(
    ("departments", "fields", "words"),
    [
        (
            {"Paint shop": {"area": [144], "max_aspect_ratio": [2]}},
            {"obstacles": [rectangle(0, 8, 30, 4)]},
            "'Paint shop' (area 144, at most 2:1) fits nowhere.",
        ),
        (
            {"Press": {"width": 12, "height": 9}},
            {"rules": [{"kind": "RULE_KIND_INSIDE_ZONE", "department": "Press", **rectangle(0, 0, 11, 11)}]},
            "'Press' (12 × 9) fits nowhere in its zone.",
        ),
        (
            {"a": square(3)},
            {"current_layout": placements(a=(0, 0, 2, 2)), "periods": [{"max_moves": 0}]},
            "The current rectangle is not valid for 'a'. The first period's max_moves",
        ),
        (
            {"a": {"fixed": True}},
            {
                "current_layout": placements(a=(1, 1, 2, 2)),
                "rules": [{"kind": "RULE_KIND_TOUCH_WALL", "department": "a"}],
            },
            "But it is fixed at a place that breaks this rule.",
        ),
    ],
)
def test_what_rules_out_every_plan_is_said(client, departments, fields, words):
    result = client.solve(hall(30, 20, departments, **fields), options(seconds=600))
    assert result.status == Status.STATUS_INFEASIBLE
    assert words in result.message


def test_a_crowded_hall_names_who_found_no_place(client):
    result = client.solve(hall(10, 10, {"a": square(6), "b": square(6)}), options(max_evaluations=20_000))
    assert result.status == Status.STATUS_NO_SOLUTION_FOUND
    assert (
        "No place was found for 'a'. In period 1, the departments take 72% of the open floor."
        in result.message
    )


@settings(max_examples=60)
@given(seed=st.integers(0, 10**6))
def test_any_mix_of_fields_gives_a_legal_plan_that_is_no_worse_than_today(client, seed):
    instance, _ = random_hall(seed)
    *events, last = client.optimize(instance, options(max_evaluations=250_000, seed=seed))
    result = last.result
    for solution in (result.solution, *(event.incumbent for event in events if event.HasField("incumbent"))):
        audit(instance, solution)
    assert result.baseline.violations or result.baseline.saving >= -1e-9
    again = evaluate(instance, result.solution.layout).solution
    assert [rects_of(plan) for plan in again.periods] == [rects_of(plan) for plan in result.solution.periods]


def test_the_same_seed_gives_the_same_plan_also_as_a_job(client):
    instance = read_instance(EXISTING)
    settings = options(max_evaluations=1_500_000, seed=4)
    *events, last = client.optimize(instance, settings)
    for event in events:
        if event.HasField("incumbent"):
            audit(instance, event.incumbent)
    assert finish(client, client.create_job(instance, settings).id).result.solution == last.result.solution
    assert last.result.statistics.evaluations == 1_500_000


def test_a_killed_job_goes_on_from_its_checkpoint(tmp_path):
    instance = read_instance(EXISTING)
    with (
        Server("--data-dir", tmp_path, "--checkpoint-seconds", 0.2) as server,
        Client(server.address) as client,
    ):
        job_id = client.create_job(instance, options(seconds=3)).id
        eventually(lambda: client.get_job(job_id).progress.elapsed.seconds >= 1)
        before = client.get_job(job_id)
        server.process.kill()
    with Server("--data-dir", tmp_path) as server, Client(server.address) as client:
        job = finish(client, job_id)
    assert job.state == JobState.JOB_STATE_SUCCEEDED
    assert job.result.statistics.improvements[0].elapsed.seconds == 0
    assert job.result.solution.cost.total <= before.result.solution.cost.total
    audit(instance, job.result.solution)


@pytest.mark.parametrize("algorithm", ["auto", "hga", "exact"])
def test_bays_keep_max_moves(solve, algorithm):
    periods = [{"flows": flows(("a", "b", 100))}, {"flows": flows(("a", "c", 100)), "max_moves": 0}]
    instance = three_rooms(periods=periods)
    for department in instance.departments:
        department.move_fixed_cost[:] = department.move_distance_cost[:] = []
    instance.periods[1].flows.add(source="b", target="c", amount=100)
    assert moves_of(solve(instance, options(algorithm, seconds=1, max_evaluations=30_000))) == [[], []]


def test_a_bay_plan_for_an_existing_plant_points_to_free_placement(client):
    instance = three_rooms(current_layout=placements(a=(0, 0, 4, 2), b=(0, 2, 4, 2), c=(4, 0, 2, 4)))
    assert (
        "To move single departments, use free placement"
        in client.solve(instance, options(max_evaluations=99)).message
    )


def test_a_full_floor_is_sliced(solve):
    departments = {"long": {"width": 6, "height": 1}, "a": square(3), "b": square(3)}
    solution = solve(hall(6, 4, departments, ("a", "b", 1), ("long", "a", 1)))
    assert solution.cost.total == approx(3 + (1.5 + 2))


def test_a_pinwheel_is_found_where_no_slicing_fits(solve):
    departments = {name: {"width": 2, "height": 1} for name in "abcd"} | {"hub": square(1)}
    assert solve(hall(3, 3, departments, *(("hub", name, 1) for name in "abcd"))).cost.total == approx(
        4 * 1.5
    )


def test_in_a_full_hall_one_corner_changes_and_the_rest_stays(solve):
    today = {"a": (0, 0, 3, 2), "b": (3, 0, 1, 2), "c": (0, 2, 4, 2), "d": (4, 0, 5, 4)}
    departments = {
        name: {"area": [width * height], "max_aspect_ratio": [2]}
        for name, (*_, width, height) in today.items()
    }
    solution = solve(
        hall(9, 4, departments, ("door", "b", 100), docks=DOOR, current_layout=placements(**today))
    )
    assert solution.cost.total == approx(50 + (5 + 3) + (5 + 1))
    assert moves_of(solution) == [["a", "b"]]


@pytest.mark.parametrize("structure", ["STRUCTURE_FREE", "STRUCTURE_BAYS"])
def test_equal_cells_are_exchanged_into_their_best_order(solve, structure):
    names = [f"{x}{y}" for x in range(4) for y in range(4)]
    grid = [(one, two, 1) for one in names for two in names if int(two) - int(one) in (1, 10)]
    cells = dict.fromkeys(names[::2] + names[1::2], square(1))
    assert solve(hall(4, 4, cells, *grid, floor={"structure": structure})).cost.total == approx(24)


@pytest.mark.parametrize("seed", range(3))
def test_a_full_floor_whose_areas_change_gets_a_plan(solve, seed):
    instance = generate(Shape(24, 5, devices=0, flows_per_department=3), seed)[0]
    chance = random.Random(seed)
    areas = [department.area[0] for department in instance.departments]
    for _ in instance.periods[1:]:
        changed = [area * chance.uniform(0.85, 1.15) for area in areas]
        for each, area in zip(instance.departments, changed, strict=True):
            each.area.append(area * sum(areas) / sum(changed))
    instance.floor.structure = "STRUCTURE_FREE"
    assert len(solve(instance, options(max_evaluations=1_000_000)).periods) == 5


@settings(max_examples=12)
@given(seed=st.integers(0, 10**6), count=st.integers(3, 6), periods=st.integers(1, 3))
def test_free_placement_does_not_lose_to_bays_on_a_full_floor(client, seed, count, periods):
    instance = random_plant(seed, count, periods, 0, ratio=5)
    instance.floor.width /= 1.01
    bays = client.solve(instance, options(max_evaluations=200_000)).solution
    instance.floor.structure = "STRUCTURE_FREE"
    free = client.solve(instance, options(max_evaluations=200_000)).solution
    audit(instance, free)
    assert not bays.periods or free.cost.total <= bays.cost.total * 1.001
