"""The `exact` algorithm: a good plan by annealing, then a proof by enumeration or by SCIP on the MINLP."""

import dataclasses

from flexbay.v1 import Evaluator
from flexbay_core.bays.annealer import AnnealerState
from flexbay_core.bays.auto import PROOF_SHARE, Auto
from flexbay_core.bays.enumeration import WORK_PER_SECOND
from flexbay_core.bays.structure import BAYS
from flexbay_core.model.problem import Problem
from flexbay_core.paper.minlp import Found, search_minlp
from flexbay_core.runtime.arrays import NEVER
from flexbay_core.runtime.scip import Limits
from flexbay_core.runtime.tasks import report
from flexbay_core.search.finish import best_plan
from flexbay_core.search.pace import Pace
from flexbay_core.search.settings import Settings
from flexbay_core.search.state import Budget


def _is_scips_turn(settings: Settings, state: AnnealerState) -> bool:
    return state.enumerated or settings.evaluator == Evaluator.EVALUATOR_MINLP


class Exact(Auto):
    def state_count(self) -> int:
        return 1

    def is_long(self, state: AnnealerState) -> bool:
        return _is_scips_turn(self.settings, state)

    def proof_work(self, pace: Pace) -> float:
        # Without devices, enumeration ends in a proof; with them, only in a bound.
        if self.problem.devices:
            return min(pace.seconds_left * PROOF_SHARE, 60) * WORK_PER_SECOND
        return pace.seconds_left * WORK_PER_SECOND

    async def between_rounds(self, states: list[AnnealerState], pace: Pace) -> None:
        if not self.is_long(states[0]):
            await super().between_rounds(states, pace)

    @staticmethod
    def step(problem: Problem, settings: Settings, state: AnnealerState, budget: Budget) -> AnnealerState:
        if not _is_scips_turn(settings, state):
            return Auto.step(problem, settings, state, budget)
        before = state.evaluations

        def hear(found: Found | None, bound: float, nodes: int) -> None:
            if found is not None:
                state.offer_plan(*found)
            state.bound, state.evaluations = max(state.bound, bound), before + nodes
            report(dataclasses.replace(state))

        start = (state.best, best_plan(problem, BAYS, state)) if state.best_cost < NEVER else None
        nodes = budget.evaluations_left if settings.max_evaluations else -1
        search_minlp(problem.plant, start, Limits(budget.seconds_left, settings.gap), nodes, hear)
        state.finished = True
        return state
