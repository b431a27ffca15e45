"""Compiles the kernels, or loads them from the cache. Run as a module, it fills the cache."""

import contextlib
import logging
import os
import subprocess
import sys
from collections.abc import Sequence
from typing import ClassVar

import numpy as np
from filelock import FileLock, Timeout
from numba.core import event

from flexbay.v1 import Instance, Structure
from flexbay_core.bays.annealing import anneal
from flexbay_core.bays.chain import new_chain
from flexbay_core.bays.pricer import BayPricer
from flexbay_core.bays.recombination import recombine
from flexbay_core.bays.starts import random_layout
from flexbay_core.fleet.few_flows import resize
from flexbay_core.fleet.offers import Offers
from flexbay_core.fleet.packing import Packing
from flexbay_core.fleet.workspace import has_few_flows, new_fleet
from flexbay_core.free.engines import Coordinates, Slicing
from flexbay_core.free.legality import clashes
from flexbay_core.free.program import Program
from flexbay_core.free.regions import whole_floor
from flexbay_core.free.stages import Stages, units_of
from flexbay_core.free.state import FreeState
from flexbay_core.model.plant import new_rects, standing_rects
from flexbay_core.model.problem import Problem, build_problem
from flexbay_core.pricing.plan import plan_of
from flexbay_core.pricing.rules import rule_excesses
from flexbay_core.pricing.solution import solution_of
from flexbay_core.runtime.jit import cache_folder
from flexbay_core.runtime.scip import Clock, new_model, solve
from flexbay_core.search.exchange import Exchange

log = logging.getLogger("flexbay")


class _Announcer(event.Listener):  # type: ignore[misc]
    announced: ClassVar[bool] = False

    def on_start(self, _: object) -> None:
        if not self.announced:
            log.warning("Compiling the search kernels. This happens once, and takes about a minute.")
        _Announcer.announced = True

    def on_end(self, _: object) -> None:
        pass


def _instance(structure: Structure) -> Instance:
    floor = {"width": 1, "height": 1, "structure": structure}
    return Instance(floor=floor, departments=[{"name": "a", "area": [0.5]}], periods=[{}, {}])


def _problem(structure: Structure) -> Problem:
    return build_problem(_instance(structure))


def _call_pricing() -> None:
    problem = _problem(Structure.STRUCTURE_FREE)
    plan = plan_of(problem, new_rects(problem.plant))
    solution_of(problem, plan)
    rule_excesses(problem.plant, plan.rects)
    Exchange(problem, plan.rects, np.zeros(0), np.random.default_rng(0)).run(0, (0.0, 1.0), 1.0, (0, 0))
    Packing(Offers(*np.ones((2, 1, 1))), np.ones(1, np.int64), np.zeros(1, np.int64), Clock(1))


def _call_resizing() -> None:
    instance = _instance(Structure.STRUCTURE_FREE)
    instance.docks.add(name="b")
    instance.periods[0].flows.add(source="a", target="b", amount=1)
    for name in "ab":
        instance.devices.add(name=name, capacity=1, speed=1, loaded_share=1, transport_cost=[1])
    plant = build_problem(instance).plant
    resize(plant, new_fleet(plant, is_thorough=True), 0.0)


def _call_chain() -> None:
    plant = _problem(Structure.STRUCTURE_BAYS).plant
    chain, layouts = new_chain(plant), random_layout(plant, np.random.default_rng(0))[None]
    recombine(plant, layouts, chain.weights.minute_prices)
    anneal(plant, chain, 0, (1.0, 1.0), layouts)


def _call_genes() -> None:
    pricer = BayPricer(_problem(Structure.STRUCTURE_BAYS).plant)
    pricer.price(pricer.decode(np.ones((1, 2, 1))))


def _free_cycle() -> tuple[Stages, FreeState]:
    problem = _problem(Structure.STRUCTURE_FREE)
    stages = Stages(problem, np.zeros(1, np.int64), np.zeros(0), units_of(problem))
    origin = stages.fitted(stages.gather(standing_rects(problem.plant)))
    region, loose = whole_floor(problem.plant), np.zeros(1, np.int64)
    return stages, FreeState(seed=0, origin=origin, loose=loose, region=region, spares=np.ones(1))


def _call_board() -> None:
    stages, state = _free_cycle()
    Coordinates(stages, state, state.generator()).run(0, (0.0, 1.0))
    clashes(stages.problem, state.origin)
    # HiGHS, too, reads its library at its first solve.
    Program(np.ones(1), np.zeros(1), np.ones(1)).solve()


def _call_tree() -> None:
    stages, state = _free_cycle()
    Slicing(stages, state, state.generator()).run(0, (0.0, 1.0))


# Each calls a group of kernels once. They are in the order in which two processes share them best.
GROUPS = {
    "chain": _call_chain,
    "board": _call_board,
    "pricing": _call_pricing,
    "tree": _call_tree,
    "resizing": _call_resizing,
    "genes": _call_genes,
}


def _is_compiled(name: str) -> bool:
    return (cache_folder() / f"{name}.compiled").exists()


def _load(names: Sequence[str], *, waits: bool = True) -> None:
    """Of several processes, one compiles each group. The others go on to the next, and then wait for it."""
    left = list(names)
    for timeout in (0, -1)[: 1 + waits]:
        for name in list(left):
            with (
                contextlib.suppress(Timeout),
                FileLock(cache_folder() / f"{name}.lock", timeout=timeout),
                event.install_listener("numba:compile", _Announcer()),
            ):
                GROUPS[name]()
                (cache_folder() / f"{name}.compiled").touch()
                left.remove(name)


def _load_with_help(names: Sequence[str]) -> None:
    """Have a second process take its share of what is not compiled."""
    missing = [name for name in names if not _is_compiled(name)]
    if len(missing) < 2 or os.cpu_count() == 1:
        _load(names)
        return
    command, quiet = [sys.executable, "-P", "-m", "flexbay_core.warm_up", *missing[1:]], subprocess.DEVNULL
    environment = os.environ | {"FLEXBAY_CACHE_DIR": str(cache_folder().parent)}
    with subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet, env=environment) as helper:
        try:
            _load(names)
        finally:
            helper.kill()


def warm_up(*, may_compile: bool = True) -> None:
    """Load all kernels, or only those that are compiled already."""
    _load_with_help([name for name in GROUPS if may_compile or _is_compiled(name)])
    # SCIP's first solve reads its library from disk.
    solve(new_model(), 1)


def warm_up_for(problem: Problem) -> None:
    """Load the kernels that the problem needs."""
    needed = {"pricing", *(("board", "tree") if problem.hall.is_free else ("chain", "genes"))}
    needed |= {"resizing"} if has_few_flows(problem.plant) else set()
    _load_with_help([name for name in GROUPS if name in needed])


if __name__ == "__main__":
    if sys.argv[1:]:
        _load(sys.argv[1:], waits=False)
    else:
        warm_up()
