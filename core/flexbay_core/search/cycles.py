"""Fits the cycles of an annealer into the steps of a search."""

import contextlib
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

import numpy as np

from flexbay_core.fleet.offers import Carriers, DeviceCounts
from flexbay_core.fleet.rates import ShadowPrices
from flexbay_core.runtime.arrays import Array, Floats, empty_array
from flexbay_core.runtime.jit import inline
from flexbay_core.search import tuning
from flexbay_core.search.state import Budget, Meter, State

# A value at the start and at the end of something, such as the temperature in a batch of iterations.
Ramp: TypeAlias = tuple[float, float]
SAME_FLEET = 0


@dataclass(kw_only=True)
class CycleState(State):
    """A cycle ends after its length in iterations, or at its deadline. Times are shares of the search."""

    cycles: int = 0
    iterations: int = 0  # of this cycle, so far
    cycle_length: int = 0
    cycle_start: float = 0.0
    cycle_deadline: float = 0.0
    iterations_per_second: float = 0.0

    # The fleet at which the cycle aims, if any, with its cost and its shadow prices. See `aims`.
    target_fleet: DeviceCounts = field(default_factory=empty_array)
    target_cost: float = 0.0
    target_prices: ShadowPrices = field(default_factory=empty_array)
    target_carriers: Carriers = field(default_factory=empty_array)  # if these count in place of the prices
    aim: int = SAME_FLEET  # or 1 + the type of which the target has one less
    price_factors: Floats = field(default_factory=empty_array)  # [aim, period, device]

    @property
    def progress_by_iterations(self) -> float:
        return self.iterations / self.cycle_length if self.iterations else 0.0

    def restart_shares(self) -> None:
        """The cycle was due to end with the last leg."""
        self.cycle_start -= 1
        self.cycle_deadline -= 1

    def share_per_iteration(self, budget: Budget) -> float:
        """Return the share of the whole search that an iteration takes."""
        return budget.per_evaluation + budget.per_second / (self.iterations_per_second or tuning.USUAL_SPEED)


class Batch(NamedTuple):
    """The next iterations. They take the cycle's progress, which runs from 0 to 1, from `start` to `end`."""

    iterations: int
    start: float
    end: float
    progress_per_iteration: float

    @property
    def is_last(self) -> bool:
        return self.end >= 1 - 1e-9

    def fractions(self, start_fraction: float) -> Ramp:
        """Return the batch's part of the cooling schedule, in a cycle that skips its first fraction."""
        return schedule_fraction(start_fraction, self.start), schedule_fraction(start_fraction, self.end)


def schedule_fraction(start_fraction: float, progress: float) -> float:
    """Return how far a cycle is in the cooling schedule, if it has skipped the first fraction."""
    return start_fraction + (1 - start_fraction) * progress


@contextlib.contextmanager
def next_batch(state: CycleState, meter: Meter, max_progress: float) -> Iterator[Batch]:
    """Yield as much of the cycle as fits the step, and note how fast it went."""
    duration = max(state.cycle_deadline - state.cycle_start, 1e-9)
    per_iteration = max(1 / state.cycle_length, state.share_per_iteration(meter.budget) / duration)
    by_deadline = (meter.done - state.cycle_start) / duration
    progress = min(max(state.progress_by_iterations, by_deadline), 1.0)
    count = min(math.ceil(min(1 - progress, max_progress) / per_iteration), meter.evaluations_left)
    if math.isfinite(meter.budget.seconds):
        speed = state.iterations_per_second or tuning.SLOW_SPEED
        count = min(count, int(max(meter.seconds_left, 1e-3) * speed))
    count = max(count, min(tuning.MIN_BATCH, meter.evaluations_left))
    began = meter.seconds
    yield Batch(count, progress, min(progress + count * per_iteration, 1.0), per_iteration)
    state.iterations_per_second = count / max(meter.seconds - began, 1e-6)
    state.iterations += count


def bytes_of(arrays: Sequence[Array]) -> Array:
    """Return the arrays of an engine in the form in which a state keeps them between steps."""
    return np.concatenate([array.reshape(-1).view(np.uint8) for array in arrays])


def restore_bytes(arrays: Sequence[Array], saved: Array) -> None:
    ends = np.cumsum([array.nbytes for array in arrays])
    # If the saved bytes have another length, one of these assignments fails.
    for array, part in zip(arrays, np.split(saved, ends[:-1]), strict=True):
        array.reshape(-1).view(np.uint8)[:] = part


def temperatures_at(hot_and_cold: Ramp, fractions: Ramp, factor: float) -> Ramp:
    """Return the temperatures at two fractions of a geometric cooling schedule, times a factor."""
    hot, cold = hot_and_cold
    start, end = (float(factor * hot * (cold / hot) ** fraction) for fraction in fractions)
    return start, end


@inline
def geometric_between(start: float, end: float, fraction: float) -> float:
    return start * math.exp(fraction * math.log(end / start))
