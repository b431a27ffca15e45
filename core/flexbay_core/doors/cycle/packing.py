"""Packs the departments along a random spine with ribs. It ignores costs, and all rules but zones."""

import dataclasses
import functools
import itertools

import numpy as np

from flexbay_core.distance.doors import Hall, door_widths
from flexbay_core.doors.cycle import tuning
from flexbay_core.doors.cycle.starts import rough_layout
from flexbay_core.doors.layout import aisles_in, layout_of, rects_in
from flexbay_core.free.construct.packing import pack, rects_within
from flexbay_core.free.layout.stages import Stages, units_of
from flexbay_core.geometry.gaps import axis_gaps
from flexbay_core.geometry.rectangles import WIDTH, Corners, Rects
from flexbay_core.model.data import in_current_place
from flexbay_core.model.problem import Problem
from flexbay_core.runtime.arrays import INFINITY, Floats
from flexbay_core.runtime.rng import log_uniform
from flexbay_core.search.state import LayoutArray

# The points that draw a rectangle into each corner of a place.
FAR_CORNERS = np.array(list(itertools.product((-INFINITY, INFINITY), repeat=2)))[..., None]


def packed_along_aisles(problem: Problem, random: np.random.Generator) -> LayoutArray:
    """Return one layout for all periods, which may be infeasible. What can keep its current place does."""
    data = problem.data
    rough = rough_layout(problem, random.uniform(*tuning.PACKING_AISLE_LENGTH_SHARE), random)
    new_aisles = aisles_in(problem, rough)
    blocked = dataclasses.replace(problem, obstacles=np.hstack([problem.obstacles, new_aisles]))
    stages = Stages.single(blocked, np.zeros(len(data.flows)), units_of(data))
    targets = stages.fitted(stages.to_stages(rects_in(problem, rough)))
    aisles = np.hstack([problem.hall.given_aisles, new_aisles])
    sigma = log_uniform(random, *tuning.PACKING_NOISE_SIGMA)
    rule = functools.partial(_place_with_door, problem.hall, aisles, random, sigma)
    rects = pack(stages, targets, ~in_current_place(data, targets), rule)
    return layout_of(problem, stages.to_periods(rects), new_aisles)


def _place_with_door(
    hall: Hall,
    aisles: Rects,
    random: np.random.Generator,
    sigma: float,
    places: Corners,
    width_ranges: Floats,
    area: float,
    target: Rects,
) -> Rects:
    """Go into a corner that gives a door. Prefer to span the place, and to take little of the aisles."""
    options = list(itertools.product(width_ranges, FAR_CORNERS))
    candidates = np.hstack([rects_within(places, widths, area, corner) for widths, corner in options])
    smaller_gaps, larger_gaps = np.sort(axis_gaps(aisles[:, :, None], candidates[:, None]), axis=0)
    borders = -smaller_gaps * (larger_gaps <= hall.tolerance)
    has_door = (borders >= door_widths(hall, aisles, candidates) - hall.tolerance).any(axis=0)
    if not has_door.any():
        return target
    spare_sides = np.tile(places[1] - places[0], len(options)) - candidates[WIDTH:]
    waste = (spare_sides.min(axis=0) + borders.sum(axis=0)) * random.lognormal(0, sigma, len(has_door))
    return np.asarray(candidates[:, np.where(has_door, waste, INFINITY).argmin()])
