"""A *segment* is one department on one rectangle, over a run of stages."""

import numpy as np

from flexbay_core.free.layout.stages import Stages, shortest_side
from flexbay_core.geometry.rectangles import HEIGHT, Rects
from flexbay_core.model.data import after_current_layout
from flexbay_core.runtime.arrays import INFINITY, Floats, Indices, Mask


class Segments:
    """The current rectangles, the docks and the obstacles count as segments too, but they cannot change."""

    def __init__(self, stages: Stages, stage_rects: Rects) -> None:
        self.stages = stages
        data = stages.data
        obstacles = stages.problem.obstacles
        layers = after_current_layout(data, stage_rects)
        is_first = np.ones((len(layers), data.node_count), bool)
        is_first[1:] = (layers[1:] != layers[:-1]).any(axis=1)
        # [the current layout and then each stage, node]: the segment.
        self.numbers: Indices = np.cumsum(is_first.T).reshape(is_first.T.shape).T - 1
        # All else has one item for each segment. The obstacles come last, and have no node.
        self.nodes, first_layers = np.nonzero(is_first.T)
        node_rects = layers[first_layers, :, self.nodes].T
        self.first_obstacle = len(self.nodes)
        self.rects: Rects = np.hstack([node_rects, obstacles])
        is_node_present = node_rects[HEIGHT] > 0
        has_moved = (node_rects != data.current_layout[:, self.nodes]).any(axis=0)
        self.is_present: Mask = np.append(is_node_present, np.ones(obstacles.shape[1], bool))
        self.can_change: Mask = np.append(is_node_present & has_moved, np.zeros(obstacles.shape[1], bool))
        self.areas = self._strictest("area", np.maximum, 0.0)
        max_ratios = self._strictest("max_ratio", np.minimum, INFINITY)
        self.shortest_sides = shortest_side(
            self.areas, max_ratios, self._strictest("min_side", np.maximum, 0.0)
        )

    def _strictest(self, need: str, choose: np.ufunc, default: float) -> Floats:
        """Return the strictest value of a need among each segment's stages."""
        values = np.full(len(self.is_present), default)
        choose.at(values, self.numbers[1:, : self.stages.department_count], self.stages.needs[need])
        return values

    def reshape(self, chosen: Indices) -> None:
        """Give these segments exactly the area that they need."""
        self.rects[:, chosen] = self.stages.reshaped(
            self.nodes[chosen], self.rects[:, chosen], self.areas[chosen], self.shortest_sides[chosen]
        )

    def stage_rects(self) -> Rects:
        return np.ascontiguousarray(self.rects[:, self.numbers[1:]].transpose(1, 0, 2))
