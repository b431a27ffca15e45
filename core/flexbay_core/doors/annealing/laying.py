"""Lays new aisles, and connects aisles with each other."""

from flexbay_core.doors.annealing.attachments import (
    is_new,
)
from flexbay_core.doors.annealing.workspace import NO_AISLE, DoorWorkspace
from flexbay_core.geometry.rectangles import X
from flexbay_core.runtime.arrays import INFINITY
from flexbay_core.runtime.jit import inline, kernel


@inline
def level_on_floor(work: DoorWorkspace, axis: int, level: float) -> float:
    floor = work.base.scalars[0]
    half_width = work.aisles[-1].half_width
    return float(min(max(level, half_width), (floor.height if axis == X else floor.width) - half_width))


@inline
def lay_aisle(work: DoorWorkspace, axis: int, level: float, join: int) -> int:
    """Lay a new aisle and return it, or NO_AISLE if no more may be laid."""
    for index in range(work.scalars[0].given_count, len(work.aisles)):
        aisle = work.aisles[index]
        if not aisle.is_laid:
            aisle.is_laid = True
            aisle.axis = axis
            aisle.level = level_on_floor(work, axis, level)
            aisle.first_join = join
            aisle.second_join = NO_AISLE
            aisle.needed_start = INFINITY
            aisle.needed_end = -INFINITY
            return index
    return NO_AISLE


@inline
def _extended_to(work: DoorWorkspace, index: int, position: float) -> int:
    """Return an aisle that can be joined at a position along this one: itself, or a new extension of it."""
    aisle = work.aisles[index]
    reach = work.aisles[-1].half_width
    if is_new(work, index) or aisle.start - reach <= position <= aisle.end + reach:
        return index
    return lay_aisle(work, aisle.axis, aisle.level, index)


@inline
def _add_join(work: DoorWorkspace, index: int, other: int) -> bool:
    aisle = work.aisles[index]
    if not is_new(work, index) or min(aisle.first_join, aisle.second_join) != NO_AISLE:
        return False
    aisle.second_join = max(aisle.first_join, aisle.second_join)
    aisle.first_join = other
    return True


@kernel
def connect(work: DoorWorkspace, first: int, second: int, position: float) -> bool:
    """Connect two aisles. Between parallel ones, a new aisle crosses at this position."""
    first_aisle = work.aisles[first]
    second_aisle = work.aisles[second]
    are_parallel = first_aisle.axis == second_aisle.axis
    if are_parallel and first_aisle.level == second_aisle.level and not is_new(work, second):
        extension = (
            first if is_new(work, first) else lay_aisle(work, first_aisle.axis, first_aisle.level, first)
        )
        return extension != NO_AISLE and _add_join(work, extension, second)
    near = _extended_to(work, first, position if are_parallel else second_aisle.level)
    far = _extended_to(work, second, position if are_parallel else first_aisle.level)
    if near == NO_AISLE or far == NO_AISLE:
        return False
    if not are_parallel:
        return _add_join(work, near, far) or _add_join(work, far, near)
    crossing = lay_aisle(work, 1 - first_aisle.axis, position, near)
    return crossing != NO_AISLE and _add_join(work, crossing, far)
