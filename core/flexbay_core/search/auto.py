"""The default algorithm: an annealer on each worker, all drawing on one elite."""

import numpy as np

from flexbay_core.problem import Problem
from flexbay_core.search.annealer import Annealer, AnnealerState
from flexbay_core.search.method import Method
from flexbay_core.search.pace import Pace
from flexbay_core.search.settings import Settings
from flexbay_core.search.state import Budget


class Auto(Method[AnnealerState]):
    state_type = AnnealerState

    def evaluations_per_step(self) -> int:
        periods, departments = self.problem.plant.spaces.shape
        effort = departments * (periods + 3) + len(self.problem.plant.flows) // 8
        return max(10_000_000 // (effort + 60), 500)

    @staticmethod
    def step(problem: Problem, settings: Settings, state: AnnealerState, budget: Budget) -> AnnealerState:
        Annealer(problem, state, budget).run()
        return state

    async def between_rounds(self, states: list[AnnealerState], pace: Pace) -> None:
        sharing = [state for state in states if len(state.elite)]
        if len(states) > 1 and sharing:
            layouts = np.concatenate([state.elite for state in sharing])
            costs = np.concatenate([state.elite_costs for state in sharing])
            for state in states:
                state.admit(layouts, costs)
