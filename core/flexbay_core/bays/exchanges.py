"""Exchanges of twins in a layout of bays."""

import numpy as np

from flexbay_core.bays.pricer import BayPricer
from flexbay_core.bays.rows import BREAK, length_slot
from flexbay_core.fleet.rates import flow_weights
from flexbay_core.model.problem import Problem
from flexbay_core.runtime.arrays import Array
from flexbay_core.search.exchange import Exchange, exchange_promise

# The share of the search that they take on a grid of equal cells.
SHARE = 0.8


def exchange_share(problem: Problem) -> float:
    """Twins cannot trade names in rows that keep today's rectangles, or that give gaps to departments."""
    plant = problem.plant
    return 0.0 if plant.has_today or plant.relaxed else SHARE * exchange_promise(problem)


class BayExchange:
    """Changes the `layout` in place."""

    def __init__(
        self, problem: Problem, layout: Array, minute_prices: Array, random: np.random.Generator
    ) -> None:
        plant, self.tokens = problem.plant, layout[:, : length_slot(len(problem.departments))]
        plan = BayPricer(plant).draft(layout)[0]
        self.rects = plan.rects[: 1 if plant.single_layout else None]
        self.exchange = Exchange(
            problem, self.rects, flow_weights(plant, minute_prices, plan.lengths), random
        )

    def run(self, moves: int, shares: tuple[float, float], scale: float, span: tuple[int, int]) -> None:
        owners = self.exchange.run(moves, shares, scale, (span[0], min(span[1], len(self.rects) - 1)))
        heirs = np.broadcast_to(np.argsort(owners, axis=1), (len(self.tokens), owners.shape[1]))
        self.tokens[...] = np.where(
            self.tokens == BREAK, BREAK, np.take_along_axis(heirs, self.tokens, axis=1)
        )
