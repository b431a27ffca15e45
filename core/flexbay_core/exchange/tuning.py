"""The tuning constants of the exchange engine.

Its unit of cost is what it costs to carry a department's share of all flows over the length of its side.
"""

# From hot to cold.
TEMPERATURES = 0.6, 0.02
# From this fraction of a cycle on, nearly only improvements are accepted.
QUENCH_FRACTION = 0.97
# Meanwhile, the temperature is the cycle's last one divided by these numbers, at first and in the end.
QUENCH_DIVISORS = 3, 100
# The range from which a cycle draws its iterations for each pair of departments.
CYCLE_ITERATIONS = 100, 1500
# The iterations at one temperature.
SWEEP = 1024
# The range of the start fraction in a cycle that does not start hot.
START_FRACTION = 0.1, 0.6
# A cycle starts hot with this probability, less the share of the search that is done.
HOT_START_SHARE = 0.7
# What a move costs at least, so that nothing moves for nothing.
NOMINAL_MOVE_COST = 1e-4
# The engine is used only if this share of the departments has a twin, and its matrix has at most this size.
MIN_TWIN_SHARE = 0.5
MAX_MATRIX_SIZE = 2_000_000
