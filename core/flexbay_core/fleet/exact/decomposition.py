"""Chooses devices and fleet for a fixed layout, and proves a lower bound.

With the distances known, the model is linear, and only the fleet sizes link its periods. So it is split. A
*master* model has whole devices but lets flows split, which is quick and gives a tight bound. For the fleet
that it picks, a *subproblem* assigns each period's whole flows. What that proves goes back into the master as
a cut, until the gap is closed. Few flows and small fleets try a `FleetTable` as the master first.
"""

import itertools
from dataclasses import replace

import numpy as np
from pyscipopt import quicksum

from flexbay_core.fleet import tuning
from flexbay_core.fleet.account import Equipment, cheaper_equipment, devices_needed
from flexbay_core.fleet.exact.assignment_model import AssignmentModel
from flexbay_core.fleet.exact.fleet_model import FleetModel
from flexbay_core.fleet.exact.fleet_table import FleetTable
from flexbay_core.fleet.exact.subproblem import Subproblem
from flexbay_core.fleet.offers import DeviceCounts, offers_for, period_offers
from flexbay_core.model.data import FlowDistances, ProblemData, flow_periods, flows_in
from flexbay_core.model.units import (
    USUAL_COST,
    factor_into_range,
    rescaled,
    rough_handling_cost,
    scaled_amount,
)
from flexbay_core.runtime.arrays import INFINITY
from flexbay_core.runtime.scip import NO_NODE_LIMIT, Limits, Timer, is_within_gap, lean_model, solve


def solve_assignment(
    data: ProblemData, distances: FlowDistances, start: Equipment, layout_cost: float, limits: Limits
) -> tuple[Equipment, float | None]:
    """Return equipment that costs no more than `start`, and the bound that was proved, if any.

    The bound and the limits are on the whole plan, with its `layout_cost`. A cost of INFINITY says that no
    fleet within the limits was found. A bound of INFINITY says that there is none.
    """
    if not data.terms.size:
        return start, start.cost + layout_cost
    if data.terms.size * tuning.SECONDS_PER_CHOICE > limits.seconds:
        return start, None
    rough_cost = start.cost if start.cost < INFINITY else rough_handling_cost(data, distances)
    money = factor_into_range(rough_cost, USUAL_COST)
    search = _Decomposition(
        rescaled(data, 1, money),
        distances,
        start._replace(cost=scaled_amount(start.cost, money)),
        layout_cost * money,
        replace(limits, cutoff=scaled_amount(limits.cutoff, money)),
    )
    search.run()
    best = search.best._replace(cost=scaled_amount(search.best.cost, 1 / money))
    bound = scaled_amount(min(search.bound, search.cost), 1 / money)
    return best, bound if bound >= 0 else None


class _Decomposition:
    def __init__(
        self,
        data: ProblemData,
        distances: FlowDistances,
        start: Equipment,
        layout_cost: float,
        limits: Limits,
    ) -> None:
        self.data = data
        self.best = start
        self.layout_cost = layout_cost
        self.limits = limits
        self.timer = Timer(limits.seconds - data.terms.size * tuning.SECONDS_PER_CHOICE / 4)
        self.offers = offers_for(data, distances)
        self.bound = -np.inf
        self.period_flows = [flows_in(data, period) for period in range(len(data.periods))]
        # By period and fleet.
        self.subproblems: dict[tuple[int, ...], Subproblem] = {}
        largest_loads = np.zeros(data.device_costs.shape)
        np.add.at(largest_loads, flow_periods(data), self.offers.load * (self.offers.cost < INFINITY))
        self.busiest = np.maximum(devices_needed(largest_loads), start.in_use)

    @property
    def cost(self) -> float:
        return self.best.cost + self.layout_cost

    def _is_over(self) -> bool:
        if self.bound >= min(self.limits.cutoff, INFINITY) or self.timer.seconds_left <= 0:
            return True
        return is_within_gap(self.cost, self.bound, self.limits.gap)

    def run(self) -> None:
        devices = self.data.devices
        largest = np.clip(self.busiest.max(axis=0), devices["owned"], devices["max_count"])
        if FleetTable.suits(self.data, largest):
            self._search_by_table(largest)
        if not self._is_over():
            self._search_by_master()

    def _search_by_table(self, largest: DeviceCounts) -> None:
        """The table lets a device be bought and idle at once, so it may leave a gap for the master model."""
        offers = [period_offers(self.data, self.offers, period) for period in range(len(self.period_flows))]
        table = FleetTable(self.data, offers, largest)
        in_use = np.minimum(self.best.in_use, largest)
        rented = self.best.rented
        rounds = tuning.TABLE_ROUNDS if self.limits.rounds is None else 10 * self.limits.rounds
        for round_number in range(rounds):
            if round_number:
                if round_number % tuning.ROUNDS_PER_CROP == 1:
                    table.crop(self.best.cost * (1 + 1e-9))
                cost, in_use, rented = table.cheapest()
                self.bound = max(self.bound, min(cost + self.layout_cost, INFINITY))
            if self._is_over():
                return
            known_count = len(self.subproblems)
            subproblems = self._subproblems_of(in_use)
            # A fleet that comes up again is worth SCIP's time.
            is_repeated = round_number > 0 and len(self.subproblems) == known_count
            if is_repeated and not self._tighten(subproblems):
                return
            for period, subproblem in subproblems.items():
                table.bound_by_prices(period, subproblem.time_prices[None])
                table.bound_smaller_fleets(period, in_use[period], subproblem.bound)
            self._consider(subproblems, in_use, rented)

    def _search_by_master(self) -> None:
        self._build_master()
        for _ in range(self.limits.rounds) if self.limits.rounds else itertools.count():
            fleet = self._solve_master()
            if fleet is None or self._is_over():
                return
            in_use, rented = fleet
            subproblems = self._subproblems_of(in_use)
            has_progressed = self._tighten(subproblems)
            for period, subproblem in subproblems.items():
                has_progressed |= self._add_cut(period, subproblem)
            self._consider(subproblems, in_use, rented)
            if not has_progressed:
                return

    def _build_master(self) -> None:
        self.master = lean_model()
        self.fleet = FleetModel(self.master, self.data, self.busiest)
        self.master.setObjective(self.fleet.cost + self.layout_cost)
        self.assignments = [
            AssignmentModel(
                self.master,
                period_offers(self.data, self.offers, period),
                self.best.carriers[flows],
                self.offers.cost[flows] < INFINITY,
                self.fleet.in_use[period],
            )
            for period, flows in enumerate(self.period_flows)
        ]

    def _solve_master(self) -> tuple[DeviceCounts, DeviceCounts] | None:
        """Raise the bound, and return the devices in use and rented if the master has a solution."""
        master = self.master
        cutoff = min(self.cost, self.limits.cutoff)
        if cutoff < INFINITY:
            master.setObjlimit(cutoff)
        if self.cost < INFINITY:
            master.setParam("limits/dual", self.cost * (1 - self.limits.gap))
        nodes = tuning.MASTER_NODES if self.limits.rounds else NO_NODE_LIMIT
        solve(master, self.timer.seconds_left, gap=self.limits.gap / 20, nodes=nodes)
        self.bound = max(self.bound, cutoff if master.getStatus() == "infeasible" else master.getDualbound())
        fleet = self.fleet.read(master) if master.getNSols() else None
        master.freeTransform()
        return fleet

    def _tighten(self, subproblems: dict[int, Subproblem]) -> bool:
        """Work on the subproblems until their gaps fit the whole gap. Return whether any needed work."""
        scale = self.cost if self.cost < INFINITY else max(self.bound, 0.0)
        allowed_gap = 0.9 * self.limits.gap * scale
        has_worked = False
        for subproblem in subproblems.values():
            open_gap = sum(other.cost - other.bound for other in subproblems.values())
            if self.timer.seconds_left <= 0 or (has_worked and open_gap <= allowed_gap):
                break
            if subproblem.cost - subproblem.bound > allowed_gap / len(subproblems) + 1e-10 * scale:
                subproblem.tighten(allowed_gap / len(subproblems))
                has_worked = True
        return has_worked

    def _consider(
        self, subproblems: dict[int, Subproblem], in_use: DeviceCounts, rented: DeviceCounts
    ) -> None:
        carriers = self.best.carriers.copy()
        for period, subproblem in subproblems.items():
            carriers[self.period_flows[period]] = subproblem.carriers
        self.best = cheaper_equipment(self.data, self.offers, self.best, Equipment(carriers, in_use, rented))

    def _subproblems_of(self, in_use: DeviceCounts) -> dict[int, Subproblem]:
        """Return the subproblems of the periods that have flows, as far as there is time."""
        subproblems = {}
        for period, flows in enumerate(self.period_flows):
            if flows.start == flows.stop or self.timer.seconds_left <= 0:
                continue
            key = (period, *in_use[period].tolist())
            if key not in self.subproblems:
                offers = period_offers(self.data, self.offers, period)
                self.subproblems[key] = Subproblem(
                    offers, in_use[period], self.best.carriers[flows], self.timer
                )
            subproblems[period] = self.subproblems[key]
        return subproblems

    def _add_cut(self, period: int, subproblem: Subproblem) -> bool:
        """Tell the master that the period costs at least the bound, unless some type has more devices."""
        if subproblem.bound <= subproblem.bound_in_master:
            return False
        subproblem.bound_in_master = subproblem.bound
        master = self.master
        has_more = []
        for variable, count in zip(self.fleet.in_use[period], subproblem.in_use.tolist(), strict=True):
            has_more.append(master.addVar(vtype="B"))
            master.addCons(variable >= (count + 1) * has_more[-1])
        if subproblem.bound >= INFINITY / 2:
            master.addCons(quicksum(has_more) >= 1)
        else:
            largest_gain = max(subproblem.bound - float(subproblem.offers.cost.min(axis=1).sum()), 0.0)
            master.addCons(
                self.assignments[period].cost() + largest_gain * quicksum(has_more) >= subproblem.bound
            )
        return True
