"""The tuning constants of the annealing with doors. Lengths and costs are in `Units`."""

from flexbay_core.free.coordinates.tuning import Conditions

# The cooling schedule runs from hot and lenient to cold and strict.
HOT = Conditions(temperature=0.6, area_penalty=1.5, depth_penalty=1.5, tolerated_violation=2.0)
COLD = Conditions(temperature=0.003, area_penalty=40.0, depth_penalty=30.0, tolerated_violation=0.01)
# Only improvements are accepted, and no violation.
FROZEN = Conditions(temperature=1e-12, area_penalty=1e5, depth_penalty=1e5, tolerated_violation=1.0)
# A door that is missed by some length counts with a detour of this many times that length, hot and cold.
DETOUR_FACTORS = 3.0, 40.0
# A door counts while that detour is at most this long.
LONGEST_DETOUR = 1.5
# The most doors of a node that count.
MAX_DOORS = 4

# Operators

# How often each operator is drawn, in the order of their numbers in `operators`.
OPERATOR_ODDS = (
    10.0,  # SLIDE
    10.0,  # RESHAPE
    5.0,  # CLOSE_UP
    6.0,  # JUMP
    6.0,  # PLACE_BESIDE
    3.0,  # PLACE_OPPOSITE
    18.0,  # SWAP
    10.0,  # INSERT
    12.0,  # SWAP_AND_PUSH
    10.0,  # SLIDE_AND_PUSH
    3.0,  # CHANGE_DOOR
    12.0,  # UNDO_MOVE
)
# The same for `aisle_operators`.
AISLE_OPERATOR_ODDS = (
    30.0,  # SHIFT
    8.0,  # LAY_FLUSH
    4.0,  # FLIP_SIDES
    4.0,  # REVERSE
    5.0,  # DISSOLVE
    20.0,  # OPEN
    10.0,  # OPEN_IN_PLACE
    8.0,  # REJOIN
    6.0,  # CONNECT
    5.0,  # MOVE_DOCK
)
# An operator on aisles prices all nodes anew. So its share of the iterations is this, divided by their
# number.
AISLE_OPERATOR_EFFORT = 1.5
MAX_AISLE_OPERATOR_SHARE = 0.12
# Building a network takes as long as pricing one node for each of this many cubed links.
LINKS_CUBED_PER_NODE = 300
# Departments within this length of each other are neighbours.
NEIGHBOUR_REACH = 0.4
# A department follows its neighbour in a row if the gap between them is at most this.
ROW_GAP = 0.15
# The most departments of a row that are pushed.
MAX_ROW = 64
# A trial's flows are priced only if they could make up for its other costs. A department's flows are taken to
# gain at most its shift and this length, and an operator on aisles this cost besides.
DOOR_GAIN = 0.3
NETWORK_GAIN = 3.0

# Aisles

# What an aisle, and a unit of its length, cost at least. Of equal plans, the plainer one wins.
NOMINAL_AISLE_COST = 1e-3
# A new aisle is at least this many of its widths long, so that its axis is plain.
LEAST_LENGTH = 1.001
# Parallel aisles whose ends are less than JOG_GAP widths apart are in line, or LEAST_OFFSET widths out of
# line.
JOG_GAP = 1.5
LEAST_OFFSET = 0.5
# What a jog costs, and a part of the network that is not connected.
DEFECT_COST = 1e3
# The room for links that each new aisle gets.
LINKS_PER_NEW_AISLE = 4

# Penalties

# A *sweep* has this many iterations for each active department. After each, the penalty weights are revised.
SWEEP_ITERATIONS = 48
PENALTY_WEIGHT_RATE = 0.055
MIN_PENALTY_WEIGHT = 0.25
MIN_DOCK_WEIGHT = 2.0
