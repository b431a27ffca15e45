"""One period's choice of devices as variables of a SCIP model."""

from typing import Any

import numpy as np
from pyscipopt import Model, quicksum

from flexbay_core.fleet.offers import Offers
from flexbay_core.runtime.arrays import NEVER, Array


class Switches:
    """Switches away from each flow's `base` device. With two types this needs no row per flow.

    `open_to` says which [flow, device] choices to include, and `in_use` holds each type's count
    as a number or a variable. Flows may split until `make_whole` is called.
    """

    def __init__(self, model: Model, offers: Offers, base: Array, open_to: Array, in_use: Any) -> None:
        rows = np.arange(len(base))
        open_to = open_to & (offers.cost < NEVER)
        open_to[rows, base] = False
        self.base = base
        self.flows, self.devices = np.nonzero(open_to)
        self.base_cost = float(offers.cost[rows, base].sum())
        self.extra = offers.cost[self.flows, self.devices] - offers.cost[self.flows, base[self.flows]]
        self.variables = np.empty(len(self.extra), object)
        for index, cost in enumerate(self.extra.tolist()):
            self.variables[index] = model.addVar(ub=1, obj=cost)  # (2)
        model.addObjoffset(self.base_cost)
        starts = np.searchsorted(self.flows, np.arange(len(base) + 1))
        for flow in np.flatnonzero(np.diff(starts) > 1):
            model.addCons(quicksum(self.variables[starts[flow] : starts[flow + 1]]) <= 1)  # (33)
        self.capacities = []
        for device, count in enumerate(in_use):
            load = offers.load[:, device]
            sign = (self.devices == device).astype(int) - (base[self.flows] == device)
            change = self._sum(sign * load[self.flows])
            self.capacities.append(
                model.addCons(change - count <= -float(load[base == device].sum()))
            )  # (29)

    def _sum(self, factors: Array) -> Any:
        terms = zip(factors[factors != 0].tolist(), self.variables[factors != 0], strict=True)
        return quicksum(factor * variable for factor, variable in terms)

    def cost(self) -> Any:
        """Return the period's handling cost as an expression."""
        return self._sum(self.extra) + self.base_cost

    def make_whole(self, model: Model) -> None:
        for variable in self.variables:
            model.chgVarType(variable, "B")

    def read(self, model: Model) -> Array:
        """Return each flow's device in the best solution, rounded."""
        carrier, solution = self.base.copy(), model.getBestSol()
        taken = np.array([model.getSolVal(solution, variable) > 0.5 for variable in self.variables], bool)
        carrier[self.flows[taken]] = self.devices[taken]
        return carrier
