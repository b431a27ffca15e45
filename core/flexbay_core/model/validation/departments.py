"""Checks the departments: their areas and shapes, and those that are fixed or are machines."""

import math
from collections.abc import Sequence

from flexbay.v1 import Department, Floor, Instance
from flexbay_core.geometry.tolerances import MOVE_TOLERANCE, SHAPE_TOLERANCE
from flexbay_core.model.faults import SMALLEST, Faults, quoted
from flexbay_core.runtime.tasks import give_way

PER_PERIOD_FIELDS = ("area", "max_aspect_ratio", "min_side", "move_fixed_cost", "move_distance_cost")


def check_department(department: Department, period_count: int, faults: Faults) -> bool:
    """Return whether the department's areas can be read."""
    give_way()
    is_valid = {
        name: faults.check_per_period(name, getattr(department, name), period_count)
        for name in PER_PERIOD_FIELDS
    }
    if not department.area:
        faults.add("area", "The area is missing.")
        return False
    for index, area in enumerate(department.area):
        if is_valid["area"] and area:
            faults.check_number(f"area[{index}]", area, positive=True)
    for index, ratio in enumerate(department.max_aspect_ratio):
        if 0 < ratio < 1:
            faults.add(f"max_aspect_ratio[{index}]", f"The ratio must be at least 1, but it is {ratio:g}.")
    return is_valid["area"]


def check_fixed_and_machines(
    instance: Instance, with_valid_areas: Sequence[Department], floor: Floor | None, all_faults: Faults
) -> None:
    placed = {placement.department for placement in instance.current_layout}
    has_valid_area = {department.name for department in with_valid_areas}
    for index, department in enumerate(instance.departments):
        faults = all_faults.within(f"departments[{index}].")
        if department.fixed and department.name not in placed:
            name = quoted(department.name)
            faults.add("fixed", f"{name} is fixed, but it has no rectangle in current_layout.")
        if department.width or department.height:
            if _check_sides(department, faults) and department.name in has_valid_area:
                _check_machine(department, floor, faults)
        elif department.keep_orientation and not department.fixed:
            faults.add("keep_orientation", "Only a department with a width and a height has an orientation.")


def _check_sides(machine: Department, faults: Faults) -> bool:
    for name, other in (("width", "height"), ("height", "width")):
        if not getattr(machine, name):
            faults.add(name, f"The {name} is missing. A department with a {other} needs both.")
            return False
    has_width = faults.check_number("width", machine.width, positive=True)
    has_height = faults.check_number("height", machine.height, positive=True)
    return has_width and has_height


def _check_machine(machine: Department, floor: Floor | None, faults: Faults) -> None:
    size = f"{machine.width:g} × {machine.height:g}"
    footprint = machine.width * machine.height
    for index, area in enumerate(machine.area):
        if area > SMALLEST and not math.isclose(area, footprint, rel_tol=MOVE_TOLERANCE / 2):
            faults.add(
                f"area[{index}]", f"The area must be 0 or {size} = {footprint:.10g}, but it is {area:.10g}."
            )
    if machine.fixed:
        return
    shorter, longer = sorted((machine.width, machine.height))
    for index, ratio in enumerate(machine.max_aspect_ratio):
        if ratio >= 1 and longer / shorter > ratio * (1 + SHAPE_TOLERANCE):
            faults.add(f"max_aspect_ratio[{index}]", f"The limit is {ratio:g}, but the machine is {size}.")
    for index, side in enumerate(machine.min_side):
        if shorter < side * (1 - SHAPE_TOLERANCE):
            faults.add(f"min_side[{index}]", f"The limit is {side:g}, but the machine is {size}.")
    if floor is None or _fits(machine.width, machine.height, floor):
        return
    misfit = f"A machine of {size} does not fit the floor of {floor.width:g} × {floor.height:g}"
    if machine.keep_orientation:
        faults.add("width", f"{misfit}, and it must not be turned.")
    elif not _fits(machine.height, machine.width, floor):
        faults.add("width", f"{misfit}, even if it is turned.")


def _fits(width: float, height: float, floor: Floor) -> bool:
    return max(width / floor.width, height / floor.height) <= 1 + SHAPE_TOLERANCE
