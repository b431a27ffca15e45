"""Shapes as upright rectangles."""

import itertools

import shapely
from shapely.geometry.base import BaseGeometry

# The left, lower, right and upper edge.
Bounds = tuple[float, float, float, float]
# Edges this near, as a share of a shape's extent, are in line.
SLACK = 1e-5
# A slanted or curved edge across a whole shape becomes this many steps.
STEPS = 16


def _edges(shape: BaseGeometry) -> list[Bounds]:
    rings = shapely.get_rings(shapely.get_parts(shape))
    pairs = (pair for ring in rings for pair in itertools.pairwise(ring.coords))
    return [(min(a[0], b[0]), min(a[1], b[1]), max(a[0], b[0]), max(a[1], b[1])) for a, b in pairs]


def _slack(shape: BaseGeometry) -> float:
    left, bottom, right, top = shape.bounds
    return SLACK * max(right - left, top - bottom)


def is_upright(shape: BaseGeometry) -> bool:
    """Whether each edge runs along x or along y."""
    slack = 10 * _slack(shape)
    return all(min(right - left, top - bottom) <= slack for left, bottom, right, top in _edges(shape))


def is_rectangle(shape: BaseGeometry) -> bool:
    return shape.area >= 0.999 * shape.envelope.area


def _cuts(shape: BaseGeometry, slack: float) -> list[float]:
    """Return the positions along x at which the shape is cut into upright slabs."""
    left, _, right, _ = shape.bounds
    xs = {left, right}
    for ring in shapely.get_rings(shapely.get_parts(shape)):
        along = [point[0] for point in ring.coords]
        turns = zip(along[-2:-1] + along, along, along[1:], strict=False)
        xs |= {x for before, x, after in turns if (x - before) * (after - x) < 0}
    for start, bottom, end, top in _edges(shape):
        if min(end - start, top - bottom) <= slack:
            xs |= {start, end}
        else:
            xs |= {x for step in range(STEPS) if start < (x := left + (right - left) * step / STEPS) < end}
    ordered = sorted(xs)
    return [
        left,
        *(x for before, x in itertools.pairwise(ordered) if min(x - before, right - x) > slack),
        right,
    ]


def cover(shape: BaseGeometry, *, runs_through: bool = False) -> list[Bounds]:
    """Return rectangles that cover a shape: exactly if it is upright, and else in steps.

    If it `runs_through`, each goes on as far as it can, so that they overlap where aisles meet.
    """
    if not shape.area:
        return []
    slack = _slack(shape)
    _, bottom, _, top = shape.bounds
    cuts = _cuts(shape, slack)
    slabs = []
    for left, right in itertools.pairwise(cuts):
        inset = min(slack, (right - left) / 4)
        parts = shapely.get_parts(shape.intersection(shapely.box(left + inset, bottom, right - inset, top)))
        # A slab is the lower and the upper edge of each part of the shape between two cuts.
        slabs.append(sorted(part.bounds[1::2] for part in parts if part.area > slack * (right - left)))

    def goes_on(slab: int, low: float, high: float) -> bool:
        return 0 <= slab < len(slabs) and any(
            max(below - low, high - above) <= slack
            and (runs_through or above - below <= high - low + 2 * slack)
            for below, above in slabs[slab]
        )

    found: list[Bounds] = []
    for slab, spans in enumerate(slabs):
        for low, high in spans:
            if any(
                right > cuts[slab] and max(abs(below - low), abs(above - high)) <= 2 * slack
                for _, below, right, above in found
            ):
                continue
            first = next(index for index in itertools.count(slab, -1) if not goes_on(index - 1, low, high))
            last = next(index for index in itertools.count(slab) if not goes_on(index + 1, low, high))
            found.append((cuts[first], low, cuts[last + 1], high))
    return found
