"""The shadow prices of a cycle without a target: what its annealer takes a minute of work to cost."""

import numpy as np

from flexbay_core.fleet.offers import clearing_prices, offers_for, period_offers
from flexbay_core.fleet.rates import ShadowPrices
from flexbay_core.model.data import ProblemData
from flexbay_core.pricing.plan import Plan
from flexbay_core.runtime.arrays import INFINITY
from flexbay_core.search import tuning


def usual_shadow_prices(
    data: ProblemData, best_plan: Plan | None, random: np.random.Generator
) -> ShadowPrices:
    usual: ShadowPrices = data.device_costs["per_minute"]
    if best_plan is None or best_plan.cost >= INFINITY:
        return usual
    if random.random() < tuning.RANDOM_PRICES_SHARE:
        return np.asarray(usual * np.exp(random.normal(0, tuning.RANDOM_PRICES_SIGMA, usual.shape[1])))
    return _of_plan(data, best_plan)


def _of_plan(data: ProblemData, plan: Plan) -> ShadowPrices:
    """Return the prices at which the plan's flows just fill its fleet."""
    offers = offers_for(data, plan.distances)
    per_device = [
        clearing_prices(period_offers(data, offers, period), in_use, sweeps=2)
        for period, in_use in enumerate(plan.equipment.in_use)
    ]
    return np.asarray(per_device / data.periods["minutes"][:, None])
