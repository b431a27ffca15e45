"""Made-up halls that are cut from a known layout, and are 95 to 100% full."""

import itertools
import math
import random

from flexbay.v1 import Instance, Layout, ObstacleKind, RuleKind, Structure, Wall

GRID = 0.5
AISLE_WIDTH = 2.5
# What each hall has besides one or two obstacles or fixed departments.
KINDS = ("plain", "aisle", "machines", "rules", "column")
FILLS = (0.95, 0.96, 0.97, 0.98, 0.99, 1.0)


def full_hall(seed):
    """Return an instance, and a layout that is feasible. Most flows run between neighbours in that layout."""
    chance = random.Random(f"full hall {seed}")
    kind = KINDS[seed % len(KINDS)]
    fill = FILLS[seed % len(FILLS)]
    count = chance.choice([8, 10, 12, 16, 20])
    width = round(math.sqrt(60 * count * chance.uniform(1, 2)))
    height = round(60 * count / width)
    instance = Instance(floor={"width": width, "height": height, "structure": Structure.STRUCTURE_FREE})
    rooms = _add_aisle(instance, chance) if kind == "aisle" else [(0, 0, width, height)]
    solid_count = chance.choice([1, 1, 2])
    cells = _cut(rooms, count + solid_count, chance)
    chance.shuffle(cells)
    for number, cell in enumerate(cells[count:]):
        _add_solid(instance, f"F{number}", cell, chance)
    cells = cells[:count]
    placements = [
        {"department": placement.department, **_fields(_rect(placement))}
        for placement in instance.current_layout
    ]
    for number, cell in enumerate(cells):
        is_machine = kind == "machines" and chance.random() < 0.7
        placements.append(_add_department(instance, f"D{number}", cell, fill, is_machine, chance))
    if kind == "column":
        _add_columns(instance, cells, fill, chance)
    if kind == "rules":
        _add_rules(instance, cells, chance)
    _add_flows(instance, cells, chance)
    return instance, Layout(periods=[{"placements": placements}])


def _rect(message):
    return message.x, message.y, message.width, message.height


def _fields(rect):
    return dict(zip(("x", "y", "width", "height"), rect, strict=True))


def _on_grid(length):
    return round(length / GRID) * GRID


def _add_aisle(instance, chance):
    """Return the rooms on both its sides."""
    width, height = instance.floor.width, instance.floor.height
    level = _on_grid((height - AISLE_WIDTH) * chance.uniform(0.35, 0.65))
    instance.obstacles.add(kind=ObstacleKind.OBSTACLE_KIND_AISLE, **_fields((0, level, width, AISLE_WIDTH)))
    return [(0, 0, width, level), (0, level + AISLE_WIDTH, width, height - level - AISLE_WIDTH)]


def _cut(cells, count, chance):
    """Cut one of the largest cells in two, until there are enough."""
    while len(cells) < count:
        cells.sort(key=lambda cell: cell[2] * cell[3] * chance.uniform(0.8, 1.2))
        x, y, width, height = cells.pop()
        share = chance.uniform(0.3, 0.7)
        if width * chance.uniform(0.7, 1.4) > height:
            part = _on_grid(width * share)
            cells += [(x, y, part, height), (x + part, y, width - part, height)]
        else:
            part = _on_grid(height * share)
            cells += [(x, y, width, part), (x, y + part, width, height - part)]
    return cells


def _add_solid(instance, name, cell, chance):
    if chance.random() < 0.6:
        instance.obstacles.add(**_fields(cell))
    else:
        instance.departments.add(name=name, fixed=True)
        instance.current_layout.add(department=name, **_fields(cell))


def _add_department(instance, name, cell, fill, is_machine, chance):
    """It is narrower than its cell by the share that stays empty. Return its placement."""
    x, y, width, height = cell
    width *= fill
    if is_machine:
        instance.departments.add(name=name, width=width, height=height)
    else:
        ratio = max(math.ceil(2 * max(width / height, height / width)) / 2, chance.choice([2, 3, 4]))
        instance.departments.add(name=name, area=[width * height], max_aspect_ratio=[ratio])
    return {"department": name, **_fields((x, y, width, height))}


def _add_columns(instance, cells, fill, chance):
    """Thin columns stand in the strips that some departments leave free."""
    for x, y, width, height in chance.sample(cells, 3 if fill < 1 else 0):
        side = width * (1 - fill)
        instance.obstacles.add(
            **_fields((x + width - side, y + (height - side) * chance.random(), side, side))
        )


def _add_rules(instance, cells, chance):
    """The departments keep the left, lower and upper edges of their cells."""
    rules = []
    for number, (x, y, _, height) in enumerate(cells):
        walls = {
            Wall.WALL_LEFT: x == 0,
            Wall.WALL_BOTTOM: y == 0,
            Wall.WALL_TOP: y + height == instance.floor.height,
        }
        for wall in (wall for wall, touches in walls.items() if touches):
            rules.append({"kind": RuleKind.RULE_KIND_TOUCH_WALL, "department": f"D{number}", "wall": wall})
    for (lower, below), (upper, above) in itertools.permutations(enumerate(cells), 2):
        if below[0] == above[0] and below[1] + below[3] == above[1]:
            names = {"department": f"D{lower}", "other_department": f"D{upper}"}
            rules.append({"kind": RuleKind.RULE_KIND_ADJACENT, **names})
    for rule in chance.sample(rules, min(len(rules), len(cells) // 3)):
        instance.rules.add(**rule)


def _add_flows(instance, cells, chance):
    flows = instance.periods.add().flows
    for (first, one), (second, other) in itertools.combinations(enumerate(cells), 2):
        gaps = [
            max(one[axis], other[axis]) - min(one[axis] + one[axis + 2], other[axis] + other[axis + 2])
            for axis in (0, 1)
        ]
        are_neighbours = max(gaps) <= 0 and min(gaps) < 0
        if chance.random() < (0.7 if are_neighbours else 0.5 / len(cells)):
            flows.add(source=f"D{first}", target=f"D{second}", amount=chance.randint(10, 100))
    instance.docks.add(name="gate", x=0, y=chance.randint(0, int(instance.floor.height)))
    nearest = min(
        range(len(cells)), key=lambda number: cells[number][0] + abs(cells[number][1] - instance.docks[0].y)
    )
    flows.add(source="gate", target=f"D{nearest}", amount=100)
