"""Bays as the driver and the evaluators see them."""

from collections.abc import Iterator

import numpy as np

from flexbay.v1 import Layout, Solution, Violation, ViolationKind
from flexbay_core.bays.encoding import bays_of, layout_message, read_layouts, today_layout
from flexbay_core.bays.pricer import BayPricer
from flexbay_core.bays.rows import HORIZONTAL, TODAY, styles_of
from flexbay_core.model.faults import Faults
from flexbay_core.model.plant import TOLERANCE, X, Y
from flexbay_core.model.problem import Problem
from flexbay_core.pricing.plan import Plan
from flexbay_core.pricing.violations import beyond, second_layout
from flexbay_core.runtime.arrays import Array
from flexbay_core.search.structure import Structure


class Bays(Structure):
    def read(self, problem: Problem, message: Layout, faults: Faults) -> Array:
        return read_layouts(problem, message, faults)

    def best_of(self, problem: Problem, layouts: Array) -> Array:
        return BayPricer(problem.plant).best_of(layouts)

    def today(self, problem: Problem) -> Array:
        return today_layout(problem.plant)

    def draft(self, problem: Problem, layout: Array) -> tuple[Plan, bool]:
        return BayPricer(problem.plant).draft(layout)

    def describe(self, problem: Problem, layout: Array, solution: Solution) -> None:
        solution.layout.CopyFrom(layout_message(problem, layout))
        for given, plan in zip(solution.layout.periods, solution.periods, strict=True):
            numbers = {name: index + 1 for index, bay in enumerate(given.bays) for name in bay.departments}
            for placement in plan.placements:
                placement.bay = numbers.get(placement.department, 0)

    def own_violations(self, problem: Problem, layout: Array, plan: Plan) -> Iterator[Violation]:
        plant = problem.plant
        for period, style in enumerate(styles_of(plant, layout)):
            if plant.single_layout and period and not np.array_equal(layout[period], layout[period - 1]):
                yield second_layout(period)
            if style & TODAY:
                continue
            bays, most = bays_of(plant, layout, period), int(plant.periods["max_bays"][period])
            if len(bays) > most:
                yield beyond(
                    ViolationKind.VIOLATION_KIND_MAX_BAYS, period, "the number of bays", len(bays), most
                )
            axis, span = (Y, plant.height) if style & HORIZONTAL else (X, plant.width)
            centre, size = plan.rects[period, [axis, axis + 2], bays[-1][0]]
            if (reach := centre + size / 2) > span * (1 + 2 * TOLERANCE):
                yield beyond(
                    ViolationKind.VIOLATION_KIND_FLOOR,
                    period,
                    "the extent of the bays and aisles",
                    reach,
                    span,
                )

    def advice(self, problem: Problem, miss: Array | None) -> str:
        plant, remarks = problem.plant, []
        has_spare_floor = plant.spaces["area"].sum(axis=1).min() < 0.999 * plant.width * plant.height
        if miss is not None and has_spare_floor and not plant.relaxed:
            remarks.append("The floor has spare room, which floor.relaxed_bays would let the bays use.")
        if plant.has_today:
            remarks.append(
                "Bays keep today's layout whole or replace it; free placement (floor.structure, or"
                " --structure free) can move single departments."
            )
        return " ".join(remarks)


BAYS = Bays()
