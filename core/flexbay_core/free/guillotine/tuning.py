"""The tuning constants of the guillotine packing."""

# Many short attempts succeed sooner than a long one, which never revises its first cuts.
MAX_TRIED_CHOICES = 500_000
# In this share of the rooms with pins, it first tries to cut along one. In the others, it places a piece.
CUT_FIRST_SHARE = 0.8
# An attempt may waste this share of the spare floor at once, and the rest as it places the departments.
EARLY_WASTE_SHARE = 0.05, 0.5
# Lengths are equal if they differ by less than this share of the floor's longer side. The same goes for
# areas, with its square.
TOLERANCE = 1e-9
