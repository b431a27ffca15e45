"""The links with which a tree or a mosaic starts."""

import itertools
import math

import numpy as np

from flexbay_core.free.slicing import tuning
from flexbay_core.free.slicing.mosaic import OUTER_WALL_COUNT, RIGHT, TOP
from flexbay_core.free.slicing.tree import ACCEPTED, AXIS, LEFT, PARENT, Tree
from flexbay_core.geometry.rectangles import WIDTH, Corners, Points, X, Y
from flexbay_core.runtime.arrays import Indices


def corners_in_bays(points: Points, region: Corners, random: np.random.Generator) -> Corners:
    """Return rectangles around the points that lie in strips across the region, as bays would."""
    axis = int(random.integers(2))
    count = points.shape[1]
    sides = region[1] - region[0]
    bay_count = math.sqrt(count * sides[axis] / sides[1 - axis]) * random.uniform(*tuning.BAY_COUNT_FACTOR)
    bays = np.arange(count) * max(round(bay_count), 1) // count
    corners = np.array([points, points])
    corners[:, axis] = bays * sides[axis] + [[0], [sides[axis]]]
    corners[1, 1 - axis] += sides[1 - axis]
    return corners


def tree_links(corners: Corners, random: np.random.Generator) -> Indices:
    """Return the links of the tree whose cuts come nearest to dividing these rectangles."""
    leaf_count = corners.shape[2]
    low, high = corners.tolist()
    noise_scale = float(np.ptp(corners)) * 1e-6
    links = np.zeros((2 * leaf_count, 4), np.int64)
    holder = len(links) - 1
    next_cut = leaf_count
    waiting = [(list(range(leaf_count)), holder, 0)]
    while waiting:
        leaves, parent, side = waiting.pop()
        node = leaves[0] if len(leaves) == 1 else next_cut
        links[parent, side] = node
        links[node, PARENT] = parent
        if len(leaves) == 1:
            continue
        next_cut += 1
        options = []
        for axis in (X, Y):
            order = sorted(leaves, key=lambda leaf: low[axis][leaf] + high[axis][leaf])
            # For each cut in that order: where the leaves before it end, and where those after it start.
            ends = itertools.accumulate((high[axis][leaf] for leaf in order[:-1]), max)
            starts = list(itertools.accumulate((low[axis][leaf] for leaf in order[:0:-1]), min))[::-1]
            noises = random.random(len(starts)).tolist()
            for position, (end, start, noise) in enumerate(zip(ends, starts, noises, strict=True), start=1):
                options.append((max(end - start, 0) + noise * noise_scale, axis, position, order))
        _, axis, position, order = min(options)
        links[node, AXIS] = axis
        waiting += [(order[:position], node, 0), (order[position:], node, 1)]
    links[holder, 1] = -1
    return links


def walls_of_tree(links: Indices) -> Indices:
    """Return a tree's cuts as the [leaf, side] walls of a mosaic."""
    leaf_count = len(links) // 2
    walls = np.zeros((leaf_count, 4), np.int64)
    waiting = [(links[-1, 0], list(range(OUTER_WALL_COUNT)))]
    while waiting:
        node, around = waiting.pop()
        if node < leaf_count:
            walls[node] = around
            continue
        axis = links[node, AXIS]
        for child, side in ((links[node, 0], axis + 2), (links[node, 1], axis)):
            child_walls = around.copy()
            child_walls[side] = OUTER_WALL_COUNT + node - leaf_count
            waiting.append((child, child_walls))
    return walls


def walls_of_rectangles(corners: Corners, tolerance: float) -> Indices | None:
    """Return the [leaf, side] walls of rectangles that fill a region.

    Return None if not, or if walls cross.
    """
    low, high = corners
    leaf_count = corners.shape[2]
    # Each side begins as a wall of its own. Those that touch are then merged.
    walls = OUTER_WALL_COUNT + np.arange(4 * leaf_count).reshape(leaf_count, 4)
    for axis in (X, Y):
        across = 1 - axis
        walls[low[axis] < low[axis].min() + tolerance, axis] = axis
        walls[high[axis] > high[axis].max() - tolerance, axis + 2] = axis + 2
        common = np.minimum.outer(high[across], high[across]) - np.maximum.outer(low[across], low[across])
        touch = (np.abs(high[axis, :, None] - low[axis]) < tolerance) & (common > tolerance)
        for before, after in np.argwhere(touch).tolist():
            kept, merged = sorted((walls[before, axis + 2], walls[after, axis]))
            walls[walls == merged] = kept
    distinct, numbers = np.unique(walls, return_inverse=True)
    empty_area = np.ptp(corners, axis=(0, 2)).prod() - (high - low).prod(axis=0).sum()
    is_filled = empty_area < tolerance * (high - low).min()
    if is_filled and len(distinct) == leaf_count + OUTER_WALL_COUNT - 1 and distinct[TOP] == TOP:
        return numbers.reshape(leaf_count, 4)
    return None


def spread_walls(tree: Tree) -> None:
    """Give a mosaic's leaves any widths above 0, from which Newton's method can start."""
    leaf_count = len(tree.leaves)
    cells = tree.cells[ACCEPTED]
    left_walls = tree.links[:leaf_count, LEFT]
    right_walls = tree.links[:leaf_count, RIGHT]
    ranks = np.zeros(leaf_count + OUTER_WALL_COUNT - 1)
    while (ranks[right_walls] <= ranks[left_walls]).any():
        np.maximum.at(ranks, right_walls, ranks[left_walls] + 1)
    positions = cells[-1, LEFT] + cells[-1, WIDTH] * ranks / ranks[RIGHT]
    cells[:leaf_count, LEFT] = positions[left_walls]
    cells[:leaf_count, WIDTH] = positions[right_walls] - positions[left_walls]
