"""Compiles the kernels, or loads them from the cache. Run as a module, it fills the cache."""

import logging
from typing import ClassVar

import numpy as np
from filelock import FileLock
from numba.core import event

from flexbay.v1 import Instance, Structure
from flexbay_core.bays.annealing import anneal
from flexbay_core.bays.chain import new_chain
from flexbay_core.bays.pricer import BayPricer
from flexbay_core.bays.recombination import recombine
from flexbay_core.bays.structure import BAYS
from flexbay_core.free.annealer import FreeAnnealer
from flexbay_core.free.state import FreeState
from flexbay_core.model.problem import Problem, build_problem
from flexbay_core.pricing.plan import plan_of
from flexbay_core.pricing.solution import solution_of
from flexbay_core.runtime.jit import cache_folder
from flexbay_core.runtime.scip import new_model, solve
from flexbay_core.search.state import Budget

log = logging.getLogger("flexbay")


class _Announcer(event.Listener):  # type: ignore[misc]
    announced: ClassVar[bool] = False

    def on_start(self, _: object) -> None:
        if not self.announced:
            log.warning("Compiling the search kernels. This happens once, and takes up to a minute.")
        _Announcer.announced = True

    def on_end(self, _: object) -> None:
        pass


def _problem(structure: Structure) -> Problem:
    floor = {"width": 1, "height": 1, "structure": structure}
    return build_problem(Instance(floor=floor, departments=[{"name": "a", "area": [0.5]}], periods=[{}, {}]))


def _call_bays() -> None:
    problem = _problem(Structure.STRUCTURE_BAYS)
    plant = problem.plant
    pricer, chain = BayPricer(plant), new_chain(plant)
    layouts = pricer.decode(np.ones((1, 2, 1)))
    BAYS.violations(problem, recombine(plant, layouts, chain.weights.minute_prices))
    solution_of(problem, plan_of(plant, pricer.rects))
    anneal(plant, chain, 0, (1.0, 1.0), layouts)


def _call_free() -> None:
    problem, state = _problem(Structure.STRUCTURE_FREE), FreeState(seed=0)
    for _ in range(2):
        FreeAnnealer(problem, state, Budget(np.inf, 100, per_evaluation=0.01), None).run()
    solution_of(problem, plan_of(problem.plant, state.best))


KERNELS = {"bays": _call_bays, "free": _call_free}


def _load(name: str) -> None:
    """Call each of these kernels once. Of several processes, one compiles while the others wait."""
    with FileLock(cache_folder() / "lock"), event.install_listener("numba:compile", _Announcer()):
        KERNELS[name]()
        (cache_folder() / f"{name}.compiled").touch()


def warm_up(*, may_compile: bool = True) -> None:
    """Load the kernels of both structures, or only those that are compiled already."""
    for name in KERNELS:
        if may_compile or (cache_folder() / f"{name}.compiled").exists():
            _load(name)
    # SCIP's first solve reads its library from disk.
    solve(new_model(), 1)


def warm_up_for(problem: Problem) -> None:
    _load("free" if problem.hall.is_free else "bays")


if __name__ == "__main__":
    warm_up()
