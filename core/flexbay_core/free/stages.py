"""The problem as one cycle of the search sees it.

A *stage* is a run of periods that get the same rectangles. Its flows are added up, and each department needs
in it the most that it needs in any of them. A *stay* is a department on one rectangle, over a run of stages.
"""

import math
from typing import NamedTuple

import numpy as np

from flexbay_core.fleet.rates import flow_weights, weighed_pairs
from flexbay_core.free.legality import slack_of
from flexbay_core.model.plant import HEIGHT, INSIDE_ZONE, TOLERANCE, WIDTH, Plant, Rects, X, Y
from flexbay_core.model.problem import Problem
from flexbay_core.model.site import may_stand
from flexbay_core.pricing.violations import as_today
from flexbay_core.runtime.arrays import NEVER, Array, record

# `is_linked`: a change of its rectangle on entering the stage is a move, since it does not open there.
NEED = record("may_stand is_linked", "area ratio side fixed_cost distance_cost")
# A pair that should be far apart has a negative weight. `carried` is the part of it that goes along aisles.
PAIR = record("stage one two", "weight carried")


class Units(NamedTuple):
    """What the search measures in, so that one set of defaults suits all plants."""

    length: float  # the side of a department's share of the floor
    cost: float  # of carrying a department's share of the flows, in all periods, over that length


def units_of(problem: Problem) -> Units:
    plant, area = problem.plant, problem.plant.spaces["area"]
    count = np.count_nonzero(area) / len(area)
    # In a hall that is mostly empty, the departments' own size matters.
    length = math.sqrt(min(plant.width * plant.height / count, 2 * area[area > 0].mean()))
    weights = flow_weights(plant, plant.prices["per_minute"], np.full(len(plant.flows), 2 * length))
    weights = np.abs(weighed_pairs(plant, weights)["weight"])
    moving = (plant.spaces["move_fixed_cost"] + plant.spaces["move_distance_cost"] * length).mean()
    return Units(length, float(max(weights.sum() * length / count, moving / 4)) or 1.0)


def zones_of(plant: Plant) -> Array:
    """Return [(low, high), axis, department]: the part of the floor that its zones leave each one."""
    zones = np.zeros((2, 2, plant.spaces.shape[1]))
    zones[1] = [[plant.width], [plant.height]]
    for rule in plant.rules[plant.rules["kind"] == INSIDE_ZONE]:
        low, own = np.array([rule["x"], rule["y"]]), zones[..., rule["department"]]
        own[:] = np.maximum(own[0], low), np.minimum(own[1], low + np.array([rule["width"], rule["height"]]))
    return zones


def narrowest(area: Array, ratio: Array, side: Array) -> Array:
    """Return the least side of a rectangle of this area."""
    return np.asarray(np.minimum(np.maximum(np.sqrt(area / ratio), side), np.sqrt(area)))


class Stages:
    """`starts` are the stages' first periods, and `weights` what each flow costs per unit of length."""

    def __init__(self, problem: Problem, starts: Array, weights: Array, units: Units) -> None:
        plant = self.plant = problem.plant
        self.problem, self.hall, self.starts, self.units = problem, problem.hall, starts, units
        self.count = len(problem.departments)
        self.of_period = np.searchsorted(starts, np.arange(len(plant.periods)), side="right") - 1
        self.needs, self.zones = self._needs(), zones_of(plant)
        self.pairs = self._pairs(weights)

    def _needs(self) -> Array:
        problem, plant, starts = self.problem, self.plant, self.starts
        area, ratio, side = plant.spaces["area"], problem.max_aspect_ratio, problem.min_side
        needs = np.zeros((len(starts), self.count), NEED)
        needs["ratio"], needs["side"] = np.minimum.reduceat(ratio, starts), np.maximum.reduceat(side, starts)
        # If only a larger rectangle has the least side, a department holds room it needs at other times.
        needs["area"] = np.maximum(
            np.maximum.reduceat(area, starts), np.minimum(needs["side"] ** 2, area.max(axis=0))
        )
        needs["may_stand"] = np.minimum.reduceat(may_stand(plant.today, area, ratio, side), starts)
        needs["may_stand"] &= (self.hall.evictor < 0) | (needs["area"] == 0)
        is_present = np.vstack([plant.today[HEIGHT, : self.count], area]) > 0
        needs["is_linked"] = is_present[starts] & is_present[starts + 1]
        for name in ("fixed", "distance"):
            needs[f"{name}_cost"] = plant.spaces[f"move_{name}_cost"][starts]
        return needs

    def _pairs(self, weights: Array) -> Array:
        given, nodes = weighed_pairs(self.plant, weights), self.plant.today.shape[1]
        one, two = np.minimum(given["one"], given["two"]), np.maximum(given["one"], given["two"])
        keys = (self.of_period[given["period"]] * nodes + one) * nodes + two
        counts = (one < self.count) & (given["weight"] != 0)
        distinct, merged = np.unique(keys[counts], return_inverse=True)
        pairs = np.zeros(len(distinct), PAIR)
        pairs["stage"], pairs["one"], pairs["two"] = np.unravel_index(
            distinct, (len(self.starts), nodes, nodes)
        )
        pairs["weight"] = np.bincount(merged, given["weight"][counts], len(distinct))
        if self.hall.network:
            given["weight"][len(weights) :] = 0
            pairs["carried"] = np.bincount(merged, given["weight"][counts], len(distinct))
        return pairs

    def gather(self, layout: Rects) -> Rects:
        """Return for each stage the largest rectangle that each department has in it."""
        rects = layout[self.starts]
        for period, stage in enumerate(self.of_period):
            is_larger = layout[period, WIDTH:].prod(axis=0) > rects[stage, WIDTH:].prod(axis=0)
            rects[stage][:, is_larger] = layout[period][:, is_larger]
        return rects

    def spread(self, rects: Rects) -> Rects:
        """Return the layout that the stages' rectangles stand for."""
        layout = rects[self.of_period]
        layout[:, WIDTH:, : self.count] *= self.plant.spaces["area"][:, None] > 0
        return layout

    def shaped(self, departments: Array, boxes: Rects, area: Array, least: Array) -> Rects:
        """Return the boxes that come nearest with exactly this area and least side, inside their zones."""
        low, high = self.zones[..., departments]
        sides, room = self.hall.sides[:, departments], np.maximum(high - low, 1 / NEVER)
        width = np.sqrt(area * (boxes[WIDTH] + 1 / NEVER) / (boxes[HEIGHT] + 1 / NEVER))
        width = np.clip(np.clip(width, area / room[Y], room[X]), least, area / least)
        is_turned = self.hall.may_turn[departments] & (np.abs(width - sides[1]) < np.abs(width - sides[0]))
        size = np.where(sides > 0, np.where(is_turned, sides[::-1], sides), [width, area / width])
        return np.vstack([np.clip(boxes[:WIDTH], low + size / 2, high - size / 2), size])

    def suits(self, rects: Rects) -> Array:
        """Return which [stage, department] rectangles have the right size and shape, within their zones."""
        needs, (short, long) = self.needs, np.sort(rects[:, WIDTH:, : self.count], axis=1).transpose(1, 0, 2)
        is_shaped = (long <= short * needs["ratio"] * (1 + TOLERANCE)) & (
            short >= needs["side"] * (1 - TOLERANCE)
        )
        is_shaped &= short * long >= needs["area"] * (1 - TOLERANCE)
        is_shaped &= short * long <= self.plant.spaces["area"].max(axis=0) * (1 + TOLERANCE)
        own, slack, sides = rects[..., : self.count], slack_of(self.plant), self.hall.sides
        is_shaped &= (own[:, :WIDTH] - own[:, WIDTH:] / 2 >= self.zones[0] - slack).all(axis=1)
        is_shaped &= (own[:, :WIDTH] + own[:, WIDTH:] / 2 <= self.zones[1] + slack).all(axis=1)
        is_upright, is_turned = (np.abs(own[:, WIDTH] - side) <= slack for side in sides)
        is_shaped &= (sides[0] == 0) | is_upright | (is_turned & self.hall.may_turn)
        return np.where(as_today(self.plant, rects), needs["may_stand"] > 0, is_shaped | (needs["area"] == 0))

    def fitted(self, rects: Rects) -> Rects:
        """Return the rectangles, with those reshaped that will not do."""
        stage, department = np.nonzero(~self.suits(rects))
        needs, rects = self.needs[stage, department], rects.copy()
        least = narrowest(needs["area"], needs["ratio"], needs["side"])
        rects[stage, :, department] = self.shaped(
            department, rects[stage, :, department].T, needs["area"], least
        ).T
        if (self.hall.evictor >= 0).any():
            # One that must give way is shifted a little, so that it is no longer taken as given.
            stage, department = np.nonzero(as_today(self.plant, rects) & (self.hall.evictor >= 0))
            rects[stage, X, department] += (
                10
                * slack_of(self.plant)
                * np.where(rects[stage, X, department] > self.plant.width / 2, -1, 1)
            )
        return rects
