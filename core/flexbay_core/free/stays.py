"""The stays of a layout's stages, numbered."""

import numpy as np

from flexbay_core.free.stages import Stages, narrowest
from flexbay_core.model.plant import HEIGHT, Rects
from flexbay_core.runtime.arrays import NEVER, Array


class Stays:
    """Today's rectangles, the docks and the obstacles count as stays too, which cannot be changed."""

    def __init__(self, stages: Stages, rects: Rects) -> None:
        self.stages, plant, count = stages, stages.plant, stages.count
        rows = np.concatenate([plant.today[None], rects])
        begins = np.ones((len(rows), rows.shape[2]), bool)
        begins[1:] = (rows[1:] != rows[:-1]).any(axis=1)
        # [today and then each stage, node]
        self.number = np.cumsum(begins.T).reshape(begins.T.shape).T - 1
        self.node, row = np.nonzero(begins.T)
        own = rows[row, :, self.node].T
        self.first_obstacle = len(row)
        self.boxes = np.hstack([own, stages.hall.obstacles])
        self.is_present = np.append(own[HEIGHT] > 0, np.ones(stages.hall.obstacles.shape[1], bool))
        self.can_change = np.zeros_like(self.is_present)
        self.can_change[: len(row)] = (own[HEIGHT] > 0) & (own != plant.today[:, self.node]).any(axis=0)

        def over_stay(values: Array, pick: np.ufunc, start: float) -> Array:
            picked = np.full(len(self.is_present), start)
            pick.at(picked, self.number[1:, :count], values)
            return picked

        needs = stages.needs
        self.area = over_stay(needs["area"], np.maximum, 0.0)
        ratio, side = over_stay(needs["ratio"], np.minimum, NEVER), over_stay(needs["side"], np.maximum, 0.0)
        self.least = narrowest(self.area, ratio, side)

    def shape(self, chosen: Array) -> None:
        """Give these stays exactly the area that they need."""
        boxes = self.boxes[:, chosen]
        self.boxes[:, chosen] = self.stages.shaped(
            self.node[chosen], boxes, self.area[chosen], self.least[chosen]
        )

    def rects(self) -> Rects:
        return np.ascontiguousarray(self.boxes[:, self.number[1:]].transpose(1, 0, 2))
