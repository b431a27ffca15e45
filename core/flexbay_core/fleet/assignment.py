"""The `scip` evaluator: devices and fleet for a fixed layout, with a proven lower bound.

With the geometry known, the model is linear, and its periods are linked by the fleet sizes alone. So it
is split. A *master* model keeps the fleet whole but lets flows split, which is quick and bounds the cost
tightly. For the fleet that it picks, each period's whole flows are packed on their own. What that proves
goes back into the master, until the gap is closed. Few flows and small fleets try a `FleetGrid` first.
"""

import itertools
from dataclasses import replace

import numpy as np
from pyscipopt import quicksum

from flexbay_core.fleet.account import Equipment, cheaper_of, needed
from flexbay_core.fleet.fleet_model import FleetModel
from flexbay_core.fleet.grid import FleetGrid
from flexbay_core.fleet.offers import offers_for, period_offers
from flexbay_core.fleet.packing import Packing
from flexbay_core.fleet.switches import Switches
from flexbay_core.model.plant import Plant, flow_periods
from flexbay_core.model.units import USUAL_COST, factor_for, least_handling, rescaled, times
from flexbay_core.runtime.arrays import NEVER, Array
from flexbay_core.runtime.scip import Clock, Limits, is_within, lean_model, solve

# About how long it takes to put one choice of device into a model and have SCIP read it.
SECONDS_PER_CHOICE = 2e-5
# The nodes of one master solve, when the rounds are counted.
ROUND_NODES = 200
GRID_ROUNDS, CROP_ROUNDS = 300, 4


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
    money = factor_for(start.cost if start.cost < NEVER else least_handling(plant, lengths), USUAL_COST)
    start, limits = (
        start._replace(cost=times(start.cost, money)),
        replace(limits, cutoff=times(limits.cutoff, money)),
    )
    evaluation = _Evaluation(rescaled(plant, 1, money), lengths, start, rest * money, limits)
    evaluation.run()
    best, bound = evaluation.best, times(min(evaluation.bound, evaluation.cost), 1 / money)
    return best._replace(cost=times(best.cost, 1 / money)), bound if bound >= 0 else None


class _Evaluation:
    def __init__(self, plant: Plant, lengths: Array, start: Equipment, rest: float, limits: Limits) -> None:
        self.plant, self.best, self.rest, self.limits = plant, start, rest, limits
        self.clock = Clock(limits.seconds - plant.terms.size * SECONDS_PER_CHOICE / 4)
        self.offers = offers = offers_for(plant, lengths)
        self.bound = -np.inf
        self.spans = [slice(first, end) for first, end in plant.periods[["first_flow", "end_flow"]].tolist()]
        self.packings: dict[tuple[int, ...], Packing] = {}

        busiest = np.zeros(plant.prices.shape)
        np.add.at(busiest, flow_periods(plant), offers.load * (offers.cost < NEVER))
        self.most = np.maximum(needed(busiest), start.in_use)

    def _build_master(self) -> None:
        plant, offers, start = self.plant, self.offers, self.best
        self.master = lean_model()
        self.fleet = FleetModel(self.master, plant, self.most)
        self.master.setObjective(self.fleet.cost + self.rest)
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
        beaten = self.bound >= min(self.limits.cutoff, NEVER)
        return beaten or self.clock.left <= 0 or is_within(self.cost, self.bound, self.limits.gap)

    def run(self) -> None:
        most = np.clip(self.most.max(axis=0), self.plant.devices["owned"], self.plant.devices["max_count"])
        if FleetGrid.suits(self.plant, most):
            self._search_grid(most)
        if not self._is_over():
            self._search_by_master()

    def _search_grid(self, most: Array) -> None:
        """Its bound lets a device be bought and idle at once, so it may leave a gap for the master."""
        offers = [period_offers(self.plant, self.offers, period) for period in range(len(self.spans))]
        grid = FleetGrid(self.plant, offers, most)
        in_use, rented = np.minimum(self.best.in_use, most), self.best.rented
        for turn in range(GRID_ROUNDS if self.limits.rounds is None else 10 * self.limits.rounds):
            if turn:
                if turn % CROP_ROUNDS == 1:
                    grid.crop(self.best.cost * (1 + 1e-9))
                cost, in_use, rented = grid.cheapest()
                self.bound = max(self.bound, min(cost + self.rest, NEVER))
            known = len(self.packings)
            if self._is_over():
                return
            packings = self._packings(in_use)
            # A fleet that comes up again is worth SCIP's time.
            is_new = len(self.packings) > known
            if turn and not is_new and not self._tighten(packings):
                return
            for period, packing in packings.items():
                grid.tell_prices(period, packing.prices[None])
                grid.tell_bound(period, in_use[period], packing.bound)
            self._adopt(packings, in_use, rented)

    def _search_by_master(self) -> None:
        self._build_master()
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
        packings = self._packings(in_use)
        worked = self._tighten(packings)
        for period, packing in packings.items():
            worked |= self._tell_master(period, packing)
        self._adopt(packings, in_use, rented)
        return worked

    def _tighten(self, packings: dict[int, Packing]) -> bool:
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
        return worked

    def _adopt(self, packings: dict[int, Packing], in_use: Array, rented: Array) -> None:
        carrier = self.best.carrier.copy()
        for period, packing in packings.items():
            carrier[self.spans[period]] = packing.carrier
        self.best = cheaper_of(self.plant, self.offers, self.best, Equipment(carrier, in_use, rented))

    def _packings(self, in_use: Array) -> dict[int, Packing]:
        return {
            period: self._packing(period, in_use[period])
            for period, span in enumerate(self.spans)
            if span.stop > span.start and self.clock.left > 0
        }

    def _packing(self, period: int, in_use: Array) -> Packing:
        key = (period, *in_use.tolist())
        if key not in self.packings:
            offers = period_offers(self.plant, self.offers, period)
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
