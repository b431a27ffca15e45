"""The exchange engine on a layout of bays."""

import numpy as np

from flexbay_core.bays import tuning
from flexbay_core.bays.pricer import BayPricer
from flexbay_core.bays.rows import BREAK, BayLayout, length_slot
from flexbay_core.exchange.engine import Exchange
from flexbay_core.exchange.twins import exchange_prior
from flexbay_core.fleet.rates import ShadowPrices, flow_weights
from flexbay_core.model.problem import Problem
from flexbay_core.search.cycles import Ramp


def exchange_share(problem: Problem) -> float:
    """Return the share of the search that exchanges get.

    Twins cannot swap in rows that keep the current rectangles, or that give gaps to departments.
    """
    if problem.data.has_current_layout or problem.data.has_relaxed_bays:
        return 0.0
    return tuning.EXCHANGE_SHARE * exchange_prior(problem)


class BayExchange:
    """Changes the layout in place."""

    def __init__(
        self, problem: Problem, layout: BayLayout, prices: ShadowPrices, random: np.random.Generator
    ) -> None:
        data = problem.data
        plan, _ = BayPricer(data).quick_plan(layout)
        rects = plan.rects[:1] if data.single_layout else plan.rects
        self._orders = layout[:, : length_slot(data.department_count)]
        self._last_period = len(rects) - 1
        self._exchange = Exchange(problem, rects, flow_weights(data, prices, plan.distances), random)

    def run(
        self, iterations: int, fractions: Ramp, temperature_factor: float, periods: tuple[int, int]
    ) -> None:
        first, last = periods
        old_owners = self._exchange.run(
            iterations, fractions, temperature_factor, (first, min(last, self._last_period))
        )
        new_owners = np.broadcast_to(np.argsort(old_owners, axis=1), (len(self._orders), old_owners.shape[1]))
        renamed = np.take_along_axis(new_owners, self._orders, axis=1)
        self._orders[...] = np.where(self._orders == BREAK, BREAK, renamed)
