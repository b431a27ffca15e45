"""The arrays that kernels and SCIP models work on, and the conventions that they share.

A *layout* is an int16 array with one row per period. A row lists department numbers bay by bay,
each bay followed by BREAK, is padded with BREAK, and holds its used length at `length_slot`.
Absent departments stay in the row and take no room.

*Rects* is a float array [period, (X, Y, WIDTH, HEIGHT), department], with X and Y the centre.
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
# Stands for infinity, which the kernels' fast arithmetic may not hold.
NEVER = 1e100

BREAK = -1
X, Y, WIDTH, HEIGHT = range(4)


def record(integers: str = "", floats: str = "") -> np.dtype[Any]:
    """Return a record type with the named 64-bit fields."""
    return np.dtype([(name, "i8") for name in integers.split()] + [(name, "f8") for name in floats.split()])


PERIOD = record("max_bays first_flow end_flow", "minutes")
# Aspect ratio and shortest side together allow an interval of widths.
SPACE = record(floats="area min_width max_width move_fixed_cost move_distance_cost")
FLOW = record("source target", "amount")
TERMS = record("allowed", "cost_per_length fixed_minutes minutes_per_length")
# `per_minute` is what a minute of work costs in a fully used fleet of steady size.
PRICES = record(floats="purchase operating idle per_minute")


class Plant(NamedTuple):
    """An instance as read-only arrays."""

    width: float
    height: float
    keep_idle_devices: bool
    periods: Array  # PERIOD [period]
    spaces: Array  # SPACE [period, department]
    flows: Array  # FLOW [flow], period by period, repeated pairs merged
    terms: Array  # TERMS [flow, device]
    prices: Array  # PRICES [period, device]


class Plan(NamedTuple):
    """A feasible layout with its devices."""

    layout: Array
    rects: Array
    carrier: Array  # the device of each flow
    in_use: Array  # [period, device]
    cost: float


def length_slot(departments: int) -> int:
    return 2 * departments


def new_layouts(plant: Plant, count: int) -> Array:
    periods, departments = plant.spaces.shape
    return np.full((count, periods, length_slot(departments) + 1), BREAK, np.int16)


def new_rects(plant: Plant) -> Array:
    periods, departments = plant.spaces.shape
    return np.zeros((periods, 4, departments))


def flow_periods(plant: Plant) -> Array:
    """Return the period of each flow."""
    counts = plant.periods["end_flow"] - plant.periods["first_flow"]
    return np.repeat(np.arange(len(counts)), counts)
