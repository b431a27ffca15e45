"""`Evaluate` against the audit, on random combinations of all fields."""

import random

import pytest
from pytest import approx

from flexbay.v1 import Evaluator, Status
from tests.support.audit import audit
from tests.support.audit_warnings import audit_warnings
from tests.support.calls import evaluate
from tests.support.door_halls import random_door_hall
from tests.support.halls import hall_with_aisles


@pytest.mark.parametrize("seed", range(60))
def test_a_legal_layout_is_priced_as_the_audit_prices_it(seed):
    instance, witness = random_door_hall(seed)
    result = evaluate(instance, witness, "fast")
    assert not result.violations
    audit(instance, result.solution)
    audit_warnings(instance, result)


@pytest.mark.parametrize("seed", range(60, 75))
def test_scip_is_never_worse_than_fast_and_risk_agrees(client, seed):
    instance, witness = random_door_hall(seed)
    exact = client.evaluate(instance, witness).solution
    audit(instance, exact)
    assert exact.cost.total <= evaluate(instance, witness, "fast").solution.cost.total * (1 + 1e-9)
    assert client.evaluate_risk(instance, exact, variation=0, samples=100).mean_cost == approx(
        exact.cost.total
    )


@pytest.mark.parametrize("seed", range(20))
def test_without_doors_the_warnings_are_those_of_the_audit(seed):
    instance, witness = hall_with_aisles(seed)
    result = evaluate(instance, witness, "fast")
    assert not result.violations
    audit_warnings(instance, result)


def disturb(instance, layout, chance):
    """Shift or shorten one new aisle, take it away, or shift one department in one period."""
    step = instance.floor.width * chance.choice([0.003, 0.03, 0.2])
    action = chance.choice(["shift", "shorten", "shorten", "remove", "place"]) if layout.aisles else "place"
    if action == "remove":
        del layout.aisles[chance.randrange(len(layout.aisles))]
    elif action == "shorten":
        aisle = chance.choice(layout.aisles)
        side = "width" if aisle.width > aisle.height else "height"
        setattr(aisle, side, getattr(aisle, side) * chance.uniform(0.4, 1))
    else:
        rect = chance.choice(layout.aisles if action == "shift" else chance.choice(layout.periods).placements)
        axis = chance.choice("xy")
        setattr(rect, axis, getattr(rect, axis) + chance.choice([-step, step]))


@pytest.mark.parametrize("seed", range(150))
def test_a_disturbed_layout_is_refused_exactly_if_the_audit_refuses_it(client, seed):
    instance, layout = random_door_hall(seed)
    disturb(instance, layout, random.Random(seed))
    result = client.evaluate(instance, layout, evaluator=Evaluator.EVALUATOR_FAST, price_infeasible=True)
    assert result.HasField("solution")
    if result.status == Status.STATUS_INFEASIBLE:
        with pytest.raises(AssertionError):
            audit(instance, result.solution)
    else:
        audit(instance, result.solution)
