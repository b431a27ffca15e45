import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from flexbay_core.free.cycle.engines import SlicingEngine
from flexbay_core.free.cycle.state import MOSAIC, SLICING, FreeState
from flexbay_core.free.layout.feasibility import is_feasible
from flexbay_core.free.layout.stages import Stages, units_of
from flexbay_core.model.data import current_rects, whole_floor
from flexbay_core.model.problem import build_problem
from flexbay_core.pricing.plan import plan_of
from tests.support.plants import random_plant


@pytest.mark.parametrize("engine", [SLICING, MOSAIC])
@given(seed=st.integers(0, 10**6), count=st.integers(2, 26))
def test_a_tree_or_mosaic_fills_the_floor_and_knows_its_cost_across_steps(engine, seed, count):
    instance = random_plant(seed, count, 1, 0, flow_count=30)
    instance.floor.width = instance.floor.width / 1.01
    instance.floor.structure = "STRUCTURE_FREE"
    problem = build_problem(instance)
    data = problem.data
    units = units_of(problem.data)
    stages = Stages(problem, np.zeros(1, int), data.flows["amount"], units)
    start = stages.fitted(current_rects(data))
    active = np.arange(count)
    state = FreeState(
        seed=seed, engine=engine, start_rects=start, active_departments=active, region=whole_floor(data)
    )
    first, second = (SlicingEngine(stages, state, state.generator()) for _ in range(2))
    first.run(1000, (0.0, 0.5))
    second.restore(first.save())
    second.run(1000, (0.5, 1.0))
    claimed = second.tree.scalars["best_cost"][0] * units.cost
    rects = second.rects()
    assert is_feasible(problem, rects)
    assert plan_of(data, None, rects).cost == approx(claimed, rel=1e-3)
