"""The areas and shapes that the departments need."""

from typing import NamedTuple

import numpy as np

from flexbay.v1 import Instance
from flexbay_core.geometry.rectangles import WIDTH, Rects, sorted_sides
from flexbay_core.geometry.tolerances import AREA_TOLERANCE, SHAPE_TOLERANCE
from flexbay_core.model.data import SPACE, DepartmentTable
from flexbay_core.model.faults import LARGEST, SMALLEST
from flexbay_core.model.per_period import per_period_table
from flexbay_core.runtime.arrays import INFINITY, Mask, Records


class Shapes(NamedTuple):
    area: DepartmentTable  # 0 while a department is closed
    max_aspect_ratio: DepartmentTable  # INFINITY if there is no limit
    min_side: DepartmentTable


def with_implied_areas(instance: Instance) -> Instance:
    """Return the instance with the areas that machines and fixed departments may leave out."""
    if all(department.area for department in instance.departments):
        return instance
    completed = Instance()
    completed.CopyFrom(instance)
    placements = {placement.department: placement for placement in instance.current_layout}
    for department in completed.departments:
        is_machine = department.width or department.height
        if department.area or not (is_machine or department.fixed):
            continue
        rectangle = department if is_machine else placements.get(department.name, department)
        area = rectangle.width * rectangle.height
        # Invalid sides are reported as such, and not once more as an area.
        department.area.append(area if SMALLEST <= area <= LARGEST else SMALLEST)
    return completed


def _department_table(instance: Instance, field: str) -> DepartmentTable:
    lists = [getattr(department, field) for department in instance.departments]
    return per_period_table(lists, len(instance.periods))


def shapes_of(instance: Instance, current_layout: Rects) -> Shapes:
    area = _department_table(instance, "area")
    ratio = _department_table(instance, "max_aspect_ratio")
    side = _department_table(instance, "min_side")
    for index, department in enumerate(instance.departments):
        is_present = area[:, index] > 0
        if department.fixed:
            area[is_present, index] = current_layout[WIDTH:, index].prod()
            ratio[:, index] = 0
            side[:, index] = 0
        elif department.width:
            area[is_present, index] = department.width * department.height
    ratio[(ratio == 0) | (area == 0)] = INFINITY
    side[area == 0] = 0
    if instance.single_layout:
        area[:] = area.max(axis=0)
        ratio[:] = ratio.min(axis=0)
        side[:] = side.max(axis=0)
    return Shapes(area, ratio, side)


def space_records(instance: Instance, shapes: Shapes) -> Records:
    area, ratio, side = shapes
    spaces = np.zeros(area.shape, SPACE)
    spaces["area"] = area
    spaces["min_width"] = np.maximum(np.sqrt(area / ratio), side)
    spaces["max_width"] = np.minimum(np.sqrt(area * ratio), area / np.maximum(side, 1 / INFINITY))
    spaces["move_fixed_cost"] = _department_table(instance, "move_fixed_cost")
    spaces["move_distance_cost"] = _department_table(instance, "move_distance_cost")
    return spaces


def current_shape_suffices(current_layout: Rects, shapes: Shapes) -> Mask:
    """Return which [period, department] could keep its current rectangle. One that is closed always can."""
    shorter, longer = sorted_sides(current_layout[:, : shapes.area.shape[1]])
    is_small = shorter * longer < shapes.area * (1 - AREA_TOLERANCE)
    is_long = longer > shorter * shapes.max_aspect_ratio * (1 + 2 * SHAPE_TOLERANCE)
    is_narrow = shorter < shapes.min_side * (1 - SHAPE_TOLERANCE)
    return np.asarray(~(is_small | is_long | is_narrow) | (shapes.area == 0))
