"""The fast evaluator on layouts of bays: their violations and, without any, their plans' costs."""

import numpy as np

from flexbay_core.bays.geometry import place
from flexbay_core.bays.rows import HORIZONTAL, decode_genes, new_layouts, styles_of
from flexbay_core.fleet.few_flows import resize
from flexbay_core.fleet.heuristic import equip
from flexbay_core.fleet.workspace import SURPLUS_COST, Fleet, equipment_of, new_fleet
from flexbay_core.model.plant import SURPLUS_VIOLATION, Plant, new_rects
from flexbay_core.pricing.costs import closeness, measure, overspending, rearrangement
from flexbay_core.pricing.plan import Plan
from flexbay_core.runtime.arrays import NEVER, Array, record
from flexbay_core.runtime.jit import entry, inline

# `violation` is the layout's, and `siting` its Plan's. `equipment` is the cost of handling and fleet.
PRICE = record(floats="violation siting equipment")
# When to choose devices.
NO_DEVICES, IF_FEASIBLE, ALWAYS = range(3)


@inline
def _differs(one: Array, two: Array) -> bool:
    differences = 0
    for slot in range(len(one)):
        differences += one[slot] != two[slot]
    return differences > 0


@entry
def _price_all(
    plant: Plant, layouts: Array, rects: Array, fleet: Fleet, when: int, out: tuple[Array, Array]
) -> None:
    """Write each layout's PRICE, and each of its periods' own violation."""
    for index in range(len(layouts)):
        layout, violation, siting = layouts[index], 0.0, 0.0
        for period in range(len(rects)):
            out[1][index, period] = place(plant, period, layout[period], rects[period])
            cost = rearrangement(plant, period, rects[period - 1], rects[period])
            violation += out[1][index, period] + overspending(
                plant, period, cost, rects[period - 1], rects[period]
            )
            violation += plant.single_layout and _differs(layout[0], layout[period])
            siting += cost + closeness(plant, period, rects[period])
        price = out[0][index]
        price.violation, price.siting = violation, siting
        if when == ALWAYS or (when == IF_FEASIBLE and violation == 0):
            measure(plant, rects, fleet.lengths)
            price.equipment = equip(plant, fleet)


class BayPricer:
    """Prices layouts of one plant, in arrays that it allocates once. The last one's stay in `rects`."""

    def __init__(self, plant: Plant, *, is_thorough: bool = False) -> None:
        self.plant = plant
        self.rects = new_rects(plant)
        self.fleet = new_fleet(plant, is_thorough=is_thorough)

    def _run(self, layouts: Array, when: int) -> tuple[Array, Array]:
        out = np.zeros(len(layouts), PRICE), np.zeros(layouts.shape[:2])
        _price_all(
            self.plant, np.require(layouts, requirements=("C", "W")), self.rects, self.fleet, when, out
        )
        return out

    def decode(self, genes: Array) -> Array:
        """Return the layouts of [chromosome, period, department] genes that are in range."""
        layouts = new_layouts(self.plant, len(genes))
        decode_genes(self.plant, np.ascontiguousarray(genes), layouts)
        return self._in_better_direction(layouts)

    def _in_better_direction(self, layouts: Array) -> Array:
        """Turn those of the vertical layouts that are better off horizontal, if the plant allows both."""
        if self.plant.directions != 3:
            return layouts
        turned = layouts.copy()
        styles_of(self.plant, turned)[...] |= HORIZONTAL
        (costs, violations), (turned_costs, turned_violations) = self.price(layouts), self.price(turned)
        is_better = (turned_violations < violations) | (turned_costs < costs)
        return np.where(is_better[:, None, None], turned, layouts)

    def best_of(self, layouts: Array) -> Array:
        """Return the cheapest of the layouts, or else the least infeasible."""
        best: Array = layouts[np.lexsort(self.price(layouts))[0] if len(layouts) > 1 else 0]
        return best

    def violations(self, layouts: Array) -> Array:
        """Return the [layout, period] violations that do not depend on other periods or on the fleet."""
        return self._run(layouts, NO_DEVICES)[1]

    def price(self, layouts: Array) -> tuple[Array, Array]:
        """Return each layout's cost (NEVER if it is infeasible) and its violation."""
        prices = self._run(layouts, IF_FEASIBLE)[0]
        for index in np.flatnonzero(prices["violation"] == 0) if len(self.fleet.packings) else ():
            self._run(layouts[index : index + 1], IF_FEASIBLE)
            prices["equipment"][index] = resize(self.plant, self.fleet, prices["equipment"][index])
        surplus = prices["equipment"] / SURPLUS_COST
        violations = prices["violation"] + SURPLUS_VIOLATION * surplus * (surplus > 0.5)
        return np.where(violations > 0, NEVER, prices["siting"] + prices["equipment"]), violations

    def draft(self, layout: Array) -> tuple[Plan, bool]:
        """Return a plan, and whether its layout is feasible. The cost is NEVER if the fleet is too large."""
        violation, siting, cost = self._run(layout[None], ALWAYS)[0][0].item()
        cost = resize(self.plant, self.fleet, cost) if len(self.fleet.packings) else cost
        plan = Plan(self.rects.copy(), self.fleet.lengths.copy(), equipment_of(self.fleet, cost), siting)
        return plan, not violation
