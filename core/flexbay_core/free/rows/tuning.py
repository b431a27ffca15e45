"""The tuning constants of the rows engine.

Lengths are in mean lengths of a member. Costs are those of a mean member's flows over that length.
"""

# From hot to cold.
TEMPERATURES = 8.0, 0.004

# How often each operator is drawn, in the order of their numbers in `operators`.
OPERATOR_ODDS = (
    24.0,  # INSERT
    12.0,  # SWAP
    4.0,  # REVERSE
    44.0,  # TRADE
    6.0,  # TRADE_ENDS
    10.0,  # SLIDE
)
# An operator draws how many places it looks ahead, and how long a run is, from these.
REACHES = (1, 1, 1, 1, 1, 1, 2, 2, 2, 3, 3, 4, 5, 7, 11, 24)
RUN_LENGTHS = (1, 1, 1, 1, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 4, 6)
# The range of a random slide.
SLIDE_LENGTHS = 0.01, 1.0

# A department stands on a line if its edge is within this share of `Units.length`.
LINE_TOLERANCE = 0.02
# The fewest members that are worth a cycle.
MIN_MEMBERS = 3
# The engine takes part if the rows along the aisles could cover this share of the open floor.
MIN_ROW_SHARE = 0.6
