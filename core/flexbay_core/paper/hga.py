"""The paper's hybrid genetic algorithm (its section 3.3)."""

import numpy as np

from flexbay_core.model.problem import Problem
from flexbay_core.paper.genes import redraw_strays
from flexbay_core.paper.published import GeneState, Operators, Published
from flexbay_core.runtime.arrays import Array
from flexbay_core.search.settings import Settings
from flexbay_core.search.state import Budget

GENERATIONS = 20


def roulette(random: np.random.Generator, costs: Array, count: int) -> Array:
    """Draw indices with probabilities in proportion to 1 / cost: (36), (37)."""
    wheel = np.cumsum(1 / np.maximum(costs, 1e-100))
    drawn: Array = np.searchsorted(wheel, random.random(count) * wheel[-1])
    return drawn


def cross(random: np.random.Generator, genes: Array, probability: float) -> Array:
    """Pair neighbours; each pair, with `probability`, exchanges all genes beyond one point."""
    children = genes.reshape(len(genes), -1).copy()
    pairs, length = len(genes) // 2, children.shape[1]
    points = np.where(random.random(pairs) < probability, random.integers(1, max(length, 2), pairs), length)
    beyond = np.arange(length) >= points[:, None]
    first, second = children[0 : 2 * pairs : 2], children[1 : 2 * pairs : 2]
    first[beyond], second[beyond] = second[beyond], first[beyond]
    return children.reshape(genes.shape)


def mutate(
    random: np.random.Generator, genes: Array, ceilings: Array, probability: float, reach: float
) -> Array:
    """Shift each gene, with `probability`, by up to `reach` of the genes' range: (38)."""
    shifts = random.uniform(-1, 1, genes.shape) * reach * (ceilings - 1)
    return redraw_strays(random, ceilings, genes + shifts * (random.random(genes.shape) < probability))


def survivors(costs: Array, count: int) -> Array:
    """The paper's extinction: return the indices of the cheapest, with repeats of a cost coming last."""
    order = np.argsort(costs, kind="stable")
    repeats = np.append(False, np.diff(costs[order]) == 0)
    return order[np.argsort(repeats, kind="stable")[:count]]


class _Generation(Operators):
    def ask(self) -> Array:
        state, parameters = self.state, self.parameters
        # The draws are independent, so neighbours are random pairs.
        parents = state.genes[roulette(self.random, state.costs, len(state.costs))]
        children = cross(self.random, parents, parameters["crossover_probability"])
        return mutate(
            self.random,
            children,
            self.ceilings,
            parameters["mutation_probability"],
            parameters["neighborhood"],
        )

    def tell(self, genes: Array, costs: Array) -> None:
        state = self.state
        genes, costs = np.concatenate([genes, state.genes]), np.concatenate([costs, state.costs])
        kept = survivors(costs, len(state.costs))
        state.genes, state.costs = genes[kept], costs[kept]
        state.steps += 1
        state.finished = state.steps == self.count("generations", GENERATIONS)


class Hga(Published):
    @staticmethod
    def step(problem: Problem, settings: Settings, state: GeneState, budget: Budget) -> GeneState:
        _Generation(problem, settings, state, budget).run()
        return state
