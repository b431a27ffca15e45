"""Creating and running SCIP models within limits."""

import math
import time
from dataclasses import dataclass, field

from pyscipopt import SCIP_PARAMSETTING, Model

from flexbay_core.runtime.tasks import Halt, halt, is_halted

DEFAULT_GAP = 1e-4
DEFAULT_SECONDS = 10.0


@dataclass(frozen=True)
class Limits:
    """When to stop. A solve that `rounds` ends, and not the clock, is repeatable."""

    seconds: float
    gap: float = DEFAULT_GAP
    rounds: int | None = None
    # There is no need to go on once the cost is proven to be this or more.
    cutoff: float = math.inf


@dataclass
class Clock:
    seconds: float
    began: float = field(default_factory=time.perf_counter)

    @property
    def left(self) -> float:
        return 0.0 if is_halted() else self.seconds - (time.perf_counter() - self.began)


def new_model() -> Model:
    model = Model()
    model.hideOutput()
    model.setParam("misc/catchctrlc", False)
    return model


def lean_model() -> Model:
    """Return a model without the machinery that costs small, tight models more than it saves."""
    model = new_model()
    model.setPresolve(SCIP_PARAMSETTING.OFF)
    model.setSeparating(SCIP_PARAMSETTING.OFF)
    model.setHeuristics(SCIP_PARAMSETTING.OFF)
    model.setParam("misc/usesymmetry", 0)
    model.setParam("conflict/enable", False)
    return model


def solve(model: Model, seconds: float, *, gap: float = 0.0, slack: float = 0.0, nodes: int = -1) -> None:
    """Solve until the relative `gap` or the absolute `slack` is met, without holding the GIL."""
    model.setParam("limits/time", min(max(seconds, 0.0), 1e9))
    model.setParam("limits/gap", gap)
    model.setParam("limits/absgap", slack)
    model.setParam("limits/totalnodes", nodes)
    with (halt.get() or Halt()).interrupting(model.interruptSolve):
        model.optimizeNogil()


def is_within(cost: float, bound: float, gap: float) -> bool:
    """Whether `bound` proves `cost` optimal to the relative `gap`, allowing for rounding."""
    return cost - bound <= (gap + 1e-9) * abs(cost)
