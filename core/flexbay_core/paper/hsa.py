"""The paper's hybrid simulated annealing (its section 3.4).

Several neighbours of the current chromosome are priced at once, and then judged in turn. Those after
the first accepted one are dropped, so the chain is the same as if they had been drawn one by one.
"""

import math

import numpy as np

from flexbay_core.model.problem import Problem
from flexbay_core.paper.genes import redraw_strays
from flexbay_core.paper.published import GeneState, Operators, Published
from flexbay_core.runtime.arrays import Array
from flexbay_core.search.settings import Settings
from flexbay_core.search.state import Budget

MAX_BATCH_GENES = 12_000


def neighbours(random: np.random.Generator, genes: Array, ceilings: Array, reach: float, count: int) -> Array:
    """Shift all genes of some periods by up to half of `reach` times the genes' range: (39).

    One period is always chosen, and each other with probability 1 / periods.
    """
    periods = len(genes)
    chosen = random.random((count, periods)) < 1 / periods
    chosen[np.arange(count), random.integers(periods, size=count)] = True
    shifts = random.uniform(-1, 1, (count, *genes.shape)) * reach * (ceilings - 1) / 2
    return redraw_strays(random, ceilings, genes + shifts * chosen[:, :, None])


def accepted(random: np.random.Generator, rises: Array, temperatures: Array | float) -> Array:
    """Accept each rise in cost with probability exp(-rise / temperature)."""
    verdicts: Array = rises <= temperatures * random.exponential(size=len(rises))
    return verdicts


class _Chain(Operators):
    speculative = True

    def _levels(self) -> int:
        """Return how many temperatures lie between the initial and the final one."""
        fall = self.parameters["final_temperature"] / self.parameters["initial_temperature"]
        return math.floor(math.log(fall) / math.log(self.parameters["cooling_rate"]) + 1e-9) + 1

    def ask(self) -> Array:
        state, per_level = self.state, self.count("moves_per_temperature", 1)
        count = min(2 * state.patience + self.settings.workers, MAX_BATCH_GENES / state.genes.size + 1)
        if per_level:
            count = min(count, self._levels() * per_level - state.steps)
        return neighbours(
            self.random, state.genes[0], self.ceilings, self.parameters["neighborhood"], int(count)
        )

    def tell(self, genes: Array, costs: Array) -> None:
        state, per_level, levels = self.state, self.count("moves_per_temperature", 1), self._levels()
        moves = state.steps + np.arange(len(costs))
        level = moves // per_level if per_level else min(int(self.meter.done * levels), levels - 1)
        temperatures = self.parameters["initial_temperature"] * self.parameters["cooling_rate"] ** level
        taken = np.flatnonzero(accepted(self.random, costs - state.costs[0], temperatures))[:1]
        used = int(taken[0]) + 1 if len(taken) else len(costs)
        if len(taken):
            state.genes, state.costs = genes[taken], costs[taken]
        state.patience = 0.8 * state.patience + 0.2 * used
        state.steps += used
        state.finished = 0 < levels * per_level <= state.steps


class Hsa(Published):
    @staticmethod
    def step(problem: Problem, settings: Settings, state: GeneState, budget: Budget) -> GeneState:
        _Chain(problem, settings, state, budget).run()
        return state
