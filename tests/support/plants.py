"""Made-up plants for tests."""

import random
from pathlib import Path

import pytest

from flexbay.v1 import Chromosome, Instance, Layout
from flexbay_client import read_instance

ROOT = Path(__file__).resolve().parents[2]
EXAMPLE = ROOT / "examples" / "plant.json"
EXISTING = ROOT / "examples" / "existing-plant.json"
LITERATURE = ROOT.parent / "shared" / "instances"

CART = {
    "name": "cart",
    "capacity": 2,
    "speed": 10,
    "handling_minutes": 1,
    "loaded_share": 0.5,
    "transport_cost": [2],
    "purchase_cost": [100],
    "operating_cost": [10],
    "idle_cost": [3],
}


def literature(name):
    if not LITERATURE.is_dir():
        pytest.skip("the literature's instances are not beside this checkout")
    return read_instance(LITERATURE / f"{name}.json")


def flows(*triples):
    return [{"source": source, "target": target, "amount": amount} for source, target, amount in triples]


def layout(*periods):
    """layout("ab|c", "a|bc") for departments with one-letter names."""
    return Layout(
        periods=[{"bays": [{"departments": list(bay)} for bay in period.split("|")]} for period in periods]
    )


def three_rooms(**fields):
    """On a 6 × 4 floor, "ab|c" puts the centres at a (2, 1), b (2, 3) and c (5, 2)."""
    department = {"area": [8], "move_fixed_cost": [5], "move_distance_cost": [2]}
    defaults = {
        "floor": {"width": 6, "height": 4},
        "departments": [{"name": name, **department} for name in "abc"],
        "periods": [{"flows": flows(("a", "b", 10), ("b", "c", 3))}],
    }
    return Instance(**defaults | fields)


def random_plant(seed, departments=5, periods=2, devices=2, *, flow_count=8, ratio=0, changing=False):
    """A plant with uneven costs, special terms for some flows, and either idle rule."""
    chance = random.Random(seed)

    def each_period(low, high):
        return [round(chance.uniform(low, high), 2) for _ in range(chance.choice([1, periods]))]

    instance = Instance(keep_idle_devices=chance.random() < 0.5)
    for index in range(departments):
        instance.departments.add(
            name="abcdefghijklmnopqrstuvwxyz"[index],
            area=[chance.randint(6, 20) for _ in range(periods if changing else 1)],
            max_aspect_ratio=[ratio],
            move_fixed_cost=each_period(0, 30),
            move_distance_cost=each_period(0, 3),
        )
    instance.floor.height = round(3.6 * departments**0.5, 1)
    instance.floor.width = (
        1.01 * sum(max(department.area) for department in instance.departments) / instance.floor.height
    )
    for index in range(devices):
        instance.devices.add(
            name=f"device {index}",
            capacity=chance.randint(1, 4),
            speed=chance.uniform(5, 30),
            handling_minutes=chance.uniform(0.5, 4),
            loaded_share=chance.uniform(0.5, 1),
            transport_cost=each_period(0.5, 2),
            purchase_cost=each_period(0, 200),
            operating_cost=each_period(0, 60),
            idle_cost=each_period(0, 40),
        )
    for _ in range(periods):
        period = instance.periods.add(max_bays=3, working_minutes=chance.choice([30, 60, 120]))
        scale = chance.choice([5, 30])
        for _ in range(flow_count):
            source, target = chance.sample(list(instance.departments), 2)
            flow = period.flows.add(source=source.name, target=target.name, amount=chance.randint(1, scale))
            if devices > 1 and chance.random() < 0.3:
                special = chance.choice([{"forbidden": True}, {"capacity": 7}, {"transport_cost": 0.2}])
                flow.device_terms.add(device=f"device {chance.randrange(1, devices)}", **special)
    return instance


def random_chromosome(instance, seed):
    chance = random.Random(seed)
    count = len(instance.departments)
    return Chromosome(
        periods=[
            {"genes": [1 + chance.random() * (period.max_bays or count) for _ in range(count)]}
            for period in instance.periods
        ]
    )


def weigh(instance, seed):
    """Perhaps add rated pairs, a cost for each flow, or a limit on each device's minutes."""
    chance = random.Random(f"weights {seed}")
    names = [department.name for department in instance.departments]
    for _ in range(chance.choice([0, 2, 5])):
        one, two = chance.sample(names, 2)
        rated = instance.closeness.add(department=one, other_department=two, rating=chance.randrange(7))
        if not rated.rating or chance.random() < 0.2:
            rated.weight = chance.choice([-30, -2.5, 0, 40])
    for device in instance.devices:
        if chance.random() < 0.5:
            device.max_utilization = chance.choice([0.5, 0.85])
    for flow in (flow for period in instance.periods for flow in period.flows if not instance.devices):
        if chance.random() < 0.3:
            flow.transport_cost = chance.choice([0, 0.5, 7])
    return instance
