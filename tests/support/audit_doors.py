"""The part of the audit that is about doors: new aisles, access to them, and the reported traffic."""

from collections import defaultdict

from pytest import approx

from tests.support.geometry import (
    box,
    centre_line,
    contains,
    gaps,
    in_current_place,
    is_aisle,
    point,
    solid_obstacles,
)

DEFAULT_MAX_NEW_AISLES = 12


def audit_new_aisles(instance, network):
    floor = instance.floor
    limit = floor.max_new_aisles if floor.HasField("max_new_aisles") else DEFAULT_MAX_NEW_AISLES
    assert len(network.new) <= (limit if floor.aisle_width else 0)
    for aisle in network.new:
        assert abs(min(aisle[2:]) - floor.aisle_width) <= network.slack
        assert contains((0, 0, floor.width, floor.height), aisle, network.slack)
        for obstacle in solid_obstacles(instance):
            assert max(gaps(aisle, obstacle)) >= -network.slack
    assert network.is_connected()


def audit_access(network, rects, flows):
    """Each department is off the new aisles and has a door, and each of the (source, target) has a way."""
    for name, rect in rects.items():
        assert network.doors(name, rect), f"{name} has no door"
        for aisle in network.new:
            assert max(gaps(rect, aisle)) >= -network.slack, f"{name} stands on a new aisle"
    places = rects | network.docks
    for source, target in flows:
        if not network.goes_straight(places, source, target):
            assert network.doors(source, places[source]), f"{source} is on no aisle"
            assert network.doors(target, places[target]), f"{target} is on no aisle"


def audit_traffic(instance, network, rects, plan):
    """The reported distances, doors and stretches fit the rectangles."""
    places = rects | network.docks
    handled = defaultdict(float)
    for flow in plan.assignments:
        assert flow.distance == approx(network.distance(places, flow.source, flow.target), abs=network.slack)
        handled[flow.source] += flow.amount
        handled[flow.target] += flow.amount
    _audit_doors(network, rects, plan, handled)
    _audit_stretches(instance, network, rects, plan, handled)


def _audit_doors(network, rects, plan, handled):
    passing = defaultdict(float)
    for door in plan.doors:
        passing[door.department] += door.amount
        assert _is_at_dock(network, rects, door) or _is_on_aisle(network, rects, door), door
    assert list(passing) == list(rects)
    assert passing == approx({name: handled[name] for name in rects})


def _is_at_dock(network, rects, door):
    place = point(door.x, door.y)
    is_dock = any(contains(dock, place, network.slack) for dock in network.docks.values())
    return is_dock and contains(rects[door.department], place, 2 * network.slack)


def _is_on_aisle(network, rects, door):
    """Whether the door's whole width lies on a side of its department, and faces an aisle."""
    rect = rects[door.department]
    x, y, width, height = rect
    sides = (x, y, width, 0), (x, y + height, width, 0), (x, y, 0, height), (x + width, y, 0, height)
    slack = 2 * network.slack
    for aisle in network.doors(door.department, rect):
        size = network.door_width(rect, aisle)
        for opening in (door.x - size / 2, door.y, size, 0), (door.x, door.y - size / 2, 0, size):
            along, across = gaps(opening, network.aisles[aisle])
            if opening[3]:
                along, across = across, along
            is_near = across <= network.allowed_gap(door.department, rect, aisle) + slack
            # What stands on a given aisle today has no border with it.
            overlaps = max(gaps(rect, network.aisles[aisle])) < -network.slack
            is_on_side = any(contains(side, opening, slack) for side in sides)
            if is_on_side and (overlaps or (is_near and -along >= size - slack)):
                return True
    return False


def _audit_stretches(instance, network, rects, plan, handled):
    amounts = [stretch.amount for stretch in plan.stretches]
    assert amounts == sorted(amounts, reverse=True)
    drawn = in_current_place(instance, rects)
    placed = {name: rect for name, rect in rects.items() if name not in drawn}
    for stretch in plan.stretches:
        line = stretch.x, stretch.y, stretch.end_x - stretch.x, stretch.end_y - stretch.y
        assert stretch.amount > 0
        assert min(line[2:]) == 0
        assert max(line[2:]) > 0
        if stretch.HasField("new_aisle_index"):
            assert not stretch.HasField("obstacle_index")
            assert contains(centre_line(network.new[stretch.new_aisle_index]), line, network.slack)
        elif stretch.HasField("obstacle_index"):
            obstacle = instance.obstacles[stretch.obstacle_index]
            assert is_aisle(obstacle)
            assert contains(centre_line(box(obstacle)), line, network.slack)
        else:
            for name in _crossed(placed, line, 2 * network.slack):
                assert contains(placed[name], line, 2 * network.slack), f"loads pass through {name}"
                assert stretch.amount <= handled[name] * (1 + 1e-9), f"loads pass through {name}"


def _crossed(rects, line, slack):
    """The departments through whose inside a line runs."""
    left, bottom, width, height = line
    right = left + width
    top = bottom + height
    return [
        name
        for name, (x, y, across, up) in rects.items()
        if x + slack < right and left < x + across - slack and y + slack < top and bottom < y + up - slack
    ]
