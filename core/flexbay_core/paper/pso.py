"""The paper's comparison method: a global-best particle swarm with inertia."""

import numpy as np

from flexbay_core.bays.rows import Genes
from flexbay_core.model.problem import Problem
from flexbay_core.paper.genes import redraw_out_of_range
from flexbay_core.paper.published import AskAndTell, GeneState, PublishedMethod
from flexbay_core.runtime.arrays import Floats
from flexbay_core.search.settings import Settings
from flexbay_core.search.state import Budget

ITERATIONS = 20


def new_velocities(random: np.random.Generator, state: GeneState, parameters: dict[str, float]) -> Floats:
    cognitive_weights, social_weights = random.random((2, *state.positions.shape))
    swarm_best = state.genes[state.costs.argmin()]
    velocities: Floats = parameters["inertia"] * state.velocities
    velocities += parameters["cognitive"] * cognitive_weights * (state.genes - state.positions)
    velocities += parameters["social"] * social_weights * (swarm_best - state.positions)
    return velocities


class _Swarm(AskAndTell):
    def ask(self) -> Genes:
        state = self.state
        if not state.positions.size:
            state.positions = state.genes.copy()
            state.velocities = np.zeros_like(state.genes)
        max_speed = self.limits - 1
        state.velocities = np.clip(new_velocities(self.random, state, self.parameters), -max_speed, max_speed)
        state.positions = redraw_out_of_range(self.random, self.limits, state.positions + state.velocities)
        return state.positions

    def tell(self, genes: Genes, costs: Floats) -> None:
        state = self.state
        improved = np.flatnonzero(costs < state.costs[: len(costs)])
        state.genes[improved] = genes[improved]
        state.costs[improved] = costs[improved]
        state.completed_iterations += 1
        state.is_finished = state.completed_iterations == self.count_parameter("iterations", ITERATIONS)


class Pso(PublishedMethod):
    @staticmethod
    def step(problem: Problem, settings: Settings, state: GeneState, budget: Budget) -> GeneState:
        _Swarm(problem, settings, state, budget).run()
        return state
