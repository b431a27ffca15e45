"""The tuning constants of the LP with doors. Lengths and costs are in `Units`."""

# In one LP, a department's width changes by at most this factor, as a logarithm.
WIDTH_RANGE = 0.16
# The share by which an area may be too large.
AREA_EXCESS = 1e-6
# What a half side costs, so that no area grows for nothing.
NOMINAL_SIDE_COST = 1e-4
# An optional door that stays missed by some length costs like a detour of this many times that length.
DETOUR_FACTOR = 8.0
