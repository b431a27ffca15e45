"""Small made-up instances with free placement. Together they use every field that it has."""

import itertools
import random

from flexbay.v1 import Instance

MOVE_COSTS = {"move_fixed_cost": [40], "move_distance_cost": [2]}


def rectangle(x, y, width, height):
    return {"x": x, "y": y, "width": width, "height": height}


def random_periods(names, seed):
    """Return two periods. In each, a chain of flows passes all the names, and then another."""
    generator = random.Random(seed)
    periods = []
    for period_name in ("Spring", "Autumn"):
        flows = []
        for _ in range(2):
            route = generator.sample(names, len(names))
            for source, target in itertools.pairwise(route):
                flows.append({"source": source, "target": target, "amount": generator.randint(5, 60)})
        periods.append({"name": period_name, "flows": flows})
    return periods


def workshop():
    """An existing hall with travel along aisles, devices, rules, machines and closeness ratings."""
    flexible = {"max_aspect_ratio": [3], "min_side": [3], **MOVE_COSTS}
    departments = [
        {"name": "Furnace", "fixed": True},
        {"name": "Press", "width": 6, "height": 4, "keep_orientation": True, **MOVE_COSTS},
        {"name": "Lathe", "width": 5, "height": 3, **MOVE_COSTS},
        {"name": "Store", "area": [48], **flexible},
        {"name": "Welding", "area": [30], **flexible},
        {"name": "Painting", "area": [24, 30], **flexible},
        {"name": "Packing", "area": [20], **flexible},
    ]
    current_layout = [
        {"department": "Furnace", **rectangle(0, 4, 5, 5)},
        {"department": "Press", **rectangle(29, 5, 6, 4)},
        {"department": "Lathe", **rectangle(0, 11, 5, 3)},
        {"department": "Store", **rectangle(27, 11, 8, 6)},
        {"department": "Welding", **rectangle(7, 11, 6, 5)},
        {"department": "Painting", **rectangle(20, 3, 4, 6)},
        {"department": "Packing", **rectangle(7, 5, 5, 4)},
    ]
    obstacles = [
        {"name": "Main aisle", "kind": "OBSTACLE_KIND_AISLE", **rectangle(0, 9, 36, 2)},
        {"name": "Cross aisle", "kind": "OBSTACLE_KIND_AISLE", **rectangle(17, 0, 2, 20)},
        {"name": "Pillar", "kind": "OBSTACLE_KIND_SOLID", **rectangle(25, 15, 0.5, 0.5)},
        {"name": "New stairs", "planned": True, **rectangle(33, 18, 3, 2)},
    ]
    forklift = {
        "name": "Forklift",
        "capacity": 2,
        "speed": 60,
        "handling_minutes": 1,
        "transport_cost": [0.5],
        "purchase_cost": [300],
        "operating_cost": [40],
        "max_utilization": 0.85,
    }
    cart = {"name": "Cart", "capacity": 1, "speed": 30, "transport_cost": [0.7], "purchase_cost": [30]}
    instance = Instance(
        name="Workshop (made up)",
        floor={
            "width": 36,
            "height": 20,
            "structure": "STRUCTURE_FREE",
            "clearance": 0.5,
            "distance": "DISTANCE_AISLES",
        },
        departments=departments,
        current_layout=current_layout,
        obstacles=obstacles,
        docks=[{"name": "Gate", "x": 0, "y": 10}],
        devices=[forklift, cart],
        periods=random_periods([department["name"] for department in departments], seed=1),
        rules=[
            {"kind": "RULE_KIND_TOUCH_AISLE", "department": "Store", "distance": 2},
            {
                "kind": "RULE_KIND_MIN_DISTANCE",
                "department": "Painting",
                "other_department": "Furnace",
                "distance": 6,
            },
        ],
        closeness=[
            {"department": "Welding", "other_department": "Painting", "rating": "RATING_X"},
            {"department": "Store", "other_department": "Packing", "rating": "RATING_A"},
            {"department": "Press", "other_department": "Lathe", "weight": 3.5},
        ],
    )
    instance.periods[0].flows.add(source="Gate", target="Store", amount=40)
    instance.periods[1].max_moves = 3
    return instance


def full_hall():
    """A hall without spare floor, which the search fills with slicing trees and mosaics."""
    areas = [12, 15, 18, 20, 22, 25, 28, 30, 33, 37]
    names = [f"Shop {number}" for number in range(1, len(areas) + 1)]
    departments = [
        {"name": name, "area": [area], "max_aspect_ratio": [4], **MOVE_COSTS}
        for name, area in zip(names, areas, strict=True)
    ]
    return Instance(
        name="Full hall (made up)",
        floor={"width": 20, "height": 12, "structure": "STRUCTURE_FREE"},
        departments=departments,
        periods=random_periods(names, seed=2),
        rules=[{"kind": "RULE_KIND_TOUCH_WALL", "department": "Shop 1"}],
    )


def identical_cells(structure="STRUCTURE_FREE"):
    """Twelve identical departments, whose places the search exchanges. Some flows have their own cost."""
    names = [f"Cell {number}" for number in range(1, 13)]
    instance = Instance(
        name="Identical cells (made up)",
        floor={"width": 16, "height": 12, "structure": structure},
        departments=[{"name": name, "area": [16], "max_aspect_ratio": [1], **MOVE_COSTS} for name in names],
        periods=random_periods(names, seed=3),
    )
    for flow in instance.periods[0].flows[:3]:
        flow.transport_cost = 2.5
    return instance
