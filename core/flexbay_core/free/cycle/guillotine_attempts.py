"""Packs a tight floor with machines by guillotine cuts, while the cycles have found no plan."""

import numpy as np

from flexbay_core.free.cycle import tuning
from flexbay_core.free.cycle.elite import consider_layout
from flexbay_core.free.cycle.state import FreeState
from flexbay_core.free.guillotine.attempt import pack_by_guillotine
from flexbay_core.free.layout.stages import Stages, Units
from flexbay_core.free.slicing.regions import pins_in
from flexbay_core.model.data import BASE_VIOLATION, whole_floor
from flexbay_core.model.problem import Problem


def suits_guillotine(problem: Problem) -> bool:
    data = problem.data
    is_tight_with_machines = problem.fill >= tuning.GUILLOTINE_FILL and problem.machine_sides.any()
    is_small = data.department_count <= tuning.MAX_DISSECTED_DEPARTMENTS
    has_few_pins = problem.obstacles.shape[1] + problem.is_fixed.sum() <= tuning.MAX_GUILLOTINE_PINS
    return bool(is_tight_with_machines and is_small and has_few_pins and not data.spacing)


def try_guillotine(problem: Problem, state: FreeState, units: Units, random: np.random.Generator) -> None:
    """Make a few attempts at a single layout for all periods, unless a layout fits already."""
    if state.best_violation < BASE_VIOLATION:
        return
    stages = Stages.single(problem, state.flow_weights, units)
    pins = pins_in(problem, whole_floor(problem.data), stages.needs["area"], units)
    for _ in range(tuning.GUILLOTINE_ATTEMPTS):
        rects = pack_by_guillotine(stages, pins, random)
        if rects is not None:
            consider_layout(problem, state, stages.to_periods(rects))
