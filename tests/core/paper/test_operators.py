"""The defining property of each of the paper's operators."""

import math

import numpy as np
import pytest
from pytest import approx

from flexbay_core.bays.pricer import BayPricer
from flexbay_core.model.problem import build_problem
from flexbay_core.paper.genes import draw_genes, genes_of, redraw_out_of_range, starting_points
from flexbay_core.paper.hga import crossover, mutate, roulette, survivors
from flexbay_core.paper.hsa import are_accepted, neighbours
from flexbay_core.paper.pso import new_velocities
from flexbay_core.paper.published import GeneState
from flexbay_core.runtime.arrays import INFINITY
from tests.support.plants import random_plant

GENE_LIMITS = np.array([[5.0], [5.0]])


@pytest.fixture
def random():
    return np.random.default_rng(1)


def test_roulette_draws_in_proportion_to_one_over_cost(random):
    drawn = roulette(random, np.array([100, 200, INFINITY, 400]), 70_000)
    assert np.bincount(drawn) / len(drawn) == approx([4 / 7, 2 / 7, 0, 1 / 7], abs=0.01)


def test_crossover_exchanges_everything_beyond_one_point_of_all_periods(random):
    parents = np.tile(np.array([0.0, 1.0])[:, None, None], (5000, 2, 3))
    children = crossover(random, parents, 0.4).reshape(-1, 6)
    first = children[::2]
    second = children[1::2]
    assert (first + second == 1).all()
    assert (np.diff(first) >= 0).all()
    exchanged = np.bincount(first.sum(axis=1).astype(int), minlength=7) / 5000
    assert exchanged == approx([0.6, *[0.4 / 5] * 5, 0], abs=0.02)


def test_mutation_hits_its_share_of_genes_within_its_range(random):
    shifts = mutate(random, np.full((20_000, 2, 5), 3.0), GENE_LIMITS, 0.05, 0.09) - 3
    assert np.mean(shifts != 0) == approx(0.05, abs=0.003)
    assert (shifts.min(), shifts.max()) == approx((-0.09 * 4, 0.09 * 4), abs=0.002)


def test_the_best_survives_and_copies_die_first():
    assert survivors(np.array([9, 3, INFINITY, 3, 5, 3]), 3).tolist() == [1, 4, 0]


def test_a_gene_out_of_range_is_drawn_anew_uniformly(random):
    genes = redraw_out_of_range(random, GENE_LIMITS, np.tile([0.99, 5.0, 2.5], (10_000, 2, 1)))
    assert (genes[:, :, 2] == 2.5).all()
    assert np.bincount(genes[:, :, :2].astype(int).ravel()) / 40_000 == approx([0, *[0.25] * 4], abs=0.01)


def test_a_neighbour_shifts_whole_periods_within_half_the_neighbourhood(random):
    shifts = neighbours(random, np.full((2, 5), 3.0), GENE_LIMITS, 0.22, 5000) - 3
    changed = (shifts != 0).all(axis=2)
    assert (changed == (shifts != 0).any(axis=2)).all()
    assert set(changed.sum(axis=1)) == {1, 2}
    assert np.abs(shifts).max() == approx(0.22 * 4 / 2, abs=0.002)


@pytest.mark.parametrize(
    ("rise", "rate"), [(-5, 1), (0, 1), (50, math.exp(-0.5)), (200, math.exp(-2)), (INFINITY, 0)]
)
def test_the_acceptance_rate_is_boltzmanns(random, rise, rate):
    assert are_accepted(random, np.full(50_000, float(rise)), 100).mean() == approx(rate, abs=0.01)


def test_a_particle_keeps_its_inertia_and_is_pulled_to_both_bests(random):
    ones = np.ones((20_000, 1, 1))
    state = GeneState(seed=0, positions=2 * ones, velocities=ones, genes=3 * ones, costs=np.ones(20_000))
    state.genes[7] = 12
    state.costs[7] = 0
    velocities = new_velocities(random, state, {"inertia": 0.7, "cognitive": 2, "social": 1})
    assert velocities.mean() == approx(0.7 + 2 * 1 / 2 + 1 * 10 / 2, abs=0.1)


def test_starting_points_are_feasible_where_random_chromosomes_rarely_are(random):
    pricer = BayPricer(build_problem(random_plant(2, 8, 6, ratio=3)).data)
    assert (
        pricer.period_violations(pricer.decode(draw_genes(random, np.full((6, 1), 4.0), (500, 6, 8))))
        .any(axis=1)
        .all()
    )
    layouts = pricer.decode(starting_points(random, pricer, 84))
    assert not pricer.period_violations(layouts).any()
    assert (pricer.decode(genes_of(pricer.data, layouts[0])[None])[0] == layouts[0]).all()
