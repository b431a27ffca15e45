"""The maximal empty rectangles of a floor."""

import numpy as np

from flexbay_core.free.layout.stages import Stages, shortest_needed_side
from flexbay_core.geometry.rectangles import WIDTH, Corners, Rects, X, Y
from flexbay_core.model.problem import Problem
from flexbay_core.runtime.arrays import Floats, Mask, Record


class EmptyRectangles:
    """It begins with the floor less its obstacles.

    Rectangles that are narrower than `min_side` are dropped.
    """

    def __init__(self, problem: Problem, min_side: float, tolerance: float) -> None:
        self.min_side = min_side
        self.tolerance = tolerance
        self.corners: Corners = np.array([[[0.0], [0.0]], [[problem.data.width], [problem.data.height]]])
        for obstacle in problem.obstacles.T:
            self.occupy(obstacle, 0.0)

    def occupy(self, rectangle: Rects, margin: float) -> None:
        """Take a rectangle, and a margin around it, out of the empty floor."""
        tolerance = self.tolerance
        half_sides = rectangle[WIDTH:, None] / 2 + margin
        low = rectangle[:WIDTH, None] - half_sides
        high = rectangle[:WIDTH, None] + half_sides
        is_hit = ((self.corners[0] < high - tolerance) & (self.corners[1] > low + tolerance)).all(axis=0)
        kept = self.corners[..., ~is_hit]
        # Each one that is hit leaves four parts: to the left, below, to the right and above.
        parts = np.repeat(self.corners[:, :, None, is_hit], 4, axis=2)
        for axis in (X, Y):
            parts[1, axis, axis] = low[axis]
            parts[0, axis, axis + 2] = high[axis]
        parts = parts.reshape(2, 2, -1)
        parts = parts[..., (parts[1] - parts[0]).min(axis=0) > max(self.min_side - 2 * tolerance, tolerance)]
        largest_first = np.argsort((parts[0] - parts[1]).sum(axis=0), kind="stable")
        parts = parts[..., largest_first]
        touches = ((kept[0] <= high + tolerance) & (kept[1] >= low - tolerance)).all(axis=0)
        self.corners = np.concatenate([kept, parts[..., _are_maximal(parts, kept[..., touches])]], axis=2)

    def places_for(self, stages: Stages, need: Record, department: int) -> tuple[Corners, Floats]:
        """Return the rectangles that can hold a department, and the least and greatest width in each."""
        zone = stages.zones[..., department, None]
        corners = np.array([np.maximum(self.corners[0], zone[0]), np.minimum(self.corners[1], zone[1])])
        room = np.maximum(corners[1] - corners[0], 0) + self.tolerance
        width, height = stages.problem.machine_sides[:, department]
        if not width:
            shortest = float(shortest_needed_side(need))
            width_ranges = [(shortest, need["area"] / shortest)]
        elif stages.problem.may_turn[department]:
            width_ranges = [(width, width), (height, height)]
        else:
            width_ranges = [(width, width)]
        widths = np.hstack(
            [
                [np.maximum(low, need["area"] / room[Y]), np.minimum(high, room[X])]
                for low, high in width_ranges
            ]
        )
        fits = widths[0] <= widths[1] * (1 + 1e-12)
        return np.tile(corners, len(width_ranges))[..., fits], widths[:, fits]


def _are_maximal(parts: Corners, others: Corners) -> Mask:
    """Return which parts lie neither within one of the others, nor within an earlier part."""
    if not parts.size:
        return np.zeros(0, bool)
    every = np.concatenate([others, parts], axis=2)
    is_within = (every[0, :, None] <= parts[0, ..., None]) & (every[1, :, None] >= parts[1, ..., None])
    first_container = is_within.all(axis=0).argmax(axis=1)
    return np.asarray(first_container == others.shape[2] + np.arange(parts.shape[2]))
