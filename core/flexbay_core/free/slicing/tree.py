"""A slicing tree: a region is cut in two, and so on, until each part holds one department or spare floor.

Each cut is in proportion to the areas on its sides, so the *cells* fill the region exactly. The nodes are the
leaves, then the cuts, and then a *holder* whose first child is the root. The floor's longer side has the
length 1, and costs are in `Units`.

The same arrays can hold a `mosaic`, whose links mean something else.
"""

from typing import NamedTuple

from flexbay_core.geometry.rectangles import HEIGHT, WIDTH, Rects
from flexbay_core.runtime.arrays import Floats, Indices, Integers, Records, record
from flexbay_core.runtime.jit import inline, unsigned
from flexbay_core.runtime.rng import RandomState

# The columns of `Tree.links` after the two children. The children follow each other along the AXIS.
PARENT, AXIS = 2, 3
# The two versions of the cells and of the boxes.
ACCEPTED, TRIAL = range(2)
# The parts of a cell are these, with WIDTH and HEIGHT in between.
LEFT, BOTTOM, AREA = 0, 1, 4
# The rows of `Tree.changed`.
CUTS, LEAVES = range(2)
PARTNER_COUNT = 8

# Checkpoints store the bytes of LEAF and SCALARS, so their fields keep their order.
LEAF = record(
    may_turn=bool,
    min_width=float,  # of its cell, which may also be turned if `may_turn`
    min_height=float,
    violation=float,
    move_cost=float,
    trial_violation=float,
    trial_move_cost=float,
)
SCALARS = record(
    is_mosaic=bool,
    undo_count=int,
    stamp=int,  # tells the marks of this iteration from older ones
    infeasible_count=int,
    has_anchors=bool,
    width=float,  # of the floor
    height=float,
    clearance=float,
    length_unit=float,
    cost=float,
    violation=float,  # of the leaves, and the following two
    rule_violation=float,
    stage_violation=float,
    penalty=float,  # of a unit of violation
    best_cost=float,
    best_violation=float,
)
# Where a department stands before the tree's stages, or after them, and what it costs to differ from that.
ANCHOR = record(x=float, y=float, width=float, height=float, fixed_cost=float, distance_cost=float)
# What a node needs along one axis, so that its cell can hold its `pins`.
EXTENT = record(
    starts_with_pins=bool,  # All leaves along that edge are pins.
    ends_with_pins=bool,
    min_size=float,
    latest_start=float,
    earliest_end=float,
    pinned_area=float,  # It is kept along X alone.
)


class Tree(NamedTuple):
    """A *point* is a leaf, or something outside the region that a leaf has a flow or a rule with."""

    links: Indices  # [node, (child, child, PARENT, AXIS)]
    best_links: Indices  # of the cheapest feasible tree, or else of the least infeasible one
    cells: Floats  # [(ACCEPTED, TRIAL), node, (LEFT, BOTTOM, WIDTH, HEIGHT, AREA)]
    boxes: Floats  # float32 [(ACCEPTED, TRIAL), (X, Y, WIDTH, HEIGHT), point]
    # float32 [point]: 0.5 for the leaves that have changed, whose common flows are met twice, and else 1.
    flow_shares: Floats
    weight_matrix: Floats  # float32 [leaf, point]
    partners: Indices  # [leaf, PARTNER_COUNT]: leaves that it has flows with, as often as these weigh
    leaves: Records  # LEAF
    # [stage, leaf, (area, min width, min height)], if the stages' areas differ. `cells` then has their means.
    stage_needs: Floats
    stage_cells: Floats  # [node, (area, width, height)]: scratch space to lay out one stage
    stage_cuts: Indices  # scratch space for all cuts, from the root on
    # [set of areas, (its cell's area, its department's), leaf before the pins], if the tree has pins.
    pinned_areas: Floats
    extents: Records  # EXTENT [node, axis]
    anchors: Records  # ANCHOR [leaf, (before, after)]
    rules: Records  # RULE, with points in place of departments
    aisles: Rects  # empty, because a tree knows no aisles
    changed: Indices  # [(CUTS, LEAVES), position]: the nodes below the one that an operator has changed
    marks: Integers  # [node]: scratch space
    equations: Floats  # scratch space for a mosaic
    undo: Integers  # [entry, (node, column, value)]
    scalars: Records  # SCALARS [1]
    random: RandomState


@inline
def set_link(tree: Tree, node: int, column: int, value: int) -> None:
    """Change a link so that `restore_links` can take it back."""
    entry = tree.undo[unsigned(tree.scalars[0].undo_count)]
    entry[0] = node
    entry[1] = column
    entry[2] = tree.links[unsigned(node), unsigned(column)]
    tree.links[unsigned(node), unsigned(column)] = value
    tree.scalars[0].undo_count += 1


@inline
def restore_links(tree: Tree) -> None:
    count = tree.scalars[0].undo_count
    for step in range(count):
        entry = tree.undo[unsigned(count - 1 - step)]
        tree.links[unsigned(entry[0]), unsigned(entry[1])] = entry[2]


@inline
def list_subtree(tree: Tree, top: int) -> tuple[int, int]:
    """Fill `tree.changed` from the top down, and return the numbers of cuts and of leaves.

    Each node is written to both lists, and only one of them grows. That saves a branch.
    """
    leaf_count = len(tree.leaves)
    changed = tree.changed
    changed[CUTS, 0] = changed[LEAVES, 0] = top
    cuts = int(top >= leaf_count)
    leaves = int(top < leaf_count)
    position = 0
    while position < cuts:
        node = unsigned(changed[CUTS, unsigned(position)])
        for side in range(2):
            child = tree.links[node, side]
            changed[CUTS, unsigned(cuts)] = changed[LEAVES, unsigned(leaves)] = child
            cuts += child >= leaf_count
            leaves += child < leaf_count
        position += 1
    return cuts, leaves


@inline
def lay_out_subtree(tree: Tree, top: int, replaced: int, cut_count: int) -> None:
    """Give the listed nodes their trial cells, within the accepted cell of the node that `top` replaces."""
    trial = tree.cells[TRIAL]
    links = tree.links
    for position in range(cut_count):
        node = unsigned(tree.changed[CUTS, unsigned(cut_count - 1 - position)])
        trial[node, AREA] = trial[unsigned(links[node, 0]), AREA] + trial[unsigned(links[node, 1]), AREA]
    for part in range(AREA):
        trial[unsigned(top), part] = tree.cells[ACCEPTED, unsigned(replaced), part]
    for position in range(cut_count):
        node = unsigned(tree.changed[CUTS, unsigned(position)])
        first, second = unsigned(links[node, 0]), unsigned(links[node, 1])
        left, bottom = trial[node, LEFT], trial[node, BOTTOM]
        width, height = trial[node, WIDTH], trial[node, HEIGHT]
        share = trial[first, AREA] / trial[node, AREA]
        # One of these two is 0. That saves a branch which the processor could not predict.
        is_along_y = float(links[node, AXIS])
        divided_width = width * (1 - is_along_y)
        divided_height = height * is_along_y
        trial[first, LEFT] = left
        trial[first, BOTTOM] = bottom
        trial[first, WIDTH] = width - divided_width * (1 - share)
        trial[first, HEIGHT] = height - divided_height * (1 - share)
        trial[second, LEFT] = left + divided_width * share
        trial[second, BOTTOM] = bottom + divided_height * share
        trial[second, WIDTH] = width - divided_width * share
        trial[second, HEIGHT] = height - divided_height * share
