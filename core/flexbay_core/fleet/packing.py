"""One period with a given fleet: which device carries each whole flow."""

import numpy as np
from pyscipopt import SCIP_PARAMSETTING

from flexbay_core.fleet.account import needed
from flexbay_core.fleet.branching import FEW_FLOWS, OFFER, Effort, branch, new_branching
from flexbay_core.fleet.offers import Offers
from flexbay_core.fleet.switches import Switches
from flexbay_core.runtime.arrays import NEVER, Array
from flexbay_core.runtime.scip import Clock, lean_model, solve

FIRST_CHOICES = 16
FIRST_NODES = 200
OVERTIME = 100
FIRST_STEPS, MORE_STEPS = 20_000, 1_000_000


class Packing:
    """The best assignment known, and a bound on its cost. Each `tighten` works harder than the last."""

    def __init__(self, offers: Offers, in_use: Array, start: Array, clock: Clock) -> None:
        self.offers, self.in_use, self.clock = offers, in_use, clock
        self.carrier, self.cost = start, NEVER
        self.bound = self.told = -np.inf  # `told` is the bound that the master model knows of
        self._effort, self.prices = 0, np.zeros(len(in_use))
        self._consider(start)
        if len(start) <= FEW_FLOWS and self._branch(Effort(FIRST_STEPS, 0.0)):
            return
        # Any prices give a bound, and a choice with reduced cost r costs at least r more than it.
        prices = self.prices = self._dual_prices(start)
        priced = offers.cost + prices * offers.load
        self._base = priced.argmin(axis=1)
        self._reduced = priced - priced.min(axis=1, keepdims=True)
        self.bound = self._priced_bound = float(priced.min(axis=1).sum() - prices @ in_use)

    def _branch(self, effort: Effort) -> bool:
        """Search in compiled code, and return whether that has settled it."""
        offers, carrier = np.zeros(self.offers.cost.shape, OFFER), self.carrier.copy()
        offers["cost"], offers["load"] = (
            self.offers.cost,
            np.where(self.offers.cost < NEVER, self.offers.load, NEVER),
        )
        work = new_branching(len(self.in_use))
        work.prices[:] = self.prices
        cost, bound = branch(offers, np.array(self.in_use), carrier, float(self.cost), effort, work)
        self._consider(carrier)
        self.bound, self.prices = max(self.bound, bound), work.prices
        return bound >= cost - effort.slack

    def _dual_prices(self, start: Array) -> Array:
        model = lean_model()
        model.disablePropagation()
        # Time beyond the fleet's can be had at a high price, so that a fleet which is too small gets one too.
        is_open = self.offers.cost < NEVER
        dear = OVERTIME * float(self.offers.cost[is_open].sum() + 1)
        counts = [count + model.addVar(obj=dear) for count in self.in_use.tolist()]
        switches = Switches(model, self.offers, start, is_open, counts)
        solve(model, self.clock.left)
        if model.getStatus() != "optimal":
            return np.zeros(len(self.in_use))
        return np.maximum([-model.getDualsolLinear(row) for row in switches.capacities], 0.0)

    def _consider(self, carrier: Array) -> None:
        chosen = np.arange(len(carrier)), carrier
        loads = np.bincount(carrier, self.offers.load[chosen], len(self.in_use))
        cost = float(self.offers.cost[chosen].sum())
        if cost < self.cost and (needed(loads) <= self.in_use).all():
            self.carrier, self.cost = carrier, cost

    def tighten(self, slack: float) -> None:
        """Search among the choices of least reduced cost, until cost and bound are within `slack`."""
        reduced = self._reduced
        if (
            len(reduced) <= FEW_FLOWS
            and not self._effort
            and self._branch(Effort(MORE_STEPS, slack * 0.999, turns=0))
        ):
            return
        count = min(len(reduced) + (FIRST_CHOICES << self._effort) * (len(self.in_use) - 1), reduced.size)
        margin = min(np.sort(reduced, axis=None)[count - 1], self.cost - self._priced_bound)
        open_to = reduced <= max(margin, 0)
        model = lean_model()
        # Plain branching settles most packings of two types sooner than cuts and heuristics do.
        if self._effort + len(self.in_use) > 2:
            model.setHeuristics(SCIP_PARAMSETTING.FAST)
            model.setPresolve(SCIP_PARAMSETTING.FAST)
        if self._effort + len(self.in_use) > 3:
            model.setSeparating(SCIP_PARAMSETTING.FAST)
        model.setParam("numerics/feastol", 1e-9)
        switches = Switches(model, self.offers, self._base, open_to, self.in_use.tolist())
        switches.make_whole(model)
        if self.cost < NEVER:
            model.setObjlimit(self.cost)
            model.setParam("limits/dual", self.cost - slack)
        solve(model, self.clock.left, slack=slack, nodes=FIRST_NODES * 4**self._effort)
        self._effort = min(self._effort + 1, 16)
        if model.getNSols():
            self._consider(switches.read(model))
        inside = NEVER if model.getStatus() == "infeasible" else model.getDualbound()
        outside = self._priced_bound + reduced[~open_to].min(initial=NEVER)
        self.bound = max(self.bound, min(inside, outside, self.cost))
