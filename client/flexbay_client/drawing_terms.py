"""What readers, writers and maps of drawings agree on."""

import enum
from dataclasses import dataclass, field
from typing import NamedTuple

# Each unit in metres, and its number in the header variable $INSUNITS.
METRES = {"m": 1.0, "mm": 0.001, "cm": 0.01, "inch": 0.0254, "ft": 0.3048, "dm": 0.1, "yd": 0.9144}
UNIT_CODES = {"inch": 1, "ft": 2, "mm": 4, "cm": 5, "m": 6, "yd": 10, "dm": 14}
# Under this name, an entity's extended data hold its exact name, and whether it is planned.
APPLICATION = "FLEXBAY"
CURRENT_LAYER = "TODAY"
NEW_AISLES_LAYER = "PLAN_NEW_AISLES"
# The layers of a plan, as flexbay writes them. They are no part of the hall as it is today.
PLAN_LAYER = rf"P\d{{2,3}}_.*|PLAN_(DOORS|TRAFFIC)_P\d{{2,3}}|{NEW_AISLES_LAYER}"
# What a label may stand for besides a department.
OBSTACLE = "obstacle"


class Role(enum.StrEnum):
    """What a layer holds. Of those that a layer's name hints at, the first counts."""

    DOCKS = "docks"
    AISLES = "aisles"
    FIXED = "fixed"
    OBSTACLES = "obstacles"
    DEPARTMENTS = "departments"
    FLOOR = "floor"


@dataclass
class DrawingMap:
    """The section [drawing] of a map."""

    unit: str = ""
    table_unit: str = ""
    # Patterns of layers' names, for the roles that the map mentions.
    layers: dict[Role, list[str]] = field(default_factory=dict)
    # What some labels stand for: a department, OBSTACLE, or "skip".
    names: dict[str, str] = field(default_factory=dict)


class Frame(NamedTuple):
    """Where the floor lies in a drawing: its corner, and the length of one of the drawing's units on it."""

    x: float = 0.0
    y: float = 0.0
    scale: float = 1.0
    unit: str = ""

    def to_drawing(self, x: float, y: float) -> tuple[float, float]:
        return self.x + x / self.scale, self.y + y / self.scale
