"""Linear expressions in the variables of a linear program (LP), many at a time."""

from typing import NamedTuple

from flexbay_core.runtime.arrays import Floats, Indices, Mask

# Stands in for the variable of a term that is constant.
NO_VARIABLE = -1


class Expressions(NamedTuple):
    """Each expression is its constant, plus the sum of factor × variable over its terms."""

    variables: Indices  # [term, expression]
    factors: Floats  # [term, expression]
    constants: Floats  # [expression]

    def select(self, chosen: Mask) -> "Expressions":
        return Expressions(self.variables[:, chosen], self.factors[:, chosen], self.constants[chosen])
