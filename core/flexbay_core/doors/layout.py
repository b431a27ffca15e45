"""A layout with doors as one array: the rects of the nodes, followed by those of the new aisles.

The aisles are the same in every period. All layouts of a search have room for the most that may be laid.
"""

import numpy as np

from flexbay_core.geometry.rectangles import HEIGHT, Rects
from flexbay_core.model.problem import Problem
from flexbay_core.search.state import LayoutArray


def layout_of(problem: Problem, rects: Rects, aisles: Rects) -> LayoutArray:
    slots = np.zeros((len(rects), 4, max(problem.hall.max_new_aisles, aisles.shape[1])))
    slots[..., : aisles.shape[1]] = aisles
    return np.concatenate([rects, slots], axis=2)


def rects_in(problem: Problem, layout: LayoutArray) -> Rects:
    return np.ascontiguousarray(layout[..., : problem.data.node_count])


def aisles_in(problem: Problem, layout: LayoutArray) -> Rects:
    slots = layout[0, :, problem.data.node_count :]
    return np.asarray(slots[:, slots[HEIGHT] > 0])


def with_its_aisles(problem: Problem, layout: LayoutArray) -> tuple[Problem, Rects]:
    """Return the problem in which the layout's aisles are laid, and the layout's rects."""
    return problem.with_new_aisles(aisles_in(problem, layout)), rects_in(problem, layout)
