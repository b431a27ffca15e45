"""Finds the rectangles of a layout that hold whole departments, and the cuts that divide them."""

import itertools

import numpy as np

from flexbay_core.free.stages import Units
from flexbay_core.free.tree import CUT, PARENT, Tree
from flexbay_core.model.plant import HEIGHT, WIDTH, Plant, Rects, X, Y
from flexbay_core.model.problem import Problem
from flexbay_core.runtime.arrays import Array

# Rectangles that overlap by less than this many `Units.length` only touch.
TOUCH = 2e-3


def corners_of(rects: Rects) -> Array:
    """Return [(low, high), ..., axis, node]."""
    centres, halves = rects[..., :WIDTH, :], rects[..., WIDTH:, :] / 2
    return np.array([centres - halves, centres + halves])


def whole_floor(plant: Plant) -> Array:
    return np.array([[0.0, 0.0], [plant.width, plant.height]])


def region_around(problem: Problem, periods: Rects, seeds: Array, units: Units) -> tuple[Array, Array] | None:
    """Return the least [(low, high), axis] region that holds the seeds in these periods and cuts through no
    department, and those in it. None if it would hold an obstacle or a fixed department.
    """
    count, slack = len(problem.departments), TOUCH * units.length
    (low, high), is_present = corners_of(periods[..., :count]), periods[:, HEIGHT, :count] > 0
    inside = np.isin(np.arange(count), seeds) & is_present.any(axis=0)
    while inside.any():
        chosen = is_present & inside
        region = np.array(
            [low.transpose(1, 0, 2)[:, chosen].min(axis=1), high.transpose(1, 0, 2)[:, chosen].max(axis=1)]
        )
        near, far = region[0, :, None] + slack, region[1, :, None] - slack
        reached = (((low < far) & (high > near)).all(axis=1) & is_present).any(axis=0) | inside
        if (reached == inside).all():
            blocks = corners_of(problem.hall.obstacles)
            is_blocked = ((blocks[0] < far) & (blocks[1] > near)).all(axis=0).any() or problem.hall.fixed[
                inside
            ].any()
            return None if is_blocked else (region, np.flatnonzero(inside))
        inside = reached
    return None


def links_like(corners: Array, random: np.random.Generator) -> Array:
    """Return the links of a tree whose cuts come nearest to dividing these [(low, high), axis, leaf]s."""
    count = corners.shape[2]
    links, (low, high) = np.zeros((2 * count, 4), np.int64), corners.tolist()
    waiting, cut = [(list(range(count)), 2 * count - 1, 0)], count
    scale = float(np.ptp(corners)) * 1e-6
    while waiting:
        leaves, parent, side = waiting.pop()
        node = leaves[0] if len(leaves) == 1 else cut
        links[parent, side], links[node, PARENT] = node, parent
        if len(leaves) == 1:
            continue
        options = []
        for axis in (X, Y):
            order = sorted(leaves, key=lambda leaf: low[axis][leaf] + high[axis][leaf])
            ends = itertools.accumulate((high[axis][leaf] for leaf in order[:-1]), max)
            starts = list(itertools.accumulate((low[axis][leaf] for leaf in order[:0:-1]), min))[::-1]
            for at, (end, start, noise) in enumerate(
                zip(ends, starts, random.random(len(starts)).tolist(), strict=True), 1
            ):
                options.append((max(end - start, 0) + noise * scale, axis, at, order))
        _, links[node, CUT], at, order = min(options)
        waiting += [(order[:at], node, 0), (order[at:], node, 1)]
        cut += 1
    links[-1, 1] = -1
    return links


def walls_of_tree(links: Array) -> Array:
    """Return a tree's cuts as the [leaf, side] walls of a mosaic."""
    count = len(links) // 2
    walls, waiting = np.zeros((count, 4), np.int64), [(links[-1, 0], [0, 1, 2, 3])]
    while waiting:
        node, around = waiting.pop()
        if node < count:
            walls[node] = around
            continue
        for child, side in zip(links[node, :2], (links[node, CUT] + 2, links[node, CUT]), strict=True):
            waiting.append((child, [4 + node - count if each == side else around[each] for each in range(4)]))
    return walls


def walls_of(corners: Array, slack: float) -> Array | None:
    """Return the [leaf, side] walls of rectangles that fill a region; None if not, or if walls cross."""
    (low, high), count = corners, corners.shape[2]
    walls = 4 + np.arange(4 * count).reshape(count, 4)
    for axis in (X, Y):
        walls[low[axis] < low[axis].min() + slack, axis] = axis
        walls[high[axis] > high[axis].max() - slack, axis + 2] = axis + 2
        common = np.minimum.outer(high[1 - axis], high[1 - axis]) - np.maximum.outer(
            low[1 - axis], low[1 - axis]
        )
        for one, two in np.argwhere(
            (np.abs(high[axis, :, None] - low[axis]) < slack) & (common > slack)
        ).tolist():
            first, second = sorted((walls[one, axis + 2], walls[two, axis]))
            walls[walls == second] = first
    distinct, numbers = np.unique(walls, return_inverse=True)
    is_filled = (
        np.ptp(corners, axis=(0, 2)).prod() - (high - low).prod(axis=0).sum() < slack * (high - low).min()
    )
    return (
        numbers.reshape(count, 4) if is_filled and len(distinct) == count + 3 and distinct[3] == 3 else None
    )


def spread_walls(tree: Tree) -> None:
    """Give a mosaic's leaves any widths above 0, from which its walls can be placed."""
    count, region = len(tree.leaves), tree.cells[0, -1]
    left, right, depth = tree.links[:count, 0], tree.links[:count, 2], np.zeros(count + 3)
    while (depth[right] <= depth[left]).any():
        np.maximum.at(depth, right, depth[left] + 1)
    positions = region[0] + region[2] * depth / depth[2]
    tree.cells[0, :count, 0], tree.cells[0, :count, 2] = positions[left], positions[right] - positions[left]
