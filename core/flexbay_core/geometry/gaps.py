"""The room between rectangles. A gap is negative where they overlap, by the length of the overlap."""

import numpy as np

from flexbay_core.geometry.rectangles import HEIGHT, WIDTH, Box, Rects, X, Y
from flexbay_core.runtime.arrays import Floats
from flexbay_core.runtime.jit import inline


@inline
def gap_along(first: Box, second: Box, axis: int) -> float:
    """Return the gap along one axis. An overlap is at most as long as the smaller rectangle."""
    low = max(first[axis] - first[axis + 2] / 2, second[axis] - second[axis + 2] / 2)
    high = min(first[axis] + first[axis + 2] / 2, second[axis] + second[axis + 2] / 2)
    return low - high


@inline
def separation(first: Box, second: Box) -> float:
    """Return the larger of the two gaps. For an overlap, it tells how far one must move to end it."""
    along_x = abs(first[X] - second[X]) - (first[WIDTH] + second[WIDTH]) / 2
    along_y = abs(first[Y] - second[Y]) - (first[HEIGHT] + second[HEIGHT]) / 2
    return max(along_x, along_y)


def separations(first: Rects, second: Rects) -> Floats:
    """Return the `separation` of pairs. Both arrays begin with the parts, and their other axes broadcast."""
    return np.asarray((np.abs(first - second)[:WIDTH] - (first + second)[WIDTH:] / 2).max(axis=0))


@inline
def border_miss(first: Box, second: Box, border: float, spacing: float) -> float:
    """Return the length by which two rectangles fail to face each other along `border`, across `spacing`."""
    along_x = gap_along(first, second, X)
    along_y = gap_along(first, second, Y)
    side_by_side = max(along_x - spacing, 0.0) + max(along_y + border, 0.0)
    one_above_other = max(along_y - spacing, 0.0) + max(along_x + border, 0.0)
    return float(min(side_by_side, one_above_other))


def axis_gaps(first: Rects, second: Rects) -> Floats:
    """Return the [axis, ...] `gap_along` of pairs. The arrays are like those of `separations`."""
    low = np.maximum(first[:WIDTH] - first[WIDTH:] / 2, second[:WIDTH] - second[WIDTH:] / 2)
    high = np.minimum(first[:WIDTH] + first[WIDTH:] / 2, second[:WIDTH] + second[WIDTH:] / 2)
    return np.asarray(low - high)


def border_misses(first: Rects, second: Rects, borders: Floats) -> Floats:
    """Return the `border_miss` of pairs, without spacing."""
    smaller_gap, larger_gap = np.sort(axis_gaps(first, second), axis=0)
    return np.asarray(np.maximum(larger_gap, 0) + np.maximum(smaller_gap + borders, 0))


@inline
def share_border_roughly(first: Box, second: Box, border: float, spacing: float, tolerance: float) -> bool:
    """Return whether two rectangles face each other along `border`, if edges may be off by `tolerance`."""
    along_x = gap_along(first, second, X)
    along_y = gap_along(first, second, Y)
    are_near = max(along_x, along_y) <= spacing + tolerance
    common_length = -min(along_x, along_y)
    return bool(are_near and common_length > max(border - tolerance, tolerance / 100))
