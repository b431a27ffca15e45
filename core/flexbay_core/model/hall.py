"""What only free placement knows of: obstacles, fixed departments and machines."""

import itertools
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from flexbay.v1 import Instance, Structure
from flexbay_core.model.faults import LARGEST, SMALLEST
from flexbay_core.model.plant import WIDTH, Rects, X, Y
from flexbay_core.runtime.arrays import Array

BAY_FIELDS = ("bay_direction", "aisle_width", "relaxed_bays")


@dataclass(frozen=True, eq=False)
class Hall:
    is_free: bool  # if not, the rest is empty or has no meaning
    obstacles: Rects  # with the obstacles as its nodes
    obstacle_names: tuple[str, ...]
    fixed: Array  # [department]
    sides: Array  # [(width, height), department] of a machine; else 0
    may_turn: Array  # [department]
    # The instance's fields that describe bays, and so have no effect.
    unused: tuple[str, ...]


def free_fields(instance: Instance) -> list[str]:
    """Return the fields that are set, and that bays cannot model."""
    fields = ["obstacles"] * bool(instance.obstacles) + ["floor.clearance"] * bool(instance.floor.clearance)
    for index, each in enumerate(instance.departments):
        fields += [f"departments[{index}].{name}" for name in ("fixed", "width") if getattr(each, name)]
    return fields


def is_free(instance: Instance) -> bool:
    structure = instance.floor.structure
    return structure == Structure.STRUCTURE_FREE if structure else bool(free_fields(instance))


def with_areas(instance: Instance) -> Instance:
    """Return the instance with the areas that machines and fixed departments may leave out."""
    if all(each.area for each in instance.departments):
        return instance
    filled, today = Instance(), {each.department: each for each in instance.current_layout}
    filled.CopyFrom(instance)
    for each in filled.departments:
        if not each.area and (each.width or each.height or each.fixed):
            sized = each if each.width or each.height else today.get(each.name, each)
            # Faulty sides are reported as such, and not once more as an area.
            each.area.append(
                area if SMALLEST <= (area := sized.width * sized.height) <= LARGEST else SMALLEST
            )
    return filled


def centred(rectangles: Iterable[Any]) -> Rects:
    """Return messages with x, y, width and height as rects."""
    rects = (
        np.array([(each.x, each.y, each.width, each.height) for each in rectangles]).reshape(-1, 4).T.copy()
    )
    rects[:WIDTH] += rects[WIDTH:] / 2
    return rects


def hall_of(instance: Instance) -> Hall:
    departments, floor = instance.departments, instance.floor
    unused = [f"floor.{name}" for name in BAY_FIELDS if getattr(floor, name)]
    return Hall(
        is_free=is_free(instance),
        obstacles=centred(instance.obstacles),
        obstacle_names=tuple(each.name for each in instance.obstacles),
        fixed=np.array([each.fixed for each in departments]),
        sides=np.array([[each.width for each in departments], [each.height for each in departments]]),
        may_turn=np.array([not each.keep_orientation for each in departments]),
        unused=(*["max_bays"] * any(period.max_bays for period in instance.periods), *unused),
    )


def covered(rects: Rects, width: float, height: float) -> float:
    """Return the area of the floor that lies under any of the rectangles."""
    limits = [[width], [height]]
    low, high = (np.clip(rects[:WIDTH] + sign * rects[WIDTH:] / 2, 0, limits) for sign in (-1, 1))
    order = np.argsort(low[Y])
    low, high, area = low[:, order], high[:, order], 0.0
    for left, right in itertools.pairwise(np.unique([low[X], high[X]])):
        crossing = (low[X] <= left) & (high[X] >= right)
        bottoms, tops = low[Y, crossing], np.maximum.accumulate(high[Y, crossing])
        area += (right - left) * (tops - np.maximum(bottoms, np.append(0, tops)[:-1])).sum()
    return float(area)
