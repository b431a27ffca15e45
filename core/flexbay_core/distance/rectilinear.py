"""The rectilinear (Manhattan) distance: the difference in x plus the difference in y."""

import numpy as np

from flexbay_core.geometry.rectangles import WIDTH, Point, Points, Rects, X, Y
from flexbay_core.runtime.arrays import Floats, Indices
from flexbay_core.runtime.jit import inline, unsigned
from flexbay_core.runtime.lanes import Lanes, absolute, broadcast


@inline
def point_distance(first: Point, second: Point) -> float:
    return abs(first[X] - second[X]) + abs(first[Y] - second[Y])


@inline
def centre_of(rects: Rects, node: int) -> Point:
    return rects[X, unsigned(node)], rects[Y, unsigned(node)]


@inline
def node_distance(rects: Rects, first: int, second: int) -> float:
    """Return the distance between the centres of two nodes in one period."""
    return point_distance(centre_of(rects, first), centre_of(rects, second))


@inline
def lane_offsets(x: Lanes, y: Lanes, point: Point) -> tuple[Lanes, Lanes]:
    """Return how far the points in some lanes are from one point, along x and along y."""
    return absolute(x - broadcast(point[X])), absolute(y - broadcast(point[Y]))


@inline
def lane_distances(x: Lanes, y: Lanes, point: Point) -> Lanes:
    along_x, along_y = lane_offsets(x, y, point)
    return along_x + along_y


def point_distances(first: Points, second: Points, axis: int = 0) -> Floats:
    """Return the distances of pairs of points. `axis` is the axis of the arrays that holds x and y."""
    return np.asarray(np.abs(first - second).sum(axis=axis))


def node_distances(rects: Rects, first: Indices, second: Indices) -> Floats:
    """Return the distances between the centres of pairs of nodes, in any number of periods."""
    centres = rects[..., :WIDTH, :]
    return point_distances(centres[..., first], centres[..., second], axis=-2)


def dated_node_distances(rects: Rects, periods: Indices, first: Indices, second: Indices) -> Floats:
    """Return the distances between the centres of pairs of nodes, each pair in its own period."""
    return point_distances(rects[periods, :WIDTH, first], rects[periods, :WIDTH, second], axis=1)
