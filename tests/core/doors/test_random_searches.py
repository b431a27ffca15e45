"""`auto` with doors against the audit, on random combinations of all fields. Each hall has a legal layout."""

import pytest

from tests.support.audit import audit
from tests.support.audit_warnings import audit_warnings
from tests.support.calls import evaluate, options
from tests.support.door_halls import random_door_hall
from tests.support.needless_aisles import needless_parts

pytestmark = pytest.mark.slow
EVALUATIONS = 100_000
# The gap to which devices are chosen.
GAP = 1e-4
# Halls with a dock that is first used in a later period, and with touch_aisle for a fixed department.
HARD_SEEDS = 30, 60, 63, 116


@pytest.mark.parametrize("seed", [*range(20), *HARD_SEEDS])
def test_a_plan_is_found_and_every_incumbent_is_legal(client, seed):
    instance, _ = random_door_hall(seed)
    events = list(client.optimize(instance, options(max_evaluations=EVALUATIONS, seed=seed)))
    result = events[-1].result
    assert result.HasField("solution"), result.message
    for event in events:
        if event.HasField("incumbent"):
            audit(instance, event.incumbent)
    audit(instance, result.solution)
    audit_warnings(instance, result)
    if result.HasField("baseline") and not result.baseline.violations:
        assert result.solution.cost.total <= result.baseline.cost.total * (1 + 1e-9)
    assert needless_parts(instance, result.solution.layout) == []


@pytest.mark.parametrize("seed", range(40, 48))
@pytest.mark.parametrize("evaluations", [1, 20_000])
def test_a_plan_is_never_worse_than_its_start(client, seed, evaluations):
    instance, witness = random_door_hall(seed)
    result = client.solve(instance, options(max_evaluations=evaluations, start=witness))
    audit(instance, result.solution)
    assert result.solution.cost.total <= evaluate(instance, witness).solution.cost.total * (1 + GAP)


@pytest.mark.parametrize("seed", range(50, 53))
def test_the_same_seed_gives_the_same_plan(client, seed):
    instance, _ = random_door_hall(seed)
    settings = options(max_evaluations=EVALUATIONS, seed=seed)
    first = client.solve(instance, settings)
    assert first.HasField("solution")
    assert client.solve(instance, settings).solution == first.solution
