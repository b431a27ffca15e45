import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from flexbay_core.bays.chain import new_chain
from flexbay_core.bays.kernel import anneal_bays
from flexbay_core.bays.pricer import BayPricer
from flexbay_core.bays.rows import BREAK, new_layouts
from flexbay_core.bays.starts import random_layout
from flexbay_core.model.problem import build_problem
from tests.support.plants import random_plant


@given(seed=st.integers(0, 10**6), departments=st.integers(2, 26), periods=st.integers(1, 4))
def test_the_running_cost_stays_true_and_rows_stay_whole(seed, departments, periods):
    instance = random_plant(seed, departments, periods, 0, flow_count=12, changing=seed % 2)
    for period in instance.periods:
        period.max_bays = 0
    data = build_problem(instance).data
    chain = new_chain(data)
    chain.layout[...] = start = random_layout(data, np.random.default_rng(seed))
    chain.random[0] = seed
    chain.scalars["cost_scale"] = 10
    chain.scalars["temperature"] = 200
    chain.scalars["last_period"] = periods - 1
    anneal_bays(data, chain, 3000, (0.3, 0.1), new_layouts(data, 0))
    for row in chain.layout:
        assert sorted(token for token in row[: 2 * departments] if token != BREAK) == list(range(departments))
    running = chain.period_costs["handling"].sum() + chain.period_costs["rearrangement"].sum()
    assert BayPricer(data).price(chain.layout[None])[0][0] == approx(running)
    assert departments < 5 or not np.array_equal(chain.layout, start)
