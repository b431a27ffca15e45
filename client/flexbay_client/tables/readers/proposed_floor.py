"""Proposes a hall for a plant that has none."""

import math
from collections.abc import Iterator

from flexbay.v1 import Instance, Obstacle, Placement
from flexbay_client.areas import department_areas, total_areas
from flexbay_client.catalogue.tables import FLOOR_PROPOSED
from flexbay_client.catalogue.template import Diagnostic
from flexbay_client.structures import is_free, may_lay_aisles

# The share of the hall that the departments take: if they have any shape, and if some are machines.
FILL = 0.8
MACHINE_FILL = 0.55
ASPECT_RATIO = 1.5
# If the areas are absurd, a floor of this side lets the validation report them, and not the floor.
BOUNDLESS_SIDE = 1e9


def propose_floor(instance: Instance, place: str) -> Diagnostic | None:
    """Give the instance a hall that holds its departments and all that has a position. Return a warning."""
    has_machines = is_free(instance) and any(department.width for department in instance.departments)
    blocked_area = sum(obstacle.width * obstacle.height for obstacle in instance.obstacles)
    area = max(total_areas(instance)) / (MACHINE_FILL if has_machines else FILL) + blocked_area
    area += _room_for_new_aisles(instance)
    floor = instance.floor
    if not 1e-12 < area < 1e20:
        floor.width = floor.height = BOUNDLESS_SIDE
        return None
    corners = list(_far_corners(instance))
    least_width = max((x for x, _ in corners if math.isfinite(x)), default=0)
    least_height = max((y for _, y in corners if math.isfinite(y)), default=0)
    floor.width = _rounded_up(max(math.sqrt(area * ASPECT_RATIO), least_width))
    floor.height = _rounded_up(max(area / floor.width, least_height))
    return FLOOR_PROPOSED.at(place, width=floor.width, height=floor.height)


def _room_for_new_aisles(instance: Instance) -> float:
    """Return the area of a piece of aisle along one side of each department."""
    if not may_lay_aisles(instance):
        return 0.0
    sides = (math.sqrt(max(0.0, *areas)) for areas in department_areas(instance) if areas)
    return instance.floor.aisle_width * sum(sides)


def _far_corners(instance: Instance) -> Iterator[tuple[float, float]]:
    """Yield the points that the hall must reach."""
    rectangles: list[Obstacle | Placement] = [*instance.obstacles, *instance.current_layout]
    for rectangle in rectangles:
        yield rectangle.x + rectangle.width, rectangle.y + rectangle.height
    for dock in instance.docks:
        yield dock.x, dock.y
    for machine in instance.departments:
        if machine.keep_orientation:
            yield machine.width, machine.height
        else:
            shorter, longer = sorted((machine.width, machine.height))
            yield longer, shorter


def _rounded_up(length: float) -> float:
    """Round up to two significant digits."""
    digits = 1 - math.floor(math.log10(length))
    return round(math.ceil(round(length * 10.0**digits, 9)) / 10.0**digits, digits)
