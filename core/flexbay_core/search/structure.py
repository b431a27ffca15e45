"""What the driver and the evaluators need to know of a kind of layout.

A *layout* is an array in the structure's own encoding. Nothing else looks into it.
"""

import dataclasses
from abc import ABC, abstractmethod
from collections.abc import Iterable

from flexbay.v1 import Layout, Solution, Violation
from flexbay_core.model.faults import Faults
from flexbay_core.model.problem import Problem
from flexbay_core.pricing.plan import Plan, equip_by_scip, thorough
from flexbay_core.pricing.solution import solution_of
from flexbay_core.pricing.violations import find_violations
from flexbay_core.runtime.arrays import NEVER, Array
from flexbay_core.runtime.scip import Clock, Limits


class Structure(ABC):
    """A kind of layout. It holds no data, and travels to the workers with each task."""

    @abstractmethod
    def read(self, problem: Problem, message: Layout, faults: Faults) -> Array:
        """Return the layouts that the message may mean, at least one. Raises InvalidInputError."""

    @abstractmethod
    def best_of(self, problem: Problem, layouts: Array) -> Array:
        """Return the cheapest of the layouts, or else the least infeasible."""

    @abstractmethod
    def today(self, problem: Problem) -> Array:
        """Return the layout that keeps today's rectangles in every period."""

    @abstractmethod
    def draft(self, problem: Problem, layout: Array) -> tuple[Plan, bool]:
        """Return the layout's plan with a quickly chosen fleet, and whether the layout keeps its limits."""

    @abstractmethod
    def describe(self, problem: Problem, layout: Array, solution: Solution) -> None:
        """Write the layout into its solution."""

    @abstractmethod
    def own_violations(self, problem: Problem, layout: Array, plan: Plan) -> Iterable[Violation]:
        """Return the violations of the limits that this structure alone has."""

    @abstractmethod
    def advice(self, problem: Problem, miss: Array | None) -> str:
        """Return a remark for people on a search's result; `miss` is its layout if that breaks limits."""

    def violations(self, problem: Problem, layout: Array) -> list[Violation]:
        """The fleet is judged only if the layout is feasible."""
        plan, is_feasible = self.draft(problem, layout)
        return find_violations(
            problem, plan, self.own_violations(problem, layout, plan), of_fleet=is_feasible
        )

    def solution(self, problem: Problem, layout: Array, plan: Plan) -> Solution:
        solution = solution_of(problem, plan)
        self.describe(problem, layout, solution)
        return solution

    def price(
        self, problem: Problem, layout: Array, limits: Limits | None
    ) -> tuple[Plan | None, float | None]:
        """Return the layout's feasible plan, if one was found, and its bound: NEVER if there is no such plan.

        Without `limits`, the fast evaluator alone chooses the devices.
        """
        clock, (plan, is_feasible) = Clock(limits.seconds if limits else 0), self.draft(problem, layout)
        if not is_feasible:
            return None, NEVER
        plan, bound = thorough(problem.plant, plan), None
        if limits is not None:
            plan, bound = equip_by_scip(problem.plant, plan, dataclasses.replace(limits, seconds=clock.left))
        return plan if plan.cost < NEVER else None, bound
