"""The model once more, in plain Python on messages. It shares no code with the product."""

import itertools
import math
from collections import defaultdict

from pytest import approx

SLACK = 1e-6


def at(values, period):
    return values[min(period, len(values) - 1)] if values else 0


def centre(rect):
    return rect[0] + rect[2] / 2, rect[1] + rect[3] / 2


def apart(one, two):
    return sum(abs(a - b) for a, b in zip(centre(one), centre(two), strict=True))


def rects_of(plan):
    return {each.department: (each.x, each.y, each.width, each.height) for each in plan.placements}


def gaps(one, two):
    """The room between two rectangles along x and y; negative where they overlap."""
    return [max(one[k], two[k]) - min(one[k] + one[k + 2], two[k] + two[k + 2]) for k in (0, 1)]


def shapes_fit(instance, period, rects):
    for department in instance.departments:
        if department.name in rects:
            short, long = sorted(rects[department.name][2:])
            if long / short > (at(department.max_aspect_ratio, period) or math.inf) + SLACK:
                return False
            if short < at(department.min_side, period) - SLACK:
                return False
    return True


def moving(instance, period, before, after):
    cost = 0
    for department in instance.departments:
        one, two = before.get(department.name), after.get(department.name)
        if one and two and math.dist(one, two) > 1e-5:
            cost += at(department.move_fixed_cost, period)
            cost += at(department.move_distance_cost, period) * apart(one, two)
    return cost


def quotes(instance, period, rects):
    """{(source, target): {device: (cost, minutes)}}, without the forbidden devices."""
    table = defaultdict(lambda: dict.fromkeys([each.name for each in instance.devices] or [""], (0, 0)))
    for flow in instance.periods[period].flows:
        if not flow.amount or flow.source == flow.target:
            continue
        row, length = table[flow.source, flow.target], apart(rects[flow.source], rects[flow.target])
        if not instance.devices:
            row[""] = row[""][0] + flow.amount * length, 0
        for device in instance.devices:
            rate, capacity = at(device.transport_cost, period), device.capacity
            for terms in flow.device_terms:
                if terms.device == device.name:
                    rate = terms.transport_cost if terms.HasField("transport_cost") else rate
                    capacity = terms.capacity or capacity
                    if terms.forbidden:
                        row.pop(device.name, None)
            if device.name in row:
                trip = device.handling_minutes + length / device.speed / (device.loaded_share or 1)
                cost, minutes = row[device.name]
                row[device.name] = cost + rate * flow.amount * length, minutes + trip * flow.amount / capacity
    return table


def keeping(instance, device, counts):
    """What one type costs with these counts at work."""
    cost = held = 0
    for period, count in enumerate(counts):
        cost += at(device.operating_cost, period) * count
        cost += at(device.purchase_cost, period) * max(count - held, 0)
        cost += at(device.idle_cost, period) * max(held - count, 0)
        held = max(held, count) if instance.keep_idle_devices else count
    return cost


def audit(instance, solution):
    """Assert that the solution keeps every limit and states its true cost."""
    assert len(solution.periods) == len(instance.periods)
    handling = rearrangement = 0
    before = {}
    for period, plan in enumerate(solution.periods):
        rects = rects_of(plan)
        _audit_geometry(instance, period, plan, rects)
        table, work = quotes(instance, period, rects), defaultdict(float)
        assert sorted(table) == sorted((each.source, each.target) for each in plan.assignments)
        for each in plan.assignments:
            cost, minutes = table[each.source, each.target][each.device]
            handling += cost
            work[each.device] += minutes
        for entry in plan.fleet:
            available = entry.in_use * (instance.periods[period].working_minutes or 480)
            assert work[entry.device] <= available * (1 + 1e-8)
        rearrangement += moving(instance, period, before, rects)
        before = rects
    fleet = sum(
        keeping(instance, device, [plan.fleet[index].in_use for plan in solution.periods])
        for index, device in enumerate(instance.devices)
    )
    cost = solution.cost
    assert (cost.handling, cost.rearrangement, cost.fleet) == approx((handling, rearrangement, fleet))
    assert cost.total == approx(handling + rearrangement + fleet)


def _audit_geometry(instance, period, plan, rects):
    areas = {each.name: at(each.area, period) for each in instance.departments if at(each.area, period)}
    assert {name: rect[2] * rect[3] for name, rect in rects.items()} == approx(areas)
    assert shapes_fit(instance, period, rects)
    assert len({each.bay for each in plan.placements}) <= (instance.periods[period].max_bays or math.inf)
    for x, y, width, height in rects.values():
        assert min(x, y, instance.floor.width - x - width, instance.floor.height - y - height) >= -SLACK
    for one, two in itertools.combinations(rects.values(), 2):
        assert max(gaps(one, two)) >= -SLACK
