"""What only free placement knows of: obstacles, aisles, fixed departments and machines."""

import itertools
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from flexbay.v1 import Distance, Instance, ObstacleKind, RuleKind, Structure
from flexbay_core.model.faults import LARGEST, SMALLEST
from flexbay_core.model.network import Network
from flexbay_core.model.plant import DRAWING_TOLERANCE, HEIGHT, WIDTH, Rects, X, Y
from flexbay_core.runtime.arrays import Array

BAY_FIELDS = ("bay_direction", "aisle_width", "relaxed_bays")


@dataclass(frozen=True, eq=False)
class Hall:
    is_free: bool  # if not, the rest is empty or has no meaning
    obstacles: Rects  # with the obstacles as its nodes
    obstacle_names: tuple[str, ...]
    aisles: Array  # the numbers of the obstacles that are aisles
    network: Network | None  # if flows travel along them
    # [department]: the length along which it must border an aisle, and the rule that says so, or -1.
    frontage: Array
    frontage_rule: Array
    evictor: Array  # [department]: a planned obstacle that it stands on today, or -1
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


def aisle_numbers(instance: Instance) -> list[int]:
    return [
        index
        for index, each in enumerate(instance.obstacles)
        if each.kind == ObstacleKind.OBSTACLE_KIND_AISLE
    ]


def evictors(instance: Instance, today: Rects) -> Array:
    """Return for each of today's rectangles the first planned obstacle that it stands on, or -1."""
    planned = np.flatnonzero([each.planned for each in instance.obstacles])
    if not len(planned):
        return np.full(today.shape[1], -1)
    blocks, own = centred(instance.obstacles)[:, planned, None], today[:, None]
    depths = ((blocks + own)[WIDTH:] / 2 - np.abs(blocks - own)[:WIDTH]).min(axis=0) * (today[HEIGHT] > 0)
    is_on = depths > DRAWING_TOLERANCE * max(instance.floor.width, instance.floor.height)
    return np.where(is_on.any(axis=0), planned[is_on.argmax(axis=0)], -1)


def _frontages(instance: Instance) -> tuple[Array, Array]:
    """Of several rules on one department, that with the longest border counts."""
    numbers = {each.name: index for index, each in enumerate(instance.departments)}
    lengths, rules = np.zeros(len(numbers)), np.full(len(numbers), -1)
    for index, rule in sorted(enumerate(instance.rules), key=lambda each: each[1].distance):
        if rule.kind == RuleKind.RULE_KIND_TOUCH_AISLE:
            whom = numbers[rule.department] if rule.department else slice(None)
            lengths[whom], rules[whom] = rule.distance, index
    return lengths, rules


def hall_of(instance: Instance, today: Rects) -> Hall:
    departments, floor = instance.departments, instance.floor
    obstacles, aisles = centred(instance.obstacles), np.array(aisle_numbers(instance), np.int64)
    is_along, (frontage, frontage_rule) = floor.distance == Distance.DISTANCE_AISLES, _frontages(instance)
    unused = [f"floor.{name}" for name in BAY_FIELDS if getattr(floor, name)]
    return Hall(
        is_free=is_free(instance),
        obstacles=obstacles,
        obstacle_names=tuple(each.name for each in instance.obstacles),
        aisles=aisles,
        network=Network(obstacles[:, aisles], max(floor.width, floor.height)) if is_along else None,
        frontage=frontage,
        frontage_rule=frontage_rule,
        evictor=evictors(instance, today[:, : len(departments)]),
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
