"""What HGA, HSA and PSO share: they ask for chromosomes' costs, and are told them by an evaluator.

With the fast evaluator, each worker runs a search of its own. With SCIP there is one search, whose
step ends at each batch of chromosomes, so that the batch can be spread over the workers.
"""

import hashlib
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from flexbay.v1 import Evaluator
from flexbay_core.bays.encoding import gene_ceilings
from flexbay_core.bays.pricer import BayPricer
from flexbay_core.bays.structure import BAYS
from flexbay_core.model.problem import Problem
from flexbay_core.paper.genes import genes_of, starting_points
from flexbay_core.paper.minlp import price_by
from flexbay_core.runtime.arrays import NEVER, Array, nothing
from flexbay_core.runtime.scip import DEFAULT_SECONDS, Limits
from flexbay_core.search.executor import Executor, until
from flexbay_core.search.method import Method
from flexbay_core.search.pace import Pace
from flexbay_core.search.settings import Settings
from flexbay_core.search.state import Budget, Meter, State

MAX_CACHED = 200_000
# The flows and genes of a batch that is too large for a slice.
LONG_BATCH = 3_000_000


@dataclass(kw_only=True)
class GeneState(State):
    # Generations, iterations or moves so far.
    steps: int = 0
    genes: Array = field(default_factory=nothing)
    costs: Array = field(default_factory=nothing)
    # The batch that waits for SCIP.
    asked: Array = field(default_factory=nothing)
    asked_layouts: Array = field(default_factory=nothing)
    asked_costs: Array = field(default_factory=nothing)
    answered: bool = False
    # PSO: where the particles are and where they head; `genes` are their best positions.
    positions: Array = field(default_factory=nothing)
    velocities: Array = field(default_factory=nothing)
    # HSA: about how many neighbours it takes until one is accepted.
    patience: float = 1.0


class Operators(ABC):
    """One step of one method. An infeasible chromosome costs NEVER."""

    # Whether a batch only looks ahead, and is void after its first accepted chromosome.
    speculative: ClassVar[bool] = False

    def __init__(self, problem: Problem, settings: Settings, state: GeneState, budget: Budget) -> None:
        self.settings, self.parameters, self.state = settings, settings.parameters, state
        self.meter, self.random = Meter(budget, state), state.generator()
        self.pricer, self.ceilings = BayPricer(problem.plant), gene_ceilings(problem.plant)

    @abstractmethod
    def ask(self) -> Array:
        """Return the next chromosomes."""

    @abstractmethod
    def tell(self, genes: Array, costs: Array) -> None:
        """Take in the costs of what was asked, and set `state.finished` at the method's own end."""

    def count(self, name: str, usual: int) -> float:
        """Return the parameter; if it is not set, 0 to use up the search's budget or else `usual`."""
        return self.parameters[name] or (0 if self.settings.has_budget else usual)

    def _next_batch(self) -> Array:
        if self.state.genes.size:
            return self.ask()
        genes = starting_points(self.random, self.pricer, int(self.parameters.get("population_size", 1)))
        if self.settings.start is not None:
            genes[0] = genes_of(self.pricer.plant, self.settings.start[0])
        return genes

    def _take(self, genes: Array, costs: Array) -> None:
        if self.state.genes.size:
            self.tell(genes, costs)
        else:
            self.state.genes, self.state.costs = genes, costs

    def run(self) -> None:
        state = self.state
        if state.answered:
            self._take(state.asked, state.asked_costs)
            state.asked, state.answered = nothing(), False
        while not state.finished and not state.asked.size:
            self._price_a_batch()
            if self.meter.is_spent():
                break

    def _price_a_batch(self) -> None:
        state, genes = self.state, self._next_batch()
        layouts = self.pricer.decode(genes[: self.meter.budget.evaluations_left - self.meter.evaluations])
        costs, violations = self.pricer.price(layouts)
        by_scip = self.settings.evaluator != Evaluator.EVALUATOR_FAST and not violations.all()
        # A batch that the budget cuts short is the last.
        state.finished = len(layouts) < len(genes) and not by_scip
        if by_scip and self.speculative:
            size = np.flatnonzero(violations == 0)[: self.settings.workers][-1] + 1
            genes, layouts, costs, violations = genes[:size], layouts[:size], costs[:size], violations[:size]
        infeasible = int(np.count_nonzero(violations))
        state.infeasible += infeasible
        state.evaluations += infeasible if by_scip else len(layouts)
        best = int(np.lexsort((costs, violations))[0])
        if by_scip:
            state.asked, state.asked_layouts, state.asked_costs = genes[: len(layouts)], layouts, costs
        if costs[best] < state.best_cost:
            state.admit(layouts[best : best + 1], costs[best : best + 1])
        state.offer(layouts[best], costs[best], violations[best])
        if not by_scip and not state.finished:
            self._take(genes, costs)


class Published(Method[GeneState]):
    state_type = GeneState
    structure = BAYS

    def __init__(self, problem: Problem, settings: Settings, executor: Executor) -> None:
        super().__init__(problem, settings, executor)
        self._known: dict[bytes, float] = {}
        self._effort = problem.plant.spaces.size + max(problem.plant.terms.size, len(problem.plant.flows))

    def state_count(self) -> int:
        spreads_runs = self.settings.evaluator == Evaluator.EVALUATOR_FAST and self.settings.has_budget
        return self.workers if spreads_runs else 1

    def evaluations_per_step(self) -> int:
        return max(1_000_000 // (self._effort + 1000), 1)

    def is_long(self, state: GeneState) -> bool:
        return self.settings.parameters.get("population_size", 1) * self._effort > LONG_BATCH

    async def between_rounds(self, states: list[GeneState], pace: Pace) -> None:
        state = states[0]
        if not state.asked.size:
            return
        if len(self._known) > MAX_CACHED:
            self._known.clear()
        waiting: dict[bytes, list[int]] = {}
        for index in np.flatnonzero(state.asked_costs < NEVER).tolist():
            waiting.setdefault(
                hashlib.blake2b(state.asked_layouts[index], digest_size=16).digest(), []
            ).append(index)

        async def answer_in_turn() -> None:
            while waiting:
                key, indices = waiting.popitem()
                if key not in self._known:
                    self._known[key] = await self._fitness(state, state.asked_layouts[indices[0]], pace)
                state.asked_costs[indices] = self._known[key]
                state.evaluations += len(indices)

        await until(None, [answer_in_turn() for _ in range(self.workers)])
        state.answered = True

    async def _fitness(self, state: GeneState, layout: Array, pace: Pace) -> float:
        seconds = min(DEFAULT_SECONDS, max(pace.seconds_left, 0))
        limits = Limits(seconds, self.settings.gap, pace.solver_rounds)
        plan, _ = await self.executor.run(
            price_by, self.problem, BAYS, layout, self.settings.evaluator, limits, long=True
        )
        if plan is None:
            return NEVER
        state.offer_plan(layout, plan)
        return plan.cost
