"""The arrays that kernels work on."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]

# Stands for infinity, which the kernels' fast arithmetic may not hold.
NEVER = 1e100


def record(integers: str = "", floats: str = "") -> np.dtype[Any]:
    """Return a record type with the named 64-bit fields."""
    return np.dtype([(name, "i8") for name in integers.split()] + [(name, "f8") for name in floats.split()])


def nothing() -> Array:
    return np.zeros(0)
