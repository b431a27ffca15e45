"""A mosaic: any division of a region into rectangles, also one that no straight cut divides, like a pinwheel.

A leaf's row of `Tree.links` holds the *walls* at its left, bottom, right and top. A wall is a whole straight
line, and walls 0 to 3 are the region's. Given the areas, the walls have exactly one set of positions: that
which maximises the sum of area × log(width). Finding it takes ten times as long as laying out a tree.
"""

from flexbay_core.free.grafting import relink
from flexbay_core.free.tree import Tree
from flexbay_core.model.plant import HEIGHT, WIDTH, X, Y
from flexbay_core.runtime.arrays import NEVER, Array
from flexbay_core.runtime.jit import inline, kernel, unsigned
from flexbay_core.runtime.rng import below

MAX_NEWTON_STEPS = 30
# Newton's method ends after a step that changes no width by more than this share. Its error is the square.
LAST_STEP = 2e-5
# A leaf that is this much too narrow or too flat, while steps are less than half of that, ends it early.
HOPELESS = 0.3
# The last rows of `Tree.sums`, after the matrix.
POSITIONS, FORCES = -1, -2


@inline
def _read_positions(tree: Tree) -> None:
    cells, positions = tree.cells[0], tree.sums[POSITIONS]
    for leaf in range(len(tree.leaves)):
        positions[unsigned(tree.links[leaf, 0])] = cells[leaf, 0]
        positions[unsigned(tree.links[leaf, 2])] = cells[leaf, 0] + cells[leaf, 2]


@inline
def _with_wall(tree: Tree, side: int, wall: int, end: int, other: int, but: int) -> int:
    """Return a leaf other than `but` with `wall` on this side and `other` on the side `end`, or -1."""
    for leaf in range(len(tree.leaves)):
        if (
            (tree.links[leaf, unsigned(side)] == wall)
            & (tree.links[leaf, unsigned(end)] == other)
            & (leaf != but)
        ):
            return leaf
    return -1


@inline
def _lift(tree: Tree, leaf: int, bits: int) -> int:
    """Take a leaf out, by letting the neighbours behind a wall of its own grow. Return that wall, or -1."""
    for turn in range(4):
        side = (bits + turn) & 3
        wall = tree.links[leaf, side]
        if wall >= 4 and _with_wall(tree, side, wall, side, wall, leaf) < 0:
            for other in range(len(tree.leaves)):
                if tree.links[other, side ^ 2] == wall:
                    relink(tree, other, side ^ 2, tree.links[leaf, side ^ 2])
            return int(wall)
    return -1


@inline
def _insert(tree: Tree, leaf: int, wall: int, host: int, bits: int) -> None:
    """Put a leaf along one side of the host, and perhaps of those in line with it, behind the new `wall`."""
    side, end, cells, positions = (
        bits & 3,
        ((bits + 1) & 3) ^ (bits & 4) >> 1,
        tree.cells[0],
        tree.sums[POSITIONS],
    )
    old, length, room = tree.links[host, side], 0.0, NEVER
    relink(tree, leaf, end ^ 2, tree.links[host, end ^ 2])
    for _ in range((1, 1, 1, 2, 2, 2, 3, 99)[(bits >> 3) & 7]):
        length += cells[host, 3]
        room = min(room, positions[tree.links[host, 2]] - positions[tree.links[host, 0]])
        relink(tree, host, side, wall)
        last, host = tree.links[host, end], _with_wall(tree, side, old, end ^ 2, tree.links[host, end], leaf)
        if host < 0:
            break
    relink(tree, leaf, end, last)
    relink(tree, leaf, side, old)
    relink(tree, leaf, side ^ 2, wall)
    positions[wall] = positions[old] + (1 - side) * min(cells[leaf, 2] * cells[leaf, 3] / length, room / 2)


@inline
def _rename_line(tree: Tree, leaf: int, side: int, end: int, wall: int) -> None:
    """Give a leaf, and those in line with it towards `end`, this wall on one side."""
    old = tree.links[leaf, side]
    while leaf >= 0:
        relink(tree, leaf, side, wall)
        leaf = _with_wall(tree, side, old, end ^ 2, tree.links[leaf, end], leaf)


@inline
def _cross(tree: Tree, leaf: int, bits: int) -> bool:
    """Join a wall that ends at the leaf's corner with the nearest one beyond, and cut the wall between."""
    links, cells, positions, count = tree.links, tree.cells[0], tree.sums[POSITIONS], len(tree.leaves)
    side, axis = bits & 3, 1 - (bits & 1)
    through, ending = links[leaf, side], links[leaf, axis]
    if min(through, ending) < 4 or _with_wall(tree, side, through, axis + 2, ending, leaf) < 0:
        return False
    nearest, opposite = NEVER, -1
    for other in range(count):
        if links[other, side ^ 2] == through:
            apart = abs(cells[other, axis] - cells[leaf, axis])
            if (
                apart < nearest
                and _with_wall(tree, side ^ 2, through, axis + 2, links[other, axis], other) >= 0
            ):
                nearest, opposite = apart, other
    if opposite < 0:
        return False
    freed, low, high = links[opposite, axis], -NEVER, NEVER
    for other in range(count):
        for end in range(axis, 4, 2):
            if links[other, end] == freed:
                relink(tree, other, end, ending)
        low = max(low, cells[other, X]) if links[other, 2] == ending else low
        high = min(high, cells[other, X] + cells[other, 2]) if links[other, 0] == ending else high
    _rename_line(tree, leaf, side, axis + 2, freed)
    _rename_line(tree, opposite, side ^ 2, axis + 2, freed)
    if axis == Y:
        positions[freed] = positions[through]
        return True
    margin = (high - low) / 4
    positions[ending] = min(max((positions[ending] + positions[freed]) / 2, low + margin), high - margin)
    return bool(margin > 1e-6)


@inline
def _neighbour(tree: Tree, leaf: int, bits: int) -> int:
    """Draw another leaf: any, a partner in trade, or a near one."""
    count, points = len(tree.leaves), tree.points[0]
    if bits & 3 == 0:
        return int(tree.partners[leaf, (bits >> 2) & 7])
    nearest, choice = NEVER, leaf
    for _ in range(1 if bits & 3 == 1 else 1 + count // 4):
        other = below(tree.random, count)
        across = abs(points[X, leaf] - points[X, other]) - points[WIDTH, other] / 2
        apart = max(across, abs(points[Y, leaf] - points[Y, other]) - points[HEIGHT, other] / 2)
        if other != leaf and apart < nearest:
            nearest, choice = apart, other
    return choice


@kernel
def shuffle(tree: Tree, bits: int) -> bool:
    """Swap two leaves, move one, or let two walls cross the other way. Return whether the move applies."""
    leaf, tree.books[0].undone = below(tree.random, len(tree.leaves)), 0
    _read_positions(tree)
    if (bits >> 20) & 3 == 0:
        return _cross(tree, leaf, bits)
    other = _neighbour(tree, leaf, bits)
    if other == leaf:
        return False
    if (bits >> 5) & 3 == 0:
        for side in range(4):
            wall = tree.links[leaf, side]
            relink(tree, leaf, side, tree.links[other, side])
            relink(tree, other, side, wall)
        return True
    wall = _lift(tree, leaf, bits >> 7)
    if wall >= 0:
        _insert(tree, leaf, wall, other, bits >> 9)
    return wall >= 0


@inline
def _solve(sums: Array, size: int) -> None:
    """Replace the FORCES of the unknowns 0 to `size` by their shifts. The matrix is positive definite."""
    forces = sums[FORCES]
    for pivot in range(size):
        inverse = 1 / sums[pivot, pivot]
        for row in range(pivot + 1, size):
            factor = sums[pivot, unsigned(row)] * inverse
            if factor != 0:
                forces[unsigned(row)] -= factor * forces[pivot]
                for column in range(row, size):
                    sums[unsigned(row), unsigned(column)] -= factor * sums[pivot, unsigned(column)]
        sums[pivot, pivot] = inverse
    for step in range(size):
        row = unsigned(size - 1 - step)
        rest = forces[row]
        for column in range(size - step, size):
            rest -= sums[row, unsigned(column)] * forces[unsigned(column)]
        forces[row] = rest * sums[row, row]


@inline
def _newton_step(tree: Tree, size: int) -> float:
    """Move the upright walls, and return the largest share by which a width should have changed."""
    sums, positions, forces, unknown = tree.sums, tree.sums[POSITIONS], tree.sums[FORCES], tree.marks
    for row in range(size + 1):
        forces[row] = 0.0
        for column in range(row, size + 1):
            sums[row, unsigned(column)] = 0.0
    for leaf in range(len(tree.leaves)):
        left, right = unsigned(tree.links[leaf, 0]), unsigned(tree.links[leaf, 2])
        inverse = tree.cells[1, leaf, 2] = 1 / (positions[right] - positions[left])
        one, two, height = unsigned(unknown[left]), unsigned(unknown[right]), tree.cells[1, leaf, 4] * inverse
        forces[one] -= height
        forces[two] += height
        sums[one, one] += height * inverse
        sums[two, two] += height * inverse
        sums[min(one, two), max(one, two)] -= height * inverse
    _solve(sums, size)
    forces[size] = shrink = change = 0.0
    for leaf in range(len(tree.leaves)):
        left, right = (
            unsigned(unknown[unsigned(tree.links[leaf, 0])]),
            unsigned(unknown[unsigned(tree.links[leaf, 2])]),
        )
        share = (forces[right] - forces[left]) * tree.cells[1, leaf, 2]
        shrink, change = max(shrink, -share), max(change, abs(share))
    for wall in range(4, len(tree.leaves) + 3):
        positions[wall] += forces[unsigned(unknown[wall])] * (0.6 / max(shrink, 0.6))
    return change


@kernel
def place_walls(tree: Tree, is_given: bool) -> bool:
    """Give all leaves their cells on trial, and list them. Return False once the mosaic is hopeless."""
    count, trial, region, positions = len(tree.leaves), tree.cells[1], tree.cells[0, -1], tree.sums[POSITIONS]
    if is_given:
        _read_positions(tree)
    size, area, worst = 0, 0.0, 0.0
    for wall in range(count + 3):
        tree.marks[wall] = -1
    for leaf in range(count):
        wall, area, worst = tree.links[leaf, 0], area + trial[leaf, 4], max(worst, tree.leaves[leaf].misfit)
        if wall >= 4 and tree.marks[wall] < 0:
            tree.marks[wall], size = size, size + 1
    for wall in range(count + 3):
        tree.marks[wall] = size if tree.marks[wall] < 0 else tree.marks[wall]
    positions[0], positions[2], stretch = region[0], region[0] + region[2], region[2] * region[3] / area
    for _ in range(MAX_NEWTON_STEPS):
        change, short = _newton_step(tree, size), 0.0
        for leaf in range(count):
            left, least = positions[unsigned(tree.links[leaf, 0])], tree.leaves[leaf].least_width
            width = positions[unsigned(tree.links[leaf, 2])] - left
            trial[leaf, 0], trial[leaf, 2], trial[leaf, 3] = left, width, stretch * trial[leaf, 4] / width
            short = max(
                short, 1 - min(width, trial[leaf, 3]) / (min(least, tree.leaves[leaf].least_height) + 1e-30)
            )
        if change < LAST_STEP:
            break
        if not is_given and short > worst + HOPELESS + change / 2:
            return False
    # Each level wall lies a leaf's height above a lower one.
    for wall in range(count + 3):
        tree.marks[wall] = wall == 1
    positions[1], listed = region[1], 0
    for leaf in range(count):
        tree.order[1, leaf] = leaf
    for _ in range(count):
        for position in range(listed, count):
            leaf = tree.order[1, position]
            bottom, top = unsigned(tree.links[unsigned(leaf), 1]), unsigned(tree.links[unsigned(leaf), 3])
            if tree.marks[bottom]:
                trial[leaf, 1], positions[top], tree.marks[top] = (
                    positions[bottom],
                    positions[bottom] + trial[leaf, 3],
                    1,
                )
                tree.order[1, position], tree.order[1, listed] = tree.order[1, listed], leaf
                listed += 1
    return listed == count
