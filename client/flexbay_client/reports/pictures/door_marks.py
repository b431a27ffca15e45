"""The mark of a door in a drawing: a thin rectangle across its department's border."""

import math
from typing import NamedTuple

from flexbay.v1 import Door, Instance, PeriodPlan, Placement

# A mark's length is at most this share of the floor's longer side,
FLOOR_SHARE = 0.025
# and at most this share of its department's shorter side.
DEPARTMENT_SHARE = 0.5
# Its thickness, as a share of its length.
THICKNESS = 0.35
# A door is at a dock if it is nearer to it than this share of the longest mark.
AT_DOCK = 0.01


class DoorMark(NamedTuple):
    door: Door
    x: float
    y: float
    width: float
    height: float


def door_marks(instance: Instance, plan: PeriodPlan) -> list[DoorMark]:
    """A door at a dock gets no mark, because it would hide that of the dock."""
    docks = [(dock.x, dock.y) for dock in instance.docks]
    placements = {placement.department: placement for placement in plan.placements}
    max_length = FLOOR_SHARE * max(instance.floor.width, instance.floor.height)
    return [
        _mark(door, placements[door.department], max_length)
        for door in plan.doors
        if door.department in placements
        and all(math.dist((door.x, door.y), dock) > AT_DOCK * max_length for dock in docks)
    ]


def _mark(door: Door, placement: Placement, max_length: float) -> DoorMark:
    length = min(max_length, DEPARTMENT_SHARE * min(placement.width, placement.height))
    to_left_or_right = min(abs(door.x - placement.x), abs(door.x - placement.x - placement.width))
    to_bottom_or_top = min(abs(door.y - placement.y), abs(door.y - placement.y - placement.height))
    if to_left_or_right < to_bottom_or_top:
        width, height = THICKNESS * length, length
    else:
        width, height = length, THICKNESS * length
    return DoorMark(door, door.x - width / 2, door.y - height / 2, width, height)
