"""Checks the rules, by what their kinds say about their fields."""

from collections.abc import Collection

from flexbay.v1 import Floor, Instance, Rule, RuleKind, Wall
from flexbay_common.words import listed
from flexbay_core.model.faults import Faults
from flexbay_core.model.validation.rectangles import check_rectangle_on_floor
from flexbay_core.rules.registry import DEFINITIONS

COMMON_FIELDS = frozenset({"kind", "name", "department"})
RECTANGLE_FIELDS = frozenset({"x", "y", "width", "height"})


def check_rules(instance: Instance, floor: Floor | None, faults: Faults) -> None:
    department_names = {department.name for department in instance.departments}
    for index, rule in enumerate(instance.rules):
        _check_rule(f"rules[{index}]", rule, department_names, floor, faults)


def _check_rule(
    field: str, rule: Rule, department_names: Collection[str], floor: Floor | None, faults: Faults
) -> None:
    faults.check_name_length(f"{field}.name", rule.name)
    definition = DEFINITIONS.get(rule.kind)
    if definition is None:
        faults.add(f"{field}.kind", f"The kind must be {listed(map(RuleKind.Name, DEFINITIONS), 'or')}.")
        return
    for descriptor, _ in rule.ListFields():
        if descriptor.name not in definition.fields | COMMON_FIELDS:
            faults.add(
                f"{field}.{descriptor.name}",
                f"A rule of the kind {RuleKind.Name(rule.kind)} does not use this field. Leave it out.",
            )
    applies_to_all = definition.is_per_department and not rule.department
    if not applies_to_all and rule.department not in department_names:
        faults.add_unknown_name(f"{field}.department", "department", rule.department, department_names)
    if "other_department" in definition.fields:
        other_field = f"{field}.other_department"
        if rule.other_department not in department_names:
            faults.add_unknown_name(other_field, "department", rule.other_department, department_names)
        if rule.other_department == rule.department:
            faults.add(other_field, "The two departments must differ.")
    faults.check_enum(f"{field}.wall", rule.wall, Wall)
    faults.check_number(f"{field}.distance", rule.distance, positive=definition.needs_distance)
    if definition.fields >= RECTANGLE_FIELDS:
        check_rectangle_on_floor(field, rule, floor, faults)
