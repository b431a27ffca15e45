"""Solves the published MINLP: with bays and order fixed (the paper's Algorithm 1), or as a whole."""

import contextlib
import time
from collections.abc import Callable, Iterator
from typing import Any, TypeAlias

import numpy as np
from pyscipopt import SCIP_EVENTTYPE, Model

from flexbay.v1 import Evaluator
from flexbay_core.bays.encoding import bays_of, write_bays
from flexbay_core.bays.pricer import BayPricer
from flexbay_core.bays.rows import BayLayout, new_layouts
from flexbay_core.bays.structure import BAYS
from flexbay_core.fleet.account import Equipment
from flexbay_core.model.data import VERTICAL_BAYS, ProblemData
from flexbay_core.model.faults import Faults
from flexbay_core.model.limits import MAX_MINLP_SIZE
from flexbay_core.model.problem import Problem
from flexbay_core.paper.minlp_model import Minlp, OutOfTimeError
from flexbay_core.pricing.plan import Plan, with_cheaper_equipment
from flexbay_core.runtime.arrays import INFINITY
from flexbay_core.runtime.scip import Limits, Timer, new_model, solve
from flexbay_core.search.finish import PricedLayout
from flexbay_core.search.state import LayoutArray
from flexbay_core.search.structure import Structure

REPORT_SECONDS = 0.2
NO_BOUND = -1.0
# SCIP variables with their values.
Values: TypeAlias = list[tuple[Any, float]]
# Hears of a new plan if there is one, of the bound, and of the number of nodes so far.
Listener: TypeAlias = Callable[[PricedLayout | None, float, int], None]


def check_minlp(problem: Problem, faults: Faults) -> None:
    """Report whatever the MINLP cannot model."""
    data = problem.data
    is_set = {
        "current_layout": data.has_current_layout,
        "rules": len(data.rules) > 0,
        "single_layout": data.single_layout,
        "floor.bay_direction": data.directions != VERTICAL_BAYS,
        "floor.aisle_width": data.spacing > 0,
        "floor.relaxed_bays": data.has_relaxed_bays,
    }
    for field in filter(is_set.get, is_set):
        faults.add(field, "The algorithm exact and the evaluator minlp cannot model this field.")
    count = data.department_count
    size = count**2 * np.minimum(data.periods["max_bays"], count).sum() + 4 * data.terms.size
    if size > MAX_MINLP_SIZE:
        faults.add(
            "departments",
            f"The MINLP would have about {size:,} constraints, but the limit is {MAX_MINLP_SIZE:,}."
            " Use the algorithm auto and the evaluator scip.",
        )


def price_by(
    problem: Problem, structure: Structure, layout: LayoutArray, evaluator: Evaluator, limits: Limits
) -> tuple[Plan | None, float | None]:
    """Do what `Structure.price` does, with any evaluator."""
    if evaluator == Evaluator.EVALUATOR_MINLP:
        return _solve_with_fixed_layout(problem, layout, limits)
    return structure.price(problem, layout, limits if evaluator == Evaluator.EVALUATOR_SCIP else None)


def search_minlp(
    data: ProblemData, start: PricedLayout | None, limits: Limits, max_nodes: int, listener: Listener
) -> None:
    """Search all layouts, from `start` if there is one."""
    timer = Timer(limits.seconds)
    with _built_in_time(data, timer) as minlp:
        if minlp is None:
            return
        model = minlp.model
        if start is not None:
            # SCIP works out the other variables, and keeps the solution when these are freed again.
            free = _fix(
                model, _layout_values(minlp, start.layout) + _device_values(minlp, start.plan.equipment)
            )
            solve(model, timer.seconds_left, gap=limits.gap / 2)
            free()
        _report_events(data, minlp, listener)
        solve(model, timer.seconds_left, gap=limits.gap / 2, nodes=max_nodes)
        bound = INFINITY if model.getStatus() == "infeasible" else _bound(minlp)
        listener(_read_best(data, minlp) if model.getNSols() else None, bound, model.getNTotalNodes())


def _solve_with_fixed_layout(
    problem: Problem, layout: BayLayout, limits: Limits
) -> tuple[Plan | None, float | None]:
    """SCIP gets no help. The `fast` evaluator's plan stands in only if time runs out before SCIP has one."""
    timer = Timer(limits.seconds)
    bound = None
    with _built_in_time(problem.data, timer) as minlp:
        if minlp is not None:
            _fix(minlp.model, _layout_values(minlp, layout))
            solve(minlp.model, timer.seconds_left, gap=limits.gap / 2)
            if minlp.model.getStatus() == "infeasible":
                return None, INFINITY
            if _bound(minlp) >= 0:
                bound = _bound(minlp)
            if minlp.model.getNSols():
                found = _read_best(problem.data, minlp)
                return found.plan if found else None, bound
    plan, _ = BAYS.price(problem, layout, None)
    return plan, bound


@contextlib.contextmanager
def _built_in_time(data: ProblemData, timer: Timer) -> Iterator[Minlp | None]:
    """Yield the model, or None if there is no time for it."""
    model = new_model()
    try:
        try:
            minlp: Minlp | None = Minlp(model, data, timer)
        except OutOfTimeError:
            minlp = None
        yield minlp
    finally:
        # An event handler ties the model into a cycle of references, which could keep it for long.
        model.free()


def _report_events(data: ProblemData, minlp: Minlp, listener: Listener) -> None:
    model = minlp.model
    reported_at = 0.0

    def on_event(_: Model, event: Any) -> None:
        nonlocal reported_at
        if event.getType() == SCIP_EVENTTYPE.BESTSOLFOUND:
            reported_at = time.monotonic()
            listener(_read_best(data, minlp), NO_BOUND, model.getNTotalNodes())
        elif time.monotonic() > reported_at + REPORT_SECONDS:
            reported_at = time.monotonic()
            listener(None, _bound(minlp), model.getNTotalNodes())

    model.attachEventHandlerCallback(on_event, [SCIP_EVENTTYPE.BESTSOLFOUND, SCIP_EVENTTYPE.NODESOLVED])


def _layout_values(minlp: Minlp, layout: BayLayout) -> Values:
    """Return the values of z, m and s."""
    values: Values = []
    for period, variables in enumerate(minlp.periods):
        bays = bays_of(minlp.data, layout, period)
        bay_of = {department: index for index, bay in enumerate(bays) for department in bay}
        rank_of = {department: rank for bay in bays for rank, department in enumerate(bay)}
        for (department, bay), variable in variables.in_bay.items():
            values.append((variable, bay_of[department] == bay))
        for bay, variable in enumerate(variables.is_used):
            values.append((variable, bay < len(bays)))
        for (upper, lower), variable in variables.is_above.items():
            values.append((variable, bay_of[upper] == bay_of[lower] and rank_of[upper] > rank_of[lower]))
    return values


def _device_values(minlp: Minlp, equipment: Equipment) -> Values:
    values: Values = [
        (variable, equipment.carriers[flow] == device)
        for (flow, device), variable in np.ndenumerate(minlp.carries)
    ]
    return values + list(zip(minlp.fleet.in_use.flat, equipment.in_use.flat, strict=True))


def _fix(model: Model, values: Values) -> Callable[[], None]:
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


def _read_best(data: ProblemData, minlp: Minlp) -> PricedLayout | None:
    """Return SCIP's best solution, priced again from its bays, its order and its devices."""
    model = minlp.model
    solution = model.getBestSol()

    def value(variable: Any) -> float:
        return float(model.getSolVal(solution, variable))

    layout = new_layouts(data, 1)[0]
    for row, variables in zip(layout, minlp.periods, strict=True):
        heights = {department: value(variables.y[department]) for department in variables.present}
        bottom_up = sorted(heights, key=heights.__getitem__)
        bays = [
            [department for department in bottom_up if value(variables.in_bay[department, bay]) > 0.5]
            for bay in variables.bays
        ]
        write_bays(row, bays, data.department_count)
    plan, is_feasible = BayPricer(data).quick_plan(layout)
    if data.terms.size:
        carries = np.array([value(variable) for variable in minlp.carries.flat]).reshape(data.terms.shape)
        plan = with_cheaper_equipment(data, plan, Equipment(carries.argmax(axis=1), *minlp.fleet.read(model)))
    return PricedLayout(layout, plan) if is_feasible and plan.cost < INFINITY else None


def _bound(minlp: Minlp) -> float:
    bound: float = minlp.model.getDualbound()
    return INFINITY if minlp.model.isInfinity(bound) else bound / minlp.money
