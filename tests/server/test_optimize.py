import itertools

import grpc
import pytest
from pytest import approx

from flexbay.v1 import Instance, Status, ViolationKind
from flexbay_client import ServerError
from tests.support.audit import audit
from tests.support.brute_force import optimum
from tests.support.calls import options
from tests.support.plants import literature, random_plant, three_rooms
from tests.support.servers import eventually


def test_the_stream_has_progress_then_ever_cheaper_plans_and_the_result_last(client, example):
    events = list(client.optimize(example, options(seconds=1.5)))
    kinds = [event.WhichOneof("event") for event in events]
    assert set(kinds[:-1]) == {"progress", "incumbent"}
    assert kinds[-1] == "result"
    plans = [event.incumbent for event in events if event.HasField("incumbent")]
    assert all(one.cost.total > two.cost.total for one, two in itertools.pairwise(plans))
    result = events[-1].result
    assert result.solution.cost.total <= plans[-1].cost.total * (1 + 1e-12)
    assert result.statistics.improvements[-1].cost == approx(result.solution.cost.total)
    for plan in (*plans, result.solution):
        audit(example, plan)


def test_in_the_example_moving_and_mixing_devices_pay(client, example):
    solution = client.solve(example, options(max_evaluations=1_500_000)).solution
    assert solution.cost.rearrangement > 0
    assert len({flow.device for plan in solution.periods for flow in plan.assignments}) > 1


@pytest.mark.parametrize("seed", range(6))
def test_auto_finds_the_brute_force_optimum(client, seed):
    instance = random_plant(seed, 3, 2, seed % 3, flow_count=3, ratio=4, changing=seed % 2)
    result = client.solve(instance, options(max_evaluations=60_000))
    audit(instance, result.solution)
    assert result.solution.cost.total == approx(optimum(instance), rel=1e-4)


@pytest.mark.parametrize(
    ("name", "cost"), [("fbs-dflp-1", 681.3668), ("fbs-dflp-3", 24127.1801), ("fbs-dflp-4", 43000.3417)]
)
def test_auto_reaches_the_literature(client, name, cost):
    result = client.solve(literature(name), options(max_evaluations=2_000_000))
    assert result.solution.cost.total <= cost + 1e-4


def test_the_same_seed_workers_and_budget_give_the_same_plan(client):
    instance = random_plant(3, 20, 3, flow_count=60, ratio=12)
    first, again, other = (
        client.solve(instance, options(max_evaluations=200_001, seed=seed)) for seed in (7, 7, 8)
    )
    assert first.solution == again.solution != other.solution
    assert first.statistics.evaluations == 200_001


@pytest.mark.parametrize("budget", [{"max_evaluations": 1}, {"seconds": 1e-6}])
def test_the_smallest_budget_still_gives_a_result(client, budget):
    instance = three_rooms()
    audit(instance, client.solve(instance, options(**budget)).solution)


def test_a_single_department_without_flows(client):
    instance = Instance(
        floor={"width": 2, "height": 2}, departments=[{"name": "a", "area": [3]}], periods=[{}]
    )
    result = client.solve(instance, options(max_evaluations=1000))
    assert len(result.solution.periods[0].placements) == 1
    assert result.solution.cost.total == 0


def test_without_a_feasible_layout_the_limits_in_the_way_are_named(client):
    instance = random_plant(1, 14)
    instance.departments[4].min_side[:] = [5]
    result = client.solve(instance, options(max_evaluations=100_000))
    assert result.status == Status.STATUS_NO_SOLUTION_FOUND
    assert result.HasField("solution") is False
    assert {(violation.kind, violation.department) for violation in result.violations} == {
        (ViolationKind.VIOLATION_KIND_MIN_SIDE, "e")
    }


def test_cancelling_frees_the_workers(server, client, example):
    before = server.metric("flexbay_rpcs_total", method="Optimize", code="CANCELLED")
    events = client.optimize(example, options(seconds=3000))
    next(events)
    eventually(lambda: server.metric("flexbay_busy_workers") > 0)
    events.close()
    eventually(lambda: server.metric("flexbay_rpcs_total", method="Optimize", code="CANCELLED") > before)
    eventually(lambda: all(server.metric("flexbay_busy_workers") == 0 for _ in range(10)))


def test_a_passed_deadline_frees_the_workers(server, client, example):
    with pytest.raises(ServerError) as caught:
        client.solve(example, options(seconds=3000), timeout=0.4)
    assert caught.value.code == grpc.StatusCode.DEADLINE_EXCEEDED
    eventually(lambda: all(server.metric("flexbay_busy_workers") == 0 for _ in range(10)))


def test_a_reader_that_stalls_holds_up_no_worker(server, client, example):
    def finished():
        return server.metric("flexbay_solve_duration_seconds_count", algorithm="auto")

    before = finished()
    events = client.optimize(example, options(seconds=0.6))
    next(events)
    eventually(lambda: finished() > before)
    assert list(events)[-1].HasField("result")
