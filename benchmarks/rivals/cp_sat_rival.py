"""What a Python user would write for a hall of one period: OR-Tools CP-SAT with `no_overlap_2d`.

OR-Tools needs an older protobuf than flexbay, so this is a program of its own, in an environment of its own:
`cp_sat_rival.py SECONDS < INSTANCE > LAYOUT`. It prints nothing if it finds no layout.
"""

import itertools
import json
import math
import sys
import time
from typing import Any

from ortools.sat.python import cp_model

# Steps to a unit of length: the halls are drawn to a decimetre.
GRID = 10
SHAPES = 9
THREADS = 2


def steps(length: float) -> int:
    return round(length * GRID)


def box_of(rect: dict[str, Any]) -> list[int]:
    return [steps(rect.get(key, 0)) for key in ("x", "y", "width", "height")]


def shapes_of(department: dict[str, Any], grid: int = GRID) -> list[tuple[int, int]]:
    """Return cells that hold the department, from narrow to wide."""
    if "width" in department:
        sides = round(department["width"] * grid), round(department["height"] * grid)
        return [sides, sides[::-1]][: 2 - department.get("keep_orientation", False)]
    area = department["area"][0] * grid**2
    ratio = department["max_aspect_ratio"][0]
    side = department.get("min_side", [0])[0] * grid
    widths = range(math.ceil(max(math.sqrt(area / ratio), side)), math.isqrt(int(area)) + 1)
    chosen = {widths[round(index * (len(widths) - 1) / (SHAPES // 2))] for index in range(SHAPES // 2 + 1)}
    cells = [(width, math.ceil(area / width)) for width in chosen]
    return sorted({*cells, *(cell[::-1] for cell in cells)})


class Hall:
    def __init__(self, instance: dict[str, Any]) -> None:
        self.instance = instance
        self.model = cp_model.CpModel()
        self.costs = []
        self.sides = steps(instance["floor"]["width"]), steps(instance["floor"]["height"])
        self.today = {each["department"]: each for each in instance.get("current_layout", [])}
        # Centres are doubled, to be whole.
        self.centres = {
            each["name"]: [2 * at for at in box_of(each)[:2]] for each in instance.get("docks", [])
        }
        self.boxes = {}
        self.moved = {}
        for department in instance["departments"]:
            self._place(department)
        self._keep_apart()

    def price(self) -> None:
        instance = self.instance
        amounts: dict[tuple[str, ...], float] = {}
        for flow in instance["periods"][0]["flows"]:
            pair = tuple(sorted((flow["source"], flow["target"])))
            amounts[pair] = amounts.get(pair, 0) + flow["amount"]
        self.costs += [
            round(amount) * self._apart(*map(self.centres.get, pair)) for pair, amount in amounts.items()
        ]

        self.model.minimize(sum(self.costs))

    def _apart(self, one: list[Any], two: list[Any]) -> Any:
        lengths = [self.model.new_int_var(0, 2 * side, "") for side in self.sides]
        for length, first, second in zip(lengths, one, two, strict=True):
            self.model.add_abs_equality(length, first - second)
        return sum(lengths)

    def _place(self, department: dict[str, Any]) -> None:
        model = self.model
        name = department["name"]
        shapes = shapes_of(department)
        now = box_of(self.today[name]) if name in self.today else None
        shapes = [*shapes, tuple(now[2:])] if now else shapes
        corner = [model.new_int_var(0, side, "") for side in self.sides]
        size = [
            model.new_int_var_from_domain(cp_model.Domain.from_values(values), "")
            for values in zip(*shapes, strict=True)
        ]
        model.add_allowed_assignments(size, shapes)
        box = self.boxes[name] = [*corner, *size]
        self.centres[name] = [2 * at + length for at, length in zip(corner, size, strict=True)]
        if now:
            moved = self.moved[name] = model.new_int_var(0, int(not department.get("fixed")), "")
            model.add_hint(moved, 0)
            for variable, value in zip(box, now, strict=True):
                model.add(variable == value).only_enforce_if(~moved)
                model.add_hint(variable, value)
            shift = self._apart(self.centres[name], [2 * now[0] + now[2], 2 * now[1] + now[3]])
            self.costs.append(round(2 * GRID * department["move_fixed_cost"][0]) * moved)
            self.costs.append(round(department["move_distance_cost"][0]) * shift)

    def _intervals(self, gap: int) -> list[list[Any]]:
        model = self.model
        return [
            [
                model.new_interval_var(
                    box[axis], box[axis + 2] + gap, model.new_int_var(0, side + gap, ""), ""
                )
                for box in self.boxes.values()
            ]
            for axis, side in enumerate(self.sides)
        ]

    def _keep_apart(self) -> None:
        """Obstacles need no clearance and may overlap, so they come in groups that do not."""
        model = self.model
        groups = []
        if gap := steps(self.instance["floor"].get("clearance", 0)):
            model.add_no_overlap_2d(*self._intervals(gap))
        for block in map(box_of, self.instance.get("obstacles", [])):
            clear = (group for group in groups if not any(_overlap(block, other) for other in group))
            if (group := next(clear, None)) is None:
                groups.append(group := [])
            group.append(block)
        bare = self._intervals(0)
        for group in groups or [[]]:
            model.add_no_overlap_2d(
                *(
                    own
                    + [model.new_fixed_size_interval_var(each[axis], each[axis + 2], "") for each in group]
                    for axis, own in enumerate(bare)
                )
            )

    def placement(self, solver: cp_model.CpSolver, department: dict[str, Any]) -> dict[str, Any]:
        """Return the department's rectangle, with exactly its area, in the middle of its cell."""
        name = department["name"]
        if name in self.moved and not solver.value(self.moved[name]):
            return self.today[name]
        x, y, *cell = (solver.value(each) / GRID for each in self.boxes[name])
        size = list(cell)
        longer = cell.index(max(cell))
        size[longer] = department.get("area", [math.prod(cell)])[0] / cell[1 - longer]
        corner = {"x": x + (cell[0] - size[0]) / 2, "y": y + (cell[1] - size[1]) / 2}
        return {"department": name, **corner, "width": size[0], "height": size[1]}


def _overlap(one: list[int], two: list[int]) -> bool:
    return all(max(one[k], two[k]) < min(one[k] + one[k + 2], two[k] + two[k + 2]) for k in (0, 1))


def main() -> None:
    """First find any packing, which CP-SAT seldom does under the objective. Then improve it.

    Its large neighbourhood search alone does that better than its default mix, on two threads or on eight.
    """
    instance = json.load(sys.stdin)
    solver = cp_model.CpSolver()
    deadline = time.monotonic() + float(sys.argv[1])
    hall = Hall(instance)
    found = (cp_model.OPTIMAL, cp_model.FEASIBLE)
    solver.parameters.num_workers = THREADS
    placements = None
    for is_priced in (False, True):
        solver.parameters.max_time_in_seconds = max(deadline - time.monotonic(), 0)
        solver.parameters.use_lns_only = is_priced
        if solver.solve(hall.model) not in found:
            break
        placements = [hall.placement(solver, each) for each in instance["departments"]]
        if not is_priced:
            hall.price()
            hall.model.clear_hints()
            for variable in [*itertools.chain(*hall.boxes.values()), *hall.moved.values()]:
                hall.model.add_hint(variable, solver.value(variable))
    if placements:
        json.dump({"periods": [{"placements": placements}]}, sys.stdout)


if __name__ == "__main__":
    main()
