"""Rectangles as arrays, and how much they have changed."""

import itertools
from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np

from flexbay_core.runtime.arrays import Array, Floats
from flexbay_core.runtime.jit import inline

# The parts of a rectangle. X and Y are its centre, and also name the axes.
X, Y, WIDTH, HEIGHT = range(4)

# Floats [period, (X, Y, WIDTH, HEIGHT), node], or one period of them. The *nodes* are the departments and
# then the docks. What is absent has height 0. So `rects[:WIDTH]` are centres, and `rects[WIDTH:]` are sides.
Rects: TypeAlias = Array
# Floats [(low, high), axis, ...]: the lower left and the upper right corner.
Corners: TypeAlias = Array
# Floats [axis, point].
Points: TypeAlias = Array
# One rectangle and one point, in a kernel.
Box: TypeAlias = tuple[float, float, float, float]
Point: TypeAlias = tuple[float, float]


def rects_from_messages(messages: Iterable[Any]) -> Rects:
    """Return the rects of messages that have a lower left corner (x, y), a width and a height."""
    rows = [(message.x, message.y, message.width, message.height) for message in messages]
    rects = np.array(rows).reshape(-1, 4).T.copy()
    rects[:WIDTH] += rects[WIDTH:] / 2
    return rects


def corners_of(rects: Rects) -> Corners:
    """Return [(low, high), ..., axis, node]."""
    centres = rects[..., :WIDTH, :]
    half_sides = rects[..., WIDTH:, :] / 2
    return np.array([centres - half_sides, centres + half_sides])


def sorted_sides(rects: Rects) -> tuple[Floats, Floats]:
    """Return the shorter and the longer side of each rectangle."""
    widths = rects[..., WIDTH, :]
    heights = rects[..., HEIGHT, :]
    return np.minimum(widths, heights), np.maximum(widths, heights)


def covered_area(rects: Rects, floor_width: float, floor_height: float) -> float:
    """Return the area of the floor that lies under any of the rectangles."""
    low, high = np.clip(corners_of(rects), 0, [[floor_width], [floor_height]])
    bottom_up = np.argsort(low[Y])
    low = low[:, bottom_up]
    high = high[:, bottom_up]
    area = 0.0
    for left, right in itertools.pairwise(np.unique([low[X], high[X]])):
        is_in_strip = (low[X] <= left) & (high[X] >= right)
        tops = np.maximum.accumulate(high[Y, is_in_strip])
        bottoms = np.maximum(low[Y, is_in_strip], np.append(0, tops)[:-1])
        area += (right - left) * (tops - bottoms).sum()
    return float(area)


@inline
def box_of(rects: Rects, node: int) -> Box:
    return rects[X, node], rects[Y, node], rects[WIDTH, node], rects[HEIGHT, node]


@inline
def largest_change(before: Rects, after: Rects, node: int) -> float:
    """Return the largest change of a node's left edge, lower edge, width or height."""
    along_x = after[X, node] - before[X, node]
    along_y = after[Y, node] - before[Y, node]
    wider = after[WIDTH, node] - before[WIDTH, node]
    higher = after[HEIGHT, node] - before[HEIGHT, node]
    return float(max(abs(along_x - wider / 2), abs(along_y - higher / 2), abs(wider), abs(higher)))


def largest_changes(before: Rects, after: Rects) -> Floats:
    """Return the `largest_change` of every node, in any number of periods."""
    centres, sides = np.split(after - before, 2, axis=-2)
    return np.asarray(np.maximum(np.abs(centres - sides / 2), np.abs(sides)).max(axis=-2))
