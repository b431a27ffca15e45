import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from flexbay_core.free.engines import Slicing
from flexbay_core.free.legality import breaches
from flexbay_core.free.regions import whole_floor
from flexbay_core.free.stages import Stages, units_of
from flexbay_core.free.state import MOSAIC, SLICING, FreeState
from flexbay_core.model.plant import standing_rects
from flexbay_core.model.problem import build_problem
from flexbay_core.pricing.plan import plan_of
from tests.support.plants import random_plant


@pytest.mark.parametrize("engine", [SLICING, MOSAIC])
@given(seed=st.integers(0, 10**6), count=st.integers(2, 26))
def test_a_tree_or_mosaic_fills_the_floor_and_knows_its_cost_across_steps(engine, seed, count):
    instance = random_plant(seed, count, 1, 0, flow_count=30)
    instance.floor.width, instance.floor.structure = instance.floor.width / 1.01, "STRUCTURE_FREE"
    problem = build_problem(instance)
    plant, units = problem.plant, units_of(problem)
    stages = Stages(problem, np.zeros(1, int), plant.flows["amount"], units)
    origin, loose = stages.fitted(standing_rects(plant)), np.arange(count)
    state = FreeState(seed=seed, engine=engine, origin=origin, loose=loose, region=whole_floor(plant))
    first, second = (Slicing(stages, state, state.generator()) for _ in range(2))
    first.run(1000, (0.0, 0.5))
    second.restore(first.save())
    second.run(1000, (0.5, 1.0))
    claimed, rects = second.tree.books["best_cost"][0] * units.cost, second.rects()
    assert not breaches(problem, rects, 1)
    assert plan_of(problem, rects).cost == approx(claimed, rel=1e-3)
