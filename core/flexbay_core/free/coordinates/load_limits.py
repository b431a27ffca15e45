"""Keeps the devices' working time within a target while annealing. Each flow keeps its carrier.

A *limit* is that of one type in one period. Its excess is measured in what a department's share of the type's
flows adds over `Units.length`. An excess is allowed, at a penalty that rises while it lasts.
"""

from typing import NamedTuple

import numpy as np

from flexbay_core.fleet.offers import loads_of, loads_per_length, offers_for
from flexbay_core.free.coordinates import tuning
from flexbay_core.free.layout.stages import Stages
from flexbay_core.model.data import UNLIMITED_COUNT, FlowDistances, flow_periods
from flexbay_core.runtime.arrays import Floats
from flexbay_core.runtime.jit import inline, unsigned


class LoadLimits(NamedTuple):
    """The floor's longer side has the length 1."""

    slopes: Floats  # [pair of the stages, limit]: what a unit of the pair's distance adds to the excess
    excesses: Floats  # [limit]. It is negative while there is room.
    old_excesses: Floats  # before the change that is on trial
    penalties: Floats


def no_load_limits() -> LoadLimits:
    return LoadLimits(np.zeros((0, 0)), np.zeros(0), np.zeros(0), np.zeros(0))


def new_load_limits(stages: Stages, distances: FlowDistances) -> LoadLimits:
    """Return the limits of the stages' assignment that have the least room at these distances."""
    assert stages.assignment is not None
    data = stages.data
    counts, carriers = stages.assignment
    periods = flow_periods(data)
    limit_of_flow = periods * len(data.devices) + carriers
    flow_slopes = loads_per_length(data, carriers)
    units = np.bincount(limit_of_flow, flow_slopes, counts.size) * stages.units.length / data.department_count
    limits = np.flatnonzero((units > 0) & (counts.ravel() < UNLIMITED_COUNT))
    overloads = loads_of(data, offers_for(data, distances), carriers) - counts
    excesses = overloads.ravel()[limits] / units[limits]
    tightest = np.argsort(-excesses, kind="stable")[: tuning.MAX_LOAD_LIMITS]
    slopes = np.zeros((len(stages.all_pairs), len(tightest)))
    pairs_of_flows = stages.pairs_of_flows()
    for column, limit in enumerate(limits[tightest]):
        weights = flow_slopes * (limit_of_flow == limit) * data.longer_side / units[limit]
        slopes[:, column] = np.bincount(pairs_of_flows, weights, len(slopes))
    penalties = np.full(len(tightest), tuning.FIRST_LOAD_PENALTY)
    return LoadLimits(slopes, excesses[tightest], excesses[tightest], penalties)


@inline
def lengthen(limits: LoadLimits, pair: int, longer_by: float) -> None:
    for limit in range(len(limits.excesses)):
        limits.excesses[limit] += limits.slopes[unsigned(pair), limit] * longer_by


@inline
def load_penalty(limits: LoadLimits) -> float:
    penalty = 0.0
    for limit in range(len(limits.excesses)):
        excess = limits.excesses[limit]
        if excess > tuning.LOAD_NOISE:
            penalty += limits.penalties[limit] * (excess + tuning.BASE_LOAD_EXCESS)
    return penalty


@inline
def note_excesses(limits: LoadLimits) -> None:
    for limit in range(len(limits.excesses)):
        limits.old_excesses[limit] = limits.excesses[limit]


@inline
def restore_excesses(limits: LoadLimits) -> None:
    for limit in range(len(limits.excesses)):
        limits.excesses[limit] = limits.old_excesses[limit]


@inline
def revise_load_penalties(limits: LoadLimits, rate: float) -> None:
    low, high = tuning.LOAD_PENALTY_LIMITS
    for limit in range(len(limits.excesses)):
        change = tuning.LOAD_PENALTY_RISE if limits.excesses[limit] > tuning.LOAD_NOISE else -1.0
        limits.penalties[limit] = min(max(limits.penalties[limit] * (1 + rate * change), low), high)
