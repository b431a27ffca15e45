"""Rectangles as (x, y, width, height), for the audit. A point is a rectangle without sides."""

from flexbay.v1 import ObstacleKind

SLACK = 1e-6


def slack_of(instance):
    """The length below which two places are the same."""
    return SLACK * max(instance.floor.width, instance.floor.height)


def box(message):
    return message.x, message.y, message.width, message.height


def point(x, y):
    return x, y, 0, 0


def centre(rect):
    return rect[0] + rect[2] / 2, rect[1] + rect[3] / 2


def apart(one, two):
    return sum(abs(a - b) for a, b in zip(centre(one), centre(two), strict=True))


def gaps(one, two):
    """The room between two rectangles along x and y; negative where they overlap."""
    return [max(one[k], two[k]) - min(one[k] + one[k + 2], two[k] + two[k + 2]) for k in (0, 1)]


def common_part(one, two):
    gap_x, gap_y = gaps(one, two)
    return max(one[0], two[0]), max(one[1], two[1]), -gap_x, -gap_y


def contains(outer, inner, slack):
    starts_inside = all(inner[k] >= outer[k] - slack for k in (0, 1))
    ends_inside = all(inner[k] + inner[k + 2] <= outer[k] + outer[k + 2] + slack for k in (0, 1))
    return starts_inside and ends_inside


def centre_line(aisle):
    x, y, width, height = aisle
    if height > width:
        return x + width / 2, y, 0, height
    return x, y + height / 2, width, 0


def onto(aisle, rect):
    """The point of an aisle's centre line that is nearest to a rectangle's centre."""
    x, y, width, height = centre_line(aisle)
    centre_x, centre_y = centre(rect)
    return point(min(max(centre_x, x), x + width), min(max(centre_y, y), y + height))


def rects_of(plan):
    return {placement.department: box(placement) for placement in plan.placements}


def current_rects(instance):
    return {placement.department: box(placement) for placement in instance.current_layout}


def dock_points(instance):
    return {dock.name: point(dock.x, dock.y) for dock in instance.docks}


def is_aisle(obstacle):
    return obstacle.kind == ObstacleKind.OBSTACLE_KIND_AISLE


def given_aisles(instance):
    return [box(obstacle) for obstacle in instance.obstacles if is_aisle(obstacle)]


def solid_obstacles(instance):
    return [box(obstacle) for obstacle in instance.obstacles if not is_aisle(obstacle)]


def is_same_place(one, two, slack):
    return max(abs(a - b) for a, b in zip(one, two, strict=True)) <= slack


def moved(instance, before, after):
    slack = slack_of(instance)
    return [name for name in after if name in before and not is_same_place(before[name], after[name], slack)]


def in_current_place(instance, rects):
    """The departments that stand where they stand today."""
    today = current_rects(instance)
    return (rects.keys() & today.keys()) - set(moved(instance, today, rects))
