"""A mosaic: any division of a region into rectangles, also one that no straight cut divides, like a pinwheel.

A leaf's row of `Tree.links` holds the *walls* at its left, bottom, right and top. A wall is a whole straight
line, and walls 0 to 3 are the region's. Given the areas, the walls have exactly one set of positions: that
which maximises the sum of area × log(width). Finding it takes ten times as long as laying out a tree.
"""

from flexbay_core.free.slicing import tuning
from flexbay_core.free.slicing.tree import ACCEPTED, AREA, BOTTOM, LEAVES, LEFT, TRIAL, Tree
from flexbay_core.geometry.rectangles import HEIGHT, WIDTH
from flexbay_core.runtime.arrays import Floats
from flexbay_core.runtime.jit import inline, kernel, unsigned

# The sides of a leaf after LEFT and BOTTOM. The side opposite to `side` is `side ^ 2`.
RIGHT, TOP = 2, 3
OUTER_WALL_COUNT = 4
# The last rows of `Tree.equations`, after the matrix.
POSITIONS, FORCES = -1, -2


@inline
def _wall_count(tree: Tree) -> int:
    return len(tree.leaves) + OUTER_WALL_COUNT - 1


@inline
def read_wall_positions(tree: Tree) -> None:
    """Take the positions of the upright walls from the accepted cells."""
    cells = tree.cells[ACCEPTED]
    positions = tree.equations[POSITIONS]
    for leaf in range(len(tree.leaves)):
        positions[unsigned(tree.links[leaf, LEFT])] = cells[leaf, LEFT]
        positions[unsigned(tree.links[leaf, RIGHT])] = cells[leaf, LEFT] + cells[leaf, WIDTH]


@inline
def _solve(equations: Floats, size: int) -> None:
    """Replace the FORCES by the shifts that balance them, by Gaussian elimination on the upper triangle."""
    forces = equations[FORCES]
    for pivot in range(size):
        inverse = 1 / equations[pivot, pivot]
        for row in range(pivot + 1, size):
            factor = equations[pivot, unsigned(row)] * inverse
            if factor != 0:
                forces[unsigned(row)] -= factor * forces[pivot]
                for column in range(row, size):
                    equations[unsigned(row), unsigned(column)] -= factor * equations[pivot, unsigned(column)]
        equations[pivot, pivot] = inverse
    for step in range(size):
        row = unsigned(size - 1 - step)
        rest = forces[row]
        for column in range(size - step, size):
            rest -= equations[row, unsigned(column)] * forces[unsigned(column)]
        forces[row] = rest * equations[row, row]


@inline
def _newton_step(tree: Tree, unknown_count: int) -> float:
    """Move the upright walls, and return the largest share by which a width should have changed."""
    equations = tree.equations
    positions = equations[POSITIONS]
    forces = equations[FORCES]
    unknown_of_wall = tree.marks
    trial = tree.cells[TRIAL]
    for row in range(unknown_count + 1):
        forces[row] = 0.0
        for column in range(row, unknown_count + 1):
            equations[row, unsigned(column)] = 0.0
    for leaf in range(len(tree.leaves)):
        left_wall, right_wall = unsigned(tree.links[leaf, LEFT]), unsigned(tree.links[leaf, RIGHT])
        left, right = unsigned(unknown_of_wall[left_wall]), unsigned(unknown_of_wall[right_wall])
        # Until the step is done, the cell holds the inverse of its width.
        inverse_width = trial[leaf, WIDTH] = 1 / (positions[right_wall] - positions[left_wall])
        height = trial[leaf, AREA] * inverse_width
        forces[left] -= height
        forces[right] += height
        equations[left, left] += height * inverse_width
        equations[right, right] += height * inverse_width
        equations[min(left, right), max(left, right)] -= height * inverse_width
    _solve(equations, unknown_count)
    shifts = forces
    shifts[unknown_count] = 0.0
    shrinkage = largest_change = 0.0
    for leaf in range(len(tree.leaves)):
        left = unsigned(unknown_of_wall[unsigned(tree.links[leaf, LEFT])])
        right = unsigned(unknown_of_wall[unsigned(tree.links[leaf, RIGHT])])
        change = (shifts[right] - shifts[left]) * trial[leaf, WIDTH]
        shrinkage = max(shrinkage, -change)
        largest_change = max(largest_change, abs(change))
    damping = tuning.MAX_SHRINKAGE / max(shrinkage, tuning.MAX_SHRINKAGE)
    for wall in range(OUTER_WALL_COUNT, _wall_count(tree)):
        positions[wall] += shifts[unsigned(unknown_of_wall[wall])] * damping
    return largest_change


@inline
def _number_unknowns(tree: Tree) -> int:
    """Number the inner upright walls in `tree.marks`, and return their count. All others get that count."""
    count = 0
    for wall in range(_wall_count(tree)):
        tree.marks[wall] = -1
    for leaf in range(len(tree.leaves)):
        wall = tree.links[leaf, LEFT]
        if wall >= OUTER_WALL_COUNT and tree.marks[wall] < 0:
            tree.marks[wall] = count
            count += 1
    for wall in range(_wall_count(tree)):
        if tree.marks[wall] < 0:
            tree.marks[wall] = count
    return count


@inline
def _stack_leaves(tree: Tree) -> bool:
    """Put each level wall a leaf's height above a lower one, and list the leaves. Return whether all fit."""
    leaf_count = len(tree.leaves)
    trial = tree.cells[TRIAL]
    positions = tree.equations[POSITIONS]
    is_placed = tree.marks
    order = tree.changed[LEAVES]
    for wall in range(_wall_count(tree)):
        is_placed[wall] = wall == BOTTOM
    positions[BOTTOM] = tree.cells[ACCEPTED, -1, BOTTOM]
    for leaf in range(leaf_count):
        order[leaf] = leaf
    stacked = 0
    for _ in range(leaf_count):
        for position in range(stacked, leaf_count):
            leaf = order[position]
            bottom = unsigned(tree.links[unsigned(leaf), BOTTOM])
            top = unsigned(tree.links[unsigned(leaf), TOP])
            if is_placed[bottom]:
                level = positions[bottom]
                trial[leaf, BOTTOM] = level
                positions[top] = level + trial[leaf, HEIGHT]
                is_placed[top] = 1
                order[position] = order[stacked]
                order[stacked] = leaf
                stacked += 1
    return stacked == leaf_count


@kernel
def lay_out_mosaic(tree: Tree, is_unchanged: bool) -> bool:
    """Give all leaves their trial cells, and list them.

    Return False as soon as a changed mosaic is hopeless.
    """
    trial = tree.cells[TRIAL]
    region = tree.cells[ACCEPTED, -1]
    positions = tree.equations[POSITIONS]
    if is_unchanged:
        read_wall_positions(tree)
    unknown_count = _number_unknowns(tree)
    total_area = worst_violation = 0.0
    for leaf in range(len(tree.leaves)):
        total_area += trial[leaf, AREA]
        worst_violation = max(worst_violation, tree.leaves[leaf].violation)
    positions[LEFT] = region[LEFT]
    positions[RIGHT] = region[LEFT] + region[WIDTH]
    area_factor = region[WIDTH] * region[HEIGHT] / total_area
    for _ in range(tuning.MAX_NEWTON_STEPS):
        change = _newton_step(tree, unknown_count)
        shortfall = 0.0
        for leaf in range(len(tree.leaves)):
            left = positions[unsigned(tree.links[leaf, LEFT])]
            width = positions[unsigned(tree.links[leaf, RIGHT])] - left
            height = area_factor * trial[leaf, AREA] / width
            trial[leaf, LEFT] = left
            trial[leaf, WIDTH] = width
            trial[leaf, HEIGHT] = height
            min_side = min(tree.leaves[leaf].min_width, tree.leaves[leaf].min_height)
            shortfall = max(shortfall, 1 - min(width, height) / (min_side + 1e-30))
        if change < tuning.LAST_NEWTON_STEP:
            break
        if not is_unchanged and shortfall > worst_violation + tuning.HOPELESS_SHORTFALL + change / 2:
            return False
    return _stack_leaves(tree)
