"""Networks that are plainer than a given one."""

import itertools
from collections.abc import Iterator

import numpy as np

from flexbay_core.distance.doors import Hall
from flexbay_core.geometry.rectangles import HEIGHT, WIDTH, Rects, corners_of


def simpler_networks(hall: Hall, aisles: Rects) -> Iterator[Rects]:
    """Yield the new aisles with two that are in line merged into one, and then without each in turn."""
    low, high = corners_of(aisles)
    axes = (aisles[HEIGHT] > aisles[WIDTH]).astype(int)
    for first, second in itertools.combinations(range(aisles.shape[1]), 2):
        axis = axes[first]
        pair = [first, second]
        is_in_line = axes[second] == axis and np.ptp(aisles[1 - axis, pair]) <= hall.tolerance / 10
        if is_in_line and low[axis, pair].max() - high[axis, pair].min() <= 2 * hall.aisle_width:
            merged = aisles.copy()
            merged[axis, first] = (low[axis, pair].min() + high[axis, pair].max()) / 2
            merged[WIDTH + axis, first] = high[axis, pair].max() - low[axis, pair].min()
            yield np.delete(merged, second, axis=1)
    for aisle in range(aisles.shape[1]):
        yield np.delete(aisles, aisle, axis=1)


def trimmed_networks(hall: Hall, aisles: Rects) -> Iterator[Rects]:
    """Yield the new aisles with one end cut off: by a whole width, or by half of one."""
    for aisle, side, cut in itertools.product(range(aisles.shape[1]), (-1, 1), (1.0, 0.5)):
        axis = int(aisles[HEIGHT, aisle] > aisles[WIDTH, aisle])
        length = cut * hall.aisle_width
        if aisles[WIDTH + axis, aisle] - length > hall.aisle_width + hall.tolerance:
            trimmed = aisles.copy()
            trimmed[axis, aisle] -= side * length / 2
            trimmed[WIDTH + axis, aisle] -= length
            yield trimmed
