"""The general kinds of array. A package that gives an array a meaning also gives it a name.

A comment such as `[period, department]` lists an array's axes.
"""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Floats: TypeAlias = Array
Integers: TypeAlias = Array
# Positions in another array or list, such as the numbers of some departments.
Indices: TypeAlias = Array
# True or false for each item.
Mask: TypeAlias = Array
# An array of a `record` type. A comment names that type.
Records: TypeAlias = Array
# One item of such an array. A kernel reads its fields as attributes, and Python reads them by name.
Record: TypeAlias = Any

# Stands for infinity, because the kernels' fast arithmetic must not meet the real one.
INFINITY = 1e100


def record(**fields: type) -> np.dtype[Any]:
    """Return a record type. Each field is an `int`, a `bool` or a `float`, and takes 64 bits."""
    return np.dtype([(name, "f8" if kind is float else "i8") for name, kind in fields.items()])


def empty_array() -> Array:
    return np.zeros(0)
