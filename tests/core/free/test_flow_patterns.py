"""Layouts are told apart by the lengths of their flows."""

import numpy as np

from flexbay_core.free.cycle.flow_patterns import draw_cluster, pattern_flows
from flexbay_core.free.cycle.state import FreeState
from flexbay_core.model.problem import build_problem
from tests.support.halls import hall, square


def two_chains():
    departments = {name: square(2) for name in "abcdef"}
    return build_problem(
        hall(40, 10, departments, ("a", "b", 9), ("b", "c", 9), ("c", "d", 1), ("d", "e", 9), ("e", "f", 9))
    )


def in_a_row(*xs):
    return np.array([[xs, [5] * 6, [2] * 6, [2] * 6]], float)


def test_the_elite_keeps_one_of_the_layouts_with_the_same_flows():
    straight = in_a_row(1, 3, 5, 7, 9, 11)
    mirrored_and_shifted = in_a_row(39, 37, 35, 33, 31, 29)
    reordered = in_a_row(3, 1, 5, 7, 11, 9)
    state = FreeState(seed=0, pattern_flows=pattern_flows(two_chains()), pattern_threshold=0.1)
    state.update_elite(np.array([straight, mirrored_and_shifted, reordered]), np.array([75.0, 74.0, 110.0]))
    assert np.array_equal(state.elite, [mirrored_and_shifted, reordered])


def test_a_cluster_follows_the_heavy_flows():
    problem = two_chains()
    random = np.random.default_rng(0)
    clusters = [draw_cluster(problem, pattern_flows(problem), np.arange(6), 3, random) for _ in range(30)]
    assert {tuple(sorted(cluster)) for cluster in clusters} == {(0, 1, 2), (3, 4, 5)}
