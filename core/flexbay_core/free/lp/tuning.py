"""The tuning constants of the LP. Lengths and costs are in `Units`."""

# How far an edge may go in one LP.
REACH = 0.3
# The first tangents to each area's curve, as logarithms of a change in width.
FIRST_TANGENTS = (0, -0.02, 0.02, -0.07, 0.07, -0.18, 0.18)
# Later tangents lie around the last answer, at these multiples of the root of its shortfall in area.
LATER_TANGENTS = (0, -0.4, 0.4)
# The most rounds of new tangents, and the share by which an area may then fall short.
MAX_ROUNDS = 20
AREA_ACCURACY = 1e-7
# What a unit of length costs where moving is free, so that a department keeps near its last place.
NOMINAL_DISTANCE_COST = 1e-5
MAX_SIMPLEX_ITERATIONS = 20_000
# What it costs if the heaviest flow of a type is a unit of length too long for its target.
OVERLOAD_COST = 1e5
