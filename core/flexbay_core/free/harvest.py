"""Judges layouts, and lets the good ones into a state's elite."""

import itertools

import numpy as np

from flexbay_core.fleet.offers import loads_of, offers_for
from flexbay_core.free.legality import breaches
from flexbay_core.free.mending import Mender
from flexbay_core.free.packing import pack
from flexbay_core.free.recombining import mirror_images, recombine
from flexbay_core.free.stages import Stages, Units
from flexbay_core.free.state import FreeState
from flexbay_core.free.tasks import cuts_of
from flexbay_core.model.plant import BROKEN, HEIGHT, SURPLUS_VIOLATION, Rects, standing_rects
from flexbay_core.model.problem import Problem
from flexbay_core.pricing.costs import moves_of
from flexbay_core.pricing.plan import plan_of
from flexbay_core.runtime.arrays import NEVER, Array

# A layout may be worth its LP if its rough cost is this much too high, and be kept if it is this much
# dearer than the one that it came from.
ROUGH_MARGIN, PARENT_MARGIN = 0.015, 0.01
# Of equal plans, the one with fewer and later moves wins: free moves add up to this share.
TIE_BREAK = 2e-7
# Departments × periods.
MAX_RECOMBINED = 1000


def take(problem: Problem, state: FreeState, layout: Rects) -> None:
    """Admit the layout if it is feasible, or else offer it as a near miss."""
    plant = problem.plant
    if count := breaches(problem, layout, 1 if state.best_violation < BROKEN else 200):
        state.offer(layout, NEVER, BROKEN * (1 + count))
    elif (plan := plan_of(problem, layout)).cost >= NEVER:
        loads = loads_of(plant, offers_for(plant, plan.lengths), plan.equipment.carrier)
        overload = np.maximum(loads - plant.devices["max_count"], 0).sum()
        state.offer(layout, NEVER, SURPLUS_VIOLATION * (1 + overload))
    else:
        shifts, costs = moves_of(plant, layout)
        ties = np.mean(((shifts >= 0) & (costs == 0)).T * np.linspace(1, 0.5, len(layout)))
        state.admit(layout[None], np.array([plan.cost * (1 + TIE_BREAK * ties)]))


def harvest(state: FreeState, mender: Mender, changed: Array) -> None:
    """Make the best of a cycle's rough rectangles, if they promise to join the elite."""
    stages = mender.stages
    problem, layout = stages.problem, stages.spread(mender.rects)
    rough = plan_of(problem, layout).cost
    to_beat = min(state.threshold(layout), state.parent_cost * (1 + PARENT_MARGIN))
    if to_beat == NEVER or rough <= to_beat * (1 + ROUGH_MARGIN):
        if mender.legalise(changed, to_beat * 1.002 - rough if to_beat < NEVER else NEVER):
            mender.refine(changed, min(rough, state.best_cost))
            mender.send_back()
        elif len(state.elite):
            return
        layout = stages.spread(mender.rects)
        take(problem, state, layout)
        if len(stages.starts) > 1 and len(state.elite) and stages.plant.spaces.size <= MAX_RECOMBINED:
            parents = [layout, *mirror_images(problem, layout), *state.elite[:4]]
            if (child := recombine(problem, parents, state.weights)) is not None:
                take(problem, state, child)


def first_plan(problem: Problem, state: FreeState, wish: Rects, units: Units) -> None:
    """Pack the departments, near to the wish or else tightly, with as few stages as will do."""
    plant, fixed = problem.plant, np.flatnonzero(problem.hall.fixed)
    wish[..., fixed] = standing_rects(plant)[..., fixed]
    few, is_blank = cuts_of(plant, wish), not wish[:, HEIGHT].any()
    many = np.union1d(few, cuts_of(plant, plant.spaces["area"]))
    for starts, is_tight in itertools.product(
        [few, many][: 1 + (len(many) > len(few))], [False, True][is_blank:]
    ):
        stages = Stages(problem, starts, np.zeros(len(plant.flows)), units)
        rects = stages.gather(wish)
        packed = pack(stages, stages.fitted(rects), ~stages.suits(rects) | is_tight, is_tight=is_tight)
        take(problem, state, stages.spread(packed))
        if state.best_violation < BROKEN:
            return
