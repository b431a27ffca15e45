"""Seeded, made-up plants that are known to be feasible."""

import math
import random
from dataclasses import dataclass

from flexbay.v1 import Device, Instance, Layout


@dataclass(frozen=True)
class Shape:
    """The size and tightness of a plant."""

    departments: int
    periods: int
    max_bays: int = 0
    mean_aspect_ratio: float = 5
    mean_area: float = 16
    devices: int = 2
    flows_per_department: int = 10


# From Table 3 of the paper: departments, mean aspect ratio, mean area, and each (periods, bays).
_FAMILIES = (
    (10, 4, 12, ((2, 3), (3, 3))),
    (10, 6.2, 12, ((4, 5), (5, 5))),
    (15, 16, 8, ((2, 3), (3, 3), (4, 3), (5, 3))),
    (8, 4, 15, ((2, 3), (3, 3))),
    (8, 6.5, 15, ((4, 3), (5, 3))),
    (16, 7.75, 7.5, ((2, 4), (3, 4), (4, 5), (5, 5))),
    (12, 5.17, 16.67, ((2, 5), (3, 5), (4, 5))),
    (24, 10.43, 19.55, ((2, 10), (3, 10), (4, 10))),
)
PRESETS = {
    f"P{number}": shape
    for number, shape in enumerate(
        (
            Shape(departments, periods, bays, ratio, area)
            for departments, ratio, area, variants in _FAMILIES
            for periods, bays in variants
        ),
        start=1,
    )
}


def generate(shape: Shape, seed: int) -> tuple[Instance, Layout]:
    """Return a plant, and the feasible layout that it was built around."""
    generator = random.Random(seed)
    count = shape.departments
    sizes = [generator.uniform(0.55, 1.45) for _ in range(count)]
    areas = [round(size * shape.mean_area * count / sum(sizes), 2) for size in sizes]
    bays = min(max(round(math.sqrt(1.4 * count)), 1), shape.max_bays or count, count)
    instance = Instance(name=f"Made-up plant, {count} departments, {shape.periods} periods, seed {seed}")
    instance.floor.height = height = round(count / bays * math.sqrt(shape.mean_area), 1)
    instance.floor.width = math.ceil(sum(areas) / height * 1000) / 1000

    # Dealing the departments out by size gives bays of about equal width.
    by_size = sorted(range(count), key=areas.__getitem__)
    members = [by_size[bay::bays] for bay in range(bays)]
    widths = {index: sum(areas[other] for other in bay) / height for bay in members for index in bay}
    names = [f"D{index + 1}" for index in range(count)]
    for index, area in enumerate(areas):
        stretch = widths[index] ** 2 / area
        ratio = max(shape.mean_aspect_ratio * generator.uniform(0.85, 1.15), stretch, 1 / stretch)
        instance.departments.add(
            name=names[index],
            area=[area],
            max_aspect_ratio=[math.ceil(ratio * 100) / 100],
            move_fixed_cost=[generator.randint(30, 60)],
            move_distance_cost=[2],
        )
    _add_periods(instance, shape, generator)
    side = math.sqrt(sum(areas))
    instance.devices.extend(_device(rank, side) for rank in range(shape.devices))
    layout = Layout()
    for _ in range(shape.periods):
        period = layout.periods.add()
        for bay in members:
            period.bays.add(departments=[names[index] for index in bay])
    return instance, layout


def _add_periods(instance: Instance, shape: Shape, generator: random.Random) -> None:
    """Add flows of which about a third are drawn anew in each period."""
    names = [department.name for department in instance.departments]
    degree = min(shape.flows_per_department, len(names) - 1)
    amounts: dict[str, dict[str, int]] = {name: {} for name in names}
    for _ in range(shape.periods):
        period = instance.periods.add(max_bays=shape.max_bays)
        for source in names:
            kept = {
                target: amount for target, amount in amounts[source].items() if generator.random() > 1 / 3
            }
            others = [name for name in names if name != source and name not in kept]
            drawn = {
                target: generator.randint(1, 20) for target in generator.sample(others, degree - len(kept))
            }
            amounts[source] = kept | drawn
            for target, amount in amounts[source].items():
                period.flows.add(source=source, target=target, amount=amount)


def _device(rank: int, side: float) -> Device:
    """Return a device that, the higher its rank, costs more to keep and pays on longer trips."""
    kinds = ("hand cart", "forklift", "tow train", "guided vehicle")
    growth = math.sqrt(rank)
    return Device(
        name=kinds[rank] if rank < len(kinds) else f"vehicle {rank + 1}",
        capacity=1 + rank,
        speed=round(45 + 40 * growth),
        handling_minutes=1.6 + 2.2 * rank,
        loaded_share=0.65,
        transport_cost=[round(1.5 / (1 + 0.45 * growth), 2)],
        purchase_cost=[round(side * (25 + 95 * growth))],
        operating_cost=[round(side * (8 + 22 * growth))],
        idle_cost=[round(side * (2 + 5 * growth))],
    )
