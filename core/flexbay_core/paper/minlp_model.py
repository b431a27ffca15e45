"""The published MINLP, equations (1) to (35). Its fleet part, (4) and (30) to (32), is `FleetModel`."""

import itertools
from collections.abc import Callable
from typing import Any

import numpy as np
from pyscipopt import Model, quicksum

from flexbay_core.fleet.account import devices_needed
from flexbay_core.fleet.exact.fleet_model import FleetModel
from flexbay_core.geometry.tolerances import SHAPE_TOLERANCE
from flexbay_core.model.data import ProblemData, flow_periods
from flexbay_core.model.units import USUAL_COST, USUAL_SIDE, factor_into_range, rescaled, rough_handling_cost
from flexbay_core.runtime.arrays import INFINITY
from flexbay_core.runtime.scip import Timer

# A model that is built within this time is finished, whatever the limit.
FREE_SECONDS = 0.1


class OutOfTimeError(Exception):
    """The model cannot be built and solved in the time that is left."""


class PeriodModel:
    """One period's geometry, (9) to (22). The variables' domains are (34) and (35)."""

    def __init__(self, model: Model, data: ProblemData, period: int, check_time: Callable[[], None]) -> None:
        self._check_time = check_time
        self.model = model
        self.floor_width = data.width * (1 + SHAPE_TOLERANCE)
        self.floor_height = data.height
        spaces = data.spaces[period]
        self.present: list[int] = np.flatnonzero(spaces["area"]).tolist()
        self.bays = range(min(data.periods["max_bays"][period], len(self.present)))
        self.area = spaces["area"].tolist()
        self.shortest = spaces["min_width"].tolist()
        self.longest = spaces["max_width"].tolist()
        cells = list(itertools.product(self.present, self.bays))

        self.in_bay = {cell: model.addVar(vtype="B") for cell in cells}  # z
        self.is_used = [model.addVar(vtype="B") for _ in self.bays]  # m
        self.is_above = {
            pair: model.addVar(vtype="B") for pair in itertools.permutations(self.present, 2)
        }  # s
        self.bay_width = [model.addVar(ub=self.floor_width) for _ in self.bays]  # w
        self.height_in_bay = {cell: model.addVar(ub=data.height) for cell in cells}  # h
        self.height = {department: model.addVar(ub=data.height) for department in self.present}  # l^y
        self.x = {department: model.addVar(ub=self.floor_width) for department in self.present}
        self.y = {department: model.addVar(ub=data.height) for department in self.present}
        for dock in range(len(spaces), data.current_layout.shape[1]):
            self.x[dock], self.y[dock] = data.current_layout[:2, dock].tolist()
        self._widths()
        self._heights()
        self._order()
        for priority, variables in ((30, self.in_bay), (20, self.is_above)):
            for variable in variables.values():
                model.chgVarBranchPriority(variable, priority)

    def _widths(self) -> None:
        add = self.model.addCons
        across = self.floor_width
        for department in self.present:
            add(quicksum(self.in_bay[department, bay] for bay in self.bays) == 1)  # (9)
        for bay, width in enumerate(self.bay_width):
            area = quicksum(
                self.area[department] * self.in_bay[department, bay] for department in self.present
            )
            add(width * self.floor_height == area)  # (10)
            self._check_time()
            centre = quicksum(self.bay_width[: bay + 1]) - 0.5 * width
            for department in self.present:
                inside = self.in_bay[department, bay]
                add(width >= self.shortest[department] * inside)  # (11)
                add(width <= min(self.longest[department], across) + across * (1 - inside))  # (11)
                add(self.x[department] >= centre - across * (1 - inside))  # (12)
                add(self.x[department] <= centre + across * (1 - inside))  # (13)
        # Not in the paper: empty bays come last, which spares SCIP layouts that differ in nothing else.
        for earlier, later in itertools.pairwise(self.is_used):
            add(earlier >= later)

    def _heights(self) -> None:
        add = self.model.addCons
        heights = self.height_in_bay
        tallest = {
            department: min(self.longest[department], self.floor_height) for department in self.present
        }
        for bay in self.bays:
            self._check_time()
            for first, second in itertools.combinations(self.present, 2):
                difference = heights[first, bay] / self.area[first] - heights[second, bay] / self.area[second]
                apart = 2 - self.in_bay[first, bay] - self.in_bay[second, bay]
                limit = max(tallest[first] / self.area[first], tallest[second] / self.area[second])
                add(difference - limit * apart <= 0)  # (14)
                add(difference + limit * apart >= 0)  # (15)
            filled = quicksum(heights[department, bay] for department in self.present)
            add(filled == self.floor_height * self.is_used[bay])  # (16)
            for department in self.present:
                lowest = max(self.shortest[department], self.area[department] / self.floor_width)
                add(heights[department, bay] >= lowest * self.in_bay[department, bay])  # (17)
                add(heights[department, bay] <= tallest[department] * self.in_bay[department, bay])  # (17)
        for department in self.present:
            add(quicksum(heights[department, bay] for bay in self.bays) == self.height[department])  # (18)

    def _order(self) -> None:
        add = self.model.addCons
        y = self.y
        height = self.height
        for (first, second), is_above in self.is_above.items():
            top = y[second] + 0.5 * height[second]
            add(y[first] - 0.5 * height[first] >= top - self.floor_height * (1 - is_above))  # (19)
        for first, second in itertools.combinations(self.present, 2):
            self._check_time()
            stacked = self.is_above[first, second] + self.is_above[second, first]
            add(stacked <= 1)  # (20)
            for bay in self.bays:
                add(stacked >= self.in_bay[first, bay] + self.in_bay[second, bay] - 1)  # (21)
                # Not in the paper: departments in different bays have no order to branch on.
                add(stacked <= 1 - self.in_bay[first, bay] + self.in_bay[second, bay])
        for department in self.present:
            add(y[department] >= 0.5 * height[department])  # (22)
            add(y[department] <= self.floor_height - 0.5 * height[department])  # (22)

    def keep_apart(self, first: int, second: int, along_x: Any, along_y: Any) -> None:
        """Not in the paper: implied least distances. Without them, the relaxation merges all centres."""
        add = self.model.addCons
        stacked = self.is_above[first, second] + self.is_above[second, first]
        widths, heights = (
            sum(
                max(self.shortest[department], self.area[department] / other_side)
                for department in (first, second)
            )
            for other_side in (self.floor_height, self.floor_width)
        )
        add(along_x >= widths / 2 * (1 - stacked))
        add(along_y >= heights / 2 * stacked)
        add(along_y >= 0.5 * (self.height[first] + self.height[second]) - self.floor_height * (1 - stacked))


class Minlp:
    """The model has its own units: its costs are `money` times the plant's. Raises OutOfTimeError."""

    def __init__(self, model: Model, data: ProblemData, timer: Timer) -> None:
        side = data.longer_side
        cost = rough_handling_cost(data, side / 4) + np.abs(data.rated_pairs["weight"]).sum() * side / 4
        self.money = factor_into_range(cost or data.spaces["move_fixed_cost"].max(), USUAL_COST)
        data = rescaled(data, factor_into_range(side, USUAL_SIDE), self.money)
        self.data = data
        self.model = model
        self._timer = timer
        self.periods = [
            PeriodModel(model, data, period, self._check_time) for period in range(len(data.periods))
        ]
        self.carries = np.empty(data.terms.shape, object)  # y
        terms = data.terms
        longest_minutes = terms["fixed_minutes"] + terms["minutes_per_length"] * (data.width + data.height)
        busiest = np.zeros(data.device_costs.shape)
        np.add.at(busiest, flow_periods(data), longest_minutes)
        self.fleet = FleetModel(model, data, devices_needed(busiest / data.periods["minutes"][:, None]))
        handling = quicksum(self._handling(period) for period in range(len(self.periods)))
        moving = quicksum(self._rearrangement(period) for period in range(1, len(self.periods)))
        model.setObjective(handling + moving + self.fleet.cost + self._closeness())  # (1)

    def _check_time(self) -> None:
        """SCIP needs about as long again to take the model in and to free it."""
        spent = self._timer.seconds - self._timer.seconds_left
        if spent > max(self._timer.seconds / 2, FREE_SECONDS):
            raise OutOfTimeError

    def _absolute_difference(
        self, first: Any, second: Any, limit: float, *, is_rewarded: bool = False
    ) -> Any:
        """Return the distance between two coordinates, as the sum of its positive and negative parts."""
        positive = self.model.addVar(ub=limit)
        negative = self.model.addVar(ub=limit)
        self.model.addCons(positive - negative == first - second)
        if is_rewarded:
            self.model.addConsSOS1([positive, negative])
        return positive + negative

    def _closeness(self) -> Any:
        """Not in the paper: the rated pairs."""
        costs = []
        for period, first, second, weight, base in self.data.rated_pairs.tolist():
            bays = self.periods[period]
            along_x = self._absolute_difference(
                bays.x[first], bays.x[second], self.data.width, is_rewarded=weight < 0
            )
            along_y = self._absolute_difference(
                bays.y[first], bays.y[second], self.data.height, is_rewarded=weight < 0
            )
            bays.keep_apart(first, second, along_x, along_y)
            costs.append(base + weight * (along_x + along_y))
        return quicksum(costs)

    def _handling(self, period: int) -> Any:
        model = self.model
        data = self.data
        bays = self.periods[period]
        span = data.periods[period]
        devices = range(len(data.devices))
        distances: dict[tuple[int, int], Any] = {}
        costs: list[Any] = []
        work: list[list[Any]] = [[] for _ in devices]
        for flow in range(span["first_flow"], span["end_flow"]):
            self._check_time()
            source, target, _, weight = data.flows[flow].item()
            first, second = pair = min(source, target), max(source, target)
            if pair not in distances:
                along_x = self._absolute_difference(bays.x[first], bays.x[second], data.width)  # (5)
                along_y = self._absolute_difference(bays.y[first], bays.y[second], data.height)  # (6)
                if second in bays.height:
                    bays.keep_apart(first, second, along_x, along_y)
                distances[pair] = model.addVar(ub=data.width + data.height)
                model.addCons(distances[pair] == along_x + along_y)
            if not devices:
                costs.append(weight * distances[pair])  # (2)
                continue
            driven = [model.addVar(ub=data.width + data.height) for _ in devices]
            for device in devices:
                allowed, cost_per_length, fixed_minutes, minutes_per_length = data.terms[flow, device].item()
                carries = self.carries[flow, device] = model.addVar(vtype="B", ub=allowed)
                model.addCons(driven[device] == distances[pair] * carries)  # the product d·y of (2) and (29)
                costs.append(cost_per_length * driven[device])  # (2), with the y that the paper leaves out
                work[device].append(fixed_minutes * carries + minutes_per_length * driven[device])
            model.addCons(quicksum(self.carries[flow]) == 1)  # (33)
            # (33) times d is implied, and gives a tighter relaxation.
            model.addCons(quicksum(driven) == distances[pair])
        for device in devices:
            load = quicksum(work[device]) / float(span["minutes"])
            model.addCons(load <= self.fleet.in_use[period, device])  # (29)
        return quicksum(costs)

    def _rearrangement(self, period: int) -> Any:
        model = self.model
        data = self.data
        now = self.periods[period]
        before = self.periods[period - 1]
        costs = []
        moves = []
        for department in sorted(set(now.present) & set(before.present)):
            # (23) to (28) miss a change of width alone, which is the same as a change of area.
            resized = (
                abs(now.area[department] - before.area[department]) > SHAPE_TOLERANCE * now.area[department]
            )
            moved = model.addVar(vtype="B", lb=int(resized))  # r
            moves.append(moved)
            for new, old, limit in (
                (now.x[department], before.x[department], data.width),  # (23), (24)
                (now.y[department], before.y[department], data.height),  # (25), (26)
                (now.height[department], before.height[department], data.height),  # (27), (28)
            ):
                model.addCons(new - old <= limit * moved)
                model.addCons(old - new <= limit * moved)
            along_x = self._absolute_difference(now.x[department], before.x[department], data.width)  # (7)
            along_y = self._absolute_difference(now.y[department], before.y[department], data.height)  # (8)
            space = data.spaces[period, department]
            fixed = float(space["move_fixed_cost"])
            per_length = float(space["move_distance_cost"])
            costs.append(fixed * moved + per_length * (along_x + along_y))  # (3)
        if data.periods["max_moves"][period] < len(moves):
            model.addCons(quicksum(moves) <= int(data.periods["max_moves"][period]))
        if costs and data.periods["max_rearrangement"][period] < INFINITY:
            model.addCons(quicksum(costs) <= float(data.periods["max_rearrangement"][period]))
        return quicksum(costs)
