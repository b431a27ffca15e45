"""An instance's rules as RULE records, and the zones that follow from them."""

import numpy as np

from flexbay.v1 import Instance, Rule
from flexbay_core.geometry.rectangles import Corners
from flexbay_core.rules.definition import RULE
from flexbay_core.rules.registry import DEFINITIONS, rules_that
from flexbay_core.runtime.arrays import Records


def rule_records(instance: Instance) -> Records:
    """Return the rules of a valid instance. The kinds that are per department come last."""
    department_numbers = {department.name: index for index, department in enumerate(instance.departments)}
    rows = []
    # The number of the strictest rule for each (kind, department).
    strictest: dict[tuple[int, int], int] = {}
    for number, rule in enumerate(instance.rules):
        if not DEFINITIONS[rule.kind].is_per_department:
            department = department_numbers[rule.department]
            other = department_numbers[rule.other_department or rule.department]
            rows.append(_row(rule, number, department, other))
            continue
        for name in [rule.department] if rule.department else department_numbers:
            key = rule.kind, department_numbers[name]
            if key not in strictest or rule.distance >= instance.rules[strictest[key]].distance:
                strictest[key] = number
    for (_, department), number in sorted(strictest.items()):
        rows.append(_row(instance.rules[number], number, department, department))
    return np.array(rows, RULE)


def _row(rule: Rule, number: int, department: int, other: int) -> tuple[float, ...]:
    zone = rule.x, rule.y, rule.width, rule.height
    return rule.kind, number, department, other, rule.wall, rule.distance, *zone


def zone_rules(rules: Records) -> Records:
    """Return the rules that confine a department to a zone."""
    return np.asarray(rules[rules_that(rules, lambda definition: definition.zone is not None)])


def allowed_zones(rules: Records, department_count: int, floor_width: float, floor_height: float) -> Corners:
    """Return [(low, high), axis, department]: the part of the floor that the rules leave to each."""
    zones = np.zeros((2, 2, department_count))
    zones[1] = [[floor_width], [floor_height]]
    for rule in zone_rules(rules):
        zone_of = DEFINITIONS[rule["kind"]].zone
        assert zone_of is not None
        low, high = zone_of(rule)
        department = rule["department"]
        zones[0, :, department] = np.maximum(zones[0, :, department], low)
        zones[1, :, department] = np.minimum(zones[1, :, department], high)
    return zones
