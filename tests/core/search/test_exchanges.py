import random

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from flexbay_core.bays.exchanges import BayExchange
from flexbay_core.bays.pricer import BayPricer
from flexbay_core.bays.starts import random_layout
from flexbay_core.model.problem import build_problem
from tests.support.plants import random_plant


@given(seed=st.integers(0, 10**6), periods=st.integers(1, 4))
def test_cold_exchanges_keep_the_rectangles_and_the_caps_and_never_cost_more(seed, periods):
    instance = random_plant(seed, 9, periods, 0, flow_count=20)
    chance = random.Random(seed)
    instance.single_layout = chance.random() < 0.2
    for department in instance.departments:
        department.area[:] = [chance.choice([4, 6])]
    for period in instance.periods:
        if chance.random() < 0.3:
            period.max_moves = chance.choice([0, 2, 3])
        if chance.random() < 0.3:
            period.max_rearrangement_cost = chance.choice([0, 60])
    problem = build_problem(instance)
    generator = np.random.default_rng(seed)
    pricer = BayPricer(problem.data)
    layout = random_layout(problem.data, generator)
    exchange = BayExchange(problem, layout, problem.data.device_costs["per_minute"], generator)
    first = pricer.quick_plan(layout)[0]
    exchange.run(300, (0.0, 0.1), 1.0, (0, periods - 1))
    hot, keeps_the_caps = pricer.quick_plan(layout)
    assert keeps_the_caps
    assert np.sort(hot.rects, axis=2) == approx(np.sort(first.rects, axis=2))
    cost = hot.cost
    for _ in range(10):
        exchange.run(20, (0.99, 1.0), 1e-6, (0, periods - 1))
        before = cost
        cost = pricer.quick_plan(layout)[0].cost
        assert cost <= before * (1 + 1e-3)
