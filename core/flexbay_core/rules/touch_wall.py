"""A department must touch an outer wall: a given one, or any."""

import numpy as np

from flexbay.v1 import RuleKind, Wall
from flexbay_core.geometry.rectangles import HEIGHT, WIDTH, Box, X, Y
from flexbay_core.rules.definition import (
    Breach,
    LayoutProgram,
    RuleDefinition,
    Surroundings,
    miss_is_within_tolerance,
)
from flexbay_core.runtime.arrays import Indices, Record, Records
from flexbay_core.runtime.jit import inline

# The four walls follow each other in the enum. The values before them mean any wall.
LEFT = int(Wall.WALL_LEFT)
RIGHT = int(Wall.WALL_RIGHT)
BOTTOM = int(Wall.WALL_BOTTOM)
TOP = int(Wall.WALL_TOP)


@inline
def _miss(rule: Record, box: Box, _: Box, surroundings: Surroundings) -> float:
    left = box[X] - box[WIDTH] / 2
    bottom = box[Y] - box[HEIGHT] / 2
    to_right = surroundings.width - (left + box[WIDTH])
    to_top = surroundings.height - (bottom + box[HEIGHT])
    miss = surroundings.width + surroundings.height
    for wall, distance in ((LEFT, left), (RIGHT, to_right), (BOTTOM, bottom), (TOP, to_top)):
        if rule.wall < LEFT or rule.wall == wall:
            miss = min(miss, distance)
    return miss


def _constrain(program: LayoutProgram, rules: Records, segments: Indices, _: Indices) -> None:
    floor = program.surroundings
    positions = np.array([0, floor.width, 0, floor.height]) / program.length_unit
    edges = [program.edges(axis, side, segments).constants for axis in (X, Y) for side in (-1, 1)]
    nearest_walls = (positions[:, None] - edges).argmin(axis=0)
    walls = np.where(rules["wall"] < LEFT, nearest_walls, rules["wall"] - LEFT)
    axes, is_far_side = np.divmod(walls, 2)
    program.require_at_least(program.edges(axes, 2 * is_far_side - 1, segments), positions[walls])


def _describe(rule: Record, _: str, miss: float) -> Breach:
    if rule["wall"] < LEFT:
        return Breach("touch an outer wall", miss)
    wall = Wall.Name(int(rule["wall"])).removeprefix("WALL_").lower()
    return Breach(f"touch the {wall} wall", miss)


TOUCH_WALL = RuleDefinition(
    kind=RuleKind.RULE_KIND_TOUCH_WALL,
    fields=frozenset({"wall"}),
    miss=_miss,
    holds_roughly=miss_is_within_tolerance,
    constrain=_constrain,
    describe=_describe,
    needs_contact=True,
)
