"""Fits the cycles of an annealer, each from hot to cold, into the steps of a search."""

import contextlib
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from flexbay_core.search.state import Budget, Meter, State


@dataclass(kw_only=True)
class CycleState(State):
    """The cycle ends after `length` moves, or when the search is `ends_at` done."""

    cycles: int = 0
    moves: int = 0
    length: int = 0
    began_at: float = 0.0
    ends_at: float = 0.0
    moves_per_second: float = 0.0

    def share_per_move(self, budget: Budget) -> float:
        """Return the share of the whole search that a move takes."""
        return budget.per_evaluation + budget.per_second / (self.moves_per_second or 1e5)


class Stretch(NamedTuple):
    """The next `moves`, which take the cycle from the share `reached` to `goal`, by `pace` each."""

    moves: int
    reached: float
    goal: float
    pace: float

    @property
    def is_last(self) -> bool:
        return self.goal >= 1 - 1e-9


@contextlib.contextmanager
def next_stretch(state: CycleState, meter: Meter, longest: float = 0.25) -> Iterator[Stretch]:
    """Yield as much of the cycle as fits the step, up to the share `longest`, and note how fast it went."""
    span = max(state.ends_at - state.began_at, 1e-9)
    pace = max(1 / state.length, state.share_per_move(meter.budget) / span)
    reached = min(max(state.moves / state.length, (meter.done - state.began_at) / span), 1.0)
    count = min(math.ceil(min(1 - reached, longest) / pace), meter.evaluations_left)
    if math.isfinite(meter.budget.seconds):
        count = min(count, int(max(meter.seconds_left, 1e-3) * (state.moves_per_second or 2e4)))
    count, began = max(count, min(50, meter.evaluations_left)), meter.seconds
    yield Stretch(count, reached, min(reached + count * pace, 1.0), pace)
    state.moves_per_second = count / max(meter.seconds - began, 1e-6)
    state.moves += count
