"""Finds the rows of a layout.

A *band* is a straight strip that departments stand along: an aisle, or the seam between two rows. A *row* is
a free stretch on one side of it. The *members* are the departments in these rows.
"""

from typing import NamedTuple

import numpy as np

from flexbay_core.free.layout.stages import Units
from flexbay_core.free.rows import tuning
from flexbay_core.geometry.rectangles import HEIGHT, WIDTH, Corners, Rects, X, Y, corners_of, sorted_sides
from flexbay_core.model.data import in_current_place
from flexbay_core.model.problem import Problem
from flexbay_core.rules.registry import rules_that
from flexbay_core.runtime.arrays import INFINITY, Floats, Indices, Mask, Records, record

# A row runs from `start` to `end`. It reaches from `level` on the other axis by `depth` to its `side`, which
# is -1 or 1. Its ends include half the clearance, as the members' lengths do.
ROW = record(side=int, level=float, depth=float, start=float, end=float)


class Rows(NamedTuple):
    axis: int  # along which the rows run
    rows: Records  # ROW
    members: Indices
    row_of_member: Indices


def rows_prior(problem: Problem) -> float:
    """Return how well rows should suit the problem, from 0 (not at all) to 1.

    That depends on the share of the open floor which the rows along one band could cover.
    """
    data = problem.data
    is_machine = problem.machine_sides[0] > 0
    depths = np.where(is_machine, problem.machine_sides.min(axis=0), np.sqrt(problem.shapes.area.max(axis=0)))
    lengths = sorted_sides(data.aisles)[1] if data.aisles.size else np.array([data.longer_side])
    shares = 2 * lengths * (depths.mean() + data.spacing) / max(problem.open_area, 1 / INFINITY)
    if shares.sum() < tuning.MIN_ROW_SHARE or is_machine.mean() < 0.5:
        return 0.0
    return float(min(shares.max(), 1.0) ** 2)


def draw_band(problem: Problem, layout: Rects, random: np.random.Generator) -> Corners:
    """Draw one of the aisles. In a hall without any, draw the line along a department's edge."""
    data = problem.data
    if data.aisles.size:
        lengths = sorted_sides(data.aisles)[1]
        return np.asarray(
            corners_of(data.aisles)[..., random.choice(len(lengths), p=lengths / lengths.sum())]
        )
    across = Y if data.width >= data.height else X
    low, high = corners_of(layout[0])[:, across, random.integers(data.department_count)]
    band = np.array([[0.0, 0.0], [data.width, data.height]])
    band[:, across] = (high, high + data.spacing) if random.random() < 0.5 else (low - data.spacing, low)
    return band


def rows_along(problem: Problem, layout: Rects, band: Corners, units: Units) -> Rows:
    """Return the rows along a band, given the rects of all periods or of all stages."""
    axis = int(np.argmax(band[1] - band[0]))
    tolerance = tuning.LINE_TOLERANCE * units.length
    departments = layout[0, :, : problem.data.department_count]
    low, high = corners_of(departments)
    is_before = np.abs(high[1 - axis] - band[0, 1 - axis]) <= tolerance
    is_behind = np.abs(low[1 - axis] - band[1, 1 - axis]) <= tolerance
    sides = np.where(is_behind, 1, -1)
    is_member = (is_before | is_behind) & _may_stand_in_rows(problem, layout)
    # One that stands in no row is in the way of the others, and so the rows change.
    while is_member.any():
        depths = np.where(is_member, departments[WIDTH + 1 - axis], 0.0)
        blocks = _blocks(problem, layout, is_member)
        rows = np.concatenate(
            [_rows_on_side(problem, band, blocks, side, depths, sides == side) for side in (-1, 1)]
        )
        holds = (rows["side"][:, None] == sides) & is_member
        holds &= rows["start"][:, None] <= low[axis] + tolerance
        holds &= rows["end"][:, None] >= high[axis] - tolerance
        if (holds.any(axis=0) == is_member).all():
            return Rows(axis, rows, np.flatnonzero(is_member), holds.argmax(axis=0)[is_member])
        is_member = holds.any(axis=0)
    nobody = np.zeros(0, np.int64)
    return Rows(axis, np.zeros(0, ROW), nobody, nobody)


def _may_stand_in_rows(problem: Problem, layout: Rects) -> Mask:
    """A member has one rectangle in all periods, which is not its current one, and no rule but on aisles."""
    data = problem.data
    departments = layout[..., : data.department_count]
    is_free = (departments == departments[0]).all(axis=(0, 1)) & (departments[0, HEIGHT] > 0)
    is_free &= ~in_current_place(data, layout[:1])[0]
    rules = data.rules[rules_that(data.rules, lambda definition: not definition.needs_aisles)]
    is_free[rules["department"]] = False
    is_free[rules["other"]] = False
    return np.asarray(is_free)


def _blocks(problem: Problem, layout: Rects, is_member: Mask) -> Corners:
    """Return what the members must keep off: the obstacles, and the others with their clearance."""
    others = np.hstack(list(layout[..., np.flatnonzero(~is_member)]))
    others = others[:, others[HEIGHT] > 0]
    others[WIDTH:] += 2 * problem.data.spacing
    return corners_of(np.hstack([others, problem.obstacles]))


def _rows_on_side(
    problem: Problem, band: Corners, blocks: Corners, side: int, depths: Floats, is_on_side: Mask
) -> Records:
    """A row is as deep as its present members need, and as deep as the others need if there is room."""
    data = problem.data
    axis = int(np.argmax(band[1] - band[0]))
    tolerance = data.move_tolerance
    level = band[int(side > 0), 1 - axis]
    near, far = np.sort(side * (blocks[:, 1 - axis] - level), axis=0)
    to_wall = (data.width, data.height)[1 - axis] - level if side > 0 else level
    needed_depth = depths[is_on_side].max(initial=depths[depths > 0].min())
    is_in_the_way = (far > tolerance) & (near < needed_depth - tolerance)
    block_starts, block_ends = blocks[:, axis, is_in_the_way]
    order = np.argsort(block_starts)
    starts = np.maximum.accumulate(np.append(band[0, axis], block_ends[order]))
    ends = np.minimum(np.append(block_starts[order], INFINITY), band[1, axis])
    is_beside = (blocks[0, axis] < ends[:, None] - tolerance) & (
        blocks[1, axis] > starts[:, None] + tolerance
    )
    rows = np.zeros(len(starts), ROW)
    rows["side"] = side
    rows["level"] = level
    rows["depth"] = np.where(is_beside & (far > tolerance), near, INFINITY).min(axis=1, initial=to_wall)
    rows["start"] = starts - data.spacing / 2
    rows["end"] = ends + data.spacing / 2
    return np.asarray(rows[(ends > starts + tolerance) & (rows["depth"] > tolerance)])
