"""The optimum of a few machines with their devices, as one MILP. It shares no code with the product.

It knows docks, obstacles, moves, forbidden devices, and the costs of buying and operating. Distances are
rectilinear.
"""

import itertools
import math
from typing import NamedTuple

from pyscipopt import Model, quicksum

from tests.support.audit import at


class Optimum(NamedTuple):
    cost: float  # infinite if there is no plan
    boxes: list  # for each period, {name: (centre x, centre y, width, height)}
    minutes: list  # for each period, the working time of each type


def solve_machines(instance, *, with_fleet=True, boxes=None):
    """Without the fleet, devices cost nothing and have no limit. Given `boxes` keep their places."""
    milp = _Milp(instance, with_fleet, boxes)
    milp.model.optimize()
    if milp.model.getStatus() == "infeasible":
        return Optimum(math.inf, [], [])
    assert milp.model.getStatus() in ("optimal", "gaplimit")
    value = milp.model.getVal
    return Optimum(
        milp.model.getObjVal(),
        [{name: tuple(map(value, box)) for name, box in of_period.items()} for of_period in milp.boxes],
        [[value(minutes) for minutes in of_period] for of_period in milp.minutes],
    )


class _Milp:
    def __init__(self, instance, with_fleet, given_boxes):
        self.instance = instance
        self.model = Model()
        self.model.hideOutput()
        self.model.setParams({"limits/gap": 1e-6, "numerics/feastol": 1e-8, "separating/maxroundsroot": 3})
        self.size = instance.floor.width + instance.floor.height
        self.costs = []
        self.boxes = []
        self.minutes = []
        for period in range(len(instance.periods)):
            self.boxes.append({machine.name: self._box(machine) for machine in instance.departments})
            self._keep_apart(period)
            self._price_moves(period)
            self.minutes.append(self._price_flows(period))
        for of_period, given in zip(self.boxes, given_boxes or [], strict=False):
            for name, box in of_period.items():
                for variable, value in zip(box, given[name], strict=True):
                    self.model.addCons(variable <= value + 1e-6)
                    self.model.addCons(variable >= value - 1e-6)
        if with_fleet:
            for index, device in enumerate(instance.devices):
                self._price_fleet(index, device)
        self.model.setObjective(quicksum(self.costs))

    def _binary(self):
        return self.model.addVar(vtype="B")

    def _box(self, machine):
        model = self.model
        x, y, width, height = (model.addVar() for _ in range(4))
        turning = 0 if machine.keep_orientation else self._binary() * (machine.height - machine.width)
        model.addCons(width == machine.width + turning)
        model.addCons(height == machine.height - turning)
        for centre, side, wall in (
            (x, width, self.instance.floor.width),
            (y, height, self.instance.floor.height),
        ):
            model.addCons(centre - side / 2 >= 0)
            model.addCons(centre + side / 2 <= wall)
        return x, y, width, height

    def _keep_apart(self, period):
        boxes = list(self.boxes[period].values())
        obstacles = map(_box_of, self.instance.obstacles)
        for first, second in (*itertools.combinations(boxes, 2), *itertools.product(boxes, obstacles)):
            choices = []
            for axis, sign in itertools.product((0, 1), (-1, 1)):
                choices.append(self._binary())
                gap = sign * (first[axis] - second[axis]) - (first[axis + 2] + second[axis + 2]) / 2
                self.model.addCons(gap >= -self.size * (1 - choices[-1]))
            self.model.addCons(quicksum(choices) == 1)

    def _absolute(self, difference):
        bound = self.model.addVar(ub=self.size)
        self.model.addCons(bound >= difference)
        self.model.addCons(bound >= -difference)
        return bound

    def _distance(self, first, second):
        return self._absolute(first[0] - second[0]) + self._absolute(first[1] - second[1])

    def _price_moves(self, period):
        before = {placement.department: _box_of(placement) for placement in self.instance.current_layout}
        if period:
            before = self.boxes[period - 1]
        for machine in self.instance.departments:
            if machine.name in before:
                old, new = before[machine.name], self.boxes[period][machine.name]
                distance = self._distance(old, new)
                moves = self._binary()
                self.model.addCons(distance + self._absolute(old[2] - new[2]) <= 2 * self.size * moves)
                self.costs.append(at(machine.move_fixed_cost, period) * moves)
                self.costs.append(at(machine.move_distance_cost, period) * distance)

    def _price_flows(self, period):
        """Return each type's working time."""
        model = self.model
        devices = self.instance.devices
        points = self.boxes[period] | {dock.name: (dock.x, dock.y) for dock in self.instance.docks}
        minutes = [[] for _ in devices]
        for flow in self.instance.periods[period].flows:
            forbidden = {terms.device for terms in flow.device_terms if terms.forbidden}
            choices = []
            lengths = []
            for device, of_device in zip(devices, minutes, strict=True):
                if device.name in forbidden:
                    continue
                choices.append(self._binary())
                lengths.append(model.addVar())
                model.addCons(lengths[-1] <= self.size * choices[-1])
                self.costs.append(at(device.transport_cost, period) * flow.amount * lengths[-1])
                trip = device.handling_minutes * choices[-1] + lengths[-1] / device.speed
                of_device.append(trip * flow.amount / device.capacity)
            model.addCons(quicksum(choices) == 1)
            model.addCons(quicksum(lengths) == self._distance(points[flow.source], points[flow.target]))
        totals = [model.addVar() for _ in devices]
        for total, of_device in zip(totals, minutes, strict=True):
            model.addCons(total == quicksum(of_device))
        return totals

    def _price_fleet(self, index, device):
        model = self.model
        held_before = device.owned
        for period, minutes in enumerate(self.minutes):
            count = model.addVar(vtype="I", ub=device.max_count if device.HasField("max_count") else None)
            model.addCons(minutes[index] / (self.instance.periods[period].working_minutes or 480) <= count)
            bought = model.addVar()
            model.addCons(bought >= count - held_before)
            held_before = held_before + bought if self.instance.keep_idle_devices else count
            self.costs.append(at(device.purchase_cost, period) * bought)
            self.costs.append(at(device.operating_cost, period) * count)


def _box_of(message):
    return message.x + message.width / 2, message.y + message.height / 2, message.width, message.height
