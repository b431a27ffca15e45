"""One attempt at a layout, for a single stage on a floor without clearance."""

import numpy as np

from flexbay_core.free.guillotine.kernel import place_pieces
from flexbay_core.free.guillotine.workspace import new_workspace
from flexbay_core.free.layout.stages import Stages
from flexbay_core.geometry.rectangles import Corners, Rects, X


def pack_by_guillotine(stages: Stages, pins: Corners, random: np.random.Generator) -> Rects | None:
    """Return the stage's rects, or None if the attempt fails. They may still break rules."""
    problem = stages.problem
    departments = random.permutation(np.flatnonzero(~problem.is_fixed & (stages.needs["area"][0] > 0)))
    # Machines are tried first, because the others can still fill what these leave.
    departments = departments[np.argsort(problem.machine_sides[X, departments] == 0, kind="stable")]
    work = new_workspace(stages, departments, pins, random)
    if not place_pieces(work):
        return None
    rects = stages.data.current_layout.copy()
    pieces = work.pieces
    scaled = np.array([pieces["x"], pieces["y"], pieces["width"], pieces["height"]])
    rects[:, departments] = scaled * stages.data.longer_side
    return stages.fitted(rects[None])
