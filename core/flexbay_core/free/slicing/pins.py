"""Lays out a tree with *pins*: leaves for obstacles and fixed departments, whose cells must cover them.

Each cut is as near to the proportion of the areas as the pins allow. So a cell may get less than its area,
and any change may shift every cut.
"""

from flexbay_core.free.slicing import tuning
from flexbay_core.free.slicing.tree import (
    ACCEPTED,
    AREA,
    AXIS,
    CUTS,
    LEAVES,
    LEFT,
    TRIAL,
    Tree,
    list_subtree,
)
from flexbay_core.geometry.rectangles import HEIGHT, WIDTH, X, Y
from flexbay_core.runtime.arrays import Floats, Record
from flexbay_core.runtime.jit import inline, kernel, unsigned

# Lengths that differ by less than this are equal.
TOLERANCE = 1e-9
AREA_NOISE = 1e-13
# The rows of `Tree.pinned_areas`.
CELL_AREAS, NEEDED_AREAS = range(2)


@inline
def _join_along(whole: Record, first: Record, second: Record) -> None:
    whole.min_size = first.min_size + second.min_size
    whole.latest_start = min(first.latest_start, second.latest_start - first.min_size)
    whole.earliest_end = max(second.earliest_end, first.earliest_end + second.min_size)
    whole.starts_with_pins = first.starts_with_pins
    whole.ends_with_pins = second.ends_with_pins


@inline
def _join_across(whole: Record, first: Record, second: Record) -> None:
    whole.min_size = max(first.min_size, second.min_size)
    whole.latest_start = min(first.latest_start, second.latest_start)
    whole.earliest_end = max(first.earliest_end, second.earliest_end)
    whole.starts_with_pins = first.starts_with_pins & second.starts_with_pins
    whole.ends_with_pins = first.ends_with_pins & second.ends_with_pins


@inline
def _gather_extents(tree: Tree, cut_count: int) -> None:
    extents = tree.extents
    trial = tree.cells[TRIAL]
    for position in range(cut_count):
        node = unsigned(tree.changed[CUTS, unsigned(cut_count - 1 - position)])
        first, second = unsigned(tree.links[node, 0]), unsigned(tree.links[node, 1])
        along = unsigned(tree.links[node, AXIS])
        across = unsigned(1 - tree.links[node, AXIS])
        _join_along(extents[node, along], extents[first, along], extents[second, along])
        _join_across(extents[node, across], extents[first, across], extents[second, across])
        extents[node, X].pinned_area = extents[first, X].pinned_area + extents[second, X].pinned_area
        trial[node, AREA] = trial[first, AREA] + trial[second, AREA]


@inline
def _cut_position(first: Record, second: Record, start: float, end: float, wanted: float) -> float:
    """A side that has only pins along the cut needs no more than they do."""
    earliest = max(first.earliest_end, start + first.min_size)
    latest = min(second.latest_start, end - second.min_size)
    if first.ends_with_pins:
        wanted = earliest
    elif second.starts_with_pins:
        wanted = latest
    # If the two sides cannot both have their room, the cut lies between their limits.
    position = min(max(wanted, min(earliest, latest)), max(earliest, latest))
    return float(min(max(position, start), end))


@inline
def _divide_cells(tree: Tree, cut_count: int) -> int:
    """Return how many cuts the pins have shifted so far that one side has too little area."""
    short_count = 0
    trial = tree.cells[TRIAL]
    extents = tree.extents
    for position in range(cut_count):
        node = unsigned(tree.changed[CUTS, unsigned(position)])
        first, second = unsigned(tree.links[node, 0]), unsigned(tree.links[node, 1])
        along = unsigned(tree.links[node, AXIS])
        across = unsigned(1 - tree.links[node, AXIS])
        size = unsigned(WIDTH) + along
        breadth = unsigned(WIDTH) + across
        start = trial[node, along]
        end = start + trial[node, size]
        per_area = 1 / (trial[node, breadth] + AREA_NOISE)
        pinned_area = extents[node, X].pinned_area
        first_pinned_area = extents[first, X].pinned_area
        share = (trial[first, AREA] - first_pinned_area) / (trial[node, AREA] - pinned_area + AREA_NOISE)
        wanted = start + first_pinned_area * per_area + (trial[node, size] - pinned_area * per_area) * share
        cut = _cut_position(extents[first, along], extents[second, along], start, end, wanted)
        trial[first, along] = start
        trial[first, size] = cut - start
        trial[second, along] = cut
        trial[second, size] = end - cut
        trial[first, across] = trial[second, across] = trial[node, across]
        trial[first, breadth] = trial[second, breadth] = trial[node, breadth]
        surplus = min(cut - start - trial[first, AREA] * per_area, end - cut - trial[second, AREA] * per_area)
        short_count += (abs(cut - wanted) > TOLERANCE) & (surplus < -TOLERANCE)
    return short_count


@inline
def _violation(tree: Tree, needed_areas: Floats) -> float:
    """Return by what length the cells are too small for their departments, or miss their pins."""
    trial = tree.cells[TRIAL]
    scalars = tree.scalars[0]
    missing_area = off_pins = 0.0
    for leaf in range(len(needed_areas)):
        width = max(trial[leaf, WIDTH] - scalars.clearance, 0.0)
        height = max(trial[leaf, HEIGHT] - scalars.clearance, 0.0)
        missing_area += max(needed_areas[leaf] - width * height, 0.0)
    for leaf in range(len(needed_areas), len(tree.leaves)):
        for axis in (X, Y):
            extent = tree.extents[leaf, axis]
            start = trial[leaf, LEFT + axis]
            end = start + trial[leaf, WIDTH + axis]
            off_pins += max(start - extent.latest_start, 0.0) + max(extent.earliest_end - end, 0.0)
    return float(missing_area / scalars.length_unit + tuning.PIN_WEIGHT * off_pins)


@inline
def _list_changed_leaves(tree: Tree) -> int:
    cells = tree.cells
    count = 0
    for leaf in range(len(tree.leaves)):
        change = 0.0
        for part in range(AREA):
            change += abs(cells[TRIAL, leaf, part] - cells[ACCEPTED, leaf, part])
        tree.changed[LEAVES, unsigned(count)] = leaf
        count += change > 0
    return count


@kernel
def lay_out_around_pins(tree: Tree) -> tuple[int, float]:
    """Lay the tree out with each set of `pinned_areas`, and keep the cells of the last.

    Return the number of leaves that have changed, and the violation.
    """
    root = tree.links[-1, 0]
    cut_count, _ = list_subtree(tree, root)
    for part in range(AREA):
        tree.cells[TRIAL, root, part] = tree.cells[ACCEPTED, -1, part]
    violation = 0.0
    short_count = 0
    for areas in tree.pinned_areas:
        for leaf in range(areas.shape[1]):
            tree.cells[TRIAL, leaf, AREA] = areas[CELL_AREAS, leaf]
        _gather_extents(tree, cut_count)
        short_count += _divide_cells(tree, cut_count)
        violation += _violation(tree, areas[NEEDED_AREAS])
    relative = violation / tree.scalars[0].length_unit + tuning.SHORT_CUT_VIOLATION * short_count
    return _list_changed_leaves(tree), relative + tuning.BASE_VIOLATION if violation > TOLERANCE else 0.0
