"""Made-up halls for free placement."""

import itertools
import random

from flexbay.v1 import Instance, Layout, RuleKind
from tests.support.plants import flows, random_plant, weigh

CELL = 10


def rectangle(*numbers):
    return dict(zip(("x", "y", "width", "height"), numbers, strict=True))


def placements(**rects):
    return [{"department": name, **rectangle(*rect)} for name, rect in rects.items()]


def drawing(*periods):
    """drawing({"a": (x, y, width, height)}, ...)"""
    return Layout(periods=[{"placements": placements(**period)} for period in periods])


def hall(width, height, departments, *triples, floor=(), **fields):
    """A free instance with one period. Moving a department costs 5, and 1 for each unit of length."""
    moving = {"move_fixed_cost": [5], "move_distance_cost": [1]}
    defaults = {
        "floor": {"width": width, "height": height, "structure": "STRUCTURE_FREE", **dict(floor)},
        "departments": [{"name": name, **moving, **own} for name, own in departments.items()],
        "periods": [{"flows": flows(*triples)}],
    }
    return Instance(**defaults | fields)


def square(side, **fields):
    return {"area": [side * side], "max_aspect_ratio": [1], **fields}


def random_hall(seed):
    """A random mix of all fields, and a layout that proves it feasible, with a cell for each department."""
    chance = random.Random(seed)
    count = chance.randint(2, 9)
    periods = chance.randint(1, 4)
    instance = random_plant(seed, count, periods, chance.choice([0, 0, 1, 2]))
    columns = chance.randint(2, 4)
    rows = -(-(count + chance.randint(0, 2)) // columns)
    cells = [(CELL * x, CELL * y) for x, y in itertools.product(range(columns), range(rows))]
    chance.shuffle(cells)
    floor = instance.floor
    floor.width = CELL * columns
    floor.height = CELL * rows
    floor.structure = "STRUCTURE_FREE"
    floor.clearance = chance.choice([0, 0, 0.5, 1])
    instance.single_layout = chance.random() < 0.15
    for x, y in cells[count:]:
        instance.obstacles.add(**rectangle(x, y, CELL, chance.choice([3, CELL])), kind=chance.randrange(3))
    for x, y in chance.sample(cells, chance.randint(0, 2)):
        instance.obstacles.add(name="pillar", **rectangle(x + 9.2, y + 9.2, 0.5, 0.5))
    witness = {
        each.name: (*cell, chance.uniform(4, 9), chance.uniform(4, 9))
        for each, cell in zip(instance.departments, cells, strict=False)
    }
    for department in instance.departments:
        give_shape(chance, department, *witness[department.name][2:], periods)
    for index, period in enumerate(instance.periods):
        closed = {
            department.name for department in instance.departments if 0 in department.area[index : index + 1]
        }
        for flow in period.flows:
            flow.amount *= not {flow.source, flow.target} & closed
    if chance.random() < 0.5:
        instance.docks.add(name="door", x=chance.choice([0, floor.width]), y=chance.uniform(0, floor.height))
        instance.periods[0].flows.add(source="door", target="a", amount=20)
    is_today_fine = _stand(chance, instance, witness)
    _demand(chance, instance, witness)
    weigh(instance, seed)
    for period in instance.periods[0 if is_today_fine else 1 :]:
        if chance.random() < 0.25:
            period.max_moves = chance.randrange(3)
        if chance.random() < 0.25:
            period.max_rearrangement_cost = chance.choice([0, 20, 60])
    present = [
        {
            department.name: witness[department.name]
            for department in instance.departments
            if instance.single_layout or 0 not in department.area[period : period + 1]
        }
        for period in range(periods)
    ]
    return instance, drawing(*present)


def give_shape(chance, department, width, height, periods):
    is_machine = chance.random() < 0.25
    shares = [1] * periods
    if department.name != "a":
        shares = [chance.choice([1, 1, 1, 0, 1 if is_machine else 0.6]) for _ in shares]
        shares[chance.randrange(periods)] = 1
    department.area[:] = [width * height * share for share in shares]
    department.max_aspect_ratio[:] = chance.choice([[], [2.3], [4]])
    department.min_side[:] = chance.choice([[], [3.9]])
    if chance.random() < 0.15:
        department.move_fixed_cost[:] = department.move_distance_cost[:] = []
    if is_machine:
        department.width = width
        department.height = height
        department.keep_orientation = chance.random() < 0.5
        department.area[:] = department.area[: periods * (0 in shares)]


def _stand(chance, instance, witness):
    """Add today's layout. Return whether it is the witness, as far as it goes."""
    kind = chance.choice(["none", "witness", "witness", "other"])
    movable = [
        department.name for department in instance.departments if kind == "none" or chance.random() < 0.8
    ]
    swapped = dict(zip(movable, chance.sample(movable, len(movable)), strict=True)) if kind == "other" else {}
    if kind != "none":
        for each in instance.departments:
            each.fixed = each.name not in movable
            if each.fixed or chance.random() < 0.85:
                rect = witness[swapped.get(each.name, each.name)]
                instance.current_layout.add(department=each.name, **rectangle(*rect))
    return kind != "other"


def _demand(chance, instance, witness):
    for name in chance.sample(list(witness), chance.choice([0, 1, 2])):
        x, y, width, height = witness[name]
        other = chance.choice([each for each in witness if each != name])
        across, up = (max(abs(witness[other][axis] - witness[name][axis]) - 9, 0) for axis in (0, 1))
        rules = [{"kind": "RULE_KIND_INSIDE_ZONE", **rectangle(x, 0, CELL, y + CELL)}]
        rules += [{"kind": "RULE_KIND_MIN_DISTANCE", "other_department": other, "distance": across + up}]
        rules += (
            [{"kind": "RULE_KIND_TOUCH_WALL", "wall": chance.choice(["WALL_ANY", "WALL_LEFT"])}]
            * 2
            * (x == 0)
        )
        instance.rules.add(department=name, **chance.choice(rules))
    # An adjacent pair: one slides along its row of cells, up to its neighbour.
    for one, two in itertools.permutations(witness, 2):
        x, y, width, height = witness[one]
        next_x, next_y, *_ = witness[two]
        is_bound = {one, two} & {
            *(placement.department for placement in instance.current_layout),
            *(name for rule in instance.rules for name in (rule.department, rule.other_department)),
        }
        if (next_x, next_y) == (x + CELL, y) and one not in is_bound and not instance.floor.clearance:
            witness[one] = next_x - width, y, width, height
            instance.rules.add(kind="RULE_KIND_ADJACENT", department=one, other_department=two, distance=2)
            return


def aisle(*numbers, name=""):
    return {"name": name, "kind": "OBSTACLE_KIND_AISLE", **rectangle(*numbers)}


def hall_with_aisles(seed):
    """A `random_hall` with a connected choice of aisles along its cells, on which the flows travel."""
    chance = random.Random(seed)
    instance, witness = random_hall(seed)
    floor = instance.floor
    for obstacle in instance.obstacles:
        obstacle.kind = "OBSTACLE_KIND_SOLID"
    # The strips in which no department of the witness stands, unless it has slid up to a neighbour.
    columns = (
        []
        if any(rule.kind == RuleKind.RULE_KIND_ADJACENT for rule in instance.rules)
        else range(CELL, int(floor.width) + 1, CELL)
    )
    rows = range(CELL, int(floor.height) + 1, CELL)
    ways = [
        aisle(0, y - 0.8, floor.width, 0.8)
        for y in rows[: None if columns else 1]
        if y == CELL or chance.random() < 0.6
    ]
    ways += [aisle(x - 0.9, 0, 0.9, floor.height) for x in columns if x == CELL or chance.random() < 0.6]
    ways += [aisle(x - 0.9, CELL, 0.5, 3) for x in columns if floor.height > CELL and chance.random() < 0.3]
    for each in chance.sample(ways, len(ways)):
        instance.obstacles.add(**each)
    floor.distance = "DISTANCE_AISLES"
    return instance, witness
