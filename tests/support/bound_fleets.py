"""Small made-up plants whose fleets *bind*: the best layout without them is not the best with them."""

import itertools
import random

from flexbay.v1 import Instance, Structure
from tests.support.audit import moving, quotes
from tests.support.brute_force import all_rects, best_equipment, optimum
from tests.support.machine_milp import solve_machines
from tests.support.plants import random_plant

# A fleet binds if the layout that is best by itself costs this share more than the optimum.
LEAST_EFFECT = 0.002


def bound_machines(seed):
    """Return a free plant of one to five machines, and its optimum."""
    chance = random.Random(f"bound machines {seed}")
    while True:
        instance = _machines(chance)
        alone = solve_machines(instance, with_fleet=False)
        _bind_fleet(instance, alone.minutes, chance)
        best = solve_machines(instance).cost
        if solve_machines(instance, boxes=alone.boxes).cost > best * (1 + LEAST_EFFECT):
            return instance, best


def bound_bays(seed):
    """Return a plant of three to five departments in bays, and its optimum."""
    chance = random.Random(f"bound bays {seed}")
    while True:
        instance = _bays(chance)
        periods = range(len(instance.periods))
        plans = itertools.product(*(all_rects(instance, period) for period in periods))
        alone = min(plans, key=lambda plan: _moving(instance, plan) + _handling(instance, plan), default=None)
        if alone is None:
            continue
        _bind_fleet(instance, [_minutes(instance, period, alone[period]) for period in periods], chance)
        best = optimum(instance)
        if _moving(instance, alone) + best_equipment(instance, alone) > best * (1 + LEAST_EFFECT):
            return instance, best


def _bays(chance):
    """Some flows go in larger loads than others, so the cheapest layout is not the quickest."""
    count, period_count = chance.choice([(3, 2), (4, 1), (4, 1), (5, 1)])
    instance = random_plant(
        chance.random(), count, period_count, chance.choice([1, 1, 2]), flow_count=count + 1, ratio=6
    )
    for device in instance.devices:
        device.handling_minutes = 0
        for costs in (device.purchase_cost, device.operating_cost, device.idle_cost):
            del costs[:]
    for period in instance.periods:
        for flow in period.flows:
            flow.device_terms.add(device=instance.devices[0].name, capacity=chance.choice([1, 1, 4, 10]))
    return instance


def _moving(instance, plan):
    return sum(moving(instance, period, plan[period - 1], plan[period]) for period in range(1, len(plan)))


def _cheapest_quotes(instance, period, rects):
    """Return (device, (cost, minutes)) for each flow on its cheapest device."""
    return [min(row.items(), key=lambda item: item[1]) for row in quotes(instance, period, rects).values()]


def _handling(instance, plan):
    return sum(
        quote[0]
        for period, rects in enumerate(plan)
        for _, quote in _cheapest_quotes(instance, period, rects)
    )


def _minutes(instance, period, rects):
    chosen = _cheapest_quotes(instance, period, rects)
    return [sum(quote[1] for name, quote in chosen if name == device.name) for device in instance.devices]


def _machines(chance):
    count, period_count = chance.choice(
        [(1, 1), (2, 1), (2, 2), (3, 1), (3, 1), (3, 2), (4, 1), (4, 1), (5, 1)]
    )
    columns, rows = chance.choice([(6, 1), (3, 2), (4, 3), (9, 2)])
    cell = 8
    instance = Instance(
        floor={"width": columns * cell, "height": rows * cell, "structure": Structure.STRUCTURE_FREE},
        docks=[
            {"name": "in", "x": 0, "y": chance.randint(0, rows * cell)},
            {"name": "out", "x": columns * cell, "y": chance.randint(0, rows * cell)},
        ],
        keep_idle_devices=chance.random() < 0.5,
    )
    places = chance.sample(list(itertools.product(range(columns), range(rows))), count + 1)
    exists = chance.random() < 0.7
    for name, (column, row) in zip("ABCDE", places[1:], strict=False):
        sides = {"width": chance.randint(3, cell), "height": chance.randint(3, cell)}
        instance.departments.add(
            name=name,
            keep_orientation=chance.random() < 0.3,
            move_fixed_cost=[chance.choice([0, 20, 200, 500])],
            move_distance_cost=[chance.choice([0, 5, 30, 100])],
            **sides,
        )
        if exists:
            instance.current_layout.add(department=name, x=column * cell, y=row * cell, **sides)
    if chance.random() < 0.3:
        instance.obstacles.add(x=places[0][0] * cell + 2, y=places[0][1] * cell + 2, width=2, height=3)
    for number in range(chance.choice([1, 1, 2, 2, 3])):
        instance.devices.add(
            name=f"type {number + 1}",
            capacity=chance.randint(1, 3),
            speed=10,
            handling_minutes=chance.choice([0, 0, 0.3]),
            transport_cost=[chance.choice([0.1, 0.15, 0.4])],
        )
    _add_flows(instance, period_count, chance)
    return instance


def _add_flows(instance, period_count, chance):
    names = [department.name for department in instance.departments]
    for _ in range(period_count):
        route = ["in", *chance.sample(names, len(names)), "out"]
        shortcuts = [tuple(chance.sample(route[:-1], 2)) for _ in names[2:]]
        pairs = {*itertools.pairwise(route), *shortcuts}
        flows = instance.periods.add().flows
        for source, target in sorted(pairs):
            flow = flows.add(source=source, target=target, amount=chance.randint(5, 60))
            if len(instance.devices) > 1 and chance.random() < 0.5:
                flow.device_terms.add(device=chance.choice(instance.devices).name, forbidden=True)


def _bind_fleet(instance, minutes, chance):
    """Make the busiest type need a little more than some whole devices, and limit or price each type."""
    peaks = [max(of_type) for of_type in zip(*minutes, strict=True)]
    working_minutes = max(peaks) / (chance.randint(1, 3) * chance.uniform(1.02, 1.4))
    for period in instance.periods:
        period.working_minutes = working_minutes
    for device, peak in zip(instance.devices, peaks, strict=True):
        device.owned = max(int(peak / working_minutes), chance.randint(0, 1))
        way = chance.choice(["limit", "limit", "purchase", "operating"])
        if way == "limit":
            device.max_count = device.owned
        else:
            getattr(device, f"{way}_cost").append(chance.choice([100, 600, 3000]))
