"""The default algorithm: an annealer on each worker, all drawing on one elite, and a proof if cheap."""

import numpy as np

from flexbay_core.bays.annealer import Annealer, AnnealerState
from flexbay_core.bays.enumeration import WORK_PER_SECOND, Proof, is_enumerable, prove
from flexbay_core.bays.structure import BAYS
from flexbay_core.model.problem import Problem
from flexbay_core.search.method import Method
from flexbay_core.search.pace import Pace
from flexbay_core.search.settings import Settings
from flexbay_core.search.state import Budget, share_elites

# The largest share of a search that goes into a proof by enumeration.
PROOF_SHARE = 0.4
# With devices, the bound is seldom met.
BOUND_SHARE = 0.12
WORK_PER_EVALUATION = 300


class Auto(Method[AnnealerState]):
    state_type = AnnealerState
    structure = BAYS

    def evaluations_per_step(self) -> int:
        plant = self.problem.plant
        periods, departments = plant.spaces.shape
        effort = departments * (periods + 3) + (len(plant.flows) + len(plant.ties)) // 8
        return max(10_000_000 // (effort + 60), 500)

    @staticmethod
    def step(problem: Problem, settings: Settings, state: AnnealerState, budget: Budget) -> AnnealerState:
        Annealer(problem, state, budget, settings.start).run()
        return state

    async def between_rounds(self, states: list[AnnealerState], pace: Pace) -> None:
        share_elites(states)
        if not states[0].enumerated and self.has_warmed_up(states, pace):
            states[0].enumerated = True
            await self._enumerate(states, pace)

    def has_warmed_up(self, states: list[AnnealerState], pace: Pace) -> bool:
        """Whether the best plan is likely to be good enough to prune a proof with."""
        evaluations = sum(state.evaluations for state in states)
        return evaluations > 10_000 * self.problem.plant.spaces.size or pace.done(evaluations) > 0.15

    def proof_work(self, pace: Pace) -> float:
        by_evaluations = self.settings.max_evaluations * WORK_PER_EVALUATION
        share = BOUND_SHARE if self.problem.devices else PROOF_SHARE
        return share * (pace.search_seconds * WORK_PER_SECOND if pace.by_clock else by_evaluations)

    async def _enumerate(self, states: list[AnnealerState], pace: Pace) -> None:
        if not is_enumerable(self.problem.plant):
            return

        def note(proof: Proof) -> None:
            states[0].bound = max(states[0].bound, proof.bound)
            if proof.layout is not None:
                states[0].admit(proof.layout[None], np.array([proof.cost]))

        ceiling = min(state.best_cost for state in states)
        await self.executor.run(
            prove, self.problem, ceiling, self.proof_work(pace), long=True, on_report=note
        )
