"""The arrays that kernels and SCIP models work on, and the conventions that they share.

A *layout* is an int16 array with one row per period. A row lists department numbers bay by bay,
each bay followed by BREAK, is padded with BREAK, and holds its used length at `length_slot`.
Absent departments stay in the row and take no room. The row's style follows at `style_slot` and, with
relaxed bays, each department's gap flags after that.

*Rects* is a float array [period, (X, Y, WIDTH, HEIGHT), node], with X and Y the centre. The nodes are
the departments and then the docks. What is absent has height 0.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]

# Relative slack on shape and floor limits.
TOLERANCE = 1e-7
# A rectangle has changed if an edge or side differs by this share of the floor's longer side.
MOVE_TOLERANCE = 1e-6
# Relative slack on a fleet's working time.
LOAD_TOLERANCE = 1e-9
# What each broken limit adds to a violation besides its excess, so that none is negligible.
BROKEN = 0.05
# Stands for infinity, which the kernels' fast arithmetic may not hold.
NEVER = 1e100

BREAK = -1
X, Y, WIDTH, HEIGHT = range(4)
# Bits of a row's style. A row that keeps today's rectangles has bays all the same, which mean nothing.
HORIZONTAL, TODAY = 1, 2
# Bits of a department's gap flags: the spare room of its bay, or of the floor, lies just before it.
GAP_IN_BAY, GAP_BEFORE_BAY = 1, 2
# Kinds of rule, and walls: the numbers of the API's enums.
TOUCH_WALL, INSIDE_ZONE, ADJACENT, MIN_DISTANCE = range(1, 5)
LEFT, RIGHT, BOTTOM, TOP = range(2, 6)
UNLIMITED_COUNT = 1 << 40


def record(integers: str = "", floats: str = "") -> np.dtype[Any]:
    """Return a record type with the named 64-bit fields."""
    return np.dtype([(name, "i8") for name in integers.split()] + [(name, "f8") for name in floats.split()])


# `today_violation` is that of today's rectangles, rules aside.
PERIOD = record("max_bays first_flow end_flow", "minutes max_rearrangement today_violation")
RULE = record("kind department other wall", "distance x y width height")
DEVICE = record("owned max_count")
# Aspect ratio and shortest side together allow an interval of widths.
SPACE = record(floats="area min_width max_width move_fixed_cost move_distance_cost")
FLOW = record("source target", "amount")
TERMS = record("allowed", "cost_per_length fixed_minutes minutes_per_length")
# `per_minute` is what a minute of work costs in a fully used fleet of steady size.
# `rental` is NEVER for a type that is not for rent.
PRICES = record(floats="purchase operating idle rental per_minute")


class Plant(NamedTuple):
    """An instance as read-only arrays."""

    width: float
    height: float
    aisle: float
    directions: int  # bit 0: bays may be vertical; bit 1: horizontal. The numbers of the BayDirection enum.
    relaxed: bool
    single_layout: bool
    has_today: bool
    # Whether bays are vertical and strict, without aisles, rules or a current layout.
    is_plain: bool
    # Whether some period limits the spending on moves.
    has_caps: bool
    keep_idle_devices: bool
    periods: Array  # PERIOD [period]
    spaces: Array  # SPACE [period, department]
    flows: Array  # FLOW [flow], period by period, repeated pairs merged
    terms: Array  # TERMS [flow, device]
    prices: Array  # PRICES [period, device]
    devices: Array  # DEVICE [device]
    rules: Array  # RULE [rule]
    today: Array  # one period's rects: the current layout, and the docks


class Plan(NamedTuple):
    """A layout with its devices."""

    layout: Array
    rects: Array
    carrier: Array  # the device of each flow
    in_use: Array  # [period, device]
    rented: Array  # those among them that are rented
    rearrangement: float
    cost: float  # NEVER while the fleet is larger than allowed


def length_slot(departments: int) -> int:
    return 2 * departments


def style_slot(departments: int) -> int:
    return 2 * departments + 1


def new_layouts(plant: Plant, count: int) -> Array:
    """Return layouts without departments, in the first direction that is allowed."""
    periods, departments = plant.spaces.shape
    style = style_slot(departments)
    layouts = np.full((count, periods, style + 1 + departments * plant.relaxed), BREAK, np.int16)
    layouts[:, :, style:] = 0
    layouts[:, :, style] = 0 if plant.directions & 1 else HORIZONTAL
    return layouts


def styles_of(plant: Plant, rows: Array) -> Array:
    """Return a view of the styles of any array of rows."""
    return rows[..., style_slot(plant.spaces.shape[1])]


def new_rects(plant: Plant, count: int | None = None) -> Array:
    """Return rects for `count` periods, by default all, with the docks in place."""
    return np.repeat(plant.today[None], len(plant.periods) if count is None else count, axis=0)


def flow_periods(plant: Plant) -> Array:
    """Return the period of each flow."""
    counts = plant.periods["end_flow"] - plant.periods["first_flow"]
    return np.repeat(np.arange(len(counts)), counts)
