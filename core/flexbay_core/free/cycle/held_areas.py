"""A department may hold more area than it needs, up to the most that it needs in any period.

The stages do that by themselves where it saves a move. Here, it is done for a department that must touch
something, and may not reach it otherwise.
"""

import numpy as np

from flexbay_core.free.cycle import tuning
from flexbay_core.geometry.rectangles import WIDTH
from flexbay_core.model.data import DepartmentTable
from flexbay_core.model.problem import Problem
from flexbay_core.rules.registry import rules_that
from flexbay_core.runtime.arrays import empty_array
from flexbay_core.search.state import LayoutArray


def draw_held_areas(
    problem: Problem, parent: LayoutArray | None, random: np.random.Generator
) -> DepartmentTable:
    """Return the areas that a cycle's departments hold, or nothing. Mostly, they keep what a parent has."""
    data = problem.data
    needed = problem.shapes.area
    rules = data.rules[rules_that(data.rules, lambda definition: definition.needs_contact)]
    must_touch = np.isin(np.arange(data.department_count), [rules["department"], rules["other"]])
    spare = (needed.max(axis=0) - needed) * (needed > 0) * must_touch
    if not spare.any():
        return empty_array()
    choice = random.random()
    if choice < tuning.RANDOM_HELD_SHARES[parent is not None]:
        # A third each hold nothing, something and all.
        return np.asarray(needed + spare * np.clip(random.uniform(-1, 2, data.department_count), 0, 1))
    if parent is None or choice > 1 - tuning.RELEASED_SHARE:
        return empty_array()
    return np.asarray(
        np.clip(parent[:, WIDTH:, : data.department_count].prod(axis=1), needed, needed + spare)
    )
