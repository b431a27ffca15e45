"""Draws the shadow prices of a cycle: what the annealer takes a minute of each device's work to cost."""

import numpy as np

from flexbay_core.fleet.offers import clearing_prices, offers_for, period_offers
from flexbay_core.fleet.rates import ShadowPrices
from flexbay_core.model.data import BASE_VIOLATION, UNLIMITED_COUNT, ProblemData
from flexbay_core.model.problem import Problem
from flexbay_core.pricing.plan import Plan
from flexbay_core.runtime.arrays import INFINITY
from flexbay_core.search import tuning
from flexbay_core.search.state import State
from flexbay_core.search.structure import Structure


def draw_shadow_prices(
    problem: Problem, structure: Structure, state: State, random: np.random.Generator
) -> ShadowPrices:
    data = problem.data
    usual: ShadowPrices = data.device_costs["per_minute"]
    if not data.terms.size:
        return usual
    if 0 < state.best_violation < BASE_VIOLATION:
        return _against_limited_types(data, random)
    plan = structure.quick_plan(problem, state.best_layout)[0] if state.best_cost < INFINITY else None
    if plan is None or plan.cost >= INFINITY:
        return _varied(usual, 0.0, random)
    if random.random() < tuning.RANDOM_PRICES_SHARE:
        return _varied(usual, tuning.RANDOM_PRICES_SIGMA, random)
    return _of_plan(data, plan)


def _varied(prices: ShadowPrices, sigma: float, random: np.random.Generator) -> ShadowPrices:
    return np.asarray(prices * np.exp(random.normal(0, sigma, prices.shape[1])))


def _against_limited_types(data: ProblemData, random: np.random.Generator) -> ShadowPrices:
    """Only the fleet is too large, so make the time of the limited types expensive."""
    usual = data.device_costs["per_minute"]
    high_price = np.median(data.terms["cost_per_length"] / data.terms["minutes_per_length"]) + usual.max()
    is_limited = data.devices["max_count"] < UNLIMITED_COUNT
    return np.asarray(usual + (high_price + 1e-6) * is_limited * 10 ** random.uniform(-1, 2, usual.shape[1]))


def _of_plan(data: ProblemData, plan: Plan) -> ShadowPrices:
    """Return the prices at which the plan's flows just fill its fleet."""
    offers = offers_for(data, plan.distances)
    per_device = [
        clearing_prices(period_offers(data, offers, period), in_use, sweeps=2)
        for period, in_use in enumerate(plan.equipment.in_use)
    ]
    return np.asarray(per_device / data.periods["minutes"][:, None])
