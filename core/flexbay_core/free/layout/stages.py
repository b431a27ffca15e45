"""The problem as one cycle of the search sees it.

A *stage* is a run of periods that get the same rectangles. Its flows are added up, and each department needs
in it the most that it needs in any of these periods.
"""

import copy
import math
from typing import NamedTuple

import numpy as np

from flexbay_core.fleet.rates import flow_weights, weighted_pairs
from flexbay_core.geometry.rectangles import HEIGHT, WIDTH, Rects, X, Y, corners_of, sorted_sides
from flexbay_core.geometry.tolerances import SHAPE_TOLERANCE
from flexbay_core.model.data import DepartmentTable, FlowWeights, ProblemData, flow_periods, in_current_place
from flexbay_core.model.floor import NO_OBSTACLE
from flexbay_core.model.problem import Problem
from flexbay_core.model.shapes import current_shape_suffices
from flexbay_core.pricing.targets import Assignment
from flexbay_core.rules.records import allowed_zones
from flexbay_core.runtime.arrays import INFINITY, Array, Floats, Indices, Mask, Records, record

# A department in a stage.
NEED = record(
    may_stay=bool,  # on its current rectangle
    can_move=bool,  # A new rectangle at the start of the stage is a move, unless the department opens there.
    area=float,
    max_ratio=float,
    min_side=float,
    fixed_cost=float,  # of such a move
    distance_cost=float,
)
# Two nodes in a stage, whose distance has a cost.
PAIR = record(
    stage=int,
    first=int,
    second=int,
    weight=float,  # negative for a pair that should be far apart
    aisle_weight=float,  # the part of the weight that travels along aisles
)


class Units(NamedTuple):
    """What the search measures in, so that one set of tuning constants suits all plants."""

    length: float  # the side of a department's share of the floor
    cost: float  # of carrying a department's share of the flows, in all periods, over that length


def units_of(data: ProblemData, weights: FlowWeights | None = None) -> Units:
    """Without `weights`, the flows have their usual ones."""
    areas = data.spaces["area"]
    mean_count = np.count_nonzero(areas) / len(areas)
    # In a hall that is mostly empty, the departments' own size matters.
    length = math.sqrt(min(data.width * data.height / mean_count, 2 * areas[areas > 0].mean()))
    if weights is None:
        weights = flow_weights(data, data.device_costs["per_minute"], np.full(len(data.flows), 2 * length))
    handling_cost = np.abs(weighted_pairs(data, weights)["weight"]).sum() * length / mean_count
    move_cost = (data.spaces["move_fixed_cost"] + data.spaces["move_distance_cost"] * length).mean()
    return Units(length, float(max(handling_cost, move_cost / 4)) or 1.0)


def shortest_side(area: Floats, max_ratio: Floats, min_side: Floats) -> Floats:
    """Return the shortest side that a rectangle of this area may have."""
    return np.asarray(np.minimum(np.maximum(np.sqrt(area / max_ratio), min_side), np.sqrt(area)))


def shortest_needed_side(needs: Records) -> Floats:
    return shortest_side(needs["area"], needs["max_ratio"], needs["min_side"])


def stage_starts_for(data: ProblemData, by_period: Array) -> Indices:
    """Return the first period, and those in which anything in the array changes."""
    if data.single_layout:
        return np.zeros(1, np.int64)
    has_changed = (by_period[1:] != by_period[:-1]).any(axis=tuple(range(1, by_period.ndim)))
    return np.flatnonzero(np.append(True, has_changed))


class Stages:
    """`starts` are the stages' first periods. `held_areas` take the place of the needed ones."""

    # If it is set, the annealers keep the devices' working time within it.
    assignment: Assignment | None = None

    def __init__(
        self,
        problem: Problem,
        starts: Indices,
        weights: FlowWeights,
        units: Units,
        held_areas: DepartmentTable | None = None,
    ) -> None:
        data = problem.data
        self.problem = problem
        self.data = data
        self.starts = starts
        self.units = units
        self.department_count = data.department_count
        self.stage_of_period = np.searchsorted(starts, np.arange(len(data.periods)), side="right") - 1
        self.needs = self._needs(held_areas)  # NEED [stage, department]
        self.zones = allowed_zones(data.rules, data.department_count, data.width, data.height)
        self._set_weights(weights)

    @classmethod
    def single(cls, problem: Problem, weights: FlowWeights, units: Units) -> "Stages":
        """Return one stage for all periods."""
        return cls(problem, np.zeros(1, np.int64), weights, units)

    def min_sides(self) -> Floats:
        """Return [axis, department] for the first stage.

        These are the sides of a machine, or else the shortest side on both axes.
        """
        machine_sides = self.problem.machine_sides
        return np.where(machine_sides > 0, machine_sides, shortest_needed_side(self.needs[0]))

    def _set_weights(self, weights: FlowWeights) -> None:
        self.all_pairs = self._pairs(weights)  # PAIR
        # Without new aisles, the distance between two docks cannot change.
        self.pairs = self.all_pairs[self.all_pairs["first"] < self.department_count]

    def with_weights(self, weights: FlowWeights, units: Units) -> "Stages":
        stages = copy.copy(self)
        stages.units = units
        stages._set_weights(weights)
        return stages

    def for_problem(self, problem: Problem) -> "Stages":
        """Return the same stages for a problem that differs in its obstacles and aisles alone."""
        stages = copy.copy(self)
        stages.problem = problem
        stages.data = problem.data
        return stages

    def _needs(self, held_areas: DepartmentTable | None) -> Records:
        data = self.data
        starts = self.starts
        shapes = self.problem.shapes
        needs = np.zeros((len(starts), self.department_count), NEED)
        needs["max_ratio"] = np.minimum.reduceat(shapes.max_aspect_ratio, starts)
        needs["min_side"] = np.maximum.reduceat(shapes.min_side, starts)
        # If only a larger rectangle has the shortest side, a department holds room that it needs at other
        # times.
        area_for_side = np.minimum(needs["min_side"] ** 2, shapes.area.max(axis=0))
        areas = held_areas if held_areas is not None and held_areas.size else shapes.area
        needs["area"] = np.maximum(np.maximum.reduceat(areas, starts), area_for_side)
        needs["may_stay"] = np.minimum.reduceat(current_shape_suffices(data.current_layout, shapes), starts)
        needs["may_stay"] &= (self.problem.displaced_by == NO_OBSTACLE) | (needs["area"] == 0)
        is_present = np.vstack([data.current_layout[HEIGHT, : self.department_count], shapes.area]) > 0
        needs["can_move"] = is_present[starts] & is_present[starts + 1]
        needs["fixed_cost"] = data.spaces["move_fixed_cost"][starts]
        needs["distance_cost"] = data.spaces["move_distance_cost"][starts]
        return needs

    @property
    def _key_shape(self) -> tuple[int, int, int]:
        return len(self.starts), self.data.node_count, self.data.node_count

    def _keys(self, stages: Indices, first: Indices, second: Indices) -> Indices:
        ends = np.minimum(first, second), np.maximum(first, second)
        return np.asarray(np.ravel_multi_index((stages, *ends), self._key_shape))

    def pairs_of_flows(self) -> Indices:
        """Return each flow's position in `all_pairs`. All flows must have a weight."""
        flows = self.data.flows
        pairs = self.all_pairs
        keys = self._keys(self.stage_of_period[flow_periods(self.data)], flows["source"], flows["target"])
        return np.searchsorted(self._keys(pairs["stage"], pairs["first"], pairs["second"]), keys)

    def _pairs(self, weights: FlowWeights) -> Records:
        listed = weighted_pairs(self.data, weights)
        keys = self._keys(self.stage_of_period[listed["period"]], listed["first"], listed["second"])
        matters = listed["weight"] != 0
        distinct, merged_into = np.unique(keys[matters], return_inverse=True)
        pairs = np.zeros(len(distinct), PAIR)
        pairs["stage"], pairs["first"], pairs["second"] = np.unravel_index(distinct, self._key_shape)
        pairs["weight"] = np.bincount(merged_into, listed["weight"][matters], len(distinct))
        if self.problem.network:
            is_flow = np.arange(len(listed)) < len(weights)
            aisle_weights = np.where(is_flow, listed["weight"], 0.0)
            pairs["aisle_weight"] = np.bincount(merged_into, aisle_weights[matters], len(distinct))
        return pairs

    def to_stages(self, layout: Rects) -> Rects:
        """Return for each stage the largest rectangle that each department has in it."""
        rects = layout[self.starts]
        for period, stage in enumerate(self.stage_of_period):
            is_larger = layout[period, WIDTH:].prod(axis=0) > rects[stage, WIDTH:].prod(axis=0)
            rects[stage][:, is_larger] = layout[period][:, is_larger]
        return rects

    def to_periods(self, rects: Rects) -> Rects:
        """Return the layout that the stages' rectangles stand for."""
        layout = rects[self.stage_of_period]
        layout[:, WIDTH:, : self.department_count] *= self.problem.shapes.area[:, None] > 0
        return layout

    def reshaped(self, departments: Indices, rects: Rects, areas: Floats, shortest_sides: Floats) -> Rects:
        """Return the nearest rectangles in their zones that have exactly these areas, and allowed sides."""
        low, high = self.zones[..., departments]
        room = np.maximum(high - low, 1 / INFINITY)
        widths = np.sqrt(areas * (rects[WIDTH] + 1 / INFINITY) / (rects[HEIGHT] + 1 / INFINITY))
        widths = np.clip(widths, areas / room[Y], room[X])
        widths = np.clip(widths, shortest_sides, areas / shortest_sides)
        machine_sides = self.problem.machine_sides[:, departments]
        is_nearer_turned = np.abs(widths - machine_sides[1]) < np.abs(widths - machine_sides[0])
        is_turned = self.problem.may_turn[departments] & is_nearer_turned
        oriented_sides = np.where(is_turned, machine_sides[::-1], machine_sides)
        sides = np.where(machine_sides > 0, oriented_sides, [widths, areas / widths])
        return np.vstack([np.clip(rects[:WIDTH], low + sides / 2, high - sides / 2), sides])

    def meet_needs(self, rects: Rects) -> Mask:
        """Return which [stage, department] rectangles have the right size and shape, within their zones."""
        needs = self.needs
        problem = self.problem
        tolerance = self.data.move_tolerance
        departments = rects[..., : self.department_count]
        shorter, longer = sorted_sides(departments)
        low, high = corners_of(departments)
        is_valid = longer <= shorter * needs["max_ratio"] * (1 + SHAPE_TOLERANCE)
        is_valid &= shorter >= needs["min_side"] * (1 - SHAPE_TOLERANCE)
        is_valid &= shorter * longer >= needs["area"] * (1 - SHAPE_TOLERANCE)
        is_valid &= shorter * longer <= problem.shapes.area.max(axis=0) * (1 + SHAPE_TOLERANCE)
        is_valid &= (low >= self.zones[0] - tolerance).all(axis=1)
        is_valid &= (high <= self.zones[1] + tolerance).all(axis=1)
        machine_widths, machine_heights = problem.machine_sides
        is_upright = np.abs(departments[:, WIDTH] - machine_widths) <= tolerance
        is_turned = np.abs(departments[:, WIDTH] - machine_heights) <= tolerance
        is_valid &= (machine_widths == 0) | is_upright | (is_turned & problem.may_turn)
        is_valid |= needs["area"] == 0
        return np.where(in_current_place(self.data, rects), needs["may_stay"] > 0, is_valid)

    def fitted(self, rects: Rects) -> Rects:
        """Return the rectangles, with those reshaped that do not meet their needs."""
        stages, departments = np.nonzero(~self.meet_needs(rects))
        needs = self.needs[stages, departments]
        unfit = rects[stages, :, departments].T
        rects = rects.copy()
        reshaped = self.reshaped(departments, unfit, needs["area"], shortest_needed_side(needs))
        rects[stages, :, departments] = reshaped.T
        is_displaced = self.problem.displaced_by != NO_OBSTACLE
        if is_displaced.any():
            # One that must make room for an obstacle is shifted a little, so that it counts as moved.
            stages, departments = np.nonzero(in_current_place(self.data, rects) & is_displaced)
            inwards = np.where(rects[stages, X, departments] > self.data.width / 2, -1, 1)
            rects[stages, X, departments] += 10 * self.data.move_tolerance * inwards
        return rects
