"""The exchange engine as the searches call it."""

import numpy as np

from flexbay_core.exchange import tuning
from flexbay_core.exchange.kernel import anneal_exchanges
from flexbay_core.exchange.workspace import FIRST_OWNER, new_workspace
from flexbay_core.geometry.rectangles import Rects
from flexbay_core.model.data import FlowWeights
from flexbay_core.model.problem import Problem
from flexbay_core.runtime.arrays import Indices
from flexbay_core.runtime.rng import draw_seed
from flexbay_core.search.cycles import Ramp, temperatures_at


class Exchange:
    """Anneals the rects of each period, or of the first if there is a single layout."""

    def __init__(
        self, problem: Problem, rects: Rects, weights: FlowWeights, random: np.random.Generator
    ) -> None:
        self.workspace = new_workspace(problem, rects, weights, draw_seed(random))
        self._has_moves = bool(self.workspace.move_costs["can_move"].any())

    def run(
        self, iterations: int, fractions: Ramp, temperature_factor: float, periods: tuple[int, int]
    ) -> Indices:
        """Anneal the first to the last of these periods, between two fractions of the cooling schedule.

        Return for each [period, department] the department that had its rectangle before this call.
        """
        start, end = temperatures_at(tuning.TEMPERATURES, fractions, temperature_factor)
        quenched_share = max(fractions[1] - tuning.QUENCH_FRACTION, 0) / max(
            fractions[1] - fractions[0], 1e-9
        )
        quenched = int(iterations * min(quenched_share, 1))
        quench_temperatures = end / tuning.QUENCH_DIVISORS[0], end / tuning.QUENCH_DIVISORS[1]
        layers = int(periods[0]) + 1, int(periods[1]) + 1
        owners = self.workspace.labels[1:, FIRST_OWNER]
        owners[:] = np.arange(owners.shape[1])
        anneal_exchanges(self.workspace, iterations - quenched, (start, end), layers, self._has_moves)
        anneal_exchanges(self.workspace, quenched, quench_temperatures, layers, self._has_moves)
        return np.array(owners)
