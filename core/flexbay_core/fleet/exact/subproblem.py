"""The subproblem of one period with a given fleet: which device carries each whole flow."""

import numpy as np
from pyscipopt import SCIP_PARAMSETTING, Model

from flexbay_core.fleet import tuning
from flexbay_core.fleet.account import devices_needed
from flexbay_core.fleet.branching import OFFER, Effort, branch_and_bound, new_branching_workspace
from flexbay_core.fleet.exact.assignment_model import AssignmentModel
from flexbay_core.fleet.offers import Carriers, DeviceCounts, Offers
from flexbay_core.runtime.arrays import INFINITY, Floats
from flexbay_core.runtime.scip import Timer, lean_model, solve

# Each SCIP solve has twice the choices and four times the nodes of the one before, up to this many times.
MAX_EFFORT_LEVEL = 16


class Subproblem:
    """The best assignment that is known, and a bound on its cost.

    Each `tighten` works harder than the last.
    """

    def __init__(self, offers: Offers, in_use: DeviceCounts, start: Carriers, timer: Timer) -> None:
        self.offers = offers
        self.in_use = in_use
        self.timer = timer
        self.carriers = start
        self.cost = INFINITY
        self.bound = -np.inf
        self.bound_in_master = -np.inf
        self.time_prices = np.zeros(len(in_use))
        self._effort_level = 0
        self._has_few_flows = len(start) <= tuning.FEW_FLOWS
        self._consider(start)
        if self._has_few_flows and self._branch(Effort(tuning.FIRST_NODES, 0.0)):
            return
        # Any prices give a bound, and a choice with the reduced cost r costs at least r more than that.
        self.time_prices = self._dual_prices(start)
        costs = offers.cost + self.time_prices * offers.load
        self._cheapest = costs.argmin(axis=1)
        self._reduced_costs = costs - costs.min(axis=1, keepdims=True)
        self._lagrangian_bound = float(costs.min(axis=1).sum() - self.time_prices @ in_use)
        self.bound = self._lagrangian_bound

    def _branch(self, effort: Effort) -> bool:
        """Search in compiled code, and return whether that has solved the subproblem."""
        offers = np.zeros(self.offers.cost.shape, OFFER)
        offers["cost"] = self.offers.cost
        offers["load"] = np.where(self.offers.cost < INFINITY, self.offers.load, INFINITY)
        work = new_branching_workspace(len(self.in_use))
        work.prices[:] = self.time_prices
        carriers = self.carriers.copy()
        cost, bound = branch_and_bound(
            offers, np.array(self.in_use), carriers, float(self.cost), effort, work
        )
        self._consider(carriers)
        self.bound = max(self.bound, bound)
        self.time_prices = work.prices
        return bound >= cost - effort.negligible_gain

    def _dual_prices(self, start: Carriers) -> Floats:
        model = lean_model()
        model.disablePropagation()
        # More devices can be had at a high cost, so that a fleet which is too small gets prices too.
        is_allowed = self.offers.cost < INFINITY
        overtime_cost = tuning.OVERTIME_FACTOR * float(self.offers.cost[is_allowed].sum() + 1)
        counts = [count + model.addVar(obj=overtime_cost) for count in self.in_use.tolist()]
        assignment = AssignmentModel(model, self.offers, start, is_allowed, counts)
        solve(model, self.timer.seconds_left)
        if model.getStatus() != "optimal":
            return np.zeros(len(self.in_use))
        duals = [-model.getDualsolLinear(constraint) for constraint in assignment.capacity_constraints]
        return np.maximum(duals, 0.0)

    def _consider(self, carriers: Carriers) -> None:
        chosen = np.arange(len(carriers)), carriers
        loads = np.bincount(carriers, self.offers.load[chosen], len(self.in_use))
        cost = float(self.offers.cost[chosen].sum())
        if cost < self.cost and (devices_needed(loads) <= self.in_use).all():
            self.carriers = carriers
            self.cost = cost

    def tighten(self, absolute_gap: float) -> None:
        """Search among the choices of least reduced cost, until cost and bound are within the gap."""
        if self._has_few_flows and not self._effort_level:
            effort = Effort(tuning.MORE_NODES, absolute_gap * 0.999, subgradient_steps=0)
            if self._branch(effort):
                return
        reduced = self._reduced_costs
        extra_choices = (tuning.FIRST_CHOICES << self._effort_level) * (len(self.in_use) - 1)
        choice_count = min(len(reduced) + extra_choices, reduced.size)
        threshold = min(np.sort(reduced, axis=None)[choice_count - 1], self.cost - self._lagrangian_bound)
        is_included = reduced <= max(threshold, 0)
        model = self._new_model()
        assignment = AssignmentModel(model, self.offers, self._cheapest, is_included, self.in_use.tolist())
        assignment.forbid_splitting(model)
        if self.cost < INFINITY:
            model.setObjlimit(self.cost)
            model.setParam("limits/dual", self.cost - absolute_gap)
        nodes = tuning.FIRST_SCIP_NODES * 4**self._effort_level
        solve(model, self.timer.seconds_left, absolute_gap=absolute_gap, nodes=nodes)
        self._effort_level = min(self._effort_level + 1, MAX_EFFORT_LEVEL)
        if model.getNSols():
            self._consider(assignment.read(model))
        bound_of_included = INFINITY if model.getStatus() == "infeasible" else model.getDualbound()
        bound_of_others = self._lagrangian_bound + reduced[~is_included].min(initial=INFINITY)
        self.bound = max(self.bound, min(bound_of_included, bound_of_others, self.cost))

    def _new_model(self) -> Model:
        """Plain branching solves most subproblems of two types sooner than cuts and heuristics do."""
        model = lean_model()
        difficulty = self._effort_level + len(self.in_use)
        if difficulty > 2:
            model.setHeuristics(SCIP_PARAMSETTING.FAST)
            model.setPresolve(SCIP_PARAMSETTING.FAST)
        if difficulty > 3:
            model.setSeparating(SCIP_PARAMSETTING.FAST)
        model.setParam("numerics/feastol", 1e-9)
        return model
