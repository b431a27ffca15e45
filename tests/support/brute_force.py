"""True optima of tiny plants, by trying everything."""

import itertools
import math
import random

from tests.support.audit import at, closeness, keeping, keeps, moving, quotes, shapes_fit
from tests.support.plants import random_plant


def all_bays(names):
    for order in itertools.permutations(names):
        for cuts in itertools.product([False, True], repeat=len(order) - 1):
            bays = [[order[0]]]
            for name, cut in zip(order[1:], cuts, strict=True):
                bays.append([name]) if cut else bays[-1].append(name)
            yield bays


def all_rects(instance, period):
    areas = {
        department.name: at(department.area, period)
        for department in instance.departments
        if at(department.area, period)
    }
    for bays in all_bays(areas):
        rects = {}
        x = 0
        for bay in bays:
            width, y = sum(areas[name] for name in bay) / instance.floor.height, 0
            for name in bay:
                rects[name] = (x, y, width, areas[name] / width)
                y += areas[name] / width
            x += width
        if len(bays) <= (instance.periods[period].max_bays or math.inf) and shapes_fit(
            instance, period, rects
        ):
            yield from [rects] * all(keeps(instance, rule, rects) for rule in instance.rules)


def fleets_for(instance, period, rects):
    """{devices needed of each type: the least handling cost}"""
    table = list(quotes(instance, period, rects).values())
    best = {}
    available = instance.periods[period].working_minutes or 480
    for choice in itertools.product(*(row.items() for row in table)):
        needed = tuple(
            math.ceil(
                sum(quote[1] for name, quote in choice if name == device.name)
                / available
                / (device.max_utilization or 1)
                - 1e-9
            )
            for device in instance.devices
        )
        best[needed] = min(best.get(needed, math.inf), sum(quote[0] for _, quote in choice))
    return best


def best_equipment(instance, rects_by_period):
    """The least cost of handling and fleet for given rectangles."""
    options = [fleets_for(instance, period, rects) for period, rects in enumerate(rects_by_period)]
    known = {}

    def cheapest_fleet(index, needed):
        if (index, needed) not in known:
            device = instance.devices[index]
            most = max(*needed, device.owned)
            sizes = [
                [
                    (count, rented)
                    for count in range(least, most + 1)
                    for rented in range(count + 1 if device.rental_cost else 1)
                ]
                for least in needed
            ]
            known[index, needed] = min(
                keeping(instance, device, *zip(*each, strict=True)) for each in itertools.product(*sizes)
            )
        return known[index, needed]

    return min(
        sum(cost for _, cost in choice)
        + sum(
            cheapest_fleet(*each) for each in enumerate(zip(*(needed for needed, _ in choice), strict=True))
        )
        for choice in itertools.product(*(each.items() for each in options))
    )


def optimum(instance):
    """The least total cost, or infinity if no layout is feasible."""
    best = math.inf
    for plan in itertools.product(*(all_rects(instance, period) for period in range(len(instance.periods)))):
        cost = sum(moving(instance, period, plan[period - 1], plan[period]) for period in range(1, len(plan)))
        cost += sum(closeness(instance, rects) for rects in plan)
        if cost < best:
            best = min(best, cost + best_equipment(instance, plan))
    return best


def tight_plant(seed):
    """A tiny plant whose `max_count` is what one good layout needs, so that most need more."""
    chance = random.Random(f"tight {seed}")
    size, periods = chance.choice([(3, 1), (3, 2), (3, 3), (4, 1), (4, 1), (4, 2), (5, 1)])
    instance = random_plant(
        seed, size, periods, chance.choice([1, 2, 2, 3]), flow_count=chance.randint(3, 5), ratio=5
    )
    for device in instance.devices:
        device.speed = device.speed / 8
        device.handling_minutes = device.handling_minutes / 4
    shares = [chance.random() + 0.2 for _ in instance.devices]
    most = [0] * len(instance.devices)
    for period in range(periods):
        layouts = list(all_rects(instance, period))
        drawn = chance.sample(layouts, min(len(layouts), chance.choice([2, 10, 40])))
        fleets = [fleet for rects in drawn for fleet in fleets_for(instance, period, rects)] or [most]
        most = list(map(max, most, min(fleets, key=lambda fleet: max(map(float.__mul__, shares, fleet)))))
    for device, count in zip(instance.devices, most, strict=True):
        device.max_count = count
    return instance
