"""The largest empty rectangles of a floor."""

from typing import Any

import numpy as np

from flexbay_core.free.stages import Stages, narrowest
from flexbay_core.model.plant import WIDTH, Rects, X, Y
from flexbay_core.model.problem import Problem
from flexbay_core.runtime.arrays import Array


class Holes:
    """`corners` is [(low, high), axis, hole]. Holes with a side of less than `least` are forgotten."""

    def __init__(self, problem: Problem, least: float, slack: float) -> None:
        plant = problem.plant
        self.slack, self.least = slack, least
        self.corners = np.array([[[0.0], [0.0]], [[plant.width], [plant.height]]])
        for box in problem.hall.obstacles.T:
            self.block(box, 0.0)

    def block(self, box: Rects, margin: float) -> None:
        """Take a rectangle, and a margin around it, out of the holes."""
        reach = box[WIDTH:, None] / 2 + margin
        low, high = box[:WIDTH, None] - reach, box[:WIDTH, None] + reach
        is_hit = ((self.corners[0] < high - self.slack) & (self.corners[1] > low + self.slack)).all(axis=0)
        parts, kept = np.repeat(self.corners[:, :, None, is_hit], 4, axis=2), self.corners[..., ~is_hit]
        for axis in (X, Y):
            parts[1, axis, axis], parts[0, axis, axis + 2] = low[axis], high[axis]
        parts = parts.reshape(2, 2, -1)
        parts = parts[..., (parts[1] - parts[0]).min(axis=0) > max(self.least - 2 * self.slack, self.slack)]
        # Each part is dropped if it lies within a hole that comes before it, or is larger.
        parts = parts[..., np.argsort((parts[0] - parts[1]).sum(axis=0), kind="stable")]
        beside = kept[..., ((kept[0] <= high + self.slack) & (kept[1] >= low - self.slack)).all(axis=0)]
        every = np.concatenate([beside, parts], axis=2)
        is_within = (
            (every[0, :, None] <= parts[0, ..., None]) & (every[1, :, None] >= parts[1, ..., None])
        ).all(axis=0)
        is_new = is_within.argmax(axis=1) == beside.shape[2] + np.arange(parts.shape[2]) if parts.size else []
        self.corners = np.concatenate([kept, parts[..., is_new]], axis=2)

    def openings(self, stages: Stages, need: Any, department: int) -> tuple[Array, Array]:
        """Return the corners of the holes that take a department, and its least and most width in each."""
        zone, sides = stages.zones[..., department, None], stages.hall.sides[:, department]
        corners = np.array([np.maximum(self.corners[0], zone[0]), np.minimum(self.corners[1], zone[1])])
        room = np.maximum(corners[1] - corners[0], 0) + self.slack
        least = float(narrowest(need["area"], need["ratio"], need["side"]))
        ways = [(least, need["area"] / least)]
        if sides[0]:
            ways = [(width, width) for width in sides[: 1 + stages.hall.may_turn[department]]]
        widths = np.hstack(
            [[np.maximum(low, need["area"] / room[Y]), np.minimum(high, room[X])] for low, high in ways]
        )
        fits = widths[0] <= widths[1] * (1 + 1e-12)
        return np.tile(corners, len(ways))[..., fits], widths[:, fits]
