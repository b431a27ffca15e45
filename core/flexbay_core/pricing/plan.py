"""A Plan: rectangles and devices, whatever search they came from."""

from typing import NamedTuple

import numpy as np

from flexbay_core.distance.network import Network
from flexbay_core.fleet.account import Equipment, cheaper_equipment
from flexbay_core.fleet.exact.decomposition import solve_assignment
from flexbay_core.fleet.heuristic.equip import equip
from flexbay_core.fleet.heuristic.resizing import resize_if_thorough
from flexbay_core.fleet.heuristic.workspace import (
    FleetWorkspace,
    equipment_of,
    has_few_flows,
    has_very_few_flows,
    new_fleet_workspace,
)
from flexbay_core.fleet.offers import offers_for
from flexbay_core.geometry.rectangles import Rects
from flexbay_core.model.data import FlowDistances, ProblemData
from flexbay_core.pricing.costs import closeness_cost, flow_distances, rearrangement_cost
from flexbay_core.runtime.jit import entry
from flexbay_core.runtime.scip import Limits


class Plan(NamedTuple):
    rects: Rects
    # The aisles along which its flows travel. Without them, distances are rectilinear.
    network: Network | None
    distances: FlowDistances
    equipment: Equipment
    # What the rectangles cost whatever the devices are: rearrangement, closeness and new aisles.
    layout_cost: float

    @property
    def cost(self) -> float:
        """It is INFINITY while the fleet is larger than allowed."""
        return self.layout_cost + self.equipment.cost


@entry
def _price(data: ProblemData, rects: Rects, fleet: FleetWorkspace) -> tuple[float, float]:
    layout_cost = 0.0
    for period in range(len(rects)):
        layout_cost += rearrangement_cost(data, period, rects[period - 1], rects[period])
        layout_cost += closeness_cost(data, period, rects[period])
    return layout_cost, equip(data, fleet)


def plan_of(data: ProblemData, network: Network | None, rects: Rects, *, is_thorough: bool = False) -> Plan:
    """Return the rectangles, feasible or not, with the fast evaluator's devices."""
    distances = flow_distances(data, network, rects)
    return equipped(data, network, rects, distances, is_thorough=is_thorough or has_very_few_flows(data))


def equipped(
    data: ProblemData,
    network: Network | None,
    rects: Rects,
    distances: FlowDistances,
    *,
    is_thorough: bool = False,
) -> Plan:
    rects = np.array(rects, order="C")
    fleet = new_fleet_workspace(data, is_thorough=is_thorough)
    fleet.distances[:] = distances
    layout_cost, equipment_cost = _price(data, rects, fleet)
    equipment = equipment_of(fleet, resize_if_thorough(data, fleet, equipment_cost))
    if network:
        layout_cost += network.building_cost
    return Plan(rects, network, fleet.distances, equipment, layout_cost)


def thoroughly_equipped(data: ProblemData, plan: Plan) -> Plan:
    """Return a search's plan with the fleet that the `fast` evaluator gives it, which costs no more."""
    if not has_few_flows(data):
        return plan
    return equipped(data, plan.network, plan.rects, plan.distances, is_thorough=True)


def with_cheaper_equipment(data: ProblemData, plan: Plan, other: Equipment) -> Plan:
    """Return the plan, with the other equipment if that is allowed and cheaper."""
    offers = offers_for(data, plan.distances)
    return plan._replace(equipment=cheaper_equipment(data, offers, plan.equipment, other))


def equip_by_scip(data: ProblemData, plan: Plan, limits: Limits) -> tuple[Plan, float | None]:
    """Return a plan with the same rectangles that costs no more, and the bound that was proved, if any."""
    equipment, bound = solve_assignment(data, plan.distances, plan.equipment, plan.layout_cost, limits)
    return plan._replace(equipment=equipment), bound
