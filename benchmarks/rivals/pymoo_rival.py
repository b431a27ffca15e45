"""What a Python user would otherwise write: pymoo's GA on our compiled fitness and starting points."""

import numpy as np
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.problem import Problem
from pymoo.optimize import minimize
from pymoo.termination.max_time import TimeBasedTermination

from flexbay.v1 import Chromosome, Instance
from flexbay_core.bays.encoding import gene_limits
from flexbay_core.bays.pricer import BayPricer
from flexbay_core.model.problem import build_problem
from flexbay_core.paper.genes import starting_points

POPULATION = 100


class _Layouts(Problem):
    def __init__(self, pricer: BayPricer) -> None:
        self.pricer = pricer
        self.shape = pricer.data.spaces.shape
        upper = np.broadcast_to(gene_limits(pricer.data) - 1e-9, self.shape).ravel()
        super().__init__(n_var=upper.size, n_obj=1, n_ieq_constr=1, xl=1.0, xu=upper)

    def _evaluate(self, genes: np.ndarray, out: dict[str, np.ndarray], *_: object, **__: object) -> None:
        out["F"], out["G"] = self.pricer.price(self.pricer.decode(genes.reshape(-1, *self.shape)))


def run(instance: Instance, seconds: float, seed: int) -> tuple[float, int, Chromosome | None]:
    """Return the best cost, the number of evaluations, and the best chromosome."""
    pricer = BayPricer(build_problem(instance).data)
    first = starting_points(np.random.default_rng(seed), pricer, POPULATION).reshape(POPULATION, -1)
    found = minimize(
        _Layouts(pricer), GA(POPULATION, sampling=first), TimeBasedTermination(seconds), seed=seed
    )
    if found.F is None:
        return float("inf"), found.algorithm.evaluator.n_eval, None
    rows = found.X.reshape(pricer.data.spaces.shape).tolist()
    best = Chromosome(periods=[{"genes": row} for row in rows])
    return float(found.F[0]), found.algorithm.evaluator.n_eval, best
