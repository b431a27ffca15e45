import math

import numpy as np
from pytest import approx

from flexbay_core.free.cycle.engines import CoordinatesEngine
from flexbay_core.free.cycle.state import FreeState
from flexbay_core.free.cycle.tuning import BROAD_ELITE_SIZE, COLD_PHASE_FRACTION
from flexbay_core.free.cycle.weights import flattened
from flexbay_core.free.layout.stages import Stages, units_of
from flexbay_core.geometry.rectangles import X, largest_changes
from flexbay_core.model.data import current_rects
from flexbay_core.model.problem import build_problem
from flexbay_core.search.tuning import ELITE_SIZE
from tests.support.plants import random_plant


def cycle_on_a_part():
    instance = random_plant(1, 12, 1, 0, flow_count=30)
    instance.floor.structure = "STRUCTURE_FREE"
    problem = build_problem(instance)
    weights = np.array(problem.data.flows["weight"])
    stages = Stages.single(problem, weights, units_of(problem.data))
    state = FreeState(
        seed=0,
        start_rects=stages.fitted(current_rects(problem.data)),
        active_departments=np.arange(4),
        yielding_departments=np.arange(4, 8),
        flow_weights=weights,
        flow_exponent=0.5,
    )
    return stages, state


def changed_departments(engine):
    return np.flatnonzero(largest_changes(engine.state.start_rects, engine.rects())[0]).tolist()


def test_flattened_weights_keep_their_sum_and_their_order():
    assert flattened(np.array([1.0, 0.0, 9.0]), 0.5) == approx([2.5, 0, 7.5])
    assert flattened(np.zeros(2), 0.5).tolist() == [0, 0]


def test_the_departments_around_a_part_yield_only_in_the_cold_phase():
    stages, state = cycle_on_a_part()
    first, second = (CoordinatesEngine(stages, state, state.generator()) for _ in range(2))
    first.run(5000, (0.0, COLD_PHASE_FRACTION))
    assert changed_departments(first) == list(range(4))
    second.restore(first.save())
    second.run(5000, (COLD_PHASE_FRACTION, 1.0))
    assert changed_departments(second) == list(range(8))


def test_a_cycle_that_resumes_when_cold_equals_one_that_changes_its_phase():
    stages, state = cycle_on_a_part()
    hot = CoordinatesEngine(stages, state, state.generator())
    hot.run(5000, (0.0, COLD_PHASE_FRACTION))
    changing = CoordinatesEngine(stages, state, np.random.default_rng(1))
    state.cycle_length = 10_000
    state.iterations = math.ceil(COLD_PHASE_FRACTION * state.cycle_length) + 1
    resumed = CoordinatesEngine(stages, state, np.random.default_rng(1))
    assert changing.awaits_cold_phase
    assert not resumed.awaits_cold_phase
    for engine in (changing, resumed):
        engine.restore(hot.save())
        engine.run(4000, (state.iterations / state.cycle_length, 1.0))
    assert (resumed.rects() == changing.rects()).all()
    assert changed_departments(resumed) == list(range(8))


def test_the_cold_phase_has_the_true_weights():
    stages, state = cycle_on_a_part()
    engine = CoordinatesEngine(stages, state, state.generator())
    state_without_phases = FreeState(seed=0, start_rects=state.start_rects, active_departments=np.arange(4))
    true_weights = CoordinatesEngine(stages, state_without_phases, state.generator()).workspace.weight_matrix
    assert engine.workspace.weight_matrix.max() < true_weights.max()
    engine.run(1000, (0.0, 1.0))
    assert (engine.workspace.weight_matrix == true_weights).all()


def test_a_broad_search_keeps_a_larger_elite():
    layouts = np.ones((40, 1, 4, 1))
    layouts[:, 0, X, 0] = 10 * np.arange(40)
    for breadth, size in ((0.0, ELITE_SIZE), (1.0, BROAD_ELITE_SIZE)):
        state = FreeState(seed=0, breadth=breadth)
        state.update_elite(layouts, np.arange(40.0, 0, -1))
        assert state.elite_costs.tolist() == list(range(1, size + 1))
