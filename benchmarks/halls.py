"""Made-up halls of any size, for free placement."""

import math
import random

from flexbay.v1 import Instance
from flexbay_client.studies.generator import Shape, generate

# The share of the floor that the departments take.
FILL = 0.7


def made_up_hall(departments: int, periods: int, obstacles: int) -> Instance:
    """Return a generated plant in an L-shaped hall with an aisle, pillars and a clearance."""
    instance, chance = generate(Shape(departments, periods), seed=1)[0], random.Random(1)
    area = sum(max(each.area) for each in instance.departments)
    side, floor = math.sqrt(area / departments), instance.floor
    floor.Clear()
    floor.height = math.sqrt(area / FILL / 1.5)
    floor.width, floor.clearance = 1.5 * floor.height, side / 30
    for period in instance.periods:
        period.max_bays = 0
    add = instance.obstacles.add
    add(x=0.8 * floor.width, y=0.8 * floor.height, width=0.19 * floor.width, height=0.19 * floor.height)
    add(y=0.45 * floor.height, width=floor.width, height=side / 4, kind="OBSTACLE_KIND_AISLE")
    for _ in range(obstacles - 2):
        x, y = chance.uniform(0.02, 0.98) * floor.width, chance.uniform(0.02, 0.98) * floor.height
        add(x=x, y=y, width=side / 15, height=side / 15)
    return instance
