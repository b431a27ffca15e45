"""One period's choice of devices, as variables of a SCIP model."""

from typing import Any

import numpy as np
from pyscipopt import Model, quicksum

from flexbay_core.fleet.offers import Carriers, Offers
from flexbay_core.runtime.arrays import INFINITY, Floats, Mask


class AssignmentModel:
    """Each variable switches a flow away from its `base` device. Two types need no constraint per flow.

    `choices` says which [flow, device] to include. `in_use` holds each type's count, as a number or a
    variable. Flows may be split until `forbid_splitting` is called.
    """

    def __init__(self, model: Model, offers: Offers, base: Carriers, choices: Mask, in_use: Any) -> None:
        every = np.arange(len(base))
        choices = choices & (offers.cost < INFINITY)
        choices[every, base] = False
        self.base = base
        self.flows, self.devices = np.nonzero(choices)
        self.base_cost = float(offers.cost[every, base].sum())
        self.extra_costs = offers.cost[self.flows, self.devices] - offers.cost[self.flows, base[self.flows]]
        self.variables = np.empty(len(self.extra_costs), object)
        for index, cost in enumerate(self.extra_costs.tolist()):
            self.variables[index] = model.addVar(ub=1, obj=cost)  # (2)
        model.addObjoffset(self.base_cost)
        starts = np.searchsorted(self.flows, np.arange(len(base) + 1))
        for flow in np.flatnonzero(np.diff(starts) > 1):
            model.addCons(quicksum(self.variables[starts[flow] : starts[flow + 1]]) <= 1)  # (33)
        self.capacity_constraints = []
        for device, count in enumerate(in_use):
            loads = offers.load[:, device]
            signs = (self.devices == device).astype(int) - (base[self.flows] == device)
            change = self._weighted_sum(signs * loads[self.flows])
            base_load = float(loads[base == device].sum())
            self.capacity_constraints.append(model.addCons(change - count <= -base_load))  # (29)

    def _weighted_sum(self, factors: Floats) -> Any:
        terms = zip(factors[factors != 0].tolist(), self.variables[factors != 0], strict=True)
        return quicksum(factor * variable for factor, variable in terms)

    def cost(self) -> Any:
        """Return the period's handling cost as an expression."""
        return self._weighted_sum(self.extra_costs) + self.base_cost

    def forbid_splitting(self, model: Model) -> None:
        for variable in self.variables:
            model.chgVarType(variable, "B")

    def read(self, model: Model) -> Carriers:
        """Return each flow's device in the best solution, rounded."""
        solution = model.getBestSol()
        is_taken = np.array([model.getSolVal(solution, variable) > 0.5 for variable in self.variables], bool)
        carriers = self.base.copy()
        carriers[self.flows[is_taken]] = self.devices[is_taken]
        return carriers
