"""Compiles the kernels, or loads them from the cache. Run as a module, it fills the cache.

The kernels are compiled in *groups*, which two processes share.
"""

import contextlib
import logging
import os
import subprocess
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from typing import ClassVar, NamedTuple

import numpy as np
from filelock import FileLock, Timeout
from numba.core import event

from flexbay.v1 import Distance, Instance, RuleKind, Solution, Structure
from flexbay_common.garbage import seldom_collecting
from flexbay_core.bays.chain import new_chain
from flexbay_core.bays.exchanges import exchange_share
from flexbay_core.bays.kernel import anneal_bays
from flexbay_core.bays.pricer import BayPricer
from flexbay_core.bays.recombination import recombine
from flexbay_core.bays.starts import random_layout
from flexbay_core.doors.annealing.engine import DoorEngine
from flexbay_core.exchange.engine import Exchange
from flexbay_core.first_plan import first_plan
from flexbay_core.fleet.exact.subproblem import Subproblem
from flexbay_core.fleet.heuristic.resizing import resize
from flexbay_core.fleet.heuristic.workspace import has_few_flows, has_very_few_flows, new_fleet_workspace
from flexbay_core.fleet.offers import Offers
from flexbay_core.free.cycle.engine_selection import engine_priors
from flexbay_core.free.cycle.engines import CoordinatesEngine, RowsEngine, SlicingEngine
from flexbay_core.free.cycle.guillotine_attempts import suits_guillotine
from flexbay_core.free.cycle.state import EXCHANGE, ROWS, SLICING, FreeState
from flexbay_core.free.guillotine.attempt import pack_by_guillotine
from flexbay_core.free.layout.feasibility import find_collisions
from flexbay_core.free.layout.stages import Stages, units_of
from flexbay_core.free.lp.highs import LinearProgram
from flexbay_core.geometry.rectangles import Y, corners_of
from flexbay_core.methods import structure_of
from flexbay_core.model.data import current_rects, new_rects, whole_floor
from flexbay_core.model.problem import Problem, build_problem
from flexbay_core.pricing.broken_rules import rule_misses
from flexbay_core.pricing.costs import moves_of
from flexbay_core.pricing.plan import plan_of
from flexbay_core.runtime.jit import cache_folder
from flexbay_core.runtime.scip import Timer, new_model, solve
from flexbay_core.runtime.tasks import report
from flexbay_core.search.finish import PricedLayout
from flexbay_core.search.settings import Settings

log = logging.getLogger("flexbay")

WAIT_FOREVER = -1
PROGRESS_SECONDS = 5
# How long a first plan is looked for.
FIRST_PLAN_SECONDS = 3.0


class EarlyPlan(NamedTuple):
    """The first plan of a search whose kernels are still being compiled."""

    priced: PricedLayout
    solution: Solution


class _CompileAnnouncer(event.Listener):  # type: ignore[misc]
    has_announced: ClassVar[bool] = False

    def on_start(self, _: object) -> None:
        if not self.has_announced:
            log.warning("Compiling the search kernels. This happens once, and takes up to a minute.")
        _CompileAnnouncer.has_announced = True

    def on_end(self, _: object) -> None:
        pass


def _tiny_instance(structure: Structure) -> Instance:
    floor = {"width": 1, "height": 1, "structure": structure}
    return Instance(floor=floor, departments=[{"name": "a", "area": [0.5]}], periods=[{}, {}])


def _tiny_problem(structure: Structure) -> Problem:
    return build_problem(_tiny_instance(structure))


def _call_pricing() -> None:
    data = _tiny_problem(Structure.STRUCTURE_FREE).data
    plan_of(data, None, new_rects(data))
    Subproblem(Offers(*np.ones((2, 1, 1))), np.ones(1, np.int64), np.zeros(1, np.int64), Timer(1))


def _call_checks() -> None:
    instance = _tiny_instance(Structure.STRUCTURE_FREE)
    instance.rules.add(kind=RuleKind.RULE_KIND_TOUCH_WALL, department="a")
    data = build_problem(instance).data
    moves_of(data, new_rects(data))
    rule_misses(data, new_rects(data))


def _call_collisions() -> None:
    problem = _tiny_problem(Structure.STRUCTURE_FREE)
    find_collisions(problem, new_rects(problem.data))
    # HiGHS reads its library from disk at its first solve.
    LinearProgram(np.ones(1), np.zeros(1), np.ones(1)).solve()


def _call_exchange() -> None:
    problem = _tiny_problem(Structure.STRUCTURE_FREE)
    exchange = Exchange(problem, new_rects(problem.data), np.zeros(0), np.random.default_rng(0))
    exchange.run(0, (0.0, 1.0), 1.0, (0, 0))


def _call_resizing() -> None:
    instance = _tiny_instance(Structure.STRUCTURE_FREE)
    instance.docks.add(name="b")
    instance.periods[0].flows.add(source="a", target="b", amount=1)
    for name in "ab":
        instance.devices.add(name=name, capacity=1, speed=1, loaded_share=1, transport_cost=[1])
    data = build_problem(instance).data
    resize(data, new_fleet_workspace(data, is_thorough=True), 0.0)


def _call_bays() -> None:
    data = _tiny_problem(Structure.STRUCTURE_BAYS).data
    chain = new_chain(data)
    layouts = random_layout(data, np.random.default_rng(0))[None]
    recombine(data, layouts, chain.weights.shadow_prices)
    anneal_bays(data, chain, 0, (1.0, 1.0), layouts)


def _call_genes() -> None:
    pricer = BayPricer(_tiny_problem(Structure.STRUCTURE_BAYS).data)
    pricer.price(pricer.decode(np.ones((1, 2, 1))))


def _tiny_cycle(instance: Instance) -> tuple[Stages, FreeState]:
    problem = build_problem(instance)
    stages = Stages.single(problem, np.zeros(0), units_of(problem.data))
    state = FreeState(
        seed=0,
        start_rects=stages.fitted(stages.to_stages(current_rects(problem.data))),
        active_departments=np.zeros(1, np.int64),
        region=whole_floor(problem.data),
        spare_areas=np.ones(1),
    )
    return stages, state


def _call_coordinates() -> None:
    stages, state = _tiny_cycle(_tiny_instance(Structure.STRUCTURE_FREE))
    CoordinatesEngine(stages, state, state.generator()).run(0, (0.0, 1.0))


def _call_slicing() -> None:
    stages, state = _tiny_cycle(_tiny_instance(Structure.STRUCTURE_FREE))
    SlicingEngine(stages, state, state.generator()).run(0, (0.0, 1.0))


def _call_guillotine() -> None:
    stages, state = _tiny_cycle(_tiny_instance(Structure.STRUCTURE_FREE))
    pack_by_guillotine(stages, np.zeros((2, 2, 0)), state.generator())


def _call_rows() -> None:
    instance = _tiny_instance(Structure.STRUCTURE_FREE)
    stages, state = _tiny_cycle(instance)
    bottom = corners_of(state.start_rects[0])[0, Y, 0]
    state.region = np.array([[0, bottom], [1, bottom]])
    RowsEngine(stages, state, state.generator()).run(0, (0.0, 1.0))


def _call_doors() -> None:
    instance = _tiny_instance(Structure.STRUCTURE_FREE)
    instance.floor.distance = Distance.DISTANCE_DOORS
    instance.floor.aisle_width = 0.1
    stages, state = _tiny_cycle(instance)
    no_aisles = np.zeros((4, 0))
    engine = DoorEngine(stages, state.start_rects, no_aisles, state.active_departments, state.generator())
    engine.run(0, (0.0, 1.0), 1.0, 1.0)


# Each calls a group of kernels once. They are in the order in which two processes share them best.
GROUPS = {
    "doors": _call_doors,
    "bays": _call_bays,
    "coordinates": _call_coordinates,
    "pricing": _call_pricing,
    "slicing": _call_slicing,
    "rows": _call_rows,
    "guillotine": _call_guillotine,
    "resizing": _call_resizing,
    "genes": _call_genes,
    "exchange": _call_exchange,
    "checks": _call_checks,
    "collisions": _call_collisions,
}


def _is_compiled(group: str) -> bool:
    return (cache_folder() / f"{group}.compiled").exists()


@contextlib.contextmanager
def _showing_progress(groups: Sequence[str]) -> Iterator[None]:
    is_done = threading.Event()
    began = time.monotonic()

    def keep_logging() -> None:
        while not is_done.wait(PROGRESS_SECONDS):
            done = sum(map(_is_compiled, groups))
            log.warning(
                "After %.0f s, %d of %d parts are compiled.", time.monotonic() - began, done, len(groups)
            )

    if not all(map(_is_compiled, groups)):
        threading.Thread(target=keep_logging, daemon=True).start()
    try:
        yield
    finally:
        is_done.set()


def _load_group(group: str, timeout: float) -> bool:
    """Return False if another process is still at the group after the timeout."""
    with (
        contextlib.suppress(Timeout),
        FileLock(cache_folder() / f"{group}.lock", timeout=timeout),
        event.install_listener("numba:compile", _CompileAnnouncer()),
        seldom_collecting(),
    ):
        GROUPS[group]()
        (cache_folder() / f"{group}.compiled").touch()
        return True
    return False


def _load(groups: Sequence[str]) -> None:
    """Of several processes, one compiles each group. The others go on to the next, and then wait for it."""
    busy = [group for group in groups if not _load_group(group, timeout=0)]
    for group in busy:
        _load_group(group, WAIT_FOREVER)


@contextlib.contextmanager
def _second_process(groups: Sequence[str]) -> Iterator[None]:
    """Have a second process take its share of what is not compiled. It leaves the first group to this one."""
    missing = [group for group in groups if not _is_compiled(group)]
    if len(missing) < 2 or os.cpu_count() == 1:
        yield
        return
    command = [sys.executable, "-P", "-m", "flexbay_core.warm_up", *missing[1:]]
    environment = os.environ | {"FLEXBAY_CACHE_DIR": str(cache_folder().parent)}
    nothing = subprocess.DEVNULL
    with subprocess.Popen(command, stdin=nothing, stdout=nothing, stderr=nothing, env=environment) as second:
        try:
            yield
        finally:
            second.kill()


def warm_up(*, may_compile: bool = True) -> None:
    """Load all kernels, or only those that are compiled already."""
    groups = [group for group in GROUPS if may_compile or _is_compiled(group)]
    with _second_process(groups):
        _load(groups)
    # SCIP reads its library from disk at its first solve.
    solve(new_model(), 1)


def _first_plan_groups(problem: Problem) -> list[str]:
    """Return the groups that a first plan needs, from the one that takes the longest on."""
    groups = ["pricing", "checks", "collisions"] if problem.is_free else ["genes", "checks"]
    return [*groups, "resizing"] if has_very_few_flows(problem.data) else groups


def _engine_groups(problem: Problem) -> set[str]:
    if problem.has_doors:
        return {"doors"}
    if not problem.is_free:
        return {"bays", "exchange"} if exchange_share(problem) else {"bays"}
    priors = engine_priors(problem)
    optional = {"slicing": SLICING, "rows": ROWS, "exchange": EXCHANGE}
    groups = {"coordinates", *(group for group, engine in optional.items() if priors[engine])}
    if suits_guillotine(problem):
        groups.add("guillotine")
    return groups


def groups_for(problem: Problem) -> frozenset[str]:
    """Return the groups of kernels that the problem needs."""
    needed = {"pricing", *_first_plan_groups(problem), *_engine_groups(problem)}
    return frozenset(needed | {"resizing"} if has_few_flows(problem.data) else needed)


def warm_up_for(problem: Problem, settings: Settings | None = None) -> None:
    """Load the kernels that the problem needs.

    If a search with these `settings` has to wait for the compiler, report an EarlyPlan meanwhile.
    """
    first = _first_plan_groups(problem)
    needed = groups_for(problem)
    later = [group for group in GROUPS if group in needed and group not in first]
    has_to_wait = not all(map(_is_compiled, first + later))
    # The annealer with doors takes longer than all else together, so the second process begins with it.
    shared = [first[0], *later] if problem.has_doors else first + later
    with _showing_progress(first + later), _second_process(shared):
        _load(first)
        if settings is not None and has_to_wait:
            _report_first_plan(problem, settings)
        _load(later)


def _report_first_plan(problem: Problem, settings: Settings) -> None:
    if priced := first_plan(problem, settings.start, settings.seed, FIRST_PLAN_SECONDS):
        report(EarlyPlan(priced, structure_of(problem).solution(problem, *priced)))


if __name__ == "__main__":
    if sys.argv[1:]:
        for name in sys.argv[1:]:
            _load_group(name, timeout=0)
    else:
        warm_up()
