"""Distances from door to door, in a kernel, on a network that changes. `doors` defines them.

The floor's longer side has the length 1. The aisles are records with the fields of a CENTRE_LINE.
"""

from flexbay_core.distance.aisles_kernel import access_distance
from flexbay_core.distance.rectilinear import point_distance
from flexbay_core.geometry.gaps import gap_along
from flexbay_core.geometry.rectangles import HEIGHT, WIDTH, Box, Point, X, Y
from flexbay_core.runtime.arrays import Floats, Record, Records, record
from flexbay_core.runtime.jit import inline, kernel, unsigned

# The distance between junctions that are not connected.
UNREACHABLE = 1e3
# A link puts a junction on each of its two aisles.
LINK = record(
    first=int,  # the aisles
    second=int,
    first_position=float,
    second_position=float,
)


@inline
def door_miss(box: Box, aisle: Box, door_width: float, allowed_gap: float) -> float:
    """Return the length by which a department misses a door on an aisle."""
    along_x = gap_along(box, aisle, X)
    along_y = gap_along(box, aisle, Y)
    width = min(min(door_width, box[WIDTH], box[HEIGHT]), min(aisle[WIDTH], aisle[HEIGHT]))
    return max(max(along_x, along_y) - allowed_gap, 0.0) + max(min(along_x, along_y) + width, 0.0)


@inline
def dock_miss(dock: Point, aisle: Box, is_given: bool) -> float:
    """Return the length by which a dock misses an aisle."""
    outside_x = abs(dock[X] - aisle[X]) - aisle[WIDTH] / 2
    outside_y = abs(dock[Y] - aisle[Y]) - aisle[HEIGHT] / 2
    half_width = min(aisle[WIDTH], aisle[HEIGHT]) / 2
    if is_given:
        return max(max(outside_x, outside_y) - half_width, 0.0)
    return max(max(outside_x, outside_y), outside_x + outside_y + half_width, 0.0)


@inline
def link_miss(first: Box, second: Box, are_both_given: bool) -> float:
    """Return the length by which two aisles miss a link. It is not above 0 if they have one."""
    along_x = gap_along(first, second, X)
    along_y = gap_along(first, second, Y)
    opening = (
        0.0 if are_both_given else min(min(first[WIDTH], first[HEIGHT]), min(second[WIDTH], second[HEIGHT]))
    )
    return max(max(along_x, along_y), min(along_x, along_y) + opening)


@inline
def door_to_door(
    distances: Floats, first: Records, first_count: int, second: Records, second_count: int
) -> float:
    """Return the shortest distance between two nodes, given the ACCESS records of their doors."""
    shortest = UNREACHABLE
    for source in range(first_count):
        for target in range(second_count):
            shortest = min(
                shortest, access_distance(distances, first[unsigned(source)], second[unsigned(target)])
            )
    return shortest


@inline
def _point_on(line: Record, position: float) -> Point:
    return (position, line.level) if line.axis == X else (line.level, position)


@inline
def _number_junctions(lines: Records, links: Records, positions: Floats) -> int:
    """Sort the junctions by aisle and position, and return their number. A lone aisle gets one."""
    for line in lines:
        line.last_junction = 0
    for link in links:
        lines[link.first].last_junction += 1
        lines[link.second].last_junction += 1
    count = 0
    for line in lines:
        line.first_junction = count
        positions[count] = line.start
        count += max(line.last_junction, 1)
        line.last_junction = line.first_junction - 1
    for link in links:
        for aisle, position in ((link.first, link.first_position), (link.second, link.second_position)):
            line = lines[aisle]
            line.last_junction += 1
            slot = line.last_junction
            while slot > line.first_junction and positions[slot - 1] > position:
                positions[slot] = positions[slot - 1]
                slot -= 1
            positions[slot] = position
    for line in lines:
        line.last_junction = max(line.last_junction, line.first_junction)
    return count


@inline
def _junction_at(line: Record, positions: Floats, position: float) -> int:
    junction = int(line.first_junction)
    while junction < line.last_junction and positions[junction] < position:
        junction += 1
    return junction


@kernel
def write_junction_distances(lines: Records, links: Records, positions: Floats, distances: Floats) -> None:
    """Number the junctions of the LINK records, and find the shortest ways between all of them.

    Each link in turn shortens the ways that gain by it. For a network that is nearly a tree, this is much
    less work than the algorithm of Floyd and Warshall.
    """
    count = _number_junctions(lines, links, positions)
    for line in lines:
        for junction in range(line.first_junction, line.last_junction + 1):
            for other in range(count):
                distances[unsigned(junction), unsigned(other)] = UNREACHABLE
            for other in range(line.first_junction, line.last_junction + 1):
                distances[unsigned(junction), unsigned(other)] = abs(positions[junction] - positions[other])
    for link in links:
        near = unsigned(_junction_at(lines[link.first], positions, link.first_position))
        far = unsigned(_junction_at(lines[link.second], positions, link.second_position))
        length = point_distance(
            _point_on(lines[link.first], link.first_position),
            _point_on(lines[link.second], link.second_position),
        )
        for source in range(count):
            to_far = distances[unsigned(source), near] + length
            if to_far >= distances[unsigned(source), far]:
                continue
            for target in range(count):
                by_link = min(
                    to_far + distances[far, unsigned(target)], distances[unsigned(source), unsigned(target)]
                )
                distances[unsigned(source), unsigned(target)] = by_link
                distances[unsigned(target), unsigned(source)] = by_link
