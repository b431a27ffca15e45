"""Solves the published MINLP: with bays and order fixed (the paper's Algorithm 1), or not."""

import contextlib
import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from pyscipopt import SCIP_EVENTTYPE, Model

from flexbay.v1 import Evaluator
from flexbay_core.bays.encoding import bays_of, write_bays
from flexbay_core.bays.pricer import BayPricer
from flexbay_core.bays.rows import new_layouts
from flexbay_core.bays.structure import BAYS
from flexbay_core.fleet.account import Equipment
from flexbay_core.model.faults import Faults
from flexbay_core.model.limits import MAX_MINLP_SIZE
from flexbay_core.model.plant import Plant
from flexbay_core.model.problem import Problem
from flexbay_core.paper.minlp_model import Minlp, OutOfTimeError
from flexbay_core.pricing.plan import Plan, with_cheaper
from flexbay_core.runtime.arrays import NEVER, Array
from flexbay_core.runtime.scip import Clock, Limits, new_model, solve
from flexbay_core.search.structure import Structure

REPORT_SECONDS = 0.2
# A layout and its feasible plan.
Found = tuple[Array, Plan]
# Hears of a plan, if there is a new one, the bound, and the number of nodes so far.
Listener = Callable[[Found | None, float, int], None]


def check_minlp(problem: Problem, faults: Faults) -> None:
    """Add a fault for whatever the MINLP cannot model."""
    plant = problem.plant
    for field, is_set in (
        ("current_layout", plant.has_today),
        ("rules", len(plant.rules)),
        ("single_layout", plant.single_layout),
        ("floor.bay_direction", plant.directions != 1),
        ("floor.aisle_width", plant.spacing),
        ("floor.relaxed_bays", plant.relaxed),
    ):
        if is_set:
            faults.add(f"{field}", "the algorithm exact and the evaluator minlp cannot model this")
    departments = len(problem.departments)
    size = departments**2 * np.minimum(plant.periods["max_bays"], departments).sum() + 4 * plant.terms.size
    if size > MAX_MINLP_SIZE:
        faults.add(
            "departments",
            f"the MINLP would have about {size:,} constraints, and the limit is {MAX_MINLP_SIZE:,};"
            " use the algorithm auto and the evaluator scip",
        )


def _layout_values(minlp: Minlp, layout: Array) -> Iterator[tuple[Any, float]]:
    """Yield the values of z, m and s."""
    for period, variables in enumerate(minlp.periods):
        bays = bays_of(minlp.plant, layout, period)
        place = {each: (bay, rank) for bay, members in enumerate(bays) for rank, each in enumerate(members)}
        for (each, bay), variable in variables.in_bay.items():
            yield variable, place[each][0] == bay
        for bay, variable in enumerate(variables.used):
            yield variable, bay < len(bays)
        for (one, two), variable in variables.above.items():
            yield variable, place[one][0] == place[two][0] and place[one][1] > place[two][1]


def _fix(model: Model, values: list[tuple[Any, float]]) -> Callable[[], None]:
    """Fix the variables, and return a function that frees them again."""
    bounds = [(variable, variable.getLbOriginal(), variable.getUbOriginal()) for variable, _ in values]
    for variable, value in values:
        model.chgVarLb(variable, float(value))
        model.chgVarUb(variable, float(value))

    def free() -> None:
        model.freeTransform()
        for variable, low, high in bounds:
            model.chgVarLb(variable, low)
            model.chgVarUb(variable, high)

    return free


def _read_plan(plant: Plant, minlp: Minlp) -> Found | None:
    """Return SCIP's best solution, priced anew from its bays, its order and its devices."""
    model, solution = minlp.model, minlp.model.getBestSol()
    layout = new_layouts(plant, 1)[0]
    for row, variables in zip(layout, minlp.periods, strict=True):
        heights = {each: model.getSolVal(solution, variables.y[each]) for each in variables.present}
        rising = sorted(heights, key=heights.__getitem__)
        bays = [
            [each for each in rising if model.getSolVal(solution, variables.in_bay[each, bay]) > 0.5]
            for bay in variables.bays
        ]
        write_bays(row, bays, plant.spaces.shape[1])
    plan, is_feasible = BayPricer(plant).draft(layout)
    if plant.terms.size:
        carries = np.array([model.getSolVal(solution, variable) for variable in minlp.carries.flat])
        equipment = Equipment(carries.reshape(plant.terms.shape).argmax(axis=1), *minlp.fleet.read(model))
        plan = with_cheaper(plant, plan, equipment)
    return (layout, plan) if is_feasible and plan.cost < NEVER else None


def _bound(minlp: Minlp) -> float:
    bound: float = minlp.model.getDualbound()
    return NEVER if minlp.model.isInfinity(bound) else bound / minlp.money


@contextlib.contextmanager
def _built(plant: Plant, clock: Clock) -> Iterator[Minlp | None]:
    """Yield the model, or None if there is no time for it."""
    model = new_model()
    try:
        try:
            minlp: Minlp | None = Minlp(model, plant, clock)
        except OutOfTimeError:
            minlp = None
        yield minlp
    finally:
        # An event handler ties the model into a cycle of references, which could keep it for long.
        model.free()


def price_by(
    problem: Problem, structure: Structure, layout: Array, evaluator: Evaluator, limits: Limits
) -> tuple[Plan | None, float | None]:
    """`Structure.price` by any evaluator, the paper's own included."""
    if evaluator == Evaluator.EVALUATOR_MINLP:
        return _solve_fixed(problem, layout, limits)
    return structure.price(problem, layout, limits if evaluator == Evaluator.EVALUATOR_SCIP else None)


def _solve_fixed(problem: Problem, layout: Array, limits: Limits) -> tuple[Plan | None, float | None]:
    """SCIP gets no help; the `fast` evaluator's plan stands in only if time runs out before it has one."""
    clock, bound = Clock(limits.seconds), None
    with _built(problem.plant, clock) as minlp:
        if minlp is not None:
            _fix(minlp.model, list(_layout_values(minlp, layout)))
            solve(minlp.model, clock.left, gap=limits.gap / 2)
            if minlp.model.getStatus() == "infeasible":
                return None, NEVER
            bound = _bound(minlp) if _bound(minlp) >= 0 else None
            if minlp.model.getNSols():
                found = _read_plan(problem.plant, minlp)
                return found[1] if found else None, bound
    return BAYS.price(problem, layout, None)[0], bound


def search_minlp(plant: Plant, start: Found | None, limits: Limits, nodes: int, listener: Listener) -> None:
    """Search all layouts, from `start` if there is one."""
    clock = Clock(limits.seconds)
    with _built(plant, clock) as minlp:
        if minlp is not None:
            _search(plant, minlp, start, (clock, limits.gap, nodes), listener)


def _search(
    plant: Plant, minlp: Minlp, start: Found | None, limits: tuple[Clock, float, int], listener: Listener
) -> None:
    clock, gap, nodes = limits
    model = minlp.model
    if start is not None:
        # SCIP works out the other variables, and keeps the solution when the model is freed again.
        values, equipment = list(_layout_values(minlp, start[0])), start[1].equipment
        values += [
            (variable, equipment.carrier[flow] == device)
            for (flow, device), variable in np.ndenumerate(minlp.carries)
        ]
        free = _fix(model, [*values, *zip(minlp.fleet.in_use.flat, equipment.in_use.flat, strict=True)])
        solve(model, clock.left, gap=gap / 2)
        free()
    reported = 0.0

    def on_event(_: Model, event: Any) -> None:
        nonlocal reported
        improved = event.getType() == SCIP_EVENTTYPE.BESTSOLFOUND
        if improved or time.monotonic() > reported + REPORT_SECONDS:
            reported = time.monotonic()
            plan = _read_plan(plant, minlp) if improved else None
            listener(plan, -1.0 if improved else _bound(minlp), model.getNTotalNodes())

    model.attachEventHandlerCallback(on_event, [SCIP_EVENTTYPE.BESTSOLFOUND, SCIP_EVENTTYPE.NODESOLVED])
    solve(model, clock.left, gap=gap / 2, nodes=nodes)
    bound = NEVER if model.getStatus() == "infeasible" else _bound(minlp)
    listener(_read_plan(plant, minlp) if model.getNSols() else None, bound, model.getNTotalNodes())
