"""Compiles the kernels, or loads them from the cache. Run as a module, it fills the cache."""

import logging

import numpy as np
from filelock import FileLock
from numba.core import event

from flexbay.v1 import Instance
from flexbay_core.kernels.annealing import anneal
from flexbay_core.kernels.chain import new_chain
from flexbay_core.kernels.jit import cache_folder
from flexbay_core.kernels.pricing import Pricer
from flexbay_core.problem import build_problem
from flexbay_core.scip.solver import new_model, solve
from flexbay_core.search.recombination import recombine
from flexbay_core.solution import solution_of
from flexbay_core.violations import find_violations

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
        pricer, chain = Pricer(plant), new_chain(plant)
        layouts = pricer.decode(np.ones((1, 2, 1)))
        find_violations(problem, layouts[0])
        plan = pricer.plan(recombine(plant, layouts, chain.weights.minute_prices))
        assert plan is not None
        solution_of(problem, plan)
        anneal(plant, chain, 0, (1.0, 1.0), layouts)
    # SCIP's first solve reads its library from disk.
    solve(new_model(), 1)


if __name__ == "__main__":
    warm_up()
