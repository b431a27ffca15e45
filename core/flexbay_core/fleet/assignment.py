"""The `scip` evaluator: devices and fleet for a fixed layout, with a proven lower bound.

With the geometry known, the model is linear, and its periods are linked by the fleet sizes alone. So it
is split. A *master* model keeps the fleet whole but lets flows split, which is quick and bounds the cost
tightly. For the fleet that it picks, each period's whole flows are packed on their own. What that proves
goes back into the master, until the gap is closed.
"""

import itertools

import numpy as np
from pyscipopt import quicksum

from flexbay_core.fleet.account import Equipment, cheaper_of, needed
from flexbay_core.fleet.fleet_model import FleetModel
from flexbay_core.fleet.offers import offers_for, period_offers
from flexbay_core.fleet.packing import Packing
from flexbay_core.fleet.switches import Switches
from flexbay_core.model.plant import Plant, flow_periods
from flexbay_core.runtime.arrays import NEVER, Array
from flexbay_core.runtime.scip import Clock, Limits, is_within, lean_model, solve

# About how long it takes to put one choice of device into a model and have SCIP read it.
SECONDS_PER_CHOICE = 2e-5
# The nodes of one master solve, when the rounds are counted.
ROUND_NODES = 200


def solve_assignment(
    plant: Plant, lengths: Array, start: Equipment, rest: float, limits: Limits
) -> tuple[Equipment, float | None]:
    """Return equipment that is no dearer than `start`, and the bound proved, if any.

    The bound and the limits are on the whole plan, whose other parts cost `rest`.
    A cost of NEVER says that no fleet within the limits was found; such a bound, that there is none.
    """
    if not plant.terms.size:
        return start, start.cost + rest
    if plant.terms.size * SECONDS_PER_CHOICE > limits.seconds:
        return start, None
    evaluation = _Evaluation(plant, lengths, start, rest, limits)
    evaluation.run()
    bound = min(evaluation.bound, evaluation.cost)
    return evaluation.best, bound if bound >= 0 else None


class _Evaluation:
    def __init__(self, plant: Plant, lengths: Array, start: Equipment, rest: float, limits: Limits) -> None:
        self.bestt, self.best, self.rest, self.limits = plant, start, rest, limits
        self.clock = Clock(limits.seconds - plant.terms.size * SECONDS_PER_CHOICE / 4)
        self.offers = offers = offers_for(plant, lengths)
        self.bound = -np.inf
        self.spans = [slice(first, end) for first, end in plant.periods[["first_flow", "end_flow"]].tolist()]
        self.packings: dict[tuple[int, ...], Packing] = {}

        self.master = lean_model()
        busiest = np.zeros(plant.prices.shape)
        np.add.at(busiest, flow_periods(plant), offers.load * (offers.cost < NEVER))
        self.fleet = FleetModel(self.master, plant, np.maximum(needed(busiest), start.in_use))
        self.master.setObjective(self.fleet.cost + rest)
        self.switches = [
            Switches(
                self.master,
                period_offers(plant, offers, period),
                start.carrier[span],
                offers.cost[span] < NEVER,
                self.fleet.in_use[period],
            )
            for period, span in enumerate(self.spans)
        ]

    @property
    def cost(self) -> float:
        return self.best.cost + self.rest

    def _is_over(self) -> bool:
        beaten = self.bound >= self.limits.cutoff
        return beaten or self.clock.left <= 0 or is_within(self.cost, self.bound, self.limits.gap)

    def run(self) -> None:
        for _ in range(self.limits.rounds) if self.limits.rounds else itertools.count():
            fleet = self._pick_fleet()
            if fleet is None or self._is_over() or not self._pack(*fleet):
                return

    def _pick_fleet(self) -> tuple[Array, Array] | None:
        master, cost = self.master, min(self.cost, self.limits.cutoff)
        if cost < NEVER:
            master.setObjlimit(cost)
        if self.cost < NEVER:
            master.setParam("limits/dual", self.cost * (1 - self.limits.gap))
        solve(
            master, self.clock.left, gap=self.limits.gap / 20, nodes=ROUND_NODES if self.limits.rounds else -1
        )
        self.bound = max(self.bound, cost if master.getStatus() == "infeasible" else master.getDualbound())
        fleet = self.fleet.read(master) if master.getNSols() else None
        master.freeTransform()
        return fleet

    def _pack(self, in_use: Array, rented: Array) -> bool:
        """Work on the periods under this fleet. Return whether there was anything left to do."""
        packings = {
            period: self._packing(period, in_use[period])
            for period, span in enumerate(self.spans)
            if span.stop > span.start and self.clock.left > 0
        }
        size = self.cost if self.cost < NEVER else max(self.bound, 0.0)
        allowed = 0.9 * self.limits.gap * size
        worked = False
        for packing in packings.values():
            open_gaps = sum(each.cost - each.bound for each in packings.values())
            if self.clock.left <= 0 or (worked and open_gaps <= allowed):
                break
            if packing.cost - packing.bound > allowed / len(packings) + 1e-10 * size:
                packing.tighten(allowed / len(packings))
                worked = True
        carrier = self.best.carrier.copy()
        for period, packing in packings.items():
            carrier[self.spans[period]] = packing.carrier
            worked |= self._tell_master(period, packing)
        self.best = cheaper_of(self.bestt, self.offers, self.best, Equipment(carrier, in_use, rented))
        return worked

    def _packing(self, period: int, in_use: Array) -> Packing:
        key = (period, *in_use.tolist())
        if key not in self.packings:
            offers = period_offers(self.bestt, self.offers, period)
            self.packings[key] = Packing(offers, in_use, self.best.carrier[self.spans[period]], self.clock)
        return self.packings[key]

    def _tell_master(self, period: int, packing: Packing) -> bool:
        """Add: the period costs at least the packing's bound, unless some type has more devices."""
        if packing.bound <= packing.told:
            return False
        packing.told = packing.bound
        master, more = self.master, []
        for variable, count in zip(self.fleet.in_use[period], packing.in_use.tolist(), strict=True):
            more.append(master.addVar(vtype="B"))
            master.addCons(variable >= (count + 1) * more[-1])
        if packing.bound >= NEVER / 2:
            master.addCons(quicksum(more) >= 1)
        else:
            relief = max(packing.bound - float(packing.offers.cost.min(axis=1).sum()), 0.0)
            master.addCons(self.switches[period].cost() + relief * quicksum(more) >= packing.bound)
        return True
