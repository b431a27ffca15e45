"""Compiles the kernels, or loads them from the cache. Run as a module, it fills the cache."""

import logging

import numpy as np
from filelock import FileLock
from numba.core import event

from flexbay.v1 import Instance
from flexbay_core.bays.annealing import anneal
from flexbay_core.bays.chain import new_chain
from flexbay_core.bays.pricer import BayPricer
from flexbay_core.bays.recombination import recombine
from flexbay_core.bays.structure import BAYS
from flexbay_core.model.problem import build_problem
from flexbay_core.pricing.plan import plan_of
from flexbay_core.pricing.solution import solution_of
from flexbay_core.runtime.jit import cache_folder
from flexbay_core.runtime.scip import new_model, solve

log = logging.getLogger("flexbay")


class _Announcer(event.Listener):  # type: ignore[misc]
    announced = False

    def on_start(self, _: object) -> None:
        if not self.announced:
            log.warning("Compiling the search kernels. This happens once, and takes about half a minute.")
        self.announced = True

    def on_end(self, _: object) -> None:
        pass


def warm_up() -> None:
    """Call every kernel once. Of several processes, one compiles while the others wait."""
    instance = Instance(
        floor={"width": 1, "height": 1}, departments=[{"name": "a", "area": [1]}], periods=[{}, {}]
    )
    problem = build_problem(instance)
    plant = problem.plant
    with FileLock(cache_folder() / "lock"), event.install_listener("numba:compile", _Announcer()):
        pricer, chain = BayPricer(plant), new_chain(plant)
        layouts = pricer.decode(np.ones((1, 2, 1)))
        BAYS.violations(problem, recombine(plant, layouts, chain.weights.minute_prices))
        solution_of(problem, plan_of(plant, pricer.rects))
        anneal(plant, chain, 0, (1.0, 1.0), layouts)
    # SCIP's first solve reads its library from disk.
    solve(new_model(), 1)


if __name__ == "__main__":
    warm_up()
