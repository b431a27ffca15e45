"""Per-period lists. Such a list has one value for all periods, or one for each. An empty one means 0."""

from collections.abc import Sequence

import numpy as np

from flexbay_core.runtime.arrays import Floats


def value_in_period(values: Sequence[float], period: int) -> float:
    if not values:
        return 0.0
    return values[period] if len(values) > 1 else values[0]


def per_period_table(lists: Sequence[Sequence[float]], period_count: int) -> Floats:
    """Return a [period, item] array with a column for each list."""
    table = np.zeros((period_count, len(lists)))
    for column, values in enumerate(lists):
        table[:, column] = list(values) or 0.0
    return table
