"""Finds what is wrong with the description of an existing site: its hall, docks, rules and current layout."""

from collections.abc import Collection

import numpy as np

from flexbay.v1 import (
    BayDirection,
    Floor,
    Instance,
    LayoutPlacement,
    Obstacle,
    Placement,
    Rule,
    RuleKind,
    Wall,
)
from flexbay_core.model.faults import LARGEST, SMALLEST, Faults, quoted
from flexbay_core.model.hall import is_free
from flexbay_core.model.plant import DRAWING_TOLERANCE

RULE_FIELDS = {
    RuleKind.RULE_KIND_TOUCH_WALL: {"wall"},
    RuleKind.RULE_KIND_INSIDE_ZONE: {"x", "y", "width", "height"},
    RuleKind.RULE_KIND_ADJACENT: {"other_department", "distance"},
    RuleKind.RULE_KIND_MIN_DISTANCE: {"other_department", "distance"},
    RuleKind.RULE_KIND_TOUCH_AISLE: {"distance"},
}


def check_site(instance: Instance, is_floor_sound: bool, faults: Faults) -> None:
    floor, names = instance.floor, {department.name for department in instance.departments}
    faults.choice("floor.bay_direction", floor.bay_direction, BayDirection)
    faults.number("floor.aisle_width", floor.aisle_width)
    for index, dock in enumerate(instance.docks):
        if dock.name in names:
            faults.add(f"docks[{index}].name", f"{quoted(dock.name)} is already the name of a department")
        for axis, most in (("x", floor.width), ("y", floor.height)):
            faults.number(
                f"docks[{index}].{axis}", getattr(dock, axis), most=most if is_floor_sound else np.inf
            )
    for index, rule in enumerate(instance.rules):
        _check_rule(f"rules[{index}]", rule, names, floor if is_floor_sound else None, faults)
    if is_floor_sound:
        _check_current_layout(instance, names, faults)


def check_rectangle(
    field: str, rectangle: Placement | Rule | Obstacle, floor: Floor | None, faults: Faults
) -> bool:
    fine = [
        faults.number(f"{field}.{name}", getattr(rectangle, name), positive=name in ("width", "height"))
        for name in ("x", "y", "width", "height")
    ]
    if not all(fine) or floor is None:
        return False
    right, top = rectangle.x + rectangle.width, rectangle.y + rectangle.height
    if max(right - floor.width, top - floor.height) > DRAWING_TOLERANCE * max(floor.width, floor.height):
        faults.add(
            field, f"reaches to ({right:g}, {top:g}), beyond the floor of {floor.width:g} × {floor.height:g}"
        )
    return True


def _check_rule(field: str, rule: Rule, names: Collection[str], floor: Floor | None, faults: Faults) -> None:
    faults.name(f"{field}.name", rule.name)
    if rule.kind not in RULE_FIELDS:
        faults.add(f"{field}.kind", f"must be one of {', '.join(map(RuleKind.Name, RULE_FIELDS))}")
        return
    used = RULE_FIELDS[rule.kind] | {"kind", "name", "department"}
    for descriptor, _ in rule.ListFields():
        if descriptor.name not in used:
            faults.add(f"{field}.{descriptor.name}", f"has no meaning for {RuleKind.Name(rule.kind)}")
    is_of_all = rule.kind == RuleKind.RULE_KIND_TOUCH_AISLE and not rule.department
    for name in () if is_of_all else sorted(used & {"department", "other_department"}):
        if getattr(rule, name) not in names:
            faults.unknown(f"{field}.{name}", "department", getattr(rule, name), names)
    if "other_department" in used and rule.other_department == rule.department:
        faults.add(f"{field}.other_department", "must differ from the department")
    faults.choice(f"{field}.wall", rule.wall, Wall)
    faults.number(f"{field}.distance", rule.distance, positive=rule.kind == RuleKind.RULE_KIND_MIN_DISTANCE)
    if rule.kind == RuleKind.RULE_KIND_INSIDE_ZONE:
        check_rectangle(field, rule, floor, faults)


def _check_current_layout(instance: Instance, names: Collection[str], faults: Faults) -> None:
    slack = DRAWING_TOLERANCE * max(instance.floor.width, instance.floor.height)
    seen: list[str] = []
    is_given = is_free(instance)
    corners = np.zeros((len(instance.current_layout), 4))
    for index, each in enumerate(instance.current_layout):
        field = f"current_layout[{index}]"
        if each.department not in names:
            faults.unknown(f"{field}.department", "department", each.department, names)
        elif each.department in seen:
            faults.add(f"{field}.department", f"{quoted(each.department)} is placed twice")
        seen.append(each.department)
        if is_given:
            _check_given(field, each, instance.floor, faults)
        elif check_rectangle(field, each, instance.floor, faults):
            corners[index] = each.x, each.y, each.x + each.width, each.y + each.height
            common = np.minimum(corners[:index, 2:], corners[index, 2:]) - np.maximum(
                corners[:index, :2], corners[index, :2]
            )
            for other in np.flatnonzero(common.min(axis=1) > slack)[:1]:
                faults.add(field, f"{quoted(each.department)} overlaps {quoted(seen[other])}")


def check_placement(field: str, placement: Placement | LayoutPlacement, faults: Faults) -> bool:
    """Check a rectangle that may reach beyond the walls, and return whether its numbers are fine."""
    x, y, width, height = placement.x, placement.y, placement.width, placement.height
    if min(width, height) >= SMALLEST and abs(x) + abs(y) + width + height <= LARGEST:
        return True
    fine = [faults.number(f"{field}.{name}", abs(getattr(placement, name))) for name in "xy"]
    fine += [
        faults.number(f"{field}.{name}", getattr(placement, name), positive=True)
        for name in ("width", "height")
    ]
    return all(fine)


def _check_given(field: str, each: Placement, floor: Floor, faults: Faults) -> None:
    """Free placement takes today's rectangles as they are, unless one is plainly elsewhere."""
    x, y = each.x + each.width / 2, each.y + each.height / 2
    if check_placement(field, each, faults) and not (0 <= x <= floor.width and 0 <= y <= floor.height):
        faults.add(
            field, f"has its centre at ({x:g}, {y:g}), beyond the floor of {floor.width:g} × {floor.height:g}"
        )
