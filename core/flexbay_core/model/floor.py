"""What an instance says about its floor: the structure, the aisles, and the current layout."""

import numpy as np

from flexbay.v1 import Distance, Instance, ObstacleKind, Structure
from flexbay_core.geometry.gaps import separations
from flexbay_core.geometry.rectangles import HEIGHT, Rects, X, Y, rects_from_messages
from flexbay_core.geometry.tolerances import DRAWING_TOLERANCE, MOVE_TOLERANCE
from flexbay_core.runtime.arrays import Indices, Mask

NO_OBSTACLE = -1
DEFAULT_MAX_NEW_AISLES = 12


def has_doors(instance: Instance) -> bool:
    return instance.floor.distance == Distance.DISTANCE_DOORS


def allowed_new_aisles(instance: Instance) -> int:
    """Return how many aisles a plan may lay."""
    floor = instance.floor
    if not (has_doors(instance) and floor.aisle_width):
        return 0
    return floor.max_new_aisles if floor.HasField("max_new_aisles") else DEFAULT_MAX_NEW_AISLES


def free_placement_fields(instance: Instance) -> list[str]:
    """Return the fields that are set, and that bays cannot model."""
    fields = []
    if instance.obstacles:
        fields.append("obstacles")
    if instance.floor.clearance:
        fields.append("floor.clearance")
    if has_doors(instance):
        fields.append("floor.distance")
    for index, department in enumerate(instance.departments):
        fields += [f"departments[{index}].{name}" for name in ("fixed", "width") if getattr(department, name)]
    return fields


def bay_fields(instance: Instance) -> list[str]:
    """Return the fields that are set, and that describe bays."""
    fields = []
    if any(period.max_bays for period in instance.periods):
        fields.append("max_bays")
    for name in ("bay_direction", "aisle_width", "relaxed_bays"):
        if getattr(instance.floor, name) and not (name == "aisle_width" and has_doors(instance)):
            fields.append(f"floor.{name}")
    return fields


def has_free_placement(instance: Instance) -> bool:
    if instance.floor.structure:
        return instance.floor.structure == Structure.STRUCTURE_FREE
    return bool(free_placement_fields(instance))


def aisle_numbers(instance: Instance) -> Indices:
    """Return the positions of the aisles among the obstacles."""
    return np.flatnonzero(
        [obstacle.kind == ObstacleKind.OBSTACLE_KIND_AISLE for obstacle in instance.obstacles]
    )


def current_layout_rects(instance: Instance) -> Rects:
    """Return the current layout of a valid instance, and its docks."""
    numbers = {department.name: index for index, department in enumerate(instance.departments)}
    rects = np.zeros((4, len(numbers) + len(instance.docks)))
    placed = [numbers[placement.department] for placement in instance.current_layout]
    rects[:, placed] = rects_from_messages(instance.current_layout)
    for node, dock in enumerate(instance.docks, start=len(numbers)):
        rects[X, node] = dock.x
        rects[Y, node] = dock.y
    return rects


def displacing_obstacles(instance: Instance, rects: Rects) -> Indices:
    """Return for each rectangle the first planned obstacle on which it stands, or NO_OBSTACLE."""
    planned = np.flatnonzero([obstacle.planned for obstacle in instance.obstacles])
    if not len(planned):
        return np.full(rects.shape[1], NO_OBSTACLE)
    depths = -separations(rects_from_messages(instance.obstacles)[:, planned, None], rects[:, None])
    tolerance = DRAWING_TOLERANCE * max(instance.floor.width, instance.floor.height)
    is_on = (depths > tolerance) & (rects[HEIGHT] > 0)
    return np.where(is_on.any(axis=0), planned[is_on.argmax(axis=0)], NO_OBSTACLE)


def is_current_place_clear(instance: Instance, rects: Rects) -> Mask:
    """Return which of the departments' current rectangles keep off the obstacles and off each other."""
    floor = instance.floor
    if not instance.current_layout or len(instance.periods) == 1:
        return np.ones(rects.shape[1], bool)
    tolerance = MOVE_TOLERANCE * max(floor.width, floor.height)
    is_too_near = (separations(rects[:, :, None], rects[:, None]) < floor.clearance - tolerance) & (
        rects[HEIGHT] > 0
    )
    np.fill_diagonal(is_too_near, val=False)
    is_on_obstacle = (
        separations(rects[:, :, None], rects_from_messages(instance.obstacles)[:, None]) < -tolerance
    )
    return np.asarray(~is_too_near.any(axis=1) & ~is_on_obstacle.any(axis=1))
