"""How exact a layout must be. docs/model.md states the same figures for users."""

# A shape, or the floor, may exceed its limit by this share.
SHAPE_TOLERANCE = 1e-7
# A current rectangle may fall short of its department's area by this share, because it was measured.
AREA_TOLERANCE = 1e-3

# The following are shares of the floor's longer side.

# A rectangle has moved if an edge or a side differs by more than this.
MOVE_TOLERANCE = 1e-6
# Drawings are rounded, so a current rectangle may be off by this much.
DRAWING_TOLERANCE = 1e-4
# Two rectangles with a shorter common border only meet at a corner.
MIN_BORDER = 1e-4
