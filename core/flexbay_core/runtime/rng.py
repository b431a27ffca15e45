"""A random generator (SplitMix64) whose whole state is one number in an array."""

import numpy as np

from flexbay_core.runtime.arrays import Array
from flexbay_core.runtime.jit import inline


@inline
def _next(state: Array) -> np.uint64:
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    bits: np.uint64 = state[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inline
def random_bits(state: Array) -> int:
    """Return 63 random bits."""
    return int(np.int64(_next(state) >> np.uint64(1)))


@inline
def below(state: Array, bound: int) -> int:
    """Return a whole number in [0, bound)."""
    return int(np.int64(((_next(state) >> np.uint64(32)) * np.uint64(bound)) >> np.uint64(32)))


@inline
def uniform(state: Array) -> float:
    """Return a number in (0, 1]."""
    return (float(np.int64(_next(state) >> np.uint64(11))) + 1) * 2.0**-53
