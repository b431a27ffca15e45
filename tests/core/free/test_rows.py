"""Departments in rows."""

import itertools
import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from flexbay.v1 import Distance, Instance, Structure
from flexbay_core.free.cycle.engines import RowsEngine
from flexbay_core.free.cycle.state import ROWS, FreeState
from flexbay_core.free.layout.feasibility import is_feasible
from flexbay_core.free.layout.stages import Stages, units_of
from flexbay_core.free.rows.bands import rows_prior
from flexbay_core.geometry.rectangles import corners_of, rects_from_messages
from flexbay_core.model.problem import build_problem
from flexbay_core.pricing.plan import plan_of
from tests.support.audit import audit
from tests.support.calls import options
from tests.support.halls import aisle, rectangle
from tests.support.plants import flows


def shop(seed, count):
    """Machines of several depths stand along an aisle today, among pillars.

    Return it, and a shifted layout.
    """
    chance = random.Random(seed)
    clearance = chance.choice([0, 0.5])
    instance = Instance(floor={"height": 9, "clearance": clearance, "structure": Structure.STRUCTURE_FREE})
    instance.floor.distance = chance.choice([Distance.DISTANCE_UNSPECIFIED, Distance.DISTANCE_AISLES])
    layout = Instance().current_layout
    ends = [0, 0]
    for number in range(count):
        side = chance.randrange(2)
        if chance.random() < 0.15:
            instance.obstacles.add(**rectangle(ends[side], 6 * side + chance.randrange(3), 1, 1))
            ends[side] += 1
        width, depth = chance.randint(1, 6), chance.randint(1, 3 + side)
        instance.departments.add(name=f"m{number}", width=width, height=depth)
        layout.add(**rectangle(ends[side], 5 if side else 3 - depth, width, depth))
        ends[side] += width + clearance + chance.choice([0, 0, 2])
    instance.floor.width = max(ends) + 3
    instance.obstacles.add(**aisle(0, 3, instance.floor.width, 2))
    instance.docks.add(name="gate", x=0, y=4)
    names = ["gate", *(department.name for department in instance.departments)]
    instance.periods.add(
        flows=flows(*((*chance.sample(names, 2), chance.randint(1, 9)) for _ in range(3 * count)))
    )
    return instance, layout


@given(seed=st.integers(0, 10**6), count=st.integers(3, 40), is_turned=st.booleans())
def test_rows_stay_feasible_across_steps_and_get_cheaper_when_cold(seed, count, is_turned):
    instance, layout = shop(seed, count)
    if is_turned:
        instance.floor.width, instance.floor.height = instance.floor.height, instance.floor.width
        for box in (*instance.obstacles, *layout):
            box.x, box.y, box.width, box.height = box.y, box.x, box.height, box.width
        instance.docks[0].x, instance.docks[0].y = 4, 0
    problem = build_problem(instance)
    data = problem.data
    stages = Stages(problem, np.zeros(1, int), data.flows["amount"], units_of(data))
    start = np.hstack([rects_from_messages(layout), data.current_layout[:, count:]])[None]
    assert is_feasible(problem, start)
    band = corners_of(data.aisles)[..., 0]
    state = FreeState(seed=seed, engine=ROWS, start_rects=start, region=band)
    first, second = (RowsEngine(stages, state, state.generator()) for _ in range(2))
    first.run(2000, (0.0, 0.1))
    assert is_feasible(problem, first.rects())
    second.restore(first.save())
    # Far beyond the end of the schedule, only improvements are accepted.
    second.run(2000, (4.0, 4.0))
    assert is_feasible(problem, second.rects())
    hot, cold = (plan_of(data, problem.network, engine.rects()).cost for engine in (first, second))
    assert cold <= hot * (1 + 1e-5)


def test_a_band_that_nobody_stands_on_changes_nothing():
    instance, layout = shop(0, 5)
    problem = build_problem(instance)
    data = problem.data
    stages = Stages(problem, np.zeros(1, int), data.flows["amount"], units_of(data))
    start = np.hstack([rects_from_messages(layout), data.current_layout[:, 5:]])[None]
    state = FreeState(seed=0, engine=ROWS, start_rects=start, region=np.array([[0, 3.9], [data.width, 4.1]]))
    engine = RowsEngine(stages, state, state.generator())
    engine.run(100, (0.0, 1.0))
    assert np.array_equal(engine.rects(), start)


@pytest.mark.slow
def test_a_single_row_without_an_aisle_gets_the_best_order(client):
    chance = random.Random(1)
    lengths = {name: chance.randint(1, 9) for name in "abcdefg"}
    amounts = {pair: chance.randint(1, 20) for pair in itertools.combinations(lengths, 2)}
    instance = Instance(
        floor={"width": sum(lengths.values()), "height": 1, "structure": Structure.STRUCTURE_FREE},
        departments=[{"name": name, "width": length, "height": 1} for name, length in lengths.items()],
        periods=[{"flows": flows(*((*pair, amount) for pair, amount in amounts.items()))}],
    )

    def cost(order):
        ends = itertools.accumulate(lengths[name] for name in order)
        centres = {name: end - lengths[name] / 2 for name, end in zip(order, ends, strict=True)}
        return sum(amount * abs(centres[one] - centres[two]) for (one, two), amount in amounts.items())

    assert rows_prior(build_problem(instance)) == 1
    solution = client.solve(instance, options(max_evaluations=200_000)).solution
    audit(instance, solution)
    assert solution.cost.total == approx(min(map(cost, itertools.permutations(lengths))))


@pytest.mark.slow
def test_a_chain_of_machines_zigzags_along_the_aisle(client):
    """Each of the 29 flows crosses the aisle for 2. Along it, the first and the last machine are 28 apart."""
    names = [f"m{number}" for number in range(30)]
    instance = Instance(
        floor={"width": 80, "height": 3, "distance": Distance.DISTANCE_AISLES},
        obstacles=[aisle(0, 1, 80, 1)],
        departments=[
            {"name": name, "width": 2, "height": 1, "keep_orientation": True}
            for name in sorted(names, reverse=True)
        ],
        periods=[{"flows": flows(*((*pair, 1) for pair in itertools.pairwise(names)))}],
    )
    solution = client.solve(instance, options(max_evaluations=4_000_000)).solution
    audit(instance, solution)
    assert solution.cost.total == approx(29 * 2 + 28)
