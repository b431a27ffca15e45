"""Layouts to start annealing from. Each has the same row in all periods."""

import math

import numpy as np

from flexbay_core.bays.encoding import gaps_of, write_bays
from flexbay_core.bays.pricer import BayPricer
from flexbay_core.bays.rows import GAP_BEFORE_BAY, GAP_IN_BAY, HORIZONTAL, new_layouts, styles_of
from flexbay_core.model.plant import HEIGHT, MOVE_TOLERANCE, Plant, X, Y
from flexbay_core.runtime.arrays import Array

# The most places among today's bays at which new departments are tried.
MAX_PLACES = 32


def draw_style(plant: Plant, random: np.random.Generator) -> int:
    """Return one of the directions that the plant allows."""
    return HORIZONTAL * (int(random.integers(2)) if plant.directions == 3 else plant.directions == 2)


def _layout_of(plant: Plant, bays: list[list[int]], style: int) -> Array:
    layout: Array = new_layouts(plant, 1)[0]
    write_bays(layout[0], bays, plant.spaces.shape[1])
    layout[1:] = layout[0]
    styles_of(plant, layout)[:] = style
    return layout


def random_layout(plant: Plant, random: np.random.Generator, style: int = 0) -> Array:
    """Return bays of about equal width that suit the departments' shapes."""
    area = plant.spaces["area"].mean(axis=0)
    suiting = area.sum() / (plant.width if style else plant.height) / math.sqrt(area.mean())
    bays = int(np.clip(round(suiting * math.exp(random.normal(0, 0.2))), 1, plant.periods["max_bays"].min()))
    order = random.permutation(len(area))
    middle = np.cumsum(area[order]) - area[order] / 2
    bay = np.minimum(middle / area.sum() * bays, bays - 1).astype(int)
    return _layout_of(plant, [order[bay == index].tolist() for index in range(bays)], style)


def bays_like_today(plant: Plant, style: int) -> Array:
    """Return the bays that come nearest to today's rectangles, and give them exactly if they form bays.

    New departments go where that is cheapest: in a bay or each in its own, or at the end of one that stands.
    """
    across, along = (Y, X) if style else (X, Y)
    high = plant.today[:2] + plant.today[2:] / 2
    bays: list[list[int]] = []
    for department in sorted(
        np.flatnonzero(plant.today[HEIGHT]).tolist(), key=lambda each: plant.today[across, each]
    ):
        if not bays or plant.today[across, department] > high[across, bays[-1][0]]:
            bays.append([])
        bays[-1].append(department)
    bays = [sorted(bay, key=lambda each: plant.today[along, each]) for bay in bays]
    new = np.flatnonzero(plant.today[HEIGHT, : plant.spaces.shape[1]] == 0).tolist()
    ways = [bays]
    for at in sorted({*range(0, len(bays), 1 + len(bays) // MAX_PLACES), len(bays)}) if new else ():
        ways += [[*bays[:at], *own, *bays[at:]] for own in ([new], [[each] for each in new])]
        ways += [[*bays[: at - 1], bays[at - 1] + new, *bays[at:]]] * (at > 0)
    layouts = [_with_gaps(plant, _layout_of(plant, way, style), bays, style) for way in ways]
    return BayPricer(plant).best_of(np.array(layouts))


def _with_gaps(plant: Plant, layout: Array, bays: list[list[int]], style: int) -> Array:
    """Put the spare room where it lies today, among these bays of today's departments."""
    across, along = (Y, X) if style else (X, Y)
    low, high = plant.today[:2] - plant.today[2:] / 2, plant.today[:2] + plant.today[2:] / 2
    edge, slack = 0.0, MOVE_TOLERANCE * max(plant.width, plant.height)
    for bay in bays if plant.relaxed else ():
        gaps, reached = gaps_of(plant, layout), 0.0
        gaps[:, bay[0]] |= GAP_BEFORE_BAY * bool(low[across, bay[0]] > edge + slack)
        edge = high[across, bay[0]] + plant.spacing
        for department in bay:
            gaps[:, department] |= GAP_IN_BAY * bool(low[along, department] > reached + slack)
            reached = high[along, department]
    return layout
