"""Cuts a search's time or evaluations into the budgets of its steps."""

import math
import time

from flexbay_core.model.limits import MAX_SECONDS
from flexbay_core.search.settings import Settings
from flexbay_core.search.state import UNLIMITED, Budget

# Between slices the workers wait for the server. The first is short, to show a plan early.
FIRST_SLICE_SECONDS, SLICE_SECONDS = 0.05, 0.1
# The effort of a SCIP call in a search that the clock must not steer.
SOLVER_ROUNDS = 3


class Pace:
    def __init__(self, settings: Settings, spent: float) -> None:
        self.settings = settings
        self._began = time.monotonic() - spent
        self.limit = min(settings.seconds, MAX_SECONDS)
        # Time kept back from the search, for SCIP and for writing the result.
        self.reserve = 0.0
        # Without the clock in its decisions, a search is repeatable.
        self.by_clock = math.isfinite(settings.seconds) and not settings.max_evaluations

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._began

    @property
    def search_seconds(self) -> float:
        return max(self.limit - self.reserve, self.limit / 4)

    @property
    def seconds_left(self) -> float:
        """The time left for searching."""
        return self.search_seconds - self.elapsed

    @property
    def solver_rounds(self) -> int | None:
        return None if self.by_clock else SOLVER_ROUNDS

    def shares(self, evaluations: int) -> tuple[float, float]:
        """Return the shares of the time and of the evaluations that are spent."""
        most = self.settings.max_evaluations
        return self.elapsed / self.search_seconds, evaluations / most if most else 0.0

    def done(self, evaluations: int) -> float:
        """Return the share of the search that is done, by whichever sets its pace."""
        return self.shares(evaluations)[0 if self.by_clock else 1]

    def budgets(self, evaluations: int, count: int, per_step: int) -> list[Budget]:
        """Return the budgets of the next `count` steps."""
        most = self.settings.max_evaluations
        of_time, of_evaluations = self.shares(evaluations)
        # A budget that the time limit is sure to cut short must not set the pace.
        self.by_clock |= bool(most) and of_time > max(0.3, 5 * of_evaluations)
        left = most - evaluations if most else UNLIMITED
        portions = [(left + index) // count for index in reversed(range(count))]
        if self.by_clock:
            rate, seconds = 1 / self.search_seconds, SLICE_SECONDS if evaluations else FIRST_SLICE_SECONDS
            return [Budget(seconds, each, of_time, rate, 0.0, self.seconds_left, each) for each in portions]
        rate = count / most if most else 0.0
        return [
            Budget(math.inf, min(each, per_step), of_evaluations, 0.0, rate, self.seconds_left, each)
            for each in portions
        ]
