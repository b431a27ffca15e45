"""Distances along aisles, one pair at a time, in a kernel. `network` defines them."""

from typing import NamedTuple

import numpy as np

from flexbay_core.distance.network import CENTRE_LINE, NEARER_TOLERANCE, Network
from flexbay_core.distance.rectilinear import point_distance
from flexbay_core.geometry.rectangles import Point, X, Y
from flexbay_core.runtime.arrays import INFINITY, Floats, Record, Records, record
from flexbay_core.runtime.jit import inline, kernel, unsigned

# Where a point joins the network.
ACCESS = record(
    aisle=int,
    before=int,  # the nearest junctions on the aisle
    after=int,
    x=float,  # the point
    y=float,
    position=float,  # along the aisle
    length=float,  # from the point to the centre line
    to_before=float,  # from the point to these junctions
    to_after=float,
)


class NetworkArrays(NamedTuple):
    """A Network on a floor whose longer side is 1. All is empty if flows do not travel along aisles."""

    lines: Records  # CENTRE_LINE [aisle]
    junction_positions: Floats
    junction_distances: Floats  # [junction, junction]
    # ACCESS [stage, node]: a cache of the last point of each. One more node is for a point on trial.
    accesses: Records


def network_arrays(network: Network | None, scale: float, stage_count: int, node_count: int) -> NetworkArrays:
    if network is None:
        return NetworkArrays(
            np.zeros(0, CENTRE_LINE), np.zeros(0), np.zeros((0, 0)), np.zeros((0, 0), ACCESS)
        )
    lines = network.lines.copy()
    for name in ("level", "start", "end"):
        lines[name] *= scale
    accesses = np.zeros((stage_count, node_count + 1), ACCESS)
    accesses["x"] = -1  # No point lies here.
    return NetworkArrays(
        lines, network.junction_positions * scale, network.junction_distances * scale, accesses
    )


@inline
def _projection(line: Record, x: float, y: float) -> tuple[float, float]:
    """Return the nearest position on a centre line, and the distance to it."""
    along, across = (y, x) if line.axis == Y else (x, y)
    position = min(max(along, line.start), line.end)
    return position, point_distance((along, across), (position, line.level))


@kernel
def _find_access(lines: Records, junction_positions: Floats, access: Record, x: float, y: float) -> None:
    aisle = 0
    length = INFINITY
    for candidate in range(len(lines)):
        _, candidate_length = _projection(lines[unsigned(candidate)], x, y)
        if candidate_length < length - NEARER_TOLERANCE:
            aisle = candidate
            length = candidate_length
    write_access(lines, junction_positions, access, aisle, (x, y), 0.0)


@inline
def write_access(
    lines: Records, junction_positions: Floats, access: Record, aisle: int, point: Point, detour: float
) -> None:
    """Write the ACCESS of a point to an aisle. `detour` is added to its length."""
    x, y = point
    line = lines[unsigned(aisle)]
    position, length = _projection(line, x, y)
    length += detour
    after = line.first_junction
    for junction in range(line.first_junction, line.last_junction):
        after += junction_positions[unsigned(junction)] <= position
    before = max(after - 1, line.first_junction)
    access.x, access.y = x, y
    access.aisle = aisle
    access.position = position
    access.length = length
    access.before = before
    access.after = after
    access.to_before = length + abs(position - junction_positions[unsigned(before)])
    access.to_after = length + abs(position - junction_positions[unsigned(after)])


@inline
def access_of(network: NetworkArrays, stage: int, node: int, centre: Point) -> Record:
    """Return the ACCESS of a node's centre. It is computed again only if the centre has changed."""
    access = network.accesses[unsigned(stage), unsigned(node)]
    if (access.x != centre[X]) | (access.y != centre[Y]):
        _find_access(network.lines, network.junction_positions, access, centre[X], centre[Y])
    return access


@inline
def trial_access(network: NetworkArrays, stage: int, centre: Point) -> Record:
    """Return the ACCESS of a point where no node stands yet."""
    return access_of(network, stage, network.accesses.shape[1] - 1, centre)


@inline
def _to_junction(distances: Floats, source: Record, junction: int) -> float:
    via_before = source.to_before + distances[unsigned(source.before), unsigned(junction)]
    via_after = source.to_after + distances[unsigned(source.after), unsigned(junction)]
    return float(min(via_before, via_after))


@inline
def access_distance(junction_distances: Floats, source: Record, target: Record) -> float:
    """Return the distance between the points of two ACCESS records."""
    direct = source.length + abs(source.position - target.position) + target.length
    via_before = _to_junction(junction_distances, source, target.before) + target.to_before
    via_after = _to_junction(junction_distances, source, target.after) + target.to_after
    return float(direct if source.aisle == target.aisle else min(via_before, via_after))
