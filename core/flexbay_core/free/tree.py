"""A slicing tree: a region is cut in two, and so on, until each part holds one department or spare floor.

Each cut is in proportion to the areas on its sides, so the parts fill the region exactly. The nodes are the
leaves, then the cuts, and then a *holder* whose first child is the root. Units are those of the board.

The same arrays can hold a `mosaic`, whose links mean something else.
"""

from typing import NamedTuple

from flexbay_core.runtime.arrays import Array, record
from flexbay_core.runtime.jit import inline, unsigned

# The columns of `Tree.links`, after the two children. CUT is the axis along which the children follow.
PARENT, CUT = 2, 3
# A leaf's cell must be `least_width` by `least_height`, or that turned if it may be.
LEAF = record("may_turn", "least_width least_height misfit moving new_misfit new_moving")
# Where a department stands before the tree's periods, or after them, and what a change costs.
ANCHOR = record(floats="x y width height fixed_cost distance_cost")
# `misfit` includes the rules `missed`, and the `strain`: the layers' misfits.
# `price` is that of a unit of misfit. `stamp` tells this move's marks from older ones.
BOOKS = record(
    "is_mosaic undone stamp infeasible has_anchors",
    "width height clearance pitch cost misfit missed strain price best_cost best_misfit",
)


class Tree(NamedTuple):
    links: Array  # [node, (child, child, PARENT, CUT)]
    best: Array  # the links of the cheapest tree that fits, or else of the nearest
    cells: Array  # [(now, on trial), node, (left, bottom, width, height, area)]
    points: Array  # float32 [(now, on trial), (X, Y, WIDTH, HEIGHT), leaf and then each point outside]
    shares: Array  # float32 [point]: 0.5 for the leaves that a move shifts, whose flows are met twice; else 1
    matrix: Array  # float32 [leaf, point]: the weights of the flows
    partners: Array  # [leaf, 8]: leaves that it trades with, drawn by weight
    leaves: Array  # LEAF [leaf]
    # [stage, leaf, (area, least width, least height)], if the stages' areas differ. `cells` has their means.
    layers: Array
    sketch: Array  # [node, (area, width, height)]: room to lay out a layer
    listed: Array  # room for its cuts
    anchors: Array  # ANCHOR [leaf, 2]
    rules: Array  # RULE, among the points
    order: Array  # [(cuts, leaves), position]: the nodes below the one that a move changed
    marks: Array  # [node]
    sums: Array  # room for a mosaic's equations
    undo: Array  # [entry, (node, column, value)]
    books: Array  # BOOKS [1]
    random: Array


@inline
def list_below(tree: Tree, top: int) -> tuple[int, int]:
    """Fill `tree.order` from the top down, and return the numbers of cuts and of leaves."""
    count, order = len(tree.leaves), tree.order
    order[0, 0] = order[1, 0] = top
    position, cuts, leaves = 0, int(top >= count), int(top < count)
    while position < cuts:
        node = unsigned(order[0, unsigned(position)])
        for side in range(2):
            child = tree.links[node, side]
            order[0, unsigned(cuts)] = order[1, unsigned(leaves)] = child
            cuts, leaves = cuts + (child >= count), leaves + (child < count)
        position += 1
    return cuts, leaves


@inline
def lay_out(tree: Tree, top: int, was: int, cuts: int) -> None:
    """Give the listed nodes their cells on trial, within the cell that the node `was` has now."""
    trial, links = tree.cells[1], tree.links
    for position in range(cuts):
        node = unsigned(tree.order[0, unsigned(cuts - 1 - position)])
        trial[node, 4] = trial[unsigned(links[node, 0]), 4] + trial[unsigned(links[node, 1]), 4]
    for part in range(4):
        trial[unsigned(top), part] = tree.cells[0, unsigned(was), part]
    for position in range(cuts):
        node = unsigned(tree.order[0, unsigned(position)])
        first, second, up = unsigned(links[node, 0]), unsigned(links[node, 1]), float(links[node, CUT])
        left, bottom, width, height = trial[node, 0], trial[node, 1], trial[node, 2], trial[node, 3]
        share = trial[first, 4] / trial[node, 4]
        across, along = width * (1 - up), height * up
        trial[first, 0], trial[first, 1] = left, bottom
        trial[first, 2], trial[first, 3] = width - across * (1 - share), height - along * (1 - share)
        trial[second, 0], trial[second, 1] = left + across * share, bottom + along * share
        trial[second, 2], trial[second, 3] = width - across * share, height - along * share
