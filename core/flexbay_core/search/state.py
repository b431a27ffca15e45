"""What every algorithm's state has in common, and the budget of one step."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from flexbay_core.model.plant import BROKEN
from flexbay_core.pricing.plan import Plan
from flexbay_core.runtime.arrays import NEVER, Array, nothing

ELITE_SIZE = 10
UNLIMITED = 1 << 62


@dataclass(frozen=True)
class Budget:
    """What one step may spend, and where it stands in the whole search.

    A search is paced by the clock or, if `seconds` is infinite, by evaluations, and is then repeatable.
    """

    seconds: float
    evaluations: int
    # The share of the whole search that is done, and that a second or an evaluation adds to it.
    done: float = 0.0
    per_second: float = 0.0
    per_evaluation: float = 0.0
    # What is left for this step and the later ones, however they are paced.
    seconds_left: float = np.inf
    evaluations_left: int = UNLIMITED


class Meter:
    """Follows a step's spending of its Budget."""

    def __init__(self, budget: Budget, state: "State") -> None:
        self.budget = budget
        self._state = state
        self._began = time.perf_counter()
        self._evaluations_before = state.evaluations

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._began

    @property
    def evaluations(self) -> int:
        return self._state.evaluations - self._evaluations_before

    @property
    def evaluations_left(self) -> int:
        return self.budget.evaluations - self.evaluations

    @property
    def seconds_left(self) -> float:
        return min(self.budget.seconds, self.budget.seconds_left) - self.seconds

    @property
    def done(self) -> float:
        budget = self.budget
        return budget.done + self.seconds * budget.per_second + self.evaluations * budget.per_evaluation

    def is_spent(self) -> bool:
        return self.evaluations_left <= 0 or self.seconds_left <= 0


@dataclass(kw_only=True)
class State:
    """One worker's share of a search. Every field is a number or an array."""

    seed: int
    evaluations: int = 0
    infeasible: int = 0
    finished: bool = False
    # The cheapest feasible layout or, while there is none, the least infeasible.
    best: Array = field(default_factory=nothing)
    best_cost: float = NEVER
    best_violation: float = NEVER
    # The devices of the best layout, if they are better than the fast evaluator's.
    best_carrier: Array = field(default_factory=nothing)
    best_in_use: Array = field(default_factory=nothing)
    best_rented: Array = field(default_factory=nothing)
    # Of the layouts that failed by their fleet alone, the nearest miss. SCIP may yet equip it.
    miss: Array = field(default_factory=nothing)
    miss_violation: float = BROKEN
    # No plan costs less. Negative if nothing is proven, NEVER if no plan exists.
    bound: float = -1.0
    # Good feasible layouts of distinct costs, cheapest first.
    elite: Array = field(default_factory=nothing)
    elite_costs: Array = field(default_factory=nothing)

    def generator(self) -> np.random.Generator:
        """Return the random generator of this step, and advance the seed for the next."""
        random = np.random.default_rng(self.seed)
        self.seed = int(random.integers(1 << 62))
        return random

    def offer(self, layout: Array, cost: float, violation: float = 0.0) -> None:
        if 0 < violation < self.miss_violation:
            self.miss, self.miss_violation = layout.copy(), float(violation)
        if (violation, cost) < (self.best_violation, self.best_cost):
            self.best, self.best_cost, self.best_violation = layout.copy(), float(cost), float(violation)
            self.best_carrier = self.best_in_use = self.best_rented = nothing()

    def offer_plan(self, layout: Array, plan: Plan) -> None:
        if plan.cost < self.best_cost:
            self.offer(layout, plan.cost)
            self.best_carrier, self.best_in_use, self.best_rented, _ = plan.equipment

    def admit(self, layouts: Array, costs: Array) -> None:
        """Let those of the layouts that are good enough into the elite."""
        if len(self.elite) and len(costs):
            layouts, costs = np.concatenate([self.elite, layouts]), np.concatenate([self.elite_costs, costs])
        order = np.argsort(costs, kind="stable")
        order = order[costs[order] < NEVER]
        if len(order):
            distinct = np.append(True, np.diff(costs[order]) > 1e-10 * costs[order[1:]])
            order = order[distinct][:ELITE_SIZE]
            self.elite, self.elite_costs = layouts[order], costs[order]
            self.offer(self.elite[0], self.elite_costs[0])


def share_elites(states: Sequence[State]) -> None:
    sharing = [state for state in states if len(state.elite)]
    if len(states) > 1 and sharing:
        layouts = np.concatenate([state.elite for state in sharing])
        costs = np.concatenate([state.elite_costs for state in sharing])
        for state in states:
            state.admit(layouts, costs)
