"""Shares the search among the engines, by what each has brought lately."""

import math

import numpy as np

from flexbay_core.exchange.twins import exchange_prior
from flexbay_core.free.coordinates.schedule import crowding
from flexbay_core.free.cycle import tuning
from flexbay_core.free.cycle.state import COORDINATES, ENGINE_COUNT, EXCHANGE, MOSAIC, SLICING, FreeState
from flexbay_core.geometry.rectangles import WIDTH
from flexbay_core.model.problem import Problem
from flexbay_core.runtime.arrays import INFINITY, Floats


def engine_priors(problem: Problem) -> Floats:
    """Return how well each engine should suit the problem, from 0 (not at all) to about 1."""
    data = problem.data
    open_area = data.width * data.height - problem.obstacles[WIDTH:].prod(axis=0).sum()
    sides = np.sqrt(problem.shapes.area)
    needed_area = np.square(sides + data.spacing * (sides > 0)).sum(axis=1).max()
    is_full = needed_area > tuning.FULL_FLOOR * open_area
    priors = np.zeros(ENGINE_COUNT)
    priors[EXCHANGE] = exchange_prior(problem)
    priors[COORDINATES] = (
        tuning.COORDINATES_PRIOR_WHEN_FULL if needed_area >= tuning.FULL_FLOOR * open_area else 1.0
    )
    if problem.is_floor_empty or needed_area > tuning.ROOMY_FLOOR * open_area:
        priors[SLICING] = (1.0 if is_full else tuning.SLICING_PRIOR_WHEN_NOT_FULL) * (1.05 - priors[EXCHANGE])
    if is_full:
        priors[MOSAIC] = priors[SLICING] * tuning.MOSAIC_PRIOR / crowding(data.department_count)
    return priors


def select_engine(state: FreeState, priors: Floats) -> int:
    """Return the engine with the most time credit.

    Mosaics and exchanges need a feasible layout to start from.
    """
    is_ready = priors > 0
    if not len(state.elite):
        is_ready[[MOSAIC, EXCHANGE]] = False
    return int(np.where(is_ready, state.time_credits + 1e-9 * priors, -INFINITY).argmax())


def reward_of(state: FreeState, costs_before: Floats) -> float:
    """A cycle is rewarded by the best rank that it has added to the elite, unless the cost is hardly new."""
    for rank, cost in enumerate(state.elite_costs):
        if not (abs(costs_before - cost) <= 1e-5 * cost).any():
            return tuning.RANK_REWARD**rank
    return 0.0


def record_cycle(state: FreeState, priors: Floats, effort: float, reward: float) -> None:
    """Note the share of the search that the cycle has taken and what it has brought, and give new credit."""
    fading = math.exp(-effort / tuning.MEMORY)
    state.engine_efforts = state.engine_efforts * fading
    state.engine_rewards = state.engine_rewards * fading
    state.engine_efforts[state.selected_engine] += effort
    state.engine_rewards[state.selected_engine] += reward
    is_used = priors > 0
    scores = np.square(
        (state.engine_rewards + priors) / (state.engine_efforts + tuning.PRIOR_EFFORT) * is_used
    )
    shares = np.maximum(scores / scores.sum(), tuning.MIN_ENGINE_SHARE * is_used)
    was_selected = np.arange(ENGINE_COUNT) == state.selected_engine
    state.time_credits = state.time_credits + effort * (shares / shares.sum() - was_selected)
