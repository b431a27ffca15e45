import pytest
from pytest import approx

from flexbay.v1 import Chromosome, Status, ViolationKind
from tests.support.calls import evaluate
from tests.support.geometry import rects_of
from tests.support.plants import CART, flows, layout, three_rooms

pytestmark = pytest.mark.parametrize("evaluator", ["fast", "scip"])


def test_rectangles_and_handling(evaluator):
    solution = evaluate(three_rooms(), layout("ab|c"), evaluator).solution
    assert rects_of(solution.periods[0]) == {"a": (0, 0, 4, 2), "b": (0, 2, 4, 2), "c": (4, 0, 2, 4)}
    assert solution.cost.total == approx(10 * 2 + 3 * 4)


def test_genes_give_bay_and_order_and_ties_follow_the_instance(evaluator):
    for genes, expected in ([2.7, 2.2, 3.9], "ba|c"), ([3.5, 3.5, 1.0], "c|ab"):
        result = evaluate(three_rooms(), Chromosome(periods=[{"genes": genes}]), evaluator)
        assert result.solution.layout == layout(expected)


def test_a_move_pays_its_fixed_cost_and_its_distance(evaluator):
    solution = evaluate(three_rooms(periods=[{}, {}]), layout("ab|c", "ba|c"), evaluator).solution
    assert [(move.department, move.distance) for move in solution.periods[1].moves] == [("a", 2), ("b", 2)]
    assert solution.cost.rearrangement == approx(2 * (5 + 2 * 2))


def test_a_change_of_width_alone_is_a_move(evaluator):
    instance = three_rooms(periods=[{}, {}])
    for department, areas in zip(instance.departments, ([8, 6], [8, 12], [8, 6]), strict=True):
        department.area[:] = areas
    plan = evaluate(instance, layout("a|b|c", "a|b|c"), evaluator).solution.periods[1]
    assert [(move.department, move.cost) for move in plan.moves] == [("a", 5.5), ("b", 5), ("c", 5.5)]


def test_opening_and_closing_are_free(evaluator):
    instance = three_rooms(periods=[{}, {}, {}])
    instance.departments[2].area[:] = [0, 8, 0]
    solution = evaluate(instance, layout("ab", "ab|c", "ab"), evaluator).solution
    assert [len(plan.placements) for plan in solution.periods] == [2, 3, 2]
    assert solution.cost.total == 0


@pytest.mark.parametrize(
    ("keep", "fleet_cost", "books"),
    [
        # Keeping two at work through the lull (20) beats dropping them (6) and buying again (200).
        (False, 300 + 90, [(3, 3, 0), (3, 0, 0), (3, 0, 0)]),
        (True, 300 + 70 + 6, [(3, 3, 0), (1, 0, 2), (3, 0, 0)]),
    ],
)
def test_fleet_through_a_lull(evaluator, keep, fleet_cost, books):
    # A trip takes 1 + 2 / (10 × 0.5) = 1.4 minutes: 100 units take 70 minutes, 20 take 14.
    periods = [{"working_minutes": 30, "flows": flows(("a", "b", amount))} for amount in (100, 20, 100)]
    instance = three_rooms(periods=periods, devices=[CART], keep_idle_devices=keep)
    solution = evaluate(instance, layout(*["ab|c"] * 3), evaluator).solution
    assert [
        (entry.in_use, entry.bought, entry.idle) for plan in solution.periods for entry in plan.fleet
    ] == books
    assert solution.periods[0].fleet[0].utilization == approx(70 / 90)
    assert (solution.cost.handling, solution.cost.fleet) == approx((2 * 220 * 2, fleet_cost))


def test_repeated_pairs_add_up_and_terms_override(evaluator):
    instance = three_rooms(devices=[CART, CART | {"name": "free", "transport_cost": [0]}])
    instance.periods[0].flows[1].device_terms.add(device="free", forbidden=True)
    instance.periods[0].flows.add(source="b", target="c", amount=1).device_terms.add(
        device="cart", transport_cost=7
    )
    plan = evaluate(instance, layout("ab|c"), evaluator).solution.periods[0]
    assert [(flow.device, flow.amount, flow.cost) for flow in plan.assignments] == [
        ("cart", 10, 40),
        ("cart", 4, (3 * 2 + 7) * 4),
    ]


@pytest.mark.parametrize("stem", ["x" * 30, "x" * 31, "🏭" * 199])
def test_assignments_hold_names_of_any_length(evaluator, stem):
    a, b, c, cart = (stem + letter for letter in "abcd")
    instance = three_rooms(
        departments=[{"name": name, "area": [8]} for name in (a, b, c)],
        periods=[{"flows": flows((a, b, 10), (b, c, 3))}],
        devices=[CART | {"name": cart}],
    )
    plan = evaluate(instance, Chromosome(periods=[{"genes": [1.1, 1.2, 2.1]}]), evaluator).solution.periods[0]
    assert [(flow.source, flow.target, flow.device, flow.distance) for flow in plan.assignments] == [
        (a, b, cart, 2),
        (b, c, cart, 4),
    ]


def test_violations_name_department_period_limit_and_excess(evaluator):
    instance = three_rooms(periods=[{}, {"max_bays": 2, "name": "May"}])
    instance.departments[0].max_aspect_ratio[:] = [2, 1.5]
    instance.departments[2].min_side[:] = [2, 2.5]
    result = evaluate(instance, layout("a|b|c", "a|b|c"), evaluator)
    assert result.status == Status.STATUS_INFEASIBLE
    assert result.HasField("solution") is False
    assert [
        (violation.kind, violation.period_index, violation.department, violation.actual, violation.limit)
        for violation in result.violations
    ] == [
        (ViolationKind.VIOLATION_KIND_MAX_BAYS, 1, "", 3, 2),
        (ViolationKind.VIOLATION_KIND_MAX_ASPECT_RATIO, 1, "a", 2, 1.5),
        (ViolationKind.VIOLATION_KIND_MIN_SIDE, 1, "c", 2, 2.5),
    ]
    assert (
        result.violations[1].message
        == "Period 2 ('May'): The aspect ratio of 'a' is 2, which is 0.5 above the limit of 1.5."
    )


def test_routings_add_loads_to_the_flows(evaluator):
    instance = three_rooms(routings=[{"part": "p", "steps": "aabca", "demand": [10], "units_per_load": 4}])
    plan = evaluate(instance, layout("ab|c"), evaluator).solution.periods[0]
    assert {(flow.source, flow.target): flow.amount for flow in plan.assignments} == {
        ("a", "b"): 12.5,
        ("b", "c"): 5.5,
        ("c", "a"): 2.5,
    }
