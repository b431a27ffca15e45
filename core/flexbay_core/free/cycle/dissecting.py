"""Decides whether the floor is dissected after a cycle, and offers that layout to the elite."""

import numpy as np

from flexbay_core.free.cycle import tuning
from flexbay_core.free.cycle.elite import consider_layout
from flexbay_core.free.cycle.state import FreeState
from flexbay_core.free.layout.stages import Stages, Units
from flexbay_core.free.slicing.dissection import Dissection
from flexbay_core.free.slicing.regions import suits_tree
from flexbay_core.model.data import whole_floor
from flexbay_core.model.problem import Problem


def suits_dissection(problem: Problem, units: Units) -> bool:
    """Return whether the floor has pins, next to no spare room, no clearance and not too many departments."""
    data = problem.data
    if problem.is_floor_empty or problem.fill < tuning.DISSECTION_FILL:
        return False
    if data.spacing > 0 or data.department_count > tuning.MAX_DISSECTED_DEPARTMENTS:
        return False
    return suits_tree(problem, whole_floor(data), data.department_count, units)


def try_dissection(problem: Problem, state: FreeState, units: Units, random: np.random.Generator) -> None:
    """Perhaps make one attempt at a single layout for all periods."""
    if random.random() >= tuning.DISSECTION_SHARE:
        return
    stages = Stages.single(problem, state.flow_weights, units)
    # A dissection ignores the current layout, so it seldom beats a plan that keeps some of it.
    if len(state.elite) and stages.needs["can_move"][0, ~problem.is_fixed].any():
        return
    rects = Dissection(stages, random).run()
    if rects is not None:
        consider_layout(problem, state, stages.to_periods(rects))
