"""Rectilinear distances in an LP whose variables are the shifts of points.

Along each axis, a pair has a difference. If its sign cannot change, the distance is linear in the shifts.
Otherwise the difference is *split* into a positive and a negative part, which are two more variables.
"""

from typing import NamedTuple

import numpy as np

from flexbay_core.geometry.rectangles import Points
from flexbay_core.runtime.arrays import Floats, Indices, Mask
from flexbay_core.runtime.linear import NO_VARIABLE, Expressions


class WeightedPairs(NamedTuple):
    """Pairs of points whose distance has a cost."""

    first: Indices
    second: Indices
    weights: Floats  # [axis, pair]


def join_pairs(*groups: WeightedPairs) -> WeightedPairs:
    return WeightedPairs(*(np.hstack(parts) for parts in zip(*groups, strict=True)))


class LinearDistances:
    """The distances of some pairs as linear terms.

    `shifts` holds the variables of the [axis, point] shifts, and the LP has `variable_count` variables so
    far. `reach` says by how much each pair's difference can change. A pair with a negative weight keeps its
    sign, which can only understate its gain.
    """

    def __init__(
        self, points: Points, shifts: Indices, variable_count: int, pairs: WeightedPairs, reach: Floats
    ) -> None:
        self._differences = points[:, pairs.first] - points[:, pairs.second]
        self._is_split: Mask = (np.abs(self._differences) < reach) & (pairs.weights > 0)
        new_variables = variable_count + np.arange(2 * self._is_split.sum())
        self.variable_count = variable_count + len(new_variables)
        parts = np.full((2, *self._differences.shape), NO_VARIABLE)
        parts[:, self._is_split] = new_variables.reshape(2, -1)
        signs = np.sign(self._differences) * ~self._is_split
        # [term, axis, pair]
        self._variables = np.array([shifts[:, pairs.first], shifts[:, pairs.second], *parts])
        self._factors = np.array([signs, -signs, self._is_split, self._is_split])

    def weighted_sum(self, weights: Floats) -> tuple[Floats, float]:
        """Return each variable's factor in the weighted sum of the distances.

        Also return the value that these terms have while no point is shifted.
        """
        # The first place takes the terms without a variable.
        sums = np.bincount(
            self._variables.ravel() + 1, (self._factors * weights).ravel(), 1 + self.variable_count
        )
        unshifted = np.abs(self._differences) * self._is_split
        return sums[1:], float((unshifted * weights).sum())

    def split_equations(self) -> Expressions:
        """Return difference − positive part + negative part for each split difference. It must be 0."""
        factors = np.array([[1], [-1], [-1], [1]])
        return Expressions(self._variables[:, self._is_split], factors, self._differences[self._is_split])
