"""A Plan: rectangles and devices, whatever search they came from."""

from typing import NamedTuple

import numpy as np

from flexbay_core.fleet.account import Equipment, cheaper_of
from flexbay_core.fleet.assignment import solve_assignment
from flexbay_core.fleet.few_flows import resize
from flexbay_core.fleet.heuristic import equip
from flexbay_core.fleet.offers import offers_for
from flexbay_core.fleet.workspace import Fleet, equipment_of, has_few_flows, new_fleet
from flexbay_core.model.plant import Plant, Rects
from flexbay_core.model.problem import Problem
from flexbay_core.pricing.costs import closeness, flow_lengths, rearrangement
from flexbay_core.runtime.arrays import Array
from flexbay_core.runtime.jit import entry
from flexbay_core.runtime.scip import Limits


class Plan(NamedTuple):
    rects: Rects
    lengths: Array  # the distance of each flow
    equipment: Equipment
    # What the rectangles cost whatever the devices: rearrangement and closeness.
    siting: float

    @property
    def cost(self) -> float:
        """NEVER while the fleet is larger than allowed."""
        return self.siting + self.equipment.cost


@entry
def _price(plant: Plant, rects: Rects, fleet: Fleet) -> tuple[float, float]:
    siting = 0.0
    for period in range(len(rects)):
        siting += rearrangement(plant, period, rects[period - 1], rects[period])
        siting += closeness(plant, period, rects[period])
    return siting, equip(plant, fleet)


def plan_of(problem: Problem, rects: Rects, *, is_thorough: bool = False) -> Plan:
    """Return the rectangles, legal or not, with the fast evaluator's devices."""
    return _equipped(problem.plant, rects, flow_lengths(problem, rects), is_thorough)


def _equipped(plant: Plant, rects: Rects, lengths: Array, is_thorough: bool) -> Plan:
    fleet, own = new_fleet(plant, is_thorough=is_thorough), np.array(rects, order="C")
    fleet.lengths[:] = lengths
    siting, cost = _price(plant, own, fleet)
    cost = resize(plant, fleet, cost) if len(fleet.packings) else cost
    return Plan(own, fleet.lengths, equipment_of(fleet, cost), siting)


def thorough(plant: Plant, plan: Plan) -> Plan:
    """Return a search's plan with the fleet that the `fast` evaluator gives it, which is no dearer."""
    return _equipped(plant, plan.rects, plan.lengths, is_thorough=True) if has_few_flows(plant) else plan


def with_cheaper(plant: Plant, plan: Plan, other: Equipment) -> Plan:
    """Return the plan, with the other equipment if that is allowed and cheaper."""
    return plan._replace(equipment=cheaper_of(plant, offers_for(plant, plan.lengths), plan.equipment, other))


def equip_by_scip(plant: Plant, plan: Plan, limits: Limits) -> tuple[Plan, float | None]:
    """Return a plan with the same rectangles that is no dearer, and the bound proved, if any."""
    equipment, bound = solve_assignment(plant, plan.lengths, plan.equipment, plan.siting, limits)
    return plan._replace(equipment=equipment), bound
