"""Checks that the departments' areas fit the floor."""

from collections.abc import Sequence

import numpy as np

from flexbay.v1 import Department, Instance
from flexbay_core.geometry.rectangles import covered_area, rects_from_messages
from flexbay_core.geometry.tolerances import AREA_TOLERANCE, SHAPE_TOLERANCE
from flexbay_core.model.faults import Faults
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
    if max(needs.values()) + obstacle_area <= floor_area:
        return
    obstacles = rects_from_messages(instance.obstacles)
    everything = np.hstack([obstacles, rects_from_messages(placements.values())])
    usable = floor_area - covered_area(everything, floor.width, floor.height) + sum(current_areas.values())
    open_area = floor_area - covered_area(obstacles, floor.width, floor.height)
    for field, needed in needs.items():
        if needed > usable * (1 + SHAPE_TOLERANCE):
            faults.add(field, too_much_area(field, needed, open_area, has_obstacles=bool(instance.obstacles)))
