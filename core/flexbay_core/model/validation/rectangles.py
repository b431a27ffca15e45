"""Checks what has a place on the floor: any rectangle, the docks, and the current layout."""

import math

import numpy as np

from flexbay.v1 import Floor, Instance, LayoutPlacement, NewAisle, Obstacle, Placement, Rule
from flexbay_core.geometry.tolerances import DRAWING_TOLERANCE
from flexbay_core.model.faults import LARGEST, SMALLEST, Faults, quoted
from flexbay_core.model.floor import has_free_placement


def _size_of(floor: Floor) -> str:
    return f"{floor.width:g} × {floor.height:g}"


def check_rectangle_on_floor(
    field: str, rectangle: Placement | Rule | Obstacle, floor: Floor | None, faults: Faults
) -> bool:
    """Return whether the rectangle's numbers, and those of the floor, are valid."""
    checks = [
        faults.check_number(f"{field}.x", rectangle.x),
        faults.check_number(f"{field}.y", rectangle.y),
        faults.check_number(f"{field}.width", rectangle.width, positive=True),
        faults.check_number(f"{field}.height", rectangle.height, positive=True),
    ]
    if not all(checks) or floor is None:
        return False
    right = rectangle.x + rectangle.width
    top = rectangle.y + rectangle.height
    if max(right - floor.width, top - floor.height) > DRAWING_TOLERANCE * max(floor.width, floor.height):
        faults.add(
            field, f"The rectangle reaches to ({right:g}, {top:g}), beyond the floor of {_size_of(floor)}."
        )
    return True


def check_placement(field: str, placement: Placement | LayoutPlacement | NewAisle, faults: Faults) -> bool:
    """Check a rectangle that may reach beyond the walls, and return whether its numbers are valid."""
    x, y, width, height = placement.x, placement.y, placement.width, placement.height
    # Layouts can be large, and nearly all placements pass this quicker test.
    if min(width, height) >= SMALLEST and abs(x) + abs(y) + width + height <= LARGEST:
        return True
    checks = [
        faults.check_number(f"{field}.x", abs(x)),
        faults.check_number(f"{field}.y", abs(y)),
        faults.check_number(f"{field}.width", width, positive=True),
        faults.check_number(f"{field}.height", height, positive=True),
    ]
    return all(checks)


def check_docks(instance: Instance, floor: Floor | None, faults: Faults) -> None:
    department_names = {department.name for department in instance.departments}
    for index, dock in enumerate(instance.docks):
        field = f"docks[{index}]"
        if dock.name in department_names:
            faults.add(f"{field}.name", f"{quoted(dock.name)} is already the name of a department.")
        faults.check_number(f"{field}.x", dock.x, maximum=floor.width if floor else math.inf)
        faults.check_number(f"{field}.y", dock.y, maximum=floor.height if floor else math.inf)


def check_current_layout(instance: Instance, faults: Faults) -> bool:
    """The floor must be valid. Only with bays is it an error if current rectangles overlap."""
    earlier = faults.count
    floor = instance.floor
    tolerance = DRAWING_TOLERANCE * max(floor.width, floor.height)
    department_names = {department.name for department in instance.departments}
    is_free = has_free_placement(instance)
    placed: list[str] = []
    low, high = np.zeros((2, len(instance.current_layout), 2))
    for index, placement in enumerate(instance.current_layout):
        field = f"current_layout[{index}]"
        name = placement.department
        if name not in department_names:
            faults.add_unknown_name(f"{field}.department", "department", name, department_names)
        elif name in placed:
            faults.add(f"{field}.department", f"{quoted(name)} is placed twice.")
        placed.append(name)
        if is_free:
            _check_centre_on_floor(field, placement, floor, faults)
        elif check_rectangle_on_floor(field, placement, floor, faults):
            low[index] = placement.x, placement.y
            high[index] = placement.x + placement.width, placement.y + placement.height
            common_sides = np.minimum(high[:index], high[index]) - np.maximum(low[:index], low[index])
            overlapped = np.flatnonzero(common_sides.min(axis=1) > tolerance)
            if len(overlapped):
                faults.add(field, f"{quoted(name)} overlaps {quoted(placed[overlapped[0]])}.")
    return faults.count == earlier


def _check_centre_on_floor(field: str, placement: Placement, floor: Floor, faults: Faults) -> None:
    """Free placement takes a current rectangle as it is, unless it is plainly somewhere else."""
    x = placement.x + placement.width / 2
    y = placement.y + placement.height / 2
    if check_placement(field, placement, faults) and not (0 <= x <= floor.width and 0 <= y <= floor.height):
        faults.add(
            field, f"The rectangle has its centre at ({x:g}, {y:g}), beyond the floor of {_size_of(floor)}."
        )
