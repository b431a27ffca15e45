import pytest
from pytest import approx

from flexbay.v1 import Status
from flexbay_client import InputError
from flexbay_client.studies.generator import Shape, generate
from tests.support.audit import audit
from tests.support.brute_force import optimum
from tests.support.calls import options
from tests.support.plants import literature, random_plant
from tests.support.servers import eventually

pytestmark = pytest.mark.slow
PUBLISHED = ["hga", "hsa", "pso"]
BRIEF = {
    "hga": {"population_size": 6, "generations": 2},
    "hsa": {"cooling_rate": 0.5},
    "pso": {"population_size": 6, "iterations": 2},
}


@pytest.mark.parametrize("evaluator", ["EVALUATOR_FAST", "EVALUATOR_SCIP", "EVALUATOR_MINLP"])
@pytest.mark.parametrize("algorithm", PUBLISHED)
def test_each_method_with_each_evaluator_is_valid_and_repeatable(client, algorithm, evaluator):
    instance = random_plant(4, 4, 2, flow_count=4, ratio=5)
    settings = options(algorithm, evaluator=evaluator, seed=3, **{algorithm: BRIEF[algorithm]})
    first = client.solve(instance, settings)
    again = client.solve(instance, settings)
    audit(instance, first.solution)
    assert first.solution == again.solution


@pytest.mark.parametrize("algorithm", ["hga", "pso"])
def test_the_defaults_are_84_chromosomes_and_20_generations(client, example, algorithm):
    assert client.solve(example, options(algorithm)).statistics.evaluations == 84 * (1 + 20)


@pytest.mark.parametrize("algorithm", PUBLISHED)
def test_a_budget_is_used_up(client, example, algorithm):
    assert client.solve(example, options(algorithm, max_evaluations=9001)).statistics.evaluations == 9001
    events = list(client.optimize(example, options(algorithm, seconds=0.5)))
    assert max(event.progress.fraction_done for event in events) == 1
    audit(example, events[-1].result.solution)


@pytest.mark.parametrize("algorithm", [*PUBLISHED, "auto", "exact"])
def test_a_feasible_start_is_never_made_worse(client, example, algorithm):
    good = client.solve(example, options(max_evaluations=200_000)).solution
    result = client.solve(example, options(algorithm, max_evaluations=3, start=good.layout))
    assert result.solution.cost.total <= good.cost.total * (1 + 1e-4)


def test_parameters_are_checked(client, example):
    wrong = options("hga", hga={"population_size": 10**6, "mutation_probability": 2}, pso={"inertia": 1})
    with pytest.raises(InputError) as caught:
        client.solve(example, wrong)
    assert {fault.field for fault in caught.value.faults} == {
        "options.hga.population_size",
        "options.hga.mutation_probability",
        "options.pso",
    }


@pytest.mark.parametrize("evaluator", ["EVALUATOR_UNSPECIFIED", "EVALUATOR_MINLP"])
@pytest.mark.parametrize("seed", range(3))
def test_exact_proves_the_brute_force_optimum(client, evaluator, seed):
    instance = random_plant(seed, 3, 2, seed, flow_count=3, ratio=4, changing=seed == 1)
    result = client.solve(instance, options("exact", seconds=120, evaluator=evaluator))
    assert result.status == Status.STATUS_OPTIMAL
    assert (result.solution.cost.total, result.lower_bound) == approx((optimum(instance),) * 2, rel=1e-4)
    audit(instance, result.solution)


@pytest.mark.parametrize("evaluator", ["EVALUATOR_UNSPECIFIED", "EVALUATOR_MINLP"])
def test_exact_proves_that_no_layout_is_feasible(client, evaluator):
    result = client.solve(
        random_plant(1, 3, 1, ratio=1.01), options("exact", seconds=120, evaluator=evaluator)
    )
    assert result.status == Status.STATUS_INFEASIBLE


@pytest.mark.parametrize("algorithm", ["auto", "exact"])
@pytest.mark.parametrize(
    ("name", "cost"),
    [("1", 681.3668), ("2", 567.8750), ("1-devices", 1595.6700), ("2-devices", 1316.0250)],
)
def test_the_small_problems_of_the_paper_are_proven(client, algorithm, name, cost):
    result = client.solve(literature(f"fbs-dflp-{name}"), options(algorithm, seconds=60))
    assert result.status == Status.STATUS_OPTIMAL
    assert result.solution.cost.total == approx(cost, abs=1e-4)


def test_the_minlp_streams_incumbents_and_stops_when_cancelled(server, client):
    instance, _ = generate(Shape(5, 2, max_bays=3, devices=0), 1)
    events = client.optimize(instance, options("exact", seconds=3000, evaluator="EVALUATOR_MINLP"))
    audit(instance, next(event.incumbent for event in events if event.HasField("incumbent")))
    assert any(event.progress.HasField("lower_bound") for event in events)
    events.close()
    eventually(lambda: server.metric("flexbay_busy_workers") == 0)


def test_cheap_moves_do_not_hide_a_periods_best_floor(client):
    result = client.solve(literature("fbs-dflp-4"), options(max_evaluations=5_000_000))
    assert result.solution.cost.total == approx(42931.0939)
