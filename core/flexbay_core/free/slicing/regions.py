"""Finds the *regions* of a layout: rectangles that hold whole departments, and that a tree can fill anew."""

import numpy as np

from flexbay_core.free.layout.stages import Units
from flexbay_core.free.slicing import tuning
from flexbay_core.geometry.rectangles import HEIGHT, Corners, Rects, corners_of
from flexbay_core.model.data import ProblemData
from flexbay_core.model.problem import Problem
from flexbay_core.runtime.arrays import Indices


def whole_floor(data: ProblemData) -> Corners:
    return np.array([[0.0, 0.0], [data.width, data.height]])


def region_around(
    problem: Problem, rects: Rects, seeds: Indices, units: Units
) -> tuple[Corners, Indices] | None:
    """Return the smallest region that holds the seeds in all these periods, and the departments in it.

    Return None if it would hold an obstacle or a fixed department.
    """
    count = problem.data.department_count
    tolerance = tuning.TOUCH_TOLERANCE * units.length
    low, high = corners_of(rects[..., :count])
    is_present = rects[:, HEIGHT, :count] > 0
    is_inside = np.isin(np.arange(count), seeds) & is_present.any(axis=0)
    if not is_inside.any():
        return None
    while True:
        chosen = is_present & is_inside
        region_low = low.transpose(1, 0, 2)[:, chosen].min(axis=1)
        region_high = high.transpose(1, 0, 2)[:, chosen].max(axis=1)
        inner_low = region_low[:, None] + tolerance
        inner_high = region_high[:, None] - tolerance
        is_reached = (((low < inner_high) & (high > inner_low)).all(axis=1) & is_present).any(axis=0)
        if not (is_reached & ~is_inside).any():
            break
        is_inside |= is_reached
    obstacle_low, obstacle_high = corners_of(problem.obstacles)
    has_obstacle = ((obstacle_low < inner_high) & (obstacle_high > inner_low)).all(axis=0).any()
    if has_obstacle or problem.is_fixed[is_inside].any():
        return None
    return np.array([region_low, region_high]), np.flatnonzero(is_inside)
