"""Fits a feasible layout to a target fleet, by an LP in which the flows have their true costs.

Shadow prices shorten the flows too much or too little. The LP shortens them just enough.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple, Protocol

from flexbay_core.fleet.heuristic.workspace import has_few_flows
from flexbay_core.fleet.offers import carrier_terms, handling_cost, loads_of, offers_for
from flexbay_core.free.cycle import tuning
from flexbay_core.free.cycle.weights import at_least_nominal
from flexbay_core.free.layout.stages import Stages, units_of
from flexbay_core.free.lp.loads import LoadRoom
from flexbay_core.model.data import ProblemData
from flexbay_core.pricing.plan import Plan
from flexbay_core.pricing.targets import Assignment, carriers_within, overloads
from flexbay_core.runtime.arrays import Floats
from flexbay_core.search.cycles import CycleState


class Fit(NamedTuple):
    """How well a plan fits a target. Of two, the lower one is better."""

    overload: float
    cost: float  # without the fleet


class Fittable(Protocol):
    """A repair that holds a feasible layout."""

    stages: Stages

    def plan(self) -> Plan: ...

    def try_within_limits(
        self, stages: Stages, room: LoadRoom, reach: float, is_better: Callable[[Plan], bool]
    ) -> bool:
        """Solve the LP of these stages, and take its layout if that is feasible and better."""


def fit_to_fleet(repair: Fittable, state: CycleState, *, is_new_best: bool) -> bool:
    """Fit the layout to the cycle's target, or a new best layout to its own fleet.

    Return whether it was tried. In a large plant, nearly every cycle finds a new best layout, and fitting
    them all would take most of the time.
    """
    stages = repair.stages
    if state.target_fleet.size:
        fit_to_target(repair, state)
    elif is_new_best and stages.data.terms.size and stages.needs.size <= tuning.MAX_REFINED_SIZE:
        _fit_to_own_fleet(repair)
    else:
        return False
    return True


def fit_to_target(repair: Fittable, state: CycleState) -> None:
    """Fit an aimed cycle's layout to its target."""
    carriers = state.target_carriers
    if not carriers.size:
        carriers = carriers_within(repair.stages.data, repair.plan().distances, state.target_fleet)
    fit_to_assignment(repair, Assignment(state.target_fleet, carriers))


def _fit_to_own_fleet(repair: Fittable) -> None:
    """Use the time that a layout's fleet has to spare."""
    equipment = repair.plan().equipment
    fit_to_assignment(repair, Assignment(equipment.in_use, equipment.carriers))


def fit_to_assignment(repair: Fittable, assignment: Assignment) -> None:
    """The layout is chosen for the carriers, and the carriers for the layout, in turn."""
    data = repair.stages.data
    for _ in range(tuning.MAX_CARRIER_ROUNDS):
        fit = _fit_to_carriers(repair, assignment)
        plan = repair.plan()
        assignment = assignment._replace(carriers=carriers_within(data, plan.distances, assignment.counts))
        if _fit_of(data, plan, assignment)[0] >= fit:
            return


def _fit_to_carriers(repair: Fittable, assignment: Assignment) -> Fit:
    data = repair.stages.data
    weights = at_least_nominal(data, carrier_terms(data, assignment.carriers)["cost_per_length"])
    stages = repair.stages.with_weights(weights, units_of(data, weights))
    fit, loads = _fit_of(data, repair.plan(), assignment)
    for reach in _reaches(stages):
        is_better = _BetterThan(data, assignment, fit)
        for margin in _margins(data):
            room = LoadRoom(assignment.carriers, assignment.counts - loads * (1 + margin))
            has_changed = repair.try_within_limits(stages, room, reach, is_better)
            if has_changed or not is_better.has_just_missed:
                break
        if not has_changed:
            break
        fit, loads = _fit_of(data, repair.plan(), assignment)
    return fit


def _margins(data: ProblemData) -> tuple[float, ...]:
    """If many flows share several types, the evaluator may not find the very carriers that just fit."""
    is_exact = len(data.devices) == 1 or has_few_flows(data)
    return tuning.LOAD_MARGINS if is_exact else (tuning.SHARED_LOAD_MARGIN,)


def _reaches(stages: Stages) -> Iterator[float]:
    """A small LP is quick with any reach."""
    whole_floor = 1.5 * stages.data.longer_side / stages.units.length
    reach = whole_floor if stages.needs.size <= tuning.SMALL_FIT_SIZE else tuning.FIRST_FIT_REACH
    for _ in range(tuning.MAX_FIT_ROUNDS):
        yield min(reach, whole_floor)
        reach *= 2


def _fit_of(data: ProblemData, plan: Plan, assignment: Assignment) -> tuple[Fit, Floats]:
    """Also return the loads."""
    offers = offers_for(data, plan.distances)
    loads = loads_of(data, offers, assignment.carriers)
    overload = float(overloads(loads, assignment.counts).sum())
    return Fit(overload, plan.layout_cost + handling_cost(offers, assignment.carriers)), loads


class _BetterThan:
    def __init__(self, data: ProblemData, assignment: Assignment, known: Fit) -> None:
        self.data = data
        self.assignment = assignment
        self.known = known
        # Whether the last plan was overloaded only by the LP's rounding.
        self.has_just_missed = False

    def __call__(self, plan: Plan) -> bool:
        fit, loads = _fit_of(self.data, plan, self.assignment)
        self.has_just_missed = 0 < fit.overload < tuning.LOAD_MARGINS[-1] * loads.sum()
        if self.known.overload:
            return not self.has_just_missed and fit.overload < self.known.overload * (1 - tuning.LEAST_RELIEF)
        return not fit.overload and fit.cost < self.known.cost * (1 - tuning.LEAST_FIT_GAIN)
