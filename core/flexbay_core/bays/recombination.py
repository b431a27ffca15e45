"""Dynamic programming over the periods, on given candidate layouts for each."""

from collections.abc import Callable, Iterable

import numpy as np

from flexbay_core.bays.encoding import bays_of, write_bays
from flexbay_core.bays.paths import Stage, extend, survey
from flexbay_core.bays.rows import new_layouts
from flexbay_core.model.plant import Plant, new_rects
from flexbay_core.runtime.arrays import NEVER, Array

BLOCK = 512


def surveyed(plant: Plant, period: int, rows: Array, minute_prices: Array) -> Stage:
    """Return the rows with their rectangles and handling costs."""
    stage = Stage(rows, new_rects(plant, len(rows)), np.zeros(len(rows)))
    survey(plant, period, np.array(minute_prices[period]), stage)
    return stage


def select(stage: Stage, chosen: Array | slice) -> Stage:
    return Stage(stage.rows[chosen], stage.rects[chosen], stage.costs[chosen])


def cheapest_path(
    plant: Plant, stages: Iterable[Stage], ceilings: Array, spend: Callable[[int], None] = lambda _: None
) -> tuple[Array, float] | None:
    """Return the cheapest layout and its cost, if its cost up to each period is below that ceiling.

    `spend` hears how many pairs of layouts have been priced, and may raise to end the search.
    """
    trail = []
    # The first period is entered from today, whatever these rectangles are.
    before = Stage(new_layouts(plant, 1)[:, 0].copy(), new_rects(plant, 1), np.zeros(1))
    for period, stage in enumerate(stages):
        parents = np.zeros(len(stage.costs), np.int64)
        for start in range(0, len(parents), BLOCK):
            block = slice(start, start + BLOCK)
            spend(
                extend(plant, period, before, select(stage, block), float(ceilings[period]), parents[block])
            )
        order = np.argsort(stage.costs, kind="stable")
        order = order[stage.costs[order] < min(ceilings[period], NEVER)]
        if not len(order):
            return None
        before = select(stage, order)
        trail.append((before.rows, parents[order]))
    rows, index = [], 0
    for candidates, parents in reversed(trail):
        rows.append(candidates[index])
        index = parents[index]
    return np.array(rows[::-1]), float(before.costs[0])


def with_mirror_images(plant: Plant, layout: Array) -> Array:
    """Return the layout and its three mirror images."""
    images = np.repeat(layout[None], 4, axis=0)
    for period in range(len(layout)):
        bays = bays_of(plant, layout, period)
        upended = [bay[::-1] for bay in bays]
        for image, order in zip(images[1:], (bays[::-1], upended, upended[::-1]), strict=True):
            write_bays(image[period], order, plant.spaces.shape[1])
    return images


def recombine(plant: Plant, layouts: Array, minute_prices: Array) -> Array:
    """Return the best layout whose every period comes from one of `layouts`, there or a period away."""
    periods = layouts.shape[1]
    stages = (
        surveyed(plant, period, _rows_near(layouts, period), minute_prices) for period in range(periods)
    )
    found = cheapest_path(plant, stages, np.full(periods, NEVER))
    return found[0] if found else layouts[0]


def _rows_near(layouts: Array, period: int) -> Array:
    return distinct_rows(layouts[:, max(period - 1, 0) : period + 2].reshape(-1, layouts.shape[2]))


def distinct_rows(rows: Array) -> Array:
    return np.array(list({row.tobytes(): row for row in rows}.values()))
