"""A linear program in HiGHS that is built from arrays, and solved again as constraints are added."""

import highspy
import numpy as np

from flexbay_core.free.lp import tuning
from flexbay_core.runtime.arrays import Floats, Indices
from flexbay_core.runtime.linear import NO_VARIABLE

UNBOUNDED = highspy.kHighsInf
# The programs are small and well scaled, so the plainest methods are the quickest.
OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "simplex_iteration_limit": tuning.MAX_SIMPLEX_ITERATIONS,
    "presolve": "off",
    "simplex_scale_strategy": 0,
    "simplex_dual_edge_weight_strategy": 1,
    "primal_feasibility_tolerance": 1e-9,
}


class LinearProgram:
    """It minimises the sum of cost × variable. Each variable lies between `low` and `high`."""

    def __init__(self, costs: Floats, low: Floats, high: Floats) -> None:
        self._solver = highspy.Highs()
        for option, value in OPTIONS.items():
            self._solver.setOptionValue(option, value)
        self._solver.addVars(len(costs), low, high)
        self.set_costs(np.arange(len(costs)), costs)

    @property
    def variable_count(self) -> int:
        return int(self._solver.getNumCol())

    def add_variables(self, costs: Floats) -> Indices:
        """Add variables that are not negative, and return them."""
        variables = self.variable_count + np.arange(len(costs))
        self._solver.addVars(len(costs), np.zeros(len(costs)), np.full(len(costs), UNBOUNDED))
        self.set_costs(variables, costs)
        return np.asarray(variables)

    def set_costs(self, variables: Indices, costs: Floats) -> None:
        self._solver.changeColsCost(len(costs), variables.astype(np.int32), costs)

    def add_constraints(
        self,
        variables: Indices,
        factors: Floats,
        low: Floats | float = -UNBOUNDED,
        high: Floats | float = UNBOUNDED,
    ) -> None:
        """Add `low` <= sum of factor × variable <= `high`. The arrays are [term, constraint]."""
        count = variables.shape[1]
        if not count:
            return
        is_used = (variables != NO_VARIABLE).T
        ends = np.cumsum(is_used.sum(axis=1), dtype=np.int32)
        starts = np.append(np.int32(0), ends[:-1])
        indices = variables.T[is_used].astype(np.int32)
        values = np.broadcast_to(factors, variables.shape).T[is_used].astype(float)
        lows = np.full(count, low, float)
        highs = np.full(count, high, float)
        self._solver.addRows(count, lows, highs, len(values), starts, indices, values)

    def solve(self) -> tuple[Floats, float] | None:
        """Return the best values and their cost, or None if there are none."""
        self._solver.run()
        if self._solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        return np.array(self._solver.getSolution().col_value), self._solver.getObjectiveValue()
