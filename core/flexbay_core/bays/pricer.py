"""The fast evaluator on layouts of bays: their violations and, if they have none, their plans' costs."""

import numpy as np

from flexbay_core.bays.geometry import place_row
from flexbay_core.bays.rows import HORIZONTAL, BayLayout, Genes, Row, decode_genes, flags_of, new_layouts
from flexbay_core.fleet.heuristic.equip import equip
from flexbay_core.fleet.heuristic.resizing import resize_if_thorough
from flexbay_core.fleet.heuristic.workspace import (
    SURPLUS_COST,
    FleetWorkspace,
    equipment_of,
    has_very_few_flows,
    new_fleet_workspace,
)
from flexbay_core.geometry.rectangles import Rects
from flexbay_core.model.data import EITHER_DIRECTION, FLEET_VIOLATION, ProblemData, new_rects
from flexbay_core.pricing.costs import (
    closeness_cost,
    move_limit_violation,
    rearrangement_cost,
    write_rectilinear_distances,
)
from flexbay_core.pricing.plan import Plan
from flexbay_core.runtime.arrays import INFINITY, Floats, Records, record
from flexbay_core.runtime.jit import entry, inline

# The violation of a layout, and the two parts of its Plan's cost.
OUTCOME = record(violation=float, layout_cost=float, equipment_cost=float)
# When to choose devices.
NEVER, IF_FEASIBLE, ALWAYS = range(3)


@inline
def _differ(first: Row, second: Row) -> bool:
    differences = 0
    for slot in range(len(first)):
        differences += first[slot] != second[slot]
    return differences > 0


@entry
def _price_layouts(
    data: ProblemData,
    layouts: BayLayout,
    rects: Rects,
    fleet: FleetWorkspace,
    equips: int,
    outcomes: Records,
    period_violations: Floats,
) -> None:
    for index in range(len(layouts)):
        layout = layouts[index]
        violation = layout_cost = 0.0
        for period in range(len(rects)):
            period_violations[index, period] = place_row(data, period, layout[period], rects[period])
            previous = rects[period - 1]
            rearrangement = rearrangement_cost(data, period, previous, rects[period])
            move_violation = move_limit_violation(data, period, rearrangement, previous, rects[period])
            violation += period_violations[index, period] + move_violation
            if data.single_layout and _differ(layout[0], layout[period]):
                violation += 1
            layout_cost += rearrangement + closeness_cost(data, period, rects[period])
        outcome = outcomes[index]
        outcome.violation = violation
        outcome.layout_cost = layout_cost
        if equips == ALWAYS or (equips == IF_FEASIBLE and violation == 0):
            write_rectilinear_distances(data, rects, fleet.distances)
            outcome.equipment_cost = equip(data, fleet)


class BayPricer:
    """Prices layouts of one plant, in arrays that it allocates once. These hold the last layout's plan."""

    def __init__(self, data: ProblemData, *, is_thorough: bool = False) -> None:
        self.data = data
        self.rects = new_rects(data)
        self.fleet = new_fleet_workspace(data, is_thorough=is_thorough or has_very_few_flows(data))

    def _run(self, layouts: BayLayout, equips: int) -> tuple[Records, Floats]:
        outcomes = np.zeros(len(layouts), OUTCOME)
        period_violations = np.zeros(layouts.shape[:2])
        layouts = np.require(layouts, requirements=("C", "W"))
        _price_layouts(self.data, layouts, self.rects, self.fleet, equips, outcomes, period_violations)
        return outcomes, period_violations

    def decode(self, genes: Genes) -> BayLayout:
        """Return the layouts of several chromosomes, whose genes are in range."""
        layouts = new_layouts(self.data, len(genes))
        decode_genes(self.data, np.ascontiguousarray(genes), layouts)
        return self._in_better_direction(layouts) if self.data.directions == EITHER_DIRECTION else layouts

    def _in_better_direction(self, vertical: BayLayout) -> BayLayout:
        horizontal = vertical.copy()
        flags_of(self.data, horizontal)[...] |= HORIZONTAL
        vertical_costs, vertical_violations = self.price(vertical)
        horizontal_costs, horizontal_violations = self.price(horizontal)
        is_better = (horizontal_violations < vertical_violations) | (horizontal_costs < vertical_costs)
        return np.where(is_better[:, None, None], horizontal, vertical)

    def best_of(self, layouts: BayLayout) -> BayLayout:
        """Return the cheapest of the layouts, or else the least infeasible."""
        best = np.lexsort(self.price(layouts))[0] if len(layouts) > 1 else 0
        return np.asarray(layouts[best])

    def period_violations(self, layouts: BayLayout) -> Floats:
        """Return the [layout, period] violations that depend neither on other periods nor on the fleet."""
        return self._run(layouts, NEVER)[1]

    def price(self, layouts: BayLayout) -> tuple[Floats, Floats]:
        """Return each layout's cost, which is INFINITY if it is infeasible, and its violation."""
        outcomes, _ = self._run(layouts, IF_FEASIBLE)
        equipment_costs = outcomes["equipment_cost"]
        if len(self.fleet.cell_carriers):
            for index in np.flatnonzero(outcomes["violation"] == 0):
                self._run(layouts[index : index + 1], IF_FEASIBLE)
                equipment_costs[index] = resize_if_thorough(self.data, self.fleet, equipment_costs[index])
        surplus = equipment_costs / SURPLUS_COST
        violations = outcomes["violation"] + FLEET_VIOLATION * surplus * (surplus > 0.5)
        return np.where(violations > 0, INFINITY, outcomes["layout_cost"] + equipment_costs), violations

    def quick_plan(self, layout: BayLayout) -> tuple[Plan, bool]:
        """Return a plan, and whether its layout is feasible.

        Its cost is INFINITY if the fleet is too large.
        """
        outcomes, _ = self._run(layout[None], ALWAYS)
        violation, layout_cost, equipment_cost = outcomes[0].item()
        equipment = equipment_of(self.fleet, resize_if_thorough(self.data, self.fleet, equipment_cost))
        return Plan(
            self.rects.copy(), None, self.fleet.distances.copy(), equipment, layout_cost
        ), not violation
