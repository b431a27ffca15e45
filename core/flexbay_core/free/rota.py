"""Shares the search among the engines, by what each has lately brought."""

import math

import numpy as np

from flexbay_core.free.climate import crowding
from flexbay_core.free.state import COORDINATES, ENGINE_COUNT, EXCHANGE, MOSAIC, SLICING, FreeState
from flexbay_core.model.plant import WIDTH
from flexbay_core.model.problem import Problem
from flexbay_core.runtime.arrays import NEVER, Array
from flexbay_core.search.exchange import exchange_promise

# The share of the search that an engine keeps, however little it brings.
LEAST_SHARE = 0.04
# Earnings and time fade by a factor of e over this share of the search.
MEMORY = 0.3
# What an engine is credited with before it has had a turn: one new best plan in this share of the search.
PRIOR_TIME = 0.3
# Coordinates seldom become legal on a floor that is fuller than this, and a freer one has few regions.
FULL, ROOMY = 0.97, 0.8


def promise_of(problem: Problem) -> Array:
    """Return how well each engine should suit the problem, from 0 (not at all) to 1."""
    plant, hall = problem.plant, problem.hall
    floor = plant.width * plant.height - hall.obstacles[WIDTH:].prod(axis=0).sum()
    sides = np.sqrt(plant.spaces["area"])
    taken = np.square(sides + plant.spacing * (sides > 0)).sum(axis=1).max()
    is_open = not (hall.obstacles.size or hall.fixed.any())
    promise = np.zeros(ENGINE_COUNT)
    promise[EXCHANGE] = exchange_promise(problem)
    promise[COORDINATES] = 1.0 if taken < FULL * floor else 0.05
    promise[SLICING] = (
        (1.0 if taken > FULL * floor else 0.2)
        * (taken > ROOMY * floor or is_open)
        * (1.05 - promise[EXCHANGE])
    )
    promise[MOSAIC] = promise[SLICING] * 0.8 * (taken > FULL * floor) / crowding(len(problem.departments))
    return promise


def next_engine(state: FreeState, promise: Array) -> int:
    """Return the engine that is owed the most. Mosaics and exchanges need a legal layout to begin with."""
    is_ready = promise > 0
    is_ready[[MOSAIC, EXCHANGE]] &= len(state.elite) > 0
    return int(np.where(is_ready, state.owed + 1e-9 * promise, -NEVER).argmax())


def book(state: FreeState, promise: Array, spent: float, earned: float) -> None:
    """Note what the state's cycle has taken and brought."""
    fading = math.exp(-spent / MEMORY)
    state.spent, state.earned = state.spent * fading, state.earned * fading
    state.spent[state.turn] += spent
    state.earned[state.turn] += earned
    rates = np.square((state.earned + promise) / (state.spent + PRIOR_TIME) * (promise > 0))
    shares = np.maximum(rates / rates.sum(), LEAST_SHARE * (promise > 0))
    state.owed = state.owed + spent * (shares / shares.sum() - (np.arange(ENGINE_COUNT) == state.turn))
