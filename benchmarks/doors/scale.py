"""How the time to the first plan with doors, and the memory, grow with the size of the plant."""

import math

from benchmarks.page import table
from benchmarks.sections.speed import GROWTH, growth_rows
from benchmarks.setup import Setup
from flexbay.v1 import Distance, Instance
from flexbay_client.studies.generator import Shape, generate

# Departments and periods: from the usual size to twenty times that, and a long horizon.
SIZES = (30, 4), (60, 4), (120, 4), (300, 4), (600, 4), (200, 12)
TIME_LIMITS = 5, 10
# The share of the floor that the departments take.
FILL = 0.67


def empty_hall(departments: int, periods: int) -> Instance:
    """Return a generated plant with two types of device, in a hall with two docks and no aisle."""
    instance = generate(Shape(departments, periods, mean_aspect_ratio=3, mean_area=100), seed=1)[0]
    area = sum(department.area[0] for department in instance.departments)
    floor = instance.floor
    floor.Clear()
    floor.height = round(math.sqrt(area / FILL / 1.5))
    floor.width = round(area / FILL / floor.height)
    floor.distance = Distance.DISTANCE_DOORS
    floor.aisle_width = 3
    floor.aisle_cost = 40
    floor.max_new_aisles = max(12, round(0.8 * math.sqrt(departments)))
    instance.docks.add(name="Goods in", x=0, y=round(0.5 * floor.height))
    instance.docks.add(name="Goods out", x=round(0.8 * floor.width), y=0)
    for period in instance.periods:
        for department in instance.departments[::10]:
            period.flows.add(source="Goods in", target=department.name, amount=30)
        for department in instance.departments[5::10]:
            period.flows.add(source=department.name, target="Goods out", amount=30)
    return instance


def scale(setup: Setup) -> str:
    plants = (
        (f"{departments} × {periods} with doors", empty_hall(departments, periods))
        for departments, periods in SIZES
    )
    return table(("departments × periods", *GROWTH), growth_rows(setup, plants, TIME_LIMITS))
