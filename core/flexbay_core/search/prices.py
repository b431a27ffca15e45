"""How an annealer weighs costs: the plant's scale, and the price of a device's minute."""

import math

import numpy as np

from flexbay_core.fleet.offers import clearing_prices, offers_for, period_offers
from flexbay_core.fleet.rates import weighed_pairs
from flexbay_core.model.plant import BROKEN, UNLIMITED_COUNT, Plant
from flexbay_core.model.problem import Problem
from flexbay_core.runtime.arrays import NEVER, Array
from flexbay_core.search.state import State
from flexbay_core.search.structure import Structure

# The share of the cycles that try other prices than the best fleet's, and may so find another fleet.
VENTURE_SHARE = 0.4


def scale_of(plant: Plant) -> float:
    """Return roughly what it costs in one period to put a department one place off."""
    terms, prices = plant.terms, plant.prices["per_minute"].mean(axis=0)
    weights = plant.flows["weight"]
    if terms.size:
        slopes = terms["cost_per_length"] + prices * terms["minutes_per_length"]
        weights = np.where(terms["allowed"], slopes, NEVER).min(axis=1)
    area = plant.spaces["area"]
    pull = math.sqrt(2 * np.square(weighed_pairs(plant, weights)["weight"]).sum() / np.count_nonzero(area))
    handling = pull * math.sqrt(area[area > 0].mean())
    return handling or float(plant.spaces["move_fixed_cost"].mean()) or 1.0


def draw_minute_prices(
    problem: Problem, structure: Structure, state: State, random: np.random.Generator
) -> Array:
    """Return the [period, device] prices for one cycle."""
    plant = problem.plant
    usual: Array = plant.prices["per_minute"]
    if not plant.terms.size:
        return usual
    if 0 < state.best_violation < BROKEN:
        # Only the fleet is too large: make the limited types' time dear.
        dear = np.median(plant.terms["cost_per_length"] / plant.terms["minutes_per_length"]) + usual.max()
        is_limited = plant.devices["max_count"] < UNLIMITED_COUNT
        return np.asarray(usual + (dear + 1e-6) * is_limited * 10 ** random.uniform(-1, 2, usual.shape[1]))
    plan = structure.draft(problem, state.best)[0] if state.best_cost < NEVER else None
    plan = plan if plan and plan.cost < NEVER else None
    if plan is None or random.random() < VENTURE_SHARE:
        return np.asarray(usual * np.exp(random.normal(0, 0.5 if plan else 0, usual.shape[1])))
    offers = offers_for(plant, plan.lengths)
    clearing = [
        clearing_prices(period_offers(plant, offers, period), in_use, sweeps=2)
        for period, in_use in enumerate(plan.equipment.in_use)
    ]
    return np.asarray(clearing / plant.periods["minutes"][:, None])
