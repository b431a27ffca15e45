"""The paper's hybrid genetic algorithm (its section 3.3)."""

import numpy as np

from flexbay_core.bays.rows import Genes
from flexbay_core.model.problem import Problem
from flexbay_core.paper.genes import redraw_out_of_range
from flexbay_core.paper.published import AskAndTell, GeneState, PublishedMethod
from flexbay_core.runtime.arrays import Floats, Indices
from flexbay_core.search.settings import Settings
from flexbay_core.search.state import Budget

GENERATIONS = 20


def roulette(random: np.random.Generator, costs: Floats, count: int) -> Indices:
    """Draw indices with probabilities in proportion to 1 / cost: (36), (37)."""
    wheel = np.cumsum(1 / np.maximum(costs, 1e-100))
    return np.asarray(np.searchsorted(wheel, random.random(count) * wheel[-1]))


def crossover(random: np.random.Generator, genes: Genes, probability: float) -> Genes:
    """Pair neighbours. Each pair, with `probability`, exchanges all genes beyond one point."""
    children = genes.reshape(len(genes), -1).copy()
    pair_count = len(genes) // 2
    length = children.shape[1]
    crosses = random.random(pair_count) < probability
    points = np.where(crosses, random.integers(1, max(length, 2), pair_count), length)
    is_beyond = np.arange(length) >= points[:, None]
    first = children[0 : 2 * pair_count : 2]
    second = children[1 : 2 * pair_count : 2]
    first[is_beyond], second[is_beyond] = second[is_beyond], first[is_beyond]
    return children.reshape(genes.shape)


def mutate(
    random: np.random.Generator, genes: Genes, limits: Floats, probability: float, reach: float
) -> Genes:
    """Shift each gene, with `probability`, by up to `reach` of the genes' range: (38)."""
    shifts = random.uniform(-1, 1, genes.shape) * reach * (limits - 1)
    mutates = random.random(genes.shape) < probability
    return redraw_out_of_range(random, limits, genes + shifts * mutates)


def survivors(costs: Floats, count: int) -> Indices:
    """This is the paper's extinction.

    Return the indices of the cheapest, with repeats of a cost coming last.
    """
    order = np.argsort(costs, kind="stable")
    is_repeat = np.append(False, np.diff(costs[order]) == 0)
    return order[np.argsort(is_repeat, kind="stable")[:count]]


class _Generations(AskAndTell):
    def ask(self) -> Genes:
        state = self.state
        parameters = self.parameters
        # The draws are independent, so neighbours are random pairs.
        parents = state.genes[roulette(self.random, state.costs, len(state.costs))]
        children = crossover(self.random, parents, parameters["crossover_probability"])
        return mutate(
            self.random, children, self.limits, parameters["mutation_probability"], parameters["neighborhood"]
        )

    def tell(self, genes: Genes, costs: Floats) -> None:
        state = self.state
        all_genes = np.concatenate([genes, state.genes])
        all_costs = np.concatenate([costs, state.costs])
        kept = survivors(all_costs, len(state.costs))
        state.genes = all_genes[kept]
        state.costs = all_costs[kept]
        state.completed_iterations += 1
        state.is_finished = state.completed_iterations == self.count_parameter("generations", GENERATIONS)


class Hga(PublishedMethod):
    @staticmethod
    def step(problem: Problem, settings: Settings, state: GeneState, budget: Budget) -> GeneState:
        _Generations(problem, settings, state, budget).run()
        return state
