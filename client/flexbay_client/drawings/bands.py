"""Polylines with a width. Such a width is either that of a thick pen, or that of the thing that is drawn."""

import math
from collections.abc import Iterable
from typing import Any

import shapely
from ezdxf.math import Matrix44, Vec3
from shapely import LinearRing, LineString
from shapely.affinity import affine_transform

from flexbay_client.drawings.outlines import Outline
from flexbay_client.drawings.strokes import Band, Stroke

# A polyline that is wider than this share of its length is a filled shape, as a DONUT is.
FILLED_SHARE = 0.05


def width_of(entity: Any) -> float:
    """Return the largest width along an entity."""
    if entity.dxftype() == "LWPOLYLINE":
        widths = [entity.dxf.const_width, *(width for pair in entity.get_points("se") for width in pair)]
    elif entity.dxftype() == "POLYLINE" and entity.is_2d_polyline:
        widths = [
            vertex.dxf.get(f"{end}_width", entity.dxf.get(f"default_{end}_width", 0.0))
            for vertex in entity.vertices
            for end in ("start", "end")
        ]
    else:
        return 0.0
    return float(max(widths, default=0.0))


def band_along(points: list[Vec3], width: float, matrix: Matrix44) -> Band | None:
    """The points and the width are those within the block."""
    flat = [(point.x, point.y) for point in points]
    if not 0 < width < 1e15 or len(set(flat)) < 2:
        return None
    line = LinearRing(flat) if len(flat) > 3 and points[0].isclose(points[-1]) else LineString(flat)
    shape = line.buffer(width / 2, cap_style="flat", join_style="mitre")
    along_x, along_y, origin = matrix.ux, matrix.uy, matrix.origin
    factors = [along_x.x, along_y.x, along_x.y, along_y.y, origin.x, origin.y]
    scale = math.sqrt(abs(along_x.x * along_y.y - along_x.y * along_y.x))
    return Band(affine_transform(shape, factors), width * scale)


def _is_filled(stroke: Stroke, band: Band) -> bool:
    return band.width > FILLED_SHARE * LineString(stroke.points).length


def split_bands(strokes: Iterable[Stroke], least_true_width: float) -> tuple[list[Outline], list[Stroke]]:
    """Return the bands of the strokes that are filled or have a true width, and the other strokes."""
    bands: list[Outline] = []
    others = []
    for stroke in strokes:
        band = stroke.band
        if band and (_is_filled(stroke, band) or band.width >= least_true_width):
            bands += [Outline(part, stroke) for part in shapely.get_parts(band.shape) if part.area]
        else:
            others.append(stroke)
    return bands, others


def with_edges_of_bands(strokes: Iterable[Stroke], least_true_width: float = math.inf) -> list[Stroke]:
    """Return the strokes, but in place of such a band its edges."""
    bands, others = split_bands(strokes, least_true_width)
    edges = [
        stroke._replace(points=[(x, y) for x, y in ring.coords], band=None)
        for shape, stroke, _ in bands
        for ring in shapely.get_rings(shape)
    ]
    return sorted(edges + others, key=lambda stroke: stroke.order)
