"""Free placement as the driver and the evaluators see it."""

from collections.abc import Iterator

import numpy as np

from flexbay.v1 import Layout, Solution, Violation
from flexbay_core.free.legality import breaches, free_violations, todays_overlaps
from flexbay_core.free.obstructions import obstructions
from flexbay_core.free.placements import read_placements
from flexbay_core.model.faults import Faults, quoted
from flexbay_core.model.plant import Rects, standing_rects
from flexbay_core.model.problem import Problem
from flexbay_core.pricing.plan import Plan, plan_of
from flexbay_core.runtime.arrays import Array
from flexbay_core.search.structure import Structure


class Free(Structure):
    def read(self, problem: Problem, message: Layout, faults: Faults) -> Array:
        return read_placements(problem, message, faults)[None]

    def best_of(self, problem: Problem, layouts: Array) -> Rects:
        return np.asarray(layouts[0])

    def today(self, problem: Problem) -> Rects:
        return standing_rects(problem.plant)

    def draft(self, problem: Problem, layout: Rects) -> tuple[Plan, bool]:
        return plan_of(problem, layout), not breaches(problem, layout, 1)

    def describe(self, problem: Problem, layout: Rects, solution: Solution) -> None:
        for plan in solution.periods:
            add = solution.layout.periods.add().placements.add
            for each in plan.placements:
                add().MergeFromString(each.SerializeToString())

    def own_violations(self, problem: Problem, layout: Rects, plan: Plan) -> Iterator[Violation]:
        return free_violations(problem, layout)

    def advice(self, problem: Problem, miss: Rects | None) -> str:
        remarks = [] if miss is None else [obstructions(problem, miss)]
        if unused := problem.hall.unused:
            remarks.append(f"Not used, since free placement has no bays: {', '.join(unused)}.")
        for _, one, other, _ in todays_overlaps(problem)[:1].tolist():
            names = " and ".join(quoted(problem.departments[each]) for each in (one, other))
            remarks.append(f"Today's rectangles of {names} overlap, which is taken as given.")
        return " ".join(filter(None, remarks))


FREE = Free()
