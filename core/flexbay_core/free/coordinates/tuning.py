"""The tuning constants of the coordinates engine.

Lengths and costs are in `Units`, unless they say otherwise.
"""

from typing import NamedTuple


class Conditions(NamedTuple):
    """One point of the cooling schedule."""

    temperature: float
    # What an overlap costs, by its area and by its depth.
    area_penalty: float
    depth_penalty: float
    # A department whose violations add up to more than this length gets a higher penalty weight.
    tolerated_violation: float


# The cooling schedule runs from hot and lenient to cold and strict.
HOT = Conditions(temperature=0.6, area_penalty=0.75, depth_penalty=0.1, tolerated_violation=6.0)
COLD = Conditions(temperature=0.004, area_penalty=80.0, depth_penalty=4.0, tolerated_violation=0.015)
# Beyond this many departments, their flows press them together harder, and they take longer to sort out.
USUAL_DEPARTMENT_COUNT = 30

# Operators

# How often each operator is drawn, in the order of their numbers in `operators`.
OPERATOR_ODDS = (
    20.0,  # SHIFT
    15.0,  # RESHAPE
    14.0,  # SWAP
    6.0,  # SWAP_NEIGHBOURS
    15.0,  # PLACE_BESIDE
    1.7,  # JUMP
    3.0,  # ALIGN
    7.0,  # UNDO_MOVE
    4.0,  # PUSH
)
# The iterations in a row for one department. They share the list of its neighbours.
BURST = 8
# Departments within this length of each other are neighbours.
NEIGHBOUR_REACH = 0.3
# The shortest step is this multiple of the temperature, within these limits.
SHORTEST_STEP_FACTOR = 0.15
SHORTEST_STEP_LIMITS = 1e-4, 0.1
# The longest step is this multiple of the temperature plus a base, up to a limit.
LONGEST_STEP_FACTOR = 12
LONGEST_STEP_BASE = 0.2
LONGEST_STEP_LIMIT = 1.5

# Penalties

# A *sweep* has this many bursts for each active department. After each, the penalty weights are revised.
BURSTS_PER_SWEEP = 6
# The share by which a penalty weight rises in a sweep. It falls half as fast.
PENALTY_WEIGHT_RATE = 0.055
MIN_PENALTY_WEIGHT = 0.25
MAX_PENALTY_WEIGHT = 1e7
MIN_MOVE_LIMIT_PENALTY = 0.01
# What a broken rule counts beyond its length, if only a move can repair it.
STANDING_MISS = 0.3
# What a broken budget for moves counts at least, in moves.
BASE_BUDGET_EXCESS = 0.3
# What a move costs at least, so that nothing moves for nothing.
NOMINAL_MOVE_COST = 1e-4

# Limits on the devices' working time

MAX_LOAD_LIMITS = 12
FIRST_LOAD_PENALTY = 3.0
LOAD_PENALTY_LIMITS = 0.3, 1e4
# Such a penalty rises this many times as fast as it falls.
LOAD_PENALTY_RISE = 2.0
# What an excess counts besides its size, and the largest one that is only the noise of 32-bit floats.
BASE_LOAD_EXCESS = 0.03
LOAD_NOISE = 1e-4

# If a matrix of all flows had more items than this, each department's flows are listed instead.
MAX_MATRIX_SIZE = 2_000_000
