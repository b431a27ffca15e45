"""Per-period lists: one value for all periods, or one for each."""

from collections.abc import Sequence

import numpy as np

from flexbay_core.runtime.arrays import Array


def in_period(values: Sequence[float], period: int) -> float:
    """Read a per-period list."""
    return values[period if len(values) > 1 else 0] if values else 0.0


def table_of(lists: Sequence[Sequence[float]], periods: int) -> Array:
    """Spread per-period lists into the columns of a [period, item] array."""
    table = np.zeros((periods, len(lists)))
    for column, values in enumerate(lists):
        table[:, column] = list(values) or 0.0
    return table
