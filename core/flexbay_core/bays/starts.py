"""Layouts to start annealing from. Each has the same row in all periods."""

import math

import numpy as np

from flexbay_core.bays import tuning
from flexbay_core.bays.encoding import write_bays
from flexbay_core.bays.pricer import BayPricer
from flexbay_core.bays.rows import (
    GAP_BEFORE_BAY,
    GAP_IN_BAY,
    HORIZONTAL,
    KEEP_CURRENT,
    BayLayout,
    direction_flag,
    flags_of,
    gap_flags_of,
    new_layouts,
)
from flexbay_core.geometry.rectangles import HEIGHT, X, Y, corners_of
from flexbay_core.model.data import EITHER_DIRECTION, HORIZONTAL_BAYS, ProblemData


def draw_direction(data: ProblemData, random: np.random.Generator) -> int:
    """Return HORIZONTAL or 0, as the plant allows."""
    if data.directions == EITHER_DIRECTION:
        return HORIZONTAL if random.integers(2) else 0
    return HORIZONTAL if data.directions == HORIZONTAL_BAYS else 0


def _layout_of(data: ProblemData, bays: list[list[int]], direction: int) -> BayLayout:
    layout: BayLayout = new_layouts(data, 1)[0]
    write_bays(layout[0], bays, data.department_count)
    layout[1:] = layout[0]
    flags_of(data, layout)[:] = direction
    return layout


def random_layout(data: ProblemData, random: np.random.Generator, direction: int = 0) -> BayLayout:
    """Return bays of about equal width, in which a department of the mean area is about square."""
    areas = data.spaces["area"].mean(axis=0)
    bay_length = data.width if direction == HORIZONTAL else data.height
    ideal_count = areas.sum() / bay_length / math.sqrt(areas.mean())
    drawn_count = round(ideal_count * math.exp(random.normal(0, 0.2)))
    bay_count = int(np.clip(drawn_count, 1, data.periods["max_bays"].min()))
    order = random.permutation(len(areas))
    middles = np.cumsum(areas[order]) - areas[order] / 2
    bay_of = np.minimum(middles / areas.sum() * bay_count, bay_count - 1).astype(int)
    return _layout_of(data, [order[bay_of == bay].tolist() for bay in range(bay_count)], direction)


class CurrentBays:
    """The bays that come nearest to the current rectangles. They are exact if these form bays."""

    def __init__(self, data: ProblemData) -> None:
        self.data = data
        self._by_direction: dict[int, BayLayout] = {}

    def layout(self, direction: int) -> BayLayout:
        if direction not in self._by_direction:
            bays = self._bays(direction)
            layouts = [
                _layout_of(self.data, option, direction) for option in self._with_new_departments(bays)
            ]
            if self.data.has_relaxed_bays:
                for layout in layouts:
                    self._add_gaps(layout, bays, direction)
            self._by_direction[direction] = BayPricer(self.data).best_of(np.array(layouts))
        return self._by_direction[direction]

    def replace_kept_periods(self, layout: BayLayout, first: int, last: int) -> None:
        """Give bays to those of these periods that keep the current rectangles, so that they can change."""
        direction = direction_flag(self.data, layout)
        for period in range(first, last + 1):
            if flags_of(self.data, layout)[period] & KEEP_CURRENT:
                layout[period] = self.layout(direction)[period]

    def _bays(self, direction: int) -> list[list[int]]:
        across, along = (Y, X) if direction == HORIZONTAL else (X, Y)
        rects = self.data.current_layout
        _, high = corners_of(rects)
        placed = np.flatnonzero(rects[HEIGHT]).tolist()
        bays: list[list[int]] = []
        for department in sorted(placed, key=rects[across].tolist().__getitem__):
            if not bays or rects[across, department] > high[across, bays[-1][0]]:
                bays.append([])
            bays[-1].append(department)
        return [sorted(bay, key=rects[along].tolist().__getitem__) for bay in bays]

    def _with_new_departments(self, bays: list[list[int]]) -> list[list[list[int]]]:
        """Return the options for those without a rectangle: one new bay, a bay each, or an old bay's end."""
        options = [bays]
        new = np.flatnonzero(self.data.current_layout[HEIGHT, : self.data.department_count] == 0).tolist()
        if not new:
            return options
        stride = 1 + len(bays) // tuning.MAX_NEW_PLACES
        for position in sorted({*range(0, len(bays), stride), len(bays)}):
            before, after = bays[:position], bays[position:]
            options.append([*before, new, *after])
            options.append([*before, *([department] for department in new), *after])
            if before:
                options.append([*before[:-1], before[-1] + new, *after])
        return options

    def _add_gaps(self, layout: BayLayout, bays: list[list[int]], direction: int) -> None:
        """Put the spare room where it lies in the current layout."""
        across, along = (Y, X) if direction == HORIZONTAL else (X, Y)
        low, high = corners_of(self.data.current_layout)
        tolerance = self.data.move_tolerance
        gap_flags = gap_flags_of(self.data, layout)
        edge = 0.0
        for bay in bays:
            if low[across, bay[0]] > edge + tolerance:
                gap_flags[:, bay[0]] |= GAP_BEFORE_BAY
            edge = high[across, bay[0]] + self.data.spacing
            position = 0.0
            for department in bay:
                if low[along, department] > position + tolerance:
                    gap_flags[:, department] |= GAP_IN_BAY
                position = high[along, department]
