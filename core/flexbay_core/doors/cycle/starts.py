"""Rough layouts to start from: a spine with ribs, and the departments in rows along them."""

import numpy as np

from flexbay_core.distance.doors import door_misses
from flexbay_core.doors.layout import layout_of
from flexbay_core.geometry.gaps import separations
from flexbay_core.geometry.rectangles import HEIGHT, WIDTH, Rects, X, Y, corners_of, sorted_sides
from flexbay_core.model.data import current_rects
from flexbay_core.model.problem import Problem
from flexbay_core.runtime.arrays import Floats
from flexbay_core.search.state import LayoutArray


def rough_layout(problem: Problem, length_share: float, random: np.random.Generator) -> LayoutArray:
    """Keep the current layout, and place the other departments along aisles.

    The aisles' length is about `length_share` of the sum of the departments' sides.
    """
    data = problem.data
    rects = current_rects(data)
    sides = np.sqrt(problem.shapes.area.max(axis=0))
    unplaced = random.permutation(
        np.flatnonzero((data.current_layout[HEIGHT, : len(sides)] == 0) & (sides > 0))
    )
    aisles = np.zeros((4, 0))
    # Most aisles in a hall that is full would only cut through what stands there.
    if problem.hall.max_new_aisles and (not problem.hall.given_count or 2 * len(unplaced) > len(sides)):
        aisles = SpineWithRibs(problem, random).lay(length_share * (sides + data.spacing).sum())
    if len(unplaced):
        rects[..., unplaced] = _in_rows(np.hstack([problem.hall.given_aisles, aisles]), sides[unplaced])
        rects[:, WIDTH:, : len(sides)] *= problem.shapes.area[:, None] > 0
    return layout_of(problem, rects, aisles)


def _in_rows(aisles: Rects, sides: Floats) -> Rects:
    """Spread squares with these sides evenly over both sides of all aisles."""
    widths, lengths = sorted_sides(aisles)
    row_ends = np.cumsum(np.repeat(lengths, 2))
    positions = (np.cumsum(sides) - sides / 2) / sides.sum() * row_ends[-1]
    rows = np.searchsorted(row_ends, positions)
    homes = rows // 2
    along = positions - row_ends[rows] + lengths[homes] / 2
    across = (2 * (rows % 2) - 1) * (widths[homes] + sides) / 2
    offsets = np.where(aisles[HEIGHT, homes] > aisles[WIDTH, homes], [across, along], [along, across])
    return np.vstack([aisles[:WIDTH, homes] + offsets, sides, sides])


class SpineWithRibs:
    """Draws a random network. If there are given aisles, the longest is the spine."""

    def __init__(self, problem: Problem, random: np.random.Generator) -> None:
        data = problem.data
        self.hall = problem.hall
        self.random = random
        self.size = np.array([data.width, data.height])
        fixed = data.current_layout[:, np.flatnonzero(problem.is_fixed)]
        self.blockers = np.hstack([problem.obstacles[:, problem.solid_numbers], fixed])
        in_use = np.union1d(data.flows["source"], data.flows["target"])
        misses = door_misses(self.hall, self.hall.given_aisles, data.current_layout).min(
            axis=0, initial=np.inf
        )
        docks = in_use[(in_use >= data.department_count) & (misses[in_use] > self.hall.tolerance)]
        self.docks = data.current_layout[:WIDTH, random.permutation(docks)].T
        self.aisles: list[Floats] = []

    def lay(self, length: float) -> Rects:
        axis, level = self._lay_spine()
        width = self.hall.aisle_width
        # A dock is reached by the spine, by a rib, or by a short aisle from the nearest rib.
        is_at_rib_end = np.minimum(self.docks, self.size - self.docks).argmin(axis=1) != axis
        others = self.docks[~is_at_rib_end & (np.abs(self.docks[:, 1 - axis] - level) > self.hall.tolerance)]
        laid_length = sorted_sides(self.hall.given_aisles)[1].sum() or self.size[axis]
        wanted = int((length - laid_length) / self.size[1 - axis] + self.random.random())
        room = self.hall.max_new_aisles - len(self.aisles) - len(others)
        count = max(min(wanted, room), int(len(others) > 0), 0)
        offsets = 0.5 + self.random.uniform(-0.2, 0.2, count)
        free_levels = ((np.arange(count) + offsets) / max(count, 1) * self.size[axis]).tolist()
        levels = list(dict.fromkeys(self.docks[is_at_rib_end, axis].tolist()))
        for taken in levels[:count]:
            free_levels.remove(min(free_levels, key=lambda free: abs(free - taken)))
        levels += [self._least_blocked(1 - axis, free) for free in free_levels]
        for rib_level in levels:
            self._add(1 - axis, rib_level, 0.0, self.size[1 - axis])
        for dock in others:
            nearest = min(levels, key=lambda rib: abs(rib - dock[axis]))
            self._add(
                axis, dock[1 - axis], min(dock[axis], nearest - width), max(dock[axis], nearest + width)
            )
        return np.array(self.aisles[: self.hall.max_new_aisles]).reshape(-1, 4).T

    def _lay_spine(self) -> tuple[int, float]:
        """Return its axis and its level."""
        given = self.hall.given_aisles
        if given.size:
            spine = given[:, sorted_sides(given)[1].argmax()]
            axis = Y if spine[HEIGHT] > spine[WIDTH] else X
            return axis, float(spine[1 - axis])
        axis = X if self.random.random() < self.size[X] ** 2 / np.square(self.size).sum() else Y
        at_its_ends = self.docks[np.minimum(self.docks, self.size - self.docks).argmin(axis=1) == axis]
        if len(at_its_ends) and self.random.random() < 0.8:
            level = float(at_its_ends[0, 1 - axis])
        else:
            level = self._least_blocked(axis, self.random.uniform(0.25, 0.75) * self.size[1 - axis])
        self._add(axis, level, 0.0, self.size[axis])
        return axis, level

    def _aisle(self, axis: int, level: float, start: float, end: float) -> Floats:
        width = self.hall.aisle_width
        start, end = np.clip([start, end], 0, self.size[axis])
        level = min(max(level, width / 2), self.size[1 - axis] - width / 2)
        length = max(end - start, 1.01 * width)
        middle = (start + end) / 2
        return np.array([middle, level, length, width] if axis == X else [level, middle, width, length])

    def _add(self, axis: int, level: float, start: float, end: float) -> None:
        self.aisles.append(self._aisle(axis, level, start, end))

    def _least_blocked(self, axis: int, level: float) -> float:
        """Return a level near to this one, at which an aisle across the hall meets few obstacles."""
        width = self.hall.aisle_width
        low, high = corners_of(self.blockers)[:, 1 - axis]
        levels = np.concatenate([[level], low - width / 2, high + width / 2])
        levels = levels[np.argsort(np.abs(levels - level), kind="stable")][:8]
        levels = levels[np.abs(levels - level) < 2 * width]
        aisles = np.array([self._aisle(axis, candidate, 0.0, self.size[axis]) for candidate in levels]).T
        hits = (separations(aisles[:, :, None], self.blockers[:, None]) < -self.hall.tolerance).sum(axis=1)
        return float(levels[hits.argmin()])
