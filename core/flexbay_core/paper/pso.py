"""The paper's comparison method: a global-best particle swarm with inertia."""

import numpy as np

from flexbay_core.model.problem import Problem
from flexbay_core.paper.genes import redraw_strays
from flexbay_core.paper.published import GeneState, Operators, Published
from flexbay_core.runtime.arrays import Array
from flexbay_core.search.settings import Settings
from flexbay_core.search.state import Budget

ITERATIONS = 20


def steer(random: np.random.Generator, state: GeneState, parameters: dict[str, float]) -> Array:
    """Return the particles' new velocities."""
    own, swarm = random.random((2, *state.positions.shape))
    velocities: Array = parameters["inertia"] * state.velocities
    velocities += parameters["cognitive"] * own * (state.genes - state.positions)
    velocities += parameters["social"] * swarm * (state.genes[state.costs.argmin()] - state.positions)
    return velocities


class _Swarm(Operators):
    def ask(self) -> Array:
        state, span = self.state, self.ceilings - 1
        if not state.positions.size:
            state.positions, state.velocities = state.genes.copy(), np.zeros_like(state.genes)
        state.velocities = np.clip(steer(self.random, state, self.parameters), -span, span)
        state.positions = redraw_strays(self.random, self.ceilings, state.positions + state.velocities)
        return state.positions

    def tell(self, genes: Array, costs: Array) -> None:
        state = self.state
        better = np.flatnonzero(costs < state.costs[: len(costs)])
        state.genes[better], state.costs[better] = genes[better], costs[better]
        state.steps += 1
        state.finished = state.steps == self.count("iterations", ITERATIONS)


class Pso(Published):
    @staticmethod
    def step(problem: Problem, settings: Settings, state: GeneState, budget: Budget) -> GeneState:
        _Swarm(problem, settings, state, budget).run()
        return state
