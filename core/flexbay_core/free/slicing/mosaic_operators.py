"""The operators on a mosaic. Each returns whether it applies."""

from flexbay_core.free.slicing import tuning
from flexbay_core.free.slicing.mosaic import OUTER_WALL_COUNT, POSITIONS, RIGHT, read_wall_positions
from flexbay_core.free.slicing.tree import ACCEPTED, LEFT, Tree, set_link
from flexbay_core.geometry.rectangles import HEIGHT, WIDTH, X, Y
from flexbay_core.runtime.arrays import INFINITY
from flexbay_core.runtime.jit import inline, kernel, unsigned
from flexbay_core.runtime.rng import random_below

NOT_FOUND = -1


@inline
def _leaf_with_walls(
    tree: Tree, side: int, wall: int, other_side: int, other_wall: int, excluded: int
) -> int:
    """Return a leaf that has these two walls on these sides, or NOT_FOUND."""
    for leaf in range(len(tree.leaves)):
        has_wall = tree.links[leaf, unsigned(side)] == wall
        has_other_wall = tree.links[leaf, unsigned(other_side)] == other_wall
        if has_wall & has_other_wall & (leaf != excluded):
            return leaf
    return NOT_FOUND


@inline
def _remove_leaf(tree: Tree, leaf: int, bits: int) -> int:
    """Let the neighbours grow across a wall that only this leaf has on its side. Return that wall."""
    for turn in range(4):
        side = (bits + turn) & 3
        wall = tree.links[leaf, side]
        if wall >= OUTER_WALL_COUNT and _leaf_with_walls(tree, side, wall, side, wall, leaf) < 0:
            for other in range(len(tree.leaves)):
                if tree.links[other, side ^ 2] == wall:
                    set_link(tree, other, side ^ 2, tree.links[leaf, side ^ 2])
            return int(wall)
    return NOT_FOUND


@inline
def _insert_leaf(tree: Tree, leaf: int, free_wall: int, host: int, bits: int) -> None:
    """Put a leaf along one side of the host, and perhaps of those in line with it, behind the free wall."""
    cells = tree.cells[ACCEPTED]
    positions = tree.equations[POSITIONS]
    side = bits & 3
    # The side towards which the leaf extends. It is at a right angle to the first.
    end = ((bits + 1) & 3) ^ ((bits & 4) >> 1)
    old_wall = tree.links[host, side]
    length = 0.0
    room = INFINITY
    set_link(tree, leaf, end ^ 2, tree.links[host, end ^ 2])
    for _ in range(tuning.INSERTION_LENGTHS[(bits >> 3) & 7]):
        length += cells[host, HEIGHT]
        room = min(room, positions[tree.links[host, RIGHT]] - positions[tree.links[host, LEFT]])
        set_link(tree, host, side, free_wall)
        end_wall = tree.links[host, end]
        host = _leaf_with_walls(tree, side, old_wall, end ^ 2, end_wall, leaf)
        if host < 0:
            break
    set_link(tree, leaf, end, end_wall)
    set_link(tree, leaf, side, old_wall)
    set_link(tree, leaf, side ^ 2, free_wall)
    # This is a first guess for Newton's method, which matters only if the wall is upright.
    width = min(cells[leaf, WIDTH] * cells[leaf, HEIGHT] / length, room / 2)
    positions[free_wall] = positions[old_wall] + (1 - side) * width


@inline
def _replace_wall_in_line(tree: Tree, leaf: int, side: int, end: int, wall: int) -> None:
    """Give a leaf, and those in line with it towards `end`, this wall on one side."""
    old_wall = tree.links[leaf, side]
    while leaf >= 0:
        set_link(tree, leaf, side, wall)
        leaf = _leaf_with_walls(tree, side, old_wall, end ^ 2, tree.links[leaf, end], leaf)


@inline
def _nearest_opposite(tree: Tree, leaf: int, side: int, axis: int) -> int:
    """Return the leaf behind the wall on this side that begins nearest to where this leaf begins."""
    cells = tree.cells[ACCEPTED]
    wall = tree.links[leaf, side]
    least = INFINITY
    nearest = NOT_FOUND
    for other in range(len(tree.leaves)):
        if tree.links[other, side ^ 2] == wall:
            offset = abs(cells[other, axis] - cells[leaf, axis])
            if (
                offset < least
                and _leaf_with_walls(tree, side ^ 2, wall, axis + 2, tree.links[other, axis], other) >= 0
            ):
                least = offset
                nearest = other
    return nearest


@inline
def cross_walls(tree: Tree, leaf: int, bits: int) -> bool:
    """Join a wall that ends at the leaf's corner with the nearest one beyond, and cut the wall between."""
    links = tree.links
    cells = tree.cells[ACCEPTED]
    positions = tree.equations[POSITIONS]
    side = bits & 3
    axis = 1 - (bits & 1)
    cut_wall = links[leaf, side]
    ending_wall = links[leaf, axis]
    if min(cut_wall, ending_wall) < OUTER_WALL_COUNT:
        return False
    if _leaf_with_walls(tree, side, cut_wall, axis + 2, ending_wall, leaf) < 0:
        return False
    opposite = _nearest_opposite(tree, leaf, side, axis)
    if opposite < 0:
        return False
    freed_wall = links[opposite, axis]
    low = -INFINITY
    high = INFINITY
    for other in range(len(tree.leaves)):
        for end in range(axis, 4, 2):
            if links[other, end] == freed_wall:
                set_link(tree, other, end, ending_wall)
        if links[other, RIGHT] == ending_wall:
            low = max(low, cells[other, LEFT])
        if links[other, LEFT] == ending_wall:
            high = min(high, cells[other, LEFT] + cells[other, WIDTH])
    _replace_wall_in_line(tree, leaf, side, axis + 2, freed_wall)
    _replace_wall_in_line(tree, opposite, side ^ 2, axis + 2, freed_wall)
    if axis == Y:
        positions[freed_wall] = positions[cut_wall]
        return True
    margin = (high - low) / 4
    middle = (positions[ending_wall] + positions[freed_wall]) / 2
    positions[ending_wall] = min(max(middle, low + margin), high - margin)
    return bool(margin > 1e-6)


@inline
def swap_leaves(tree: Tree, leaf: int, other: int) -> bool:
    """Let two leaves change places."""
    for side in range(4):
        wall = tree.links[leaf, side]
        set_link(tree, leaf, side, tree.links[other, side])
        set_link(tree, other, side, wall)
    return True


@inline
def move_leaf(tree: Tree, leaf: int, host: int, bits: int) -> bool:
    """Take a leaf out, and put it beside another."""
    free_wall = _remove_leaf(tree, leaf, bits)
    if free_wall >= 0:
        _insert_leaf(tree, leaf, free_wall, host, bits >> 2)
    return free_wall >= 0


@inline
def _draw_other(tree: Tree, leaf: int, bits: int) -> int:
    """Draw a second leaf: a flow partner, any, or the nearest of a few."""
    leaf_count = len(tree.leaves)
    boxes = tree.boxes[ACCEPTED]
    variant = bits & 3
    if variant == 0:
        return int(tree.partners[leaf, (bits >> 2) & 7])
    least = INFINITY
    nearest = leaf
    for _ in range(1 if variant == 1 else 1 + leaf_count // 4):
        other = random_below(tree.random, leaf_count)
        gap_x = abs(boxes[X, leaf] - boxes[X, other]) - boxes[WIDTH, other] / 2
        gap_y = abs(boxes[Y, leaf] - boxes[Y, other]) - boxes[HEIGHT, other] / 2
        if other != leaf and max(gap_x, gap_y) < least:
            least = max(gap_x, gap_y)
            nearest = other
    return nearest


@kernel
def apply_mosaic_operator(tree: Tree, bits: int) -> bool:
    """A quarter of the iterations cross walls. A quarter of the rest swap leaves, and the others move one."""
    leaf = random_below(tree.random, len(tree.leaves))
    read_wall_positions(tree)
    if (bits >> 20) & 3 == 0:
        return cross_walls(tree, leaf, bits)
    other = _draw_other(tree, leaf, bits)
    if other == leaf:
        return False
    if (bits >> 5) & 3 == 0:
        return swap_leaves(tree, leaf, other)
    return move_leaf(tree, leaf, other, bits >> 7)
