"""Finds the floor within walls that are drawn piece by piece, with gaps for gates."""

from collections.abc import Sequence

import numpy as np
import shapely
from shapely import LineString, Polygon
from shapely.geometry.base import BaseGeometry

from flexbay_client.drawings.outlines import MAX_ROOM_POINTS, Outline
from flexbay_client.drawings.strokes import Stroke

# Gaps are closed up to these shares of the shorter side of all walls, which are tried in turn.
GAP_SHARES = 0.001, 0.03, 0.08, 0.2, 0.4
# A closed outline is a piece of wall if it is thinner than this share of that side. Any other is a room.
MAX_WALL_SHARE = 0.06
# The walls must enclose this share of their convex hull, and the hall must have this share of that.
MIN_ENCLOSED_SHARE = 0.5
MIN_HALL_SHARE = 2 / 3
# As a share of that side, a line gets this thickness on each side.
HAIR = 1e-5


def floor_within_walls(strokes: Sequence[Stroke], outlines: Sequence[Outline]) -> Polygon | None:
    """Return None unless the walls clearly enclose one hall. The outlines are those that the strokes make."""
    points = np.array([point for stroke in strokes for point in stroke.points])
    side = float(np.ptp(points, axis=0).min())
    if len(points) > MAX_ROOM_POINTS or not side:
        return None
    hair = HAIR * side
    lines = [LineString(stroke.points) for stroke in strokes if len(stroke.points) > 1]
    solids = [shape for shape, _, _ in outlines if 2 * shape.area / shape.length < MAX_WALL_SHARE * side]
    walls = shapely.union_all([_grown(piece, hair) for piece in (*lines, *solids)])
    for share in GAP_SHARES:
        gap = share * side
        building = shapely.union_all(
            [Polygon(part.exterior) for part in shapely.get_parts(_closed(walls, gap))]
        )
        if building.area >= MIN_ENCLOSED_SHARE * walls.convex_hull.area:
            hall = _largest_room(building, walls, gap, hair)
            if hall is not None:
                return _on_the_drawn_lines(hall, points, 4 * hair)
    return None


def _grown(shape: BaseGeometry, length: float) -> BaseGeometry:
    return shape.buffer(length, cap_style="square", join_style="mitre")


def _closed(walls: BaseGeometry, gap: float) -> BaseGeometry:
    """Fill all that is narrower than the gap."""
    return _grown(_grown(walls, gap / 2), -gap / 2)


def _largest_room(building: BaseGeometry, walls: BaseGeometry, gap: float, hair: float) -> Polygon | None:
    """Only gaps in the outer walls stay closed, so a room behind an inner door belongs to the hall."""
    outer_walls = shapely.union_all(
        [part for part in shapely.get_parts(walls) if part.dwithin(building.boundary, hair)]
    )
    fillings = shapely.get_parts(_closed(outer_walls, gap).difference(_grown(walls, hair / 2)))
    gates = [_grown(filling, hair) for filling in fillings if filling.dwithin(building.boundary, hair)]
    rooms = shapely.get_parts(building.difference(shapely.union_all([walls, *gates])))
    hall = max(rooms, key=lambda room: room.area, default=None)
    if hall is None or hall.area < MIN_HALL_SHARE * building.area:
        return None
    return Polygon(hall.exterior)


def _on_the_drawn_lines(hall: Polygon, points: np.ndarray, reach: float) -> Polygon | None:
    """Take back the thickness that the lines were given."""
    corners = np.array(hall.exterior.coords)
    for axis in range(2):
        drawn = np.unique(points[:, axis])
        nearest = drawn[np.searchsorted((drawn[1:] + drawn[:-1]) / 2, corners[:, axis])]
        corners[:, axis] = np.where(abs(nearest - corners[:, axis]) <= reach, nearest, corners[:, axis])
    shape = shapely.make_valid(Polygon(corners), method="structure", keep_collapsed=False).simplify(0)
    return max(shapely.get_parts(shape), key=lambda part: part.area, default=None)
