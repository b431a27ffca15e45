"""What XCLIP leaves of a block."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import shapely
from ezdxf.math import Matrix44
from ezdxf.xclip import XClip
from shapely import LineString, Polygon
from shapely.geometry.base import BaseGeometry

from flexbay_client.drawings.strokes import Point, Stroke


class Clip(NamedTuple):
    boundary: BaseGeometry
    hides_inside: bool


def clips_of(insert: Any, matrix: Matrix44) -> tuple[Clip, ...]:
    """Return the insertion's own clip, if it has one. The matrix leads from the block to the world."""
    clip = XClip(insert)
    if not clip.is_clipping_enabled:
        return ()
    corners = matrix.transform_vertices(clip.get_block_clipping_path().inner_polygon())
    boundary = shapely.make_valid(Polygon([(corner.x, corner.y) for corner in corners]))
    return (Clip(boundary, clip.is_inverted_clip),)


def shown_part(shape: BaseGeometry, clips: Sequence[Clip]) -> BaseGeometry:
    for boundary, hides_inside in clips:
        shape = shape.difference(boundary) if hides_inside else shape.intersection(boundary)
    return shape


def clipped(stroke: Stroke, clips: Sequence[Clip]) -> Iterator[Stroke]:
    """A closed stroke is closed again along the clip."""
    if not clips:
        yield stroke
        return
    if stroke.band:
        stroke = stroke._replace(band=stroke.band._replace(shape=shown_part(stroke.band.shape, clips)))
    for points in _shown_runs(stroke.points, clips):
        yield stroke._replace(points=points)


def _shown_runs(points: list[Point], clips: Sequence[Clip]) -> list[list[Point]]:
    if len(set(points)) == 1:
        return [] if shown_part(shapely.Point(points[0]), clips).is_empty else [points]
    lines = [line for line in shapely.get_parts(shown_part(LineString(points), clips)) if line.length]
    if lines and len(points) > 3 and points[0] == points[-1]:
        area = shown_part(shapely.make_valid(Polygon(points)), clips)
        lines = [part.exterior for part in shapely.get_parts(area) if isinstance(part, Polygon) and part.area]
    return [[(x, y) for x, y in line.coords] for line in lines]
