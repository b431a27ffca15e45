"""A linear programme that is built from arrays, and solved again as rows are added."""

import highspy
import numpy as np

from flexbay_core.runtime.arrays import Array

INFINITE = highspy.kHighsInf
# In a table of columns: no column, that is, a constant.
HELD = -1


class Program:
    def __init__(self, costs: Array, low: Array, high: Array) -> None:
        self._solver = solver = highspy.Highs()
        for option, value in (
            ("output_flag", False),
            ("threads", 1),
            ("simplex_iteration_limit", 20_000),
            ("presolve", "off"),
            ("simplex_scale_strategy", 0),
            ("simplex_dual_edge_weight_strategy", 1),
            ("primal_feasibility_tolerance", 1e-9),
        ):
            solver.setOptionValue(option, value)
        solver.addVars(len(costs), low, high)
        solver.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)

    def add_rows(
        self, columns: Array, factors: Array, low: Array | float, high: Array | float = INFINITE
    ) -> None:
        """Add `low` <= sum of factor × column <= `high` for each row of the [term, row] tables."""
        count = columns.shape[1]
        if count:
            used = (columns != HELD).T
            ends = np.cumsum(used.sum(axis=1), dtype=np.int32)
            values = np.broadcast_to(factors, columns.shape).T[used].astype(float)
            bounds = np.full(count, low, float), np.full(count, high, float)
            starts = np.append(np.int32(0), ends[:-1])
            self._solver.addRows(
                count, *bounds, len(values), starts, columns.T[used].astype(np.int32), values
            )

    def solve(self) -> tuple[Array, float] | None:
        """Return the best values and their cost, or None if there are none."""
        self._solver.run()
        if self._solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        return np.array(self._solver.getSolution().col_value), self._solver.getObjectiveValue()
