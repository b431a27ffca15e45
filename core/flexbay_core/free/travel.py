"""Distances along the aisles, as the annealer measures them."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from flexbay_core.model.network import LINE, TIE_TOLERANCE, Network
from flexbay_core.model.plant import X, Y
from flexbay_core.runtime.arrays import NEVER, Array, record
from flexbay_core.runtime.jit import inline, kernel, unsigned

# Where the centre (x, y) joins the network: at a position on an aisle, between two stops. The way to the
# aisle is `access`, and those to the stops include it. It is found again when the centre has changed.
JOIN = record("aisle before after", "x y at access to_before to_after")
Point: TypeAlias = tuple[float, float]


class Roads(NamedTuple):
    """A Network in the board's units. All is empty if flows do not travel along aisles."""

    lines: Array  # LINE [aisle]
    stops: Array
    apart: Array  # [stop, stop]
    joins: Array  # JOIN [stage, node, and then a place on trial]


def new_roads(network: Network | None, scale: float, stages: int, nodes: int) -> Roads:
    if network is None:
        return Roads(np.zeros(0, LINE), np.zeros(0), np.zeros((0, 0)), np.zeros((0, 0), JOIN))
    lines, joins = network.lines.copy(), np.zeros((stages, nodes + 1), JOIN)
    for name in ("level", "start", "end"):
        lines[name] *= scale
    joins["x"] = -1
    return Roads(lines, network.stops * scale, network.apart * scale, joins)


@kernel
def _find(lines: Array, stops: Array, join: Any, x: float, y: float) -> None:
    aisle, at, access = 0, 0.0, NEVER
    for index in range(len(lines)):
        line = lines[unsigned(index)]
        along, across = (y, x) if line.axis else (x, y)
        nearest = min(max(along, line.start), line.end)
        length = abs(along - nearest) + abs(across - line.level)
        if length < access - TIE_TOLERANCE:
            aisle, at, access = index, nearest, length
    line = lines[unsigned(aisle)]
    after = line.first_stop
    for stop in range(line.first_stop, line.last_stop):
        after += stops[unsigned(stop)] <= at
    before = max(after - 1, line.first_stop)
    join.x, join.y, join.aisle, join.at, join.access = x, y, aisle, at, access
    join.before, join.to_before = before, access + abs(at - stops[unsigned(before)])
    join.after, join.to_after = after, access + abs(at - stops[unsigned(after)])


@inline
def _joined(roads: Roads, stage: int, node: int, point: Point) -> Any:
    join = roads.joins[unsigned(stage), unsigned(node)]
    if (join.x != point[X]) | (join.y != point[Y]):
        _find(roads.lines, roads.stops, join, point[X], point[Y])
    return join


@inline
def _length(apart: Array, one: Any, two: Any) -> float:
    first, second = unsigned(one.before), unsigned(one.after)
    before, after = unsigned(two.before), unsigned(two.after)
    turning = min(
        min(one.to_before + apart[first, before], one.to_after + apart[second, before]) + two.to_before,
        min(one.to_before + apart[first, after], one.to_after + apart[second, after]) + two.to_after,
    )
    return float(one.access + abs(one.at - two.at) + two.access if one.aisle == two.aisle else turning)


@inline
def travel_rise(
    roads: Roads, boxes: Array, links: Array, stage: int, department: int, old: Point, new: Point
) -> float:
    """Return what a department's `links` cost more if its centre moves. `boxes` are those of the stage."""
    before, after = (
        _joined(roads, stage, department, old),
        _joined(roads, stage, roads.joins.shape[1] - 1, new),
    )
    rise = 0.0
    for index in range(len(links)):
        link = links[unsigned(index)]
        point = np.float64(boxes[X, unsigned(link.other)]), np.float64(boxes[Y, unsigned(link.other)])
        other = _joined(roads, stage, link.other, point)
        rise += link.carried * (_length(roads.apart, after, other) - _length(roads.apart, before, other))
    return rise
