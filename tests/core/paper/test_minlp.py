import pytest
from pytest import approx

from flexbay.v1 import Status
from flexbay_client.studies.generator import Shape, generate
from flexbay_core.model.faults import InvalidInputError
from tests.support.audit import audit
from tests.support.calls import evaluate
from tests.support.plants import layout, random_chromosome, random_plant, three_rooms


@pytest.mark.parametrize(("devices", "changing"), [(0, False), (0, True), (1, True), (2, False), (2, True)])
def test_minlp_and_scip_agree_on_feasibility_and_cost(devices, changing):
    verdicts = set()
    for seed in range(24):
        instance = random_plant(seed // 4, 4, 2, devices, flow_count=5, ratio=5, changing=changing)
        instance.departments[0].min_side[:] = [1.5]
        chromosome = random_chromosome(instance, seed)
        linear, published = (evaluate(instance, chromosome, each, gap=1e-7) for each in ("scip", "minlp"))
        assert published.HasField("solution") == linear.HasField("solution")
        verdicts.add(linear.status)
        if linear.HasField("solution"):
            audit(instance, published.solution)
            # The bound is the MINLP's own objective; the cost is recomputed from its plan.
            assert (published.lower_bound, published.solution.cost.total) == approx(
                (linear.solution.cost.total,) * 2, rel=1e-5
            )
    assert verdicts == {Status.STATUS_OPTIMAL, Status.STATUS_INFEASIBLE}


def test_a_change_of_width_alone_costs_in_the_minlp_too():
    instance = three_rooms(periods=[{}, {}])
    for department, areas in zip(instance.departments, ([8, 6], [8, 12], [8, 6]), strict=True):
        department.area[:] = areas
    assert evaluate(instance, layout("a|b|c", "a|b|c"), "minlp").lower_bound == approx(16, rel=1e-4)


def test_too_many_bays_are_infeasible_in_the_minlp_too():
    result = evaluate(three_rooms(periods=[{"max_bays": 2}]), layout("a|b|c"), "minlp")
    assert result.status == Status.STATUS_INFEASIBLE


def test_a_model_too_large_to_build_is_refused():
    with pytest.raises(InvalidInputError, match="The MINLP would have"):
        evaluate(*generate(Shape(100, 4), 1), "minlp")
