"""An instance as the arrays that kernels and SCIP models work on."""

from typing import NamedTuple, TypeAlias

import numpy as np

from flexbay_core.runtime.arrays import Array, record

# Floats [period, (X, Y, WIDTH, HEIGHT), node], or one period of them. X and Y are the centre. The nodes
# are the departments and then the docks. What is absent has height 0.
Rects: TypeAlias = Array

# Relative slack on shape and floor limits.
TOLERANCE = 1e-7
# A rectangle has changed if an edge or side differs by this share of the floor's longer side.
MOVE_TOLERANCE = 1e-6
# Drawings are rounded, so today's rectangles may be off by this share of the floor's longer side.
DRAWING_TOLERANCE = 1e-4
# Relative slack on a fleet's working time.
LOAD_TOLERANCE = 1e-9
# What each broken limit adds to a violation besides its excess, so that none is negligible.
BROKEN = 0.05
# The least violation of too large a fleet: a nearer miss than any broken limit of the layout.
SURPLUS_VIOLATION = 1e-11

X, Y, WIDTH, HEIGHT = range(4)
# Kinds of rule, and walls: the numbers of the API's enums.
TOUCH_WALL, INSIDE_ZONE, ADJACENT, MIN_DISTANCE = range(1, 5)
LEFT, RIGHT, BOTTOM, TOP = range(2, 6)
UNLIMITED_COUNT = 1 << 40


# `today_violation` is that of today's rectangles, rules aside.
PERIOD = record(
    "max_bays max_moves first_flow end_flow first_tie end_tie", "minutes max_rearrangement today_violation"
)
RULE = record("kind department other wall", "distance x y width height")
DEVICE = record("owned max_count", "max_utilization")
# Aspect ratio and shortest side together allow an interval of widths.
SPACE = record(floats="area min_width max_width move_fixed_cost move_distance_cost")
# `weight` is its cost per unit of length in a plant without devices.
FLOW = record("source target", "amount weight")
# A rated pair in one period. It costs `base` + `weight` × its distance.
TIE = record("period one two", "weight base")
# Minutes are divided by the device's max_utilization, so that they may fill the period.
TERMS = record("allowed", "cost_per_length fixed_minutes minutes_per_length")
# `per_minute` is what a minute of work costs in a fully used fleet of steady size.
# `rental` is NEVER for a type that is not for rent.
PRICES = record(floats="purchase operating idle rental per_minute")


class Plant(NamedTuple):
    """An instance as read-only arrays."""

    width: float
    height: float
    spacing: float  # the room that neighbours keep: the aisle between bays, or the clearance
    directions: int  # bit 0: bays may be vertical; bit 1: horizontal. The numbers of the BayDirection enum.
    relaxed: bool
    single_layout: bool
    has_today: bool
    # Whether bays are vertical and strict, without aisles, rules or a current layout.
    is_plain: bool
    # Whether some period limits its moves, or the spending on them.
    has_caps: bool
    keep_idle_devices: bool
    periods: Array  # PERIOD [period]
    spaces: Array  # SPACE [period, department]
    flows: Array  # FLOW [flow], period by period, repeated pairs merged
    ties: Array  # TIE [tie], period by period
    terms: Array  # TERMS [flow, device]
    prices: Array  # PRICES [period, device]
    devices: Array  # DEVICE [device]
    rules: Array  # RULE [rule]
    today: Rects  # the current layout, and the docks


def new_rects(plant: Plant, count: int | None = None) -> Rects:
    """Return rects for `count` periods, by default all, with the docks in place."""
    return np.repeat(plant.today[None], len(plant.periods) if count is None else count, axis=0)


def flow_periods(plant: Plant) -> Array:
    """Return the period of each flow."""
    counts = plant.periods["end_flow"] - plant.periods["first_flow"]
    return np.repeat(np.arange(len(counts)), counts)


def standing_rects(plant: Plant) -> Rects:
    """Return today's rectangles in every period, without the departments that are closed."""
    rects = new_rects(plant)
    rects[:, WIDTH:, : plant.spaces.shape[1]] *= plant.spaces["area"][:, None] > 0
    return rects
