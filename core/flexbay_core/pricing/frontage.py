"""The rule that a department borders an aisle."""

import numpy as np

from flexbay_core.model.plant import DRAWING_TOLERANCE, HEIGHT, MOVE_TOLERANCE, WIDTH, Rects
from flexbay_core.model.problem import Problem
from flexbay_core.pricing.costs import changes
from flexbay_core.pricing.rules import LEAST_BORDER
from flexbay_core.runtime.arrays import Array


def borders_of(problem: Problem) -> Array:
    """Return the length along which each department must border an aisle, or 0."""
    least = LEAST_BORDER * max(problem.plant.width, problem.plant.height)
    return np.asarray(np.maximum(problem.hall.frontage, least) * (problem.hall.frontage_rule >= 0))


def _gaps(problem: Problem, boxes: Rects) -> Array:
    """Return the [(larger, smaller), aisle, box] gaps along the axes; negative for an overlap."""
    aisles, own = problem.hall.obstacles[:, problem.hall.aisles, None], boxes[:, None]
    low = np.maximum(*(each[:WIDTH] - each[WIDTH:] / 2 for each in (aisles, own)))
    high = np.minimum(*(each[:WIDTH] + each[WIDTH:] / 2 for each in (aisles, own)))
    return np.sort(low - high, axis=0)[::-1]


def aisle_misses(problem: Problem, boxes: Rects, departments: Array) -> Array:
    """Return the length by which each [aisle, box] misses its department's border, as `border_miss` does."""
    across, along = _gaps(problem, boxes)
    return np.asarray(np.maximum(across, 0) + np.maximum(along + borders_of(problem)[departments], 0))


def frontage_misses(problem: Problem, rects: Rects) -> Array:
    """Return the [period, department] lengths by which the rule is missed; 0 where it holds."""
    plant, misses = problem.plant, np.zeros((len(rects), len(problem.departments)))
    if not len(bound := np.flatnonzero(problem.hall.frontage_rule >= 0)):
        return misses
    longer, today = max(plant.width, plant.height), plant.today[:, bound]
    (across, along), rounding = _gaps(problem, today), DRAWING_TOLERANCE * longer
    least = np.maximum(problem.hall.frontage[bound] - rounding, rounding / 100)
    holds_as_drawn = ((across <= rounding) & (-along > least)).any(axis=0)
    for period, own in enumerate(rects[..., bound]):
        miss = aisle_misses(problem, own, bound).min(axis=0)
        is_excused = (own[HEIGHT] == 0) | (holds_as_drawn & (changes(today, own) <= MOVE_TOLERANCE * longer))
        misses[period, bound] = miss * ((miss > MOVE_TOLERANCE * longer) & ~is_excused)
    return misses
