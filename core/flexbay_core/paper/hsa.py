"""The paper's hybrid simulated annealing (its section 3.4).

Several neighbours of the present chromosome are priced at once, and then judged in turn. Those after the
first accepted one are dropped, so the chain is the same as if they had been drawn one by one.
"""

import math

import numpy as np

from flexbay_core.bays.rows import Genes
from flexbay_core.model.problem import Problem
from flexbay_core.paper.genes import redraw_out_of_range
from flexbay_core.paper.published import AskAndTell, GeneState, PublishedMethod
from flexbay_core.runtime.arrays import Floats, Mask
from flexbay_core.search.settings import Settings
from flexbay_core.search.state import Budget

MAX_BATCH_GENES = 12_000


def neighbours(random: np.random.Generator, genes: Genes, limits: Floats, reach: float, count: int) -> Genes:
    """Shift all genes of some periods by up to half of `reach` times the genes' range: (39).

    One period is always chosen, and each other with the probability 1 / periods.
    """
    periods = len(genes)
    is_chosen = random.random((count, periods)) < 1 / periods
    is_chosen[np.arange(count), random.integers(periods, size=count)] = True
    shifts = random.uniform(-1, 1, (count, *genes.shape)) * reach * (limits - 1) / 2
    return redraw_out_of_range(random, limits, genes + shifts * is_chosen[:, :, None])


def are_accepted(random: np.random.Generator, rises: Floats, temperatures: Floats | float) -> Mask:
    """Accept each rise in cost with the probability exp(-rise / temperature)."""
    return np.asarray(rises <= temperatures * random.exponential(size=len(rises)))


class _Annealing(AskAndTell):
    is_speculative = True

    def _level_count(self) -> int:
        """Return how many temperatures lie between the initial and the final one."""
        ratio = self.parameters["final_temperature"] / self.parameters["initial_temperature"]
        return math.floor(math.log(ratio) / math.log(self.parameters["cooling_rate"]) + 1e-9) + 1

    def ask(self) -> Genes:
        state = self.state
        per_level = self.count_parameter("moves_per_temperature", 1)
        count = min(2 * state.mean_trials + self.settings.workers, MAX_BATCH_GENES / state.genes.size + 1)
        if per_level:
            count = min(count, self._level_count() * per_level - state.completed_iterations)
        return neighbours(
            self.random, state.genes[0], self.limits, self.parameters["neighborhood"], int(count)
        )

    def tell(self, genes: Genes, costs: Floats) -> None:
        state = self.state
        per_level = self.count_parameter("moves_per_temperature", 1)
        level_count = self._level_count()
        iterations = state.completed_iterations + np.arange(len(costs))
        levels = (
            iterations // per_level if per_level else min(int(self.meter.done * level_count), level_count - 1)
        )
        temperatures = self.parameters["initial_temperature"] * self.parameters["cooling_rate"] ** levels
        accepted = np.flatnonzero(are_accepted(self.random, costs - state.costs[0], temperatures))[:1]
        trials = len(costs)
        if len(accepted):
            trials = int(accepted[0]) + 1
            state.genes = genes[accepted]
            state.costs = costs[accepted]
        state.mean_trials = 0.8 * state.mean_trials + 0.2 * trials
        state.completed_iterations += trials
        state.is_finished = 0 < level_count * per_level <= state.completed_iterations


class Hsa(PublishedMethod):
    @staticmethod
    def step(problem: Problem, settings: Settings, state: GeneState, budget: Budget) -> GeneState:
        _Annealing(problem, settings, state, budget).run()
        return state
