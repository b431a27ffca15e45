"""Checks that the departments' areas fit the floor."""

import math
from collections.abc import Sequence

import numpy as np

from flexbay.v1 import Department, Instance
from flexbay_core.geometry.rectangles import covered_area, rects_from_messages
from flexbay_core.geometry.tolerances import AREA_TOLERANCE, SHAPE_TOLERANCE
from flexbay_core.model.faults import Faults
from flexbay_core.model.floor import aisle_numbers, allowed_new_aisles
from flexbay_core.model.per_period import value_in_period


def too_much_area(field: str, needed: float, available: float, *, has_obstacles: bool = False) -> str:
    """Describe the error of a period, or of `single_layout`."""
    floor = f"the floor has only {available:.10g}"
    if has_obstacles:
        floor += " beside its obstacles"
    if field == "single_layout":
        return f"The departments' largest areas add up to {needed:.10g}, but {floor}."
    return f"The departments need an area of {needed:.10g}, but {floor}."


def check_area_for_free_placement(
    instance: Instance, departments: Sequence[Department], faults: Faults
) -> None:
    """A department in its current place may stand on an obstacle, or be a little too small."""
    floor = instance.floor
    placements = {placement.department: placement for placement in instance.current_layout}
    current_areas = {name: placement.width * placement.height for name, placement in placements.items()}

    def taken(department: Department, area: float) -> float:
        current_area = current_areas.get(department.name, 0.0)
        is_a_little_small = area * (1 - AREA_TOLERANCE) <= current_area < area
        return current_area if area and (department.fixed or is_a_little_small) else area

    needs = {}
    if instance.single_layout:
        needs["single_layout"] = sum(taken(department, max(department.area)) for department in departments)
    else:
        for period in range(len(instance.periods)):
            areas = (
                taken(department, value_in_period(department.area, period)) for department in departments
            )
            needs[f"periods[{period}]"] = sum(areas)
    floor_area = floor.width * floor.height
    obstacle_area = sum(obstacle.width * obstacle.height for obstacle in instance.obstacles)
    aisle_area = _least_aisle_area(instance, departments)
    if max(needs.values()) + obstacle_area + aisle_area <= floor_area:
        return
    obstacles = rects_from_messages(instance.obstacles)
    everything = np.hstack([obstacles, rects_from_messages(placements.values())])
    usable = floor_area - covered_area(everything, floor.width, floor.height) + sum(current_areas.values())
    open_area = floor_area - covered_area(obstacles, floor.width, floor.height)
    for field, needed in needs.items():
        if needed > usable * (1 + SHAPE_TOLERANCE):
            faults.add(field, too_much_area(field, needed, open_area, has_obstacles=bool(instance.obstacles)))
    needed = max(needs.values())
    if needed <= usable * (1 + SHAPE_TOLERANCE) < needed + aisle_area:
        faults.add(
            "floor.aisle_width",
            f"There is no room for aisles of this width. They need an area of at least {aisle_area:.6g}, but"
            f" the departments leave only {max(usable - needed, 0):.6g}.",
        )


def _least_aisle_area(instance: Instance, departments: Sequence[Department]) -> float:
    """In a hall without aisles, the new ones must have enough border for all doors."""
    floor = instance.floor
    if not allowed_new_aisles(instance) or len(aisle_numbers(instance)) or not floor.aisle_width > 0:
        return 0.0
    door_width = min(floor.door_width or floor.aisle_width, floor.aisle_width)
    border = sum(
        min(door_width, _least_side(department))
        for department in departments
        if value_in_period(department.area, 0) and not department.fixed
    )
    # Both sides and both ends of an aisle can have doors.
    return floor.aisle_width * max(border / 2 - floor.aisle_width, floor.aisle_width)


def _least_side(department: Department) -> float:
    """Return a length that both sides have in the first period."""
    if department.width:
        return min(department.width, department.height)
    ratio = value_in_period(department.max_aspect_ratio, 0) or math.inf
    by_ratio = math.sqrt(value_in_period(department.area, 0) * (1 - AREA_TOLERANCE) / ratio)
    return max(by_ratio, value_in_period(department.min_side, 0))
