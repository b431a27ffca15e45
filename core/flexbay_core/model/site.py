"""An existing site as arrays: today's rectangles, the docks and the rules."""

import numpy as np

from flexbay.v1 import Instance, RuleKind
from flexbay_core.model.hall import centred
from flexbay_core.model.plant import HEIGHT, RULE, TOLERANCE, WIDTH, Rects, X, Y
from flexbay_core.runtime.arrays import Array

# A measured rectangle may fall short of its department's area by this share.
AREA_TOLERANCE = 1e-3


def today_rects(instance: Instance) -> Array:
    number = {department.name: index for index, department in enumerate(instance.departments)}
    rects = np.zeros((4, len(number) + len(instance.docks)))
    rects[:, [number[each.department] for each in instance.current_layout]] = centred(instance.current_layout)
    for node, dock in enumerate(instance.docks, start=len(number)):
        rects[X, node], rects[Y, node] = dock.x, dock.y
    return rects


def rule_numbers(instance: Instance) -> tuple[int, ...]:
    """Return the positions of the rules that have a record. Those on aisles are the Hall's."""
    return tuple(
        index for index, rule in enumerate(instance.rules) if rule.kind != RuleKind.RULE_KIND_TOUCH_AISLE
    )


def rule_records(instance: Instance) -> Array:
    number = {department.name: index for index, department in enumerate(instance.departments)}
    given = [instance.rules[index] for index in rule_numbers(instance)]
    rules = np.zeros(len(given), RULE)
    for index, rule in enumerate(given):
        pair = number[rule.department], number[rule.other_department or rule.department]
        rules[index] = rule.kind, *pair, rule.wall, rule.distance, rule.x, rule.y, rule.width, rule.height
    return rules


def may_stand(today: Rects, area: Array, ratio: Array, side: Array) -> Array:
    """Return whether today's rectangles are what the [period, department]s need, as any is while closed."""
    short, long = np.sort(today[[WIDTH, HEIGHT], : area.shape[1]], axis=0)
    unfit = (short * long < area * (1 - AREA_TOLERANCE)) | (long > short * ratio * (1 + 2 * TOLERANCE))
    return np.asarray(~(unfit | (short < side * (1 - TOLERANCE))) | (area == 0))
