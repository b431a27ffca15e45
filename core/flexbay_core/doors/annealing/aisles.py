"""What follows from the new aisles' levels, joins and departments: their lengths, links and overlaps."""

import numpy as np

from flexbay_core.distance.doors_kernel import UNREACHABLE, link_miss, write_junction_distances
from flexbay_core.doors.annealing import tuning
from flexbay_core.doors.annealing.attachments import is_new
from flexbay_core.doors.annealing.workspace import FAR_AWAY, NO_AISLE, TOUCHING, DoorWorkspace
from flexbay_core.free.coordinates.delta_cost import overlaps_with_lanes
from flexbay_core.free.coordinates.workspace import HALF_HEIGHT, HALF_WIDTH, NOISE
from flexbay_core.geometry.rectangles import HEIGHT, WIDTH, Box, Rects, X, Y, box_of
from flexbay_core.runtime.arrays import INFINITY, Floats, Mask, Record, Records
from flexbay_core.runtime.jit import inline, kernel, unsigned
from flexbay_core.runtime.lanes import LANES, broadcast, load, maximum, sum_of_lanes


@inline
def save_aisles(work: DoorWorkspace) -> None:
    """Call this before a trial changes any aisle."""
    if not work.scalars[0].are_aisles_saved:
        work.scalars[0].are_aisles_saved = True
        for aisle in range(len(work.aisles)):
            work.old_aisles[aisle] = work.aisles[aisle]


@inline
def restore_aisles(work: DoorWorkspace) -> None:
    for aisle in range(len(work.aisles)):
        work.aisles[aisle] = work.old_aisles[aisle]
        if is_new(work, aisle) and has_new_box(work, aisle):
            write_aisle_box(work, aisle)


@inline
def has_new_box(work: DoorWorkspace, aisle: int) -> bool:
    """Return whether a new aisle has changed since `write_aisle_box`."""
    return box_of_aisle(work.aisles[aisle]) != box_of(work.base.aisles, aisle)


@inline
def box_of_aisle(aisle: Record) -> Box:
    if not aisle.is_laid:
        return FAR_AWAY, FAR_AWAY, 0.0, 0.0
    middle = (aisle.start + aisle.end) / 2
    length = aisle.end - aisle.start
    if aisle.axis == X:
        return middle, aisle.level, length, 2 * aisle.half_width
    return aisle.level, middle, 2 * aisle.half_width, length


@inline
def write_aisle_box(work: DoorWorkspace, aisle: int) -> None:
    """Show a new aisle to the departments and the rules. Like any obstacle, it needs no clearance."""
    base = work.base
    x, y, width, height = box_of_aisle(work.aisles[aisle])
    base.aisles[X, aisle] = x
    base.aisles[Y, aisle] = y
    base.aisles[WIDTH, aisle] = width
    base.aisles[HEIGHT, aisle] = height
    node = unsigned(aisle_node(work, aisle))
    for layer in range(1, len(base.boxes)):
        base.boxes[layer, X, node] = x
        base.boxes[layer, Y, node] = y
        base.boxes[layer, HALF_WIDTH, node] = width / 2 - base.scalars[0].clearance
        base.boxes[layer, HALF_HEIGHT, node] = height / 2 - base.scalars[0].clearance


@inline
def aisle_node(work: DoorWorkspace, aisle: int) -> int:
    return int(work.scalars[0].first_aisle_node + aisle - work.scalars[0].given_count)


@inline
def aisle_overlaps(work: DoorWorkspace, aisle: int, box: Box) -> float:
    """Return the penalty that a new aisle has in all layers, if it lies on this box."""
    base = work.base
    scalars = base.scalars[0]
    place = box[X], box[Y], box[WIDTH] / 2, box[HEIGHT] / 2, 1.0
    weight = broadcast(base.penalty_weights[unsigned(aisle_node(work, aisle))])
    penalties = broadcast(0.0)
    for node in range(0, work.scalars[0].first_aisle_node, LANES):
        margins = load(work.aisle_margins, node)
        half_width = margins + broadcast(place[HALF_WIDTH] - NOISE)
        half_height = margins + broadcast(place[HALF_HEIGHT] - NOISE)
        weights = maximum(load(base.penalty_weights, node), weight)
        for layer in range(1, len(base.boxes)):
            _, depths, areas = overlaps_with_lanes(base, layer, node, place, half_width, half_height)
            by_depth = broadcast(scalars.depth_penalty) * depths
            penalties = penalties + (by_depth + broadcast(scalars.area_penalty) * areas) * weights
    return np.float64(sum_of_lanes(penalties))


# Lengths


@inline
def _span(aisle: Record, axis: int) -> tuple[float, float]:
    """Return from where to where an aisle lies along an axis."""
    if aisle.axis == axis:
        return aisle.start, aisle.end
    return aisle.level - aisle.half_width, aisle.level + aisle.half_width


@inline
def _reach(aisle: Record, start: float, end: float) -> None:
    aisle.start = min(aisle.start, start)
    aisle.end = max(aisle.end, end)


@inline
def _remove_unused(aisles: Records, given_count: int) -> None:
    """An aisle is used by a department, by a dock, by one that joins it, or as a way between two."""
    has_removed = True
    while has_removed:
        has_removed = False
        for index in range(given_count, len(aisles)):
            aisle = aisles[index]
            is_way = aisle.first_join != NO_AISLE and aisle.second_join != NO_AISLE
            if not aisle.is_laid or aisle.needed_start < INFINITY or is_way:
                continue
            join_count = int(aisle.first_join != NO_AISLE or aisle.second_join != NO_AISLE)
            for other in aisles[given_count:]:
                join_count += other.is_laid and (other.first_join == index or other.second_join == index)
            if join_count < 2:
                remove_aisle(aisles, index)
                has_removed = True


@inline
def remove_aisle(aisles: Records, index: int) -> None:
    aisles[index].is_laid = False
    for other in aisles:
        if other.first_join == index:
            other.first_join = NO_AISLE
        if other.second_join == index:
            other.second_join = NO_AISLE


@inline
def _keep_least_length(aisle: Record, aisles: Records, floor_side: float) -> None:
    """A short aisle grows into the one that it joins, where it takes no room."""
    least = 2 * aisle.half_width * tuning.LEAST_LENGTH
    if aisle.end - aisle.start < least:
        join = max(aisle.first_join, aisle.second_join)
        middle = (aisle.start + aisle.end) / 2
        if join == NO_AISLE:
            aisle.start = middle - least / 2
        elif _span(aisles[join], aisle.axis)[0] + aisles[join].half_width < middle:
            aisle.start = aisle.end - least
        aisle.start = min(max(aisle.start, 0.0), floor_side - least)
        aisle.end = aisle.start + least
    aisle.start = max(aisle.start, 0.0)
    aisle.end = min(aisle.end, floor_side)


@kernel
def update_lengths(
    aisles: Records, given_count: int, attachments: Records, width: float, height: float
) -> None:
    """Make each new aisle just as long as its departments, its docks and the joins need."""
    new_aisles = aisles[given_count:]
    for aisle in new_aisles:
        aisle.needed_start = INFINITY
        aisle.needed_end = -INFINITY
    for layer in range(1, len(attachments)):
        for node in range(attachments.shape[1]):
            attachment = attachments[layer, node]
            if attachment.home >= given_count:
                aisle = aisles[unsigned(attachment.home)]
                aisle.needed_start = min(aisle.needed_start, attachment.needed_start)
                aisle.needed_end = max(aisle.needed_end, attachment.needed_end)
    _remove_unused(aisles, given_count)
    for aisle in new_aisles:
        aisle.start = aisle.needed_start
        aisle.end = aisle.needed_end
    for aisle in new_aisles:
        for join in (aisle.first_join, aisle.second_join):
            if not aisle.is_laid or join == NO_AISLE:
                continue
            other = aisles[unsigned(join)]
            low, high = _span(other, aisle.axis)
            opening_start, opening_end = _span(aisle, other.axis)
            if join >= given_count:
                _reach(other, opening_start, opening_end)
            is_at_its_end = opening_start < other.start - TOUCHING or opening_end > other.end + TOUCHING
            if other.axis != aisle.axis and is_at_its_end:
                # A given aisle cannot grow, so the new one passes across its end.
                _reach(aisle, low, high)
            else:
                _reach(aisle, high, low)
    for aisle in new_aisles:
        if aisle.is_laid:
            _keep_least_length(aisle, aisles, width if aisle.axis == X else height)


# The network


@inline
def _are_linked(boxes: Rects, first: int, second: int, are_both_given: bool) -> bool:
    return (
        link_miss(box_of(boxes, unsigned(first)), box_of(boxes, unsigned(second)), are_both_given) <= TOUCHING
    )


@inline
def have_links_changed(work: DoorWorkspace, aisle: int) -> bool:
    """Return whether a new aisle has gained or lost a link, or a jog."""
    is_linked = work.is_linked[work.scalars[0].network, aisle]
    has_changed = False
    for other in range(len(work.aisles)):
        if other != aisle and work.aisles[other].is_laid:
            has_changed |= _are_linked(work.base.aisles, aisle, other, False) != is_linked[other]
            has_changed |= _is_jog(work.aisles[aisle], work.aisles[other])
    return has_changed


@inline
def _is_jog(first: Record, second: Record) -> bool:
    """Return whether one aisle goes on from another with a small offset."""
    offset = abs(first.level - second.level)
    gap = max(first.start - second.end, second.start - first.end)
    is_small = TOUCHING < offset < 2 * first.half_width * tuning.LEAST_OFFSET - TOUCHING
    return bool(first.axis == second.axis and is_small and gap < 2 * first.half_width * tuning.JOG_GAP)


@inline
def _junction_position(line: Record, other: Record, are_both_given: bool) -> float:
    """Where aisles cross, the crossing of their centre lines gives the same distances at any length."""
    if line.axis != other.axis and not are_both_given:
        return float(other.level)
    low, high = _span(other, line.axis)
    return float((max(line.start, low) + min(line.end, high)) / 2)


@kernel
def build_network(
    aisles: Records,
    given_count: int,
    boxes: Rects,
    links: Records,
    is_linked: Mask,
    positions: Floats,
    distances: Floats,
) -> float:
    """Find the links and the distances between their junctions.

    Return the number of defects: the jogs, and the parts of the network beyond the first.
    """
    defect_count = 0.0
    link_count = 0
    for second in range(len(aisles)):
        for first in range(second):
            is_linked[first, second] = is_linked[second, first] = False
            if not (aisles[first].is_laid and aisles[second].is_laid):
                continue
            are_both_given = second < given_count
            defect_count += not are_both_given and _is_jog(aisles[second], aisles[first])
            if not _are_linked(boxes, first, second, are_both_given):
                continue
            is_linked[first, second] = is_linked[second, first] = True
            if link_count == len(links):
                defect_count += 1
                continue
            link = links[link_count]
            link.first = first
            link.second = second
            link.first_position = _junction_position(aisles[first], aisles[second], are_both_given)
            link.second_position = _junction_position(aisles[second], aisles[first], are_both_given)
            link_count += 1
    write_junction_distances(aisles, links[:link_count], positions, distances)
    part_count = 0
    for index in range(len(aisles)):
        begins_part = aisles[index].is_laid != 0
        for earlier in aisles[:index]:
            begins_part &= distances[earlier.first_junction, aisles[index].first_junction] >= UNREACHABLE
        part_count += begins_part
    return defect_count + max(part_count - 1, 0)
