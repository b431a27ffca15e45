"""The fast evaluator: a layout's violation and, if it has none, the cost of a feasible plan."""

import numpy as np

from flexbay_core.kernels.fleet import Fleet, equip, new_fleet
from flexbay_core.kernels.geometry import decode_genes, place, rearrangement
from flexbay_core.kernels.jit import entry
from flexbay_core.plant import NEVER, Array, Plan, Plant, new_layouts, new_rects


@entry
def _place_all(plant: Plant, layouts: Array, rects: Array, violations: Array) -> None:
    for index in range(len(layouts)):
        for period in range(len(rects)):
            violations[index, period] = place(plant, period, layouts[index, period], rects[period])


@entry
def _price_all(
    plant: Plant, layouts: Array, rects: Array, fleet: Fleet, costs: Array, violations: Array
) -> None:
    for index in range(len(layouts)):
        violation = cost = 0.0
        for period in range(len(rects)):
            violation += place(plant, period, layouts[index, period], rects[period])
            if period and not violation:
                cost += rearrangement(plant, period, rects[period - 1], rects[period])
        costs[index] = NEVER if violation else cost + equip(plant, rects, fleet)
        violations[index] = violation


class Pricer:
    """Prices layouts of one plant, in arrays that it allocates once."""

    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        self.rects = new_rects(plant)
        self.fleet = new_fleet(plant)

    def decode(self, genes: Array) -> Array:
        """Return the layouts of [chromosome, period, department] genes that are in range."""
        layouts = new_layouts(self.plant, len(genes))
        decode_genes(self.plant, np.ascontiguousarray(genes), layouts)
        return layouts

    def violations(self, layouts: Array) -> Array:
        """Return [layout, period] violations. The last layout's rectangles stay in `rects`."""
        violations = np.zeros(layouts.shape[:2])
        _place_all(self.plant, np.require(layouts, requirements=("C", "W")), self.rects, violations)
        return violations

    def price(self, layouts: Array) -> tuple[Array, Array]:
        """Return each layout's cost (NEVER if it is infeasible) and its violation."""
        costs, violations = np.zeros((2, len(layouts)))
        layouts = np.require(layouts, requirements=("C", "W"))
        _price_all(self.plant, layouts, self.rects, self.fleet, costs, violations)
        return costs, violations

    def plan(self, layout: Array) -> Plan | None:
        """Return the layout's plan, or None if it is infeasible."""
        cost = float(self.price(layout[None])[0][0])
        if cost >= NEVER:
            return None
        return Plan(layout, self.rects.copy(), self.fleet.carrier.copy(), self.fleet.in_use.copy(), cost)
