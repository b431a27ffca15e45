"""OR-Tools CP-SAT on an empty hall of one period, with the departments and the aisles as variables.

The aisles form a tree of three levels: a spine along x, ribs that cross the spine, and branches that cross a
rib. Their places and ends are free, and all but the spine are optional. Each department chooses a shape, an
aisle, and a side or an end of that aisle. The objective is the true length of each flow through these doors,
and the cost of the aisles. `Evaluate` may then find shorter ways, through further doors.

It runs in the environment of OR-Tools: `python -m benchmarks.doors.cp_sat_rival SECONDS < INSTANCE > LAYOUT`.
It prints nothing if it finds no layout.
"""

import json
import math
import sys
import time
from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from ortools.sat.python import cp_model  # type: ignore[import-not-found]

from benchmarks.rivals.cp_sat_rival import THREADS, shapes_of

X = 0
Y = 1
# Steps to a unit of length. With ten, CP-SAT ends on more expensive plans.
GRID = 2
DEFAULT_MAX_NEW_AISLES = 12
# A variable of CP-SAT, a linear expression of some, or a constant.
Term = Any


def steps(length: float) -> int:
    if not float(length * GRID).is_integer():
        raise ValueError(f"The length {length} does not fit the grid of {1 / GRID}.")
    return round(length * GRID)


@dataclass
class Aisle:
    axis: int
    is_laid: Term
    # The coordinate of its centre line on the other axis.
    level: Term
    start: Term
    end: Term
    length: Term
    # The x at which a load from this aisle comes to the spine. The spine itself has None.
    foot: Term


@dataclass
class Node:
    """A department or a dock, with its way to the spine."""

    centre: list[Term]
    # Where it joins a centre line, and the x at which it then comes to the spine.
    access: list[Term]
    foot: Term
    # The lengths from its centre to its access, to its rib, and to the spine.
    to_access: Term
    to_rib: Term
    to_spine: Term


@dataclass
class Cell:
    """The whole steps of the grid that hold a department."""

    corner: list[Term]
    size: list[Term]
    # Each aisle, with the condition under which the door is on it.
    doors: list[tuple[Aisle, Term]]


class Hall:
    def __init__(self, instance: dict[str, Any]) -> None:
        floor = instance["floor"]
        self.instance = instance
        self.model = cp_model.CpModel()
        self.sides = steps(floor["width"]), steps(floor["height"])
        self.half = steps(floor["aisle_width"] / 2)
        self.door_width = steps(min(floor.get("door_width", math.inf), floor["aisle_width"]))
        self.aisles = self._lay_aisles(floor.get("max_new_aisles", DEFAULT_MAX_NEW_AISLES))
        self.nodes: dict[str, Node] = {}
        self.cells: dict[str, Cell] = {}
        for dock in instance.get("docks", []):
            self._connect(dock)
        for department in instance["departments"]:
            self._place(department)
        self._keep_apart()

    def price(self) -> None:
        aisle_cost = round(self.instance["floor"].get("aisle_cost", 0))
        self.model.minimize(aisle_cost * sum(map(self._laid_length, self.aisles)) + self._handling())

    def _coordinate(self, axis: int) -> Term:
        return self.model.new_int_var(0, self.sides[axis], "")

    def _require(self, condition: Term, *constraints: Term) -> None:
        for constraint in constraints:
            self.model.add(constraint).only_enforce_if(condition)

    def _apart(self, axis: int, one: Term, two: Term) -> Term:
        length = self._coordinate(axis)
        self.model.add_abs_equality(length, one - two)
        return length

    def _new_aisle(self, axis: int) -> Aisle:
        model = self.model
        level = model.new_int_var(self.half, self.sides[1 - axis] - self.half, "")
        length = model.new_int_var(2 * self.half + 1, self.sides[axis], "")
        start = self._coordinate(axis)
        end = self._coordinate(axis)
        model.add(start + length == end)
        return Aisle(axis, model.new_bool_var(""), level, start, end, length, foot=None)

    def _cross(self, condition: Term, aisle: Aisle, other: Aisle) -> None:
        self.model.add_implication(condition, other.is_laid)
        for one, two in (aisle, other), (other, aisle):
            self._require(condition, one.start <= two.level - self.half, two.level + self.half <= one.end)

    def _lay_aisles(self, limit: int) -> list[Aisle]:
        spine = self._new_aisle(X)
        self.model.add(spine.is_laid == 1)
        ribs = [self._new_aisle(Y) for _ in range(limit // 2)]
        for rib in ribs:
            rib.foot = rib.level
            self._cross(rib.is_laid, rib, spine)
        branches = [self._new_aisle(X) for _ in range(limit - 1 - len(ribs))]
        for branch in branches:
            branch.foot = self._coordinate(X)
            choices = [self.model.new_bool_var("") for _ in ribs]
            self.model.add(sum(choices) == branch.is_laid)
            for rib, is_chosen in zip(ribs, choices, strict=True):
                self._cross(is_chosen, branch, rib)
                self._require(is_chosen, branch.foot == rib.level)
        return [spine, *ribs, *branches]

    def _laid_length(self, aisle: Aisle) -> Term:
        length = self._coordinate(aisle.axis)
        self._require(aisle.is_laid, length == aisle.length)
        return length

    def _join(self, name: str, centre: list[Term]) -> list[tuple[Aisle, Term]]:
        """Add a node that joins one aisle. Return each aisle, with the condition that it is that one."""
        access = [self._coordinate(X), self._coordinate(Y)]
        foot = self._coordinate(X)
        choices = [(aisle, self.model.new_bool_var("")) for aisle in self.aisles]
        self.model.add_exactly_one(is_chosen for _, is_chosen in choices)
        for aisle, is_chosen in choices:
            along = access[aisle.axis]
            self.model.add_implication(is_chosen, aisle.is_laid)
            self._require(
                is_chosen, access[1 - aisle.axis] == aisle.level, aisle.start <= along, along <= aisle.end
            )
            self._require(is_chosen, foot == (along if aisle.foot is None else aisle.foot))
        to_access = self._apart(X, centre[X], access[X]) + self._apart(Y, centre[Y], access[Y])
        to_rib = to_access + self._apart(X, access[X], foot)
        to_spine = to_rib + self._apart(Y, access[Y], self.aisles[0].level)
        self.nodes[name] = Node(centre, access, foot, to_access, to_rib, to_spine)
        return choices

    def _one_of(self, condition: Term, count: int) -> list[Term]:
        """Return conditions of which exactly one holds if this one does, and otherwise none."""
        choices = [self.model.new_bool_var("") for _ in range(count)]
        self.model.add(sum(choices) == condition)
        return choices

    def _connect(self, dock: dict[str, Any]) -> None:
        """A dock is on the centre line of its aisle, or at least half the width from both ends."""
        place = [steps(dock.get("x", 0)), steps(dock.get("y", 0))]
        for aisle, is_chosen in self._join(dock["name"], place):
            along = place[aisle.axis]
            across = place[1 - aisle.axis]
            is_on_line, is_beside = self._one_of(is_chosen, 2)
            self._require(is_on_line, aisle.level == across, aisle.start <= along, aisle.end >= along)
            self._require(is_beside, aisle.level >= across - self.half, aisle.level <= across + self.half)
            self._require(is_beside, aisle.start <= along - self.half, aisle.end >= along + self.half)

    def _place(self, department: dict[str, Any]) -> None:
        model = self.model
        shapes = [(width, height, width // 2, height // 2) for width, height in shapes_of(department, GRID)]
        columns = [
            model.new_int_var_from_domain(cp_model.Domain.from_values(values), "")
            for values in zip(*shapes, strict=True)
        ]
        model.add_allowed_assignments(columns, shapes)
        size = columns[:2]
        low = [self._coordinate(X), self._coordinate(Y)]
        high = [low[axis] + size[axis] for axis in (X, Y)]
        doors = self._join(department["name"], [low[axis] + columns[2 + axis] for axis in (X, Y)])
        self.cells[department["name"]] = Cell(low, size, doors)
        for aisle, is_chosen in doors:
            aisle_low, aisle_high = self._corners(aisle)
            sides = iter(self._one_of(is_chosen, 4))
            for axis in X, Y:
                other = 1 - axis
                for touches in low[axis] == aisle_high[axis], high[axis] == aisle_low[axis]:
                    self._require(
                        next(sides),
                        touches,
                        high[other] >= aisle_low[other] + self.door_width,
                        low[other] <= aisle_high[other] - self.door_width,
                    )

    def _corners(self, aisle: Aisle) -> tuple[list[Term], list[Term]]:
        low = [aisle.start, aisle.level - self.half]
        high = [aisle.end, aisle.level + self.half]
        return (low, high) if aisle.axis == X else (low[::-1], high[::-1])

    def _keep_apart(self) -> None:
        """Aisles may overlap each other, so each has its own constraint with all departments."""
        model = self.model
        intervals = [
            [
                model.new_interval_var(cell.corner[axis], cell.size[axis], self._coordinate(axis), "")
                for cell in self.cells.values()
            ]
            for axis in (X, Y)
        ]
        for aisle in self.aisles:
            along = model.new_optional_interval_var(aisle.start, aisle.length, aisle.end, aisle.is_laid, "")
            across = model.new_optional_fixed_size_interval_var(
                aisle.level - self.half, 2 * self.half, aisle.is_laid, ""
            )
            in_x, in_y = (along, across) if aisle.axis == X else (across, along)
            model.add_no_overlap_2d([*intervals[X], in_x], [*intervals[Y], in_y])

    def _handling(self) -> Term:
        amounts: dict[tuple[str, ...], float] = defaultdict(float)
        for flow in self.instance["periods"][0]["flows"]:
            pair = tuple(sorted((flow["source"], flow["target"])))
            amounts[pair] += flow["amount"] * flow.get("transport_cost", 1)
        return sum(
            round(amount) * self._distance(self.nodes[source], self.nodes[target])
            for (source, target), amount in amounts.items()
        )

    def _distance(self, one: Node, two: Node) -> Term:
        """A flow stays on one line along x, or stays on one rib and its branches, or takes the spine."""
        model = self.model
        length = model.new_int_var(0, 4 * sum(self.sides), "")
        on_line, on_rib, by_spine = self._one_of(1, 3)
        along_x = self._apart(X, one.access[X], two.access[X])
        along_y = self._apart(Y, one.access[Y], two.access[Y])
        between_feet = self._apart(X, one.foot, two.foot)
        self._require(
            on_line, between_feet == 0, along_y == 0, length == one.to_access + along_x + two.to_access
        )
        self._require(on_rib, between_feet == 0, length == one.to_rib + along_y + two.to_rib)
        self._require(by_spine, length == one.to_spine + between_feet + two.to_spine)
        # This holds in all three cases, and gives the linear relaxation a bound.
        model.add(length >= one.to_access + along_x + along_y + two.to_access)
        return length

    def layout(self, solver: cp_model.CpSolver) -> dict[str, Any]:
        aisles = []
        for aisle in self.aisles:
            if solver.value(aisle.is_laid):
                low, high = ([solver.value(term) for term in corner] for corner in self._corners(aisle))
                aisles.append(_rectangle(low, [high[axis] - low[axis] for axis in (X, Y)]))
        placements = [self._placement(solver, department) for department in self.instance["departments"]]
        return {"periods": [{"placements": placements}], "aisles": aisles}

    def _placement(self, solver: cp_model.CpSolver, department: dict[str, Any]) -> dict[str, Any]:
        """Return a rectangle of exactly the department's area, at the end of its cell that keeps the door."""
        cell = self.cells[department["name"]]
        corner = [solver.value(term) for term in cell.corner]
        size = [solver.value(term) for term in cell.size]
        if "area" in department:
            axis = size.index(max(size))
            aisle = next(aisle for aisle, is_chosen in cell.doors if solver.value(is_chosen))
            aisle_middle = sum(solver.value(terms[axis]) for terms in self._corners(aisle)) / 2
            spare = size[axis] - department["area"][0] * GRID**2 / size[1 - axis]
            if aisle_middle > corner[axis] + size[axis] / 2:
                corner[axis] += spare
            size[axis] -= spare
        return {"department": department["name"], **_rectangle(corner, size)}


def _rectangle(corner: list[float], size: list[float]) -> dict[str, float]:
    return {"x": corner[X] / GRID, "y": corner[Y] / GRID, "width": size[X] / GRID, "height": size[Y] / GRID}


def _solve(model: cp_model.CpModel, deadline: float, **parameters: bool) -> cp_model.CpSolver | None:
    """Return the solver if it has found a solution, which then is the model's hint."""
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = THREADS
    solver.parameters.max_time_in_seconds = max(deadline - time.monotonic(), 0)
    for name, value in parameters.items():
        setattr(solver.parameters, name, value)
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None
    model.clear_hints()
    for index in range(len(model.proto.variables)):
        variable = model.get_int_var_from_proto_index(index)
        model.add_hint(variable, solver.value(variable))
    return solver


def main() -> None:
    """First find any layout, then its distances, and then improve it by large neighbourhood search."""
    deadline = time.monotonic() + float(sys.argv[1])
    hall = Hall(json.load(sys.stdin))
    first = _solve(hall.model, deadline)
    if first is None:
        return
    hall.price()
    _solve(hall.model, deadline, fix_variables_to_their_hinted_value=True)
    improved = _solve(hall.model, deadline, use_lns_only=True)
    json.dump(hall.layout(improved or first), sys.stdout)


if __name__ == "__main__":
    main()
