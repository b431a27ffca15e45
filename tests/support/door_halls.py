"""Made-up halls with doors."""

import itertools
import random
from typing import NamedTuple

from flexbay.v1 import Layout, Wall
from tests.support.audit import at, moving
from tests.support.geometry import current_rects, gaps, moved, rects_of
from tests.support.halls import aisle, drawing, give_shape, hall, rectangle, square
from tests.support.plants import random_plant, weigh

# The side of the square in which one department of a random hall stands.
CELL = 10
# From metres to metres, feet, millimetres and kilometres.
UNITS = 1, 1, 1, 1, 3.28084, 1000, 0.001
# For `two_squares`: an aisle with its centre line at y = 6, and places on either side of it. Their centres
# are (2, 3) and (12, 9).
MAIN = 0, 5, 20, 2
A = 0, 1, 4, 4
B = 10, 7, 4, 4


def door_hall(width, height, departments, *triples, floor=(), **fields):
    """A `hall` with doors. New aisles are 2 wide, and cost 3 for each unit of length."""
    floor = {"distance": "DISTANCE_DOORS", "aisle_width": 2, "aisle_cost": 3, **dict(floor)}
    return hall(width, height, departments, *triples, floor=floor, **fields)


def two_squares(**fields):
    """A `door_hall` of 20 × 14, in which `a` sends 10 to `b`. Both are 4 × 4."""
    return door_hall(20, 14, dict.fromkeys("ab", square(4)), ("a", "b", 10), **fields)


def with_aisles(layout, *aisles):
    """with_aisles(drawing(...), (x, y, width, height), ...)"""
    return Layout(periods=layout.periods, aisles=[rectangle(*rect) for rect in aisles])


def dock(name, x, y):
    return {"name": name, "x": x, "y": y}


def random_door_hall(seed):
    """A random mix of all fields, and a layout that proves it feasible: a spine with ribs."""
    return _RandomHall(seed).finished()


class _Cell(NamedTuple):
    """A place for one department beside a rib."""

    x: float
    edge: float  # the y of the rib's side
    is_above: bool
    rib: int

    def holding(self, width, height, gap=0):
        y = self.edge + gap if self.is_above else self.edge - gap - height
        return self.x, y, width, height


class _RandomHall:
    """The ribs run along x, until the hall is turned. `witness` has the rectangle of each department."""

    def __init__(self, seed):
        self.chance = chance = random.Random(f"doors {seed}")
        self.period_count = chance.choice([1, 1, 2, 3, 4])
        self.instance = random_plant(
            seed, chance.randint(2, 9), self.period_count, chance.choice([0, 0, 1, 2])
        )
        self.instance.single_layout = chance.random() < 0.15
        self.new_aisles = []
        self._lay_aisles()
        self._set_floor_fields()
        self._place_departments()
        self._add_rules()
        self._add_docks()
        self._add_current_layout()
        self._add_obstacles()
        weigh(self.instance, seed)

    def finished(self):
        instance = self.instance
        periods = [
            {name: rect for name, rect in self.witness.items() if self._is_present(name, period)}
            for period in range(self.period_count)
        ]
        layout = with_aisles(drawing(*periods), *self.new_aisles)
        if self.chance.random() < 0.5:
            _turn(instance, layout)
        _scale(instance, layout, self.chance.choice(UNITS))
        self._cap_moves(layout)
        return instance, layout

    def _is_open(self, name, period):
        department = next(department for department in self.instance.departments if department.name == name)
        return not department.area or at(department.area, period) > 0

    def _is_present(self, name, period):
        return self.instance.single_layout or self._is_open(name, period)

    def _lay_aisles(self):
        chance = self.chance
        floor = self.instance.floor
        floor.aisle_width = chance.choice([1.5, 2, 3])
        given_share = chance.choice([0, 0, 0.5, 0.5, 1])
        rib_count = chance.choice([1, 1, 2, 2, 3])
        cell_count = len(self.instance.departments) + chance.randint(0, 3)
        columns = max(-(-cell_count // (2 * rib_count)), 1)
        spine_x = CELL * chance.randint(0, columns)
        spine_width = floor.aisle_width if rib_count > 1 else 0
        floor.width = CELL * columns + spine_width
        lefts = [x + spine_width if x >= spine_x else x for x in range(0, CELL * columns, CELL)]
        self.ribs = []
        self.given_ribs = set()
        self.cells = []
        floor.height = 0
        for rib in range(rib_count):
            is_given = chance.random() < given_share
            width = chance.choice([1.5, 2, 3.5]) if is_given else floor.aisle_width
            y = floor.height + CELL
            floor.height = y + width + CELL
            self.ribs.append((0, y, floor.width, width))
            self._add_aisle(self.ribs[rib], is_given)
            if is_given:
                self.given_ribs.add(rib)
            self.cells += [_Cell(x, y, False, rib) for x in lefts]
            self.cells += [_Cell(x, y + width, True, rib) for x in lefts]
        self.gates = [(x, y + width / 2) for _, y, _, width in self.ribs for x in (0, floor.width)]
        if spine_width:
            self._add_aisle((spine_x, 0, spine_width, floor.height), chance.random() < given_share)
            self.gates += [(spine_x + spine_width / 2, y) for y in (0, floor.height)]

    def _add_aisle(self, rect, is_given):
        if is_given:
            self.instance.obstacles.add(**aisle(*rect))
        else:
            self.new_aisles.append(rect)

    def _set_floor_fields(self):
        chance = self.chance
        floor = self.instance.floor
        floor.distance = "DISTANCE_DOORS"
        floor.clearance = chance.choice([0, 0, 0.5, 1])
        floor.aisle_cost = chance.choice([0, 1, 10, 100])
        floor.door_width = chance.choice([0, 0, 0, 1, 5])
        if chance.random() < 0.5:
            floor.max_new_aisles = len(self.new_aisles) + chance.choice([0, 0, 1, 3])
        if not self.new_aisles and chance.random() < 0.3:
            floor.aisle_width = 0
        for period in self.instance.periods:
            period.max_bays = 0

    def _place_departments(self):
        chance = self.chance
        departments = self.instance.departments
        chance.shuffle(self.cells)
        self.cell_of = dict(zip((department.name for department in departments), self.cells, strict=False))
        self.spare_cells = self.cells[len(departments) :]
        self.witness = {}
        for department in departments:
            sides = chance.uniform(4, 9), chance.uniform(4, 9)
            self.witness[department.name] = self.cell_of[department.name].holding(*sides)
            give_shape(chance, department, *sides, self.period_count)
        for index, period in enumerate(self.instance.periods):
            for flow in period.flows:
                if not (self._is_open(flow.source, index) and self._is_open(flow.target, index)):
                    flow.amount = 0

    def _add_rules(self):
        chance = self.chance
        self._perhaps_add_adjacent_pair()
        for name in chance.sample(list(self.witness), chance.choice([0, 0, 1, 2])):
            rect = self.witness[name]
            other = chance.choice([other for other in self.witness if other != name])
            distance = 0.8 * sum(max(gap, 0) for gap in gaps(rect, self.witness[other]))
            zone = self.cell_of[name].holding(CELL, CELL)
            rules = [
                {"kind": "RULE_KIND_INSIDE_ZONE", **rectangle(zone[0], 0, CELL, zone[1] + CELL)},
                {"kind": "RULE_KIND_TOUCH_AISLE", "distance": chance.choice([0, 3.5])},
            ]
            if distance > 0.1:
                rules.append(
                    {"kind": "RULE_KIND_MIN_DISTANCE", "other_department": other, "distance": distance}
                )
            if rect[0] == 0:
                rules.append(
                    {"kind": "RULE_KIND_TOUCH_WALL", "wall": chance.choice(["WALL_ANY", "WALL_LEFT"])}
                )
            self.instance.rules.add(department=name, **chance.choice(rules))
        if chance.random() < 0.05:
            self.instance.rules.add(kind="RULE_KIND_TOUCH_AISLE")

    def _perhaps_add_adjacent_pair(self):
        """One department slides along its rib, up to its neighbour."""
        pairs = [
            (name, other)
            for name, other in itertools.permutations(self.witness, 2)
            if self.cell_of[other] == self.cell_of[name]._replace(x=self.cell_of[name].x + CELL)
        ]
        if pairs and self.chance.random() < 0.2:
            name, other = self.chance.choice(pairs)
            _, y, width, height = self.witness[name]
            x = self.cell_of[other].x - self.instance.floor.clearance - width
            self.witness[name] = x, y, width, height
            self.instance.rules.add(
                kind="RULE_KIND_ADJACENT", department=name, other_department=other, distance=2
            )

    def _add_docks(self):
        """The department `a` is open in all periods."""
        chance = self.chance
        instance = self.instance
        for number, gate in enumerate(chance.sample(self.gates, chance.choice([0, 1, 1, 2]))):
            name = f"gate {number}"
            instance.docks.add(**dock(name, *gate))
            chance.choice(instance.periods).flows.add(source=name, target="a", amount=chance.randint(1, 40))
        if len(instance.docks) == 2 and chance.random() < 0.3:
            instance.periods[0].flows.add(source="gate 0", target="gate 1", amount=5)
        if len(instance.docks) and chance.random() < 0.2:
            instance.routings.add(part="part", steps=["a", "gate 0"], demand=[12], units_per_load=3)
        if chance.random() < 0.25:
            # It lies on the side of `a` that faces away from the rib.
            x, y, width, height = self.witness["a"]
            instance.docks.add(
                **dock("hatch", x + width / 2, y + height if self.cell_of["a"].is_above else y)
            )
            instance.periods[0].flows.add(source="a", target="hatch", amount=15)
        if chance.random() < 0.1:
            instance.docks.add(**dock("unused", 0, 0))

    def _add_current_layout(self):
        chance = self.chance
        kind = chance.choice(["none", "none", "witness", "witness", "partly", "other"])
        if kind == "none":
            return
        for department in self.instance.departments:
            name = department.name
            department.fixed = chance.random() < 0.15
            self._perhaps_draw_loosely(name)
            rect = self.witness[name]
            if kind == "partly" and not department.fixed and chance.random() < 0.3:
                continue
            if kind == "other" and not department.fixed and chance.random() < 0.6:
                rect = self._somewhere_else(name)
            self.instance.current_layout.add(department=name, **rectangle(*rect))

    def _perhaps_draw_loosely(self, name):
        """A fixed department may stand a little back from a given rib, if nothing else binds it."""
        department = next(department for department in self.instance.departments if department.name == name)
        cell = self.cell_of[name]
        is_bound = self.instance.rules or name == "a"
        if department.fixed and cell.rib in self.given_ribs and not is_bound and self.chance.random() < 0.5:
            self.witness[name] = cell.holding(*self.witness[name][2:], gap=0.4)

    def _somewhere_else(self, name):
        """A place without a door in the department's cell, or a spare cell that may be built on."""
        _, _, width, height = self.witness[name]
        if self.spare_cells and self.chance.random() < 0.5:
            cell = self.spare_cells.pop()
            if self.chance.random() < 0.5:
                self.instance.obstacles.add(**rectangle(*cell.holding(5, 5)), planned=True)
            return cell.holding(width, height)
        return self.cell_of[name].holding(width, height, gap=CELL - 0.5 - height)

    def _add_obstacles(self):
        chance = self.chance
        add = self.instance.obstacles.add
        for cell in self.spare_cells:
            if chance.random() < 0.5:
                add(**rectangle(*cell.holding(CELL, chance.choice([3, CELL]))), planned=chance.random() < 0.3)
        for cell in chance.sample(self.cells, chance.randint(0, 2)):
            far_corner = cell._replace(x=cell.x + 9.2).holding(0.5, 0.5, gap=9.45)
            add(name="pillar", **rectangle(*far_corner))

    def _cap_moves(self, layout):
        """Each cap allows what the witness needs."""
        before = current_rects(self.instance)
        for index, period in enumerate(self.instance.periods):
            after = rects_of(layout.periods[index])
            if self.chance.random() < 0.25:
                period.max_moves = len(moved(self.instance, before, after)) + self.chance.randrange(3)
            if self.chance.random() < 0.2:
                spare = self.chance.choice([0, 20, 60])
                period.max_rearrangement_cost = 1.5 * moving(self.instance, index, before, after) + spare
            before = after


def _rectangles(instance, layout):
    placements = [placement for period in layout.periods for placement in period.placements]
    return [*instance.obstacles, *instance.current_layout, *instance.rules, *layout.aisles, *placements]


def _turn(instance, layout):
    """Exchange x and y."""
    rectangles = _rectangles(instance, layout)
    for message in (*rectangles, *instance.docks):
        message.x, message.y = message.y, message.x
    for message in (*rectangles, *instance.departments, instance.floor):
        message.width, message.height = message.height, message.width
    for rule in instance.rules:
        if rule.wall == Wall.WALL_LEFT:
            rule.wall = Wall.WALL_BOTTOM


def _scale(instance, layout, factor):
    """Change the unit of length."""

    def multiply(messages, *fields):
        for message, field in itertools.product(messages, fields):
            setattr(message, field, getattr(message, field) * factor)

    multiply(_rectangles(instance, layout), "x", "y", "width", "height")
    multiply([instance.floor], "width", "height", "aisle_width", "door_width", "clearance")
    multiply(instance.departments, "width", "height")
    multiply(instance.docks, "x", "y")
    multiply(instance.rules, "distance")
    multiply(instance.devices, "speed")
    for department in instance.departments:
        department.area[:] = [area * factor**2 for area in department.area]
        department.min_side[:] = [side * factor for side in department.min_side]
