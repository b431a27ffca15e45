"""Packs thousands of numbers and small arrays into a few entries of a NumPy archive."""

import json
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from flexbay_core.runtime.arrays import Array

PREFIX = "packed."


def pack(values: Mapping[str, Any]) -> dict[str, Array]:
    """Return a table of contents, the bytes of all arrays, and an empty array of each of their types."""
    numbers = {}
    arrays = {}
    chunks = []
    types: dict[np.dtype[Any], int] = {}
    for key, value in values.items():
        if isinstance(value, np.ndarray):
            arrays[key] = types.setdefault(value.dtype, len(types)), value.shape
            chunks.append(value.tobytes())
        else:
            numbers[key] = value.item() if isinstance(value, np.generic) else value
    return {
        f"{PREFIX}contents": np.frombuffer(json.dumps([numbers, arrays]).encode(), np.uint8),
        f"{PREFIX}bytes": np.frombuffer(b"".join(chunks), np.uint8),
        **{f"{PREFIX}type.{number}": np.zeros(0, dtype) for dtype, number in types.items()},
    }


def unpack(archive: Mapping[str, Array]) -> dict[str, Array]:
    """Return the archive's entries, and those that `pack` has put into it. A number becomes an array."""
    entries = dict(archive)
    if f"{PREFIX}contents" not in entries:
        return entries
    numbers, arrays = json.loads(entries[f"{PREFIX}contents"].tobytes())
    entries |= {key: np.asarray(number) for key, number in numbers.items()}
    offset = 0
    for key, (type_number, shape) in arrays.items():
        dtype = entries[f"{PREFIX}type.{type_number}"].dtype
        size = math.prod(shape) * dtype.itemsize
        entries[key] = entries[f"{PREFIX}bytes"][offset : offset + size].copy().view(dtype).reshape(shape)
        offset += size
    return entries
