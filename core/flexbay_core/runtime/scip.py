"""Creates SCIP models, and solves them within limits."""

import math
import time
from dataclasses import dataclass, field

from pyscipopt import SCIP_PARAMSETTING, Model

from flexbay_core.runtime.tasks import Halt, halt, is_halted

DEFAULT_GAP = 1e-4
DEFAULT_SECONDS = 10.0
NO_NODE_LIMIT = -1


@dataclass(frozen=True)
class Limits:
    """When to stop. A solve is repeatable if `rounds` ends it, and not the clock."""

    seconds: float
    gap: float = DEFAULT_GAP
    rounds: int | None = None
    # There is no need to go on once the cost is proven to be this or more.
    cutoff: float = math.inf


@dataclass
class Timer:
    """Counts down from `seconds`. It runs out at once if the task is halted."""

    seconds: float
    began: float = field(default_factory=time.perf_counter)

    @property
    def seconds_left(self) -> float:
        if is_halted():
            return 0.0
        return self.seconds - (time.perf_counter() - self.began)


def new_model() -> Model:
    model = Model()
    model.hideOutput()
    model.setParam("misc/catchctrlc", False)
    return model


def lean_model() -> Model:
    """Return a model without presolving, cuts and heuristics.

    On small models they cost more than they save.
    """
    model = new_model()
    model.setPresolve(SCIP_PARAMSETTING.OFF)
    model.setSeparating(SCIP_PARAMSETTING.OFF)
    model.setHeuristics(SCIP_PARAMSETTING.OFF)
    model.setParam("misc/usesymmetry", 0)
    model.setParam("conflict/enable", False)
    return model


def solve(
    model: Model, seconds: float, *, gap: float = 0.0, absolute_gap: float = 0.0, nodes: int = NO_NODE_LIMIT
) -> None:
    """Solve until either gap is met, without holding the GIL."""
    model.setParam("limits/time", min(max(seconds, 0.0), 1e9))
    model.setParam("limits/gap", gap)
    model.setParam("limits/absgap", absolute_gap)
    model.setParam("limits/totalnodes", nodes)
    with (halt.get() or Halt()).interrupting(model.interruptSolve):
        model.optimizeNogil()


def is_within_gap(cost: float, bound: float, gap: float) -> bool:
    """Return whether `bound` proves `cost` optimal to the relative `gap`, allowing for rounding."""
    return cost - bound <= (gap + 1e-9) * abs(cost)
