"""The published MINLP, equations (1) to (35). Its fleet part, (4) and (30) to (32), is `FleetModel`."""

import itertools
from collections.abc import Callable
from typing import Any

import numpy as np
from pyscipopt import Model, quicksum

from flexbay_core.fleet.account import needed
from flexbay_core.fleet.fleet_model import FleetModel
from flexbay_core.model.plant import TOLERANCE, Plant, flow_periods
from flexbay_core.model.units import USUAL_COST, USUAL_SIDE, factor_for, least_handling, rescaled
from flexbay_core.runtime.arrays import NEVER
from flexbay_core.runtime.scip import Clock

# A model that is built within this time is finished, whatever the limit.
ANY_SECONDS = 0.1


class OutOfTimeError(Exception):
    """The model cannot be built and solved in the time that is left."""


class PeriodModel:
    """One period's geometry, (9) to (22). The variables' domains are (34) and (35)."""

    def __init__(self, model: Model, plant: Plant, period: int, check_time: Callable[[], None]) -> None:
        self._check_time = check_time
        self.model, self.floor_width, self.floor_height = model, plant.width * (1 + TOLERANCE), plant.height
        spaces = plant.spaces[period]
        self.present: list[int] = np.flatnonzero(spaces["area"]).tolist()
        self.bays = range(min(plant.periods["max_bays"][period], len(self.present)))
        self.area = spaces["area"].tolist()
        self.shortest, self.longest = spaces["min_width"].tolist(), spaces["max_width"].tolist()
        cells = list(itertools.product(self.present, self.bays))

        self.in_bay = {cell: model.addVar(vtype="B") for cell in cells}  # z
        self.used = [model.addVar(vtype="B") for _ in self.bays]  # m
        self.above = {pair: model.addVar(vtype="B") for pair in itertools.permutations(self.present, 2)}  # s
        self.bay_width = [model.addVar(ub=self.floor_width) for _ in self.bays]  # w
        self.height_in_bay = {cell: model.addVar(ub=plant.height) for cell in cells}  # h
        self.height = {each: model.addVar(ub=plant.height) for each in self.present}  # l^y
        self.x = {each: model.addVar(ub=self.floor_width) for each in self.present}
        self.y = {each: model.addVar(ub=plant.height) for each in self.present}
        for dock in range(len(spaces), plant.today.shape[1]):
            self.x[dock], self.y[dock] = plant.today[:2, dock].tolist()
        self._widths()
        self._heights()
        self._order()
        for priority, variables in ((30, self.in_bay), (20, self.above)):
            for variable in variables.values():
                model.chgVarBranchPriority(variable, priority)

    def _widths(self) -> None:
        add, across = self.model.addCons, self.floor_width
        for each in self.present:
            add(quicksum(self.in_bay[each, bay] for bay in self.bays) == 1)  # (9)
        for bay, width in enumerate(self.bay_width):
            area = quicksum(self.area[each] * self.in_bay[each, bay] for each in self.present)
            add(width * self.floor_height == area)  # (10)
            self._check_time()
            centre = quicksum(self.bay_width[: bay + 1]) - 0.5 * width
            for each in self.present:
                inside = self.in_bay[each, bay]
                add(width >= self.shortest[each] * inside)  # (11)
                add(width <= min(self.longest[each], across) + across * (1 - inside))  # (11)
                add(self.x[each] >= centre - across * (1 - inside))  # (12)
                add(self.x[each] <= centre + across * (1 - inside))  # (13)
        # Not in the paper: empty bays come last, which spares SCIP layouts that differ in nothing else.
        for earlier, later in itertools.pairwise(self.used):
            add(earlier >= later)

    def _heights(self) -> None:
        add, tall = self.model.addCons, self.height_in_bay
        tallest = {each: min(self.longest[each], self.floor_height) for each in self.present}
        for bay in self.bays:
            self._check_time()
            for one, two in itertools.combinations(self.present, 2):
                difference = tall[one, bay] / self.area[one] - tall[two, bay] / self.area[two]
                apart = 2 - self.in_bay[one, bay] - self.in_bay[two, bay]
                most = max(tallest[one] / self.area[one], tallest[two] / self.area[two])
                add(difference - most * apart <= 0)  # (14)
                add(difference + most * apart >= 0)  # (15)
            add(
                quicksum(tall[each, bay] for each in self.present) == self.floor_height * self.used[bay]
            )  # (16)
            for each in self.present:
                lowest = max(self.shortest[each], self.area[each] / self.floor_width)
                add(tall[each, bay] >= lowest * self.in_bay[each, bay])  # (17)
                add(tall[each, bay] <= tallest[each] * self.in_bay[each, bay])  # (17)
        for each in self.present:
            add(quicksum(tall[each, bay] for bay in self.bays) == self.height[each])  # (18)

    def _order(self) -> None:
        add, y, height = self.model.addCons, self.y, self.height
        for (one, two), above in self.above.items():
            add(
                y[one] - 0.5 * height[one] >= y[two] + 0.5 * height[two] - self.floor_height * (1 - above)
            )  # (19)
        for one, two in itertools.combinations(self.present, 2):
            self._check_time()
            stacked = self.above[one, two] + self.above[two, one]
            add(stacked <= 1)  # (20)
            for bay in self.bays:
                add(stacked >= self.in_bay[one, bay] + self.in_bay[two, bay] - 1)  # (21)
                # Not in the paper: departments in different bays have no order to branch on.
                add(stacked <= 1 - self.in_bay[one, bay] + self.in_bay[two, bay])
        for each in self.present:
            add(y[each] >= 0.5 * height[each])  # (22)
            add(y[each] <= self.floor_height - 0.5 * height[each])  # (22)

    def keep_apart(self, one: int, two: int, along_x: Any, along_y: Any) -> None:
        """Not in the paper: implied least distances; without them the relaxation merges all centres."""
        add, stacked = self.model.addCons, self.above[one, two] + self.above[two, one]
        widths, heights = (
            sum(max(self.shortest[each], self.area[each] / other_side) for each in (one, two))
            for other_side in (self.floor_height, self.floor_width)
        )
        add(along_x >= widths / 2 * (1 - stacked))
        add(along_y >= heights / 2 * stacked)
        add(along_y >= 0.5 * (self.height[one] + self.height[two]) - self.floor_height * (1 - stacked))


class Minlp:
    """The model has its own units: its costs are `money` times the plant's. Raises OutOfTimeError."""

    def __init__(self, model: Model, plant: Plant, clock: Clock) -> None:
        side, moves = max(plant.width, plant.height), plant.spaces["move_fixed_cost"]
        cost = least_handling(plant, side / 4) + np.abs(plant.ties["weight"]).sum() * side / 4
        self.money, self._clock = factor_for(cost or moves.max(), USUAL_COST), clock
        self.model, self.plant = model, (plant := rescaled(plant, factor_for(side, USUAL_SIDE), self.money))
        self.periods = [
            PeriodModel(model, plant, period, self._check_time) for period in range(len(plant.periods))
        ]
        self.carries = np.empty(plant.terms.shape, object)  # y
        terms, period_of = plant.terms, flow_periods(plant)
        busiest = np.zeros(plant.prices.shape)
        np.add.at(
            busiest,
            period_of,
            terms["fixed_minutes"] + terms["minutes_per_length"] * (plant.width + plant.height),
        )
        self.fleet = FleetModel(model, plant, needed(busiest / plant.periods["minutes"][:, None]))
        handling = quicksum(self._handling(period) for period in range(len(self.periods)))
        moving = quicksum(self._rearrangement(period) for period in range(1, len(self.periods)))
        model.setObjective(handling + moving + self.fleet.cost + self._closeness())  # (1)

    def _check_time(self) -> None:
        """SCIP needs about as long again to take the model in and to free it."""
        if (
            self._clock.left < self._clock.seconds / 2
            and self._clock.seconds - self._clock.left > ANY_SECONDS
        ):
            raise OutOfTimeError

    def _apart(self, one: Any, two: Any, most: float, *, is_rewarded: bool = False) -> Any:
        """Return the distance between two coordinates, as the sum of its positive and negative parts."""
        more, less = self.model.addVar(ub=most), self.model.addVar(ub=most)
        self.model.addCons(more - less == one - two)
        if is_rewarded:
            self.model.addConsSOS1([more, less])
        return more + less

    def _closeness(self) -> Any:
        """Not in the paper: the rated pairs."""
        costs = []
        for period, one, two, weight, base in self.plant.ties.tolist():
            bays = self.periods[period]
            along_x = self._apart(bays.x[one], bays.x[two], self.plant.width, is_rewarded=weight < 0)
            along_y = self._apart(bays.y[one], bays.y[two], self.plant.height, is_rewarded=weight < 0)
            bays.keep_apart(one, two, along_x, along_y)
            costs.append(base + weight * (along_x + along_y))
        return quicksum(costs)

    def _handling(self, period: int) -> Any:
        model, plant, bays = self.model, self.plant, self.periods[period]
        span, devices = plant.periods[period], range(plant.prices.shape[1])
        lengths: dict[tuple[int, int], Any] = {}
        costs: list[Any] = []
        work: list[list[Any]] = [[] for _ in devices]
        for flow in range(span["first_flow"], span["end_flow"]):
            self._check_time()
            source, target, _, weight = plant.flows[flow].item()
            one, two = pair = min(source, target), max(source, target)
            if pair not in lengths:
                along_x = self._apart(bays.x[one], bays.x[two], plant.width)  # (5)
                along_y = self._apart(bays.y[one], bays.y[two], plant.height)  # (6)
                if two in bays.height:
                    bays.keep_apart(one, two, along_x, along_y)
                lengths[pair] = model.addVar(ub=plant.width + plant.height)
                model.addCons(lengths[pair] == along_x + along_y)
            if not devices:
                costs.append(weight * lengths[pair])  # (2)
                continue
            driven = [model.addVar(ub=plant.width + plant.height) for _ in devices]
            for device in devices:
                allowed, cost_per_length, fixed_minutes, minutes_per_length = plant.terms[flow, device].item()
                carries = self.carries[flow, device] = model.addVar(vtype="B", ub=allowed)
                model.addCons(driven[device] == lengths[pair] * carries)  # the product d·y of (2) and (29)
                costs.append(cost_per_length * driven[device])  # (2), with the y that the paper leaves out
                work[device].append(fixed_minutes * carries + minutes_per_length * driven[device])
            model.addCons(quicksum(self.carries[flow]) == 1)  # (33)
            model.addCons(
                quicksum(driven) == lengths[pair]
            )  # (33) times d: implied, and a tighter relaxation
        for device in devices:
            model.addCons(
                quicksum(work[device]) / float(span["minutes"]) <= self.fleet.in_use[period, device]
            )  # (29)
        return quicksum(costs)

    def _rearrangement(self, period: int) -> Any:
        model, plant, now, before = self.model, self.plant, self.periods[period], self.periods[period - 1]
        costs, moves = [], []
        for each in sorted(set(now.present) & set(before.present)):
            # (23) to (28) miss a change of width alone, which is the same as a change of area.
            resized = abs(now.area[each] - before.area[each]) > TOLERANCE * now.area[each]
            moved = model.addVar(vtype="B", lb=int(resized))  # r
            moves.append(moved)
            for new, old, most in (
                (now.x[each], before.x[each], plant.width),  # (23), (24)
                (now.y[each], before.y[each], plant.height),  # (25), (26)
                (now.height[each], before.height[each], plant.height),  # (27), (28)
            ):
                model.addCons(new - old <= most * moved)
                model.addCons(old - new <= most * moved)
            along_x = self._apart(now.x[each], before.x[each], plant.width)  # (7)
            along_y = self._apart(now.y[each], before.y[each], plant.height)  # (8)
            space = plant.spaces[period, each]
            fixed, per_length = float(space["move_fixed_cost"]), float(space["move_distance_cost"])
            costs.append(fixed * moved + per_length * (along_x + along_y))  # (3)
        if plant.periods["max_moves"][period] < len(moves):
            model.addCons(quicksum(moves) <= int(plant.periods["max_moves"][period]))
        if costs and plant.periods["max_rearrangement"][period] < NEVER:
            model.addCons(quicksum(costs) <= float(plant.periods["max_rearrangement"][period]))
        return quicksum(costs)
