"""Builds a layout from the periods of several others, and keeps a *pool* of good rows for that.

Where moving is cheap, the periods hardly depend on each other. Short cycles that ignore the cost of moves
then meet many more good rows than long ones, in which each period holds its neighbours in place.
"""

import numpy as np

from flexbay_core.bays import tuning
from flexbay_core.bays.encoding import bays_of, write_bays
from flexbay_core.bays.paths import cheapest_path, price_rows
from flexbay_core.bays.rows import BayLayout
from flexbay_core.fleet.rates import ShadowPrices
from flexbay_core.model.data import EITHER_DIRECTION, ProblemData
from flexbay_core.runtime.arrays import INFINITY


def with_mirror_images(data: ProblemData, layout: BayLayout) -> BayLayout:
    """Return the layout and its three mirror images."""
    images = np.repeat(layout[None], 4, axis=0)
    for period in range(len(layout)):
        bays = bays_of(data, layout, period)
        reversed_bays = [bay[::-1] for bay in bays]
        for image, order in zip(images[1:], (bays[::-1], reversed_bays, reversed_bays[::-1]), strict=True):
            write_bays(image[period], order, data.department_count)
    return images


def recombine(data: ProblemData, parents: BayLayout, prices: ShadowPrices) -> BayLayout:
    """Return the cheapest layout that takes each period from a parent, from that period or one beside it."""
    period_count = len(data.periods)
    candidates = (
        price_rows(data, period, _rows_near(parents, period), prices) for period in range(period_count)
    )
    path = cheapest_path(data, candidates, np.full(period_count, INFINITY))
    return path[0] if path else parents[0]


def _rows_near(layouts: BayLayout, period: int) -> BayLayout:
    return _distinct(layouts[:, max(period - 1, 0) : period + 2].reshape(-1, layouts.shape[2]))


def _distinct(rows: BayLayout) -> BayLayout:
    return np.array(list({row.tobytes(): row for row in rows}.values()))


def _pool_size(data: ProblemData) -> int:
    """The bays of a layout all run the same way, so rows of either direction could not be mixed."""
    if data.directions == EITHER_DIRECTION:
        return 0
    return min(tuning.MAX_POOL_ROWS, tuning.MAX_POOL_PLACES // data.spaces.size)


def updated_pool(data: ProblemData, pool: BayLayout, layouts: BayLayout, prices: ShadowPrices) -> BayLayout:
    """Return, of both, each period's distinct rows with the least handling cost."""
    if len(pool):
        layouts = np.concatenate([pool, layouts])
    kept = np.array(layouts[: _pool_size(data)])
    if len(kept):
        for period in range(len(data.periods)):
            candidates = price_rows(data, period, _distinct(layouts[:, period]), prices)
            kept[:, period] = candidates.rows[
                np.resize(np.argsort(candidates.costs, kind="stable"), len(kept))
            ]
    return kept


def with_free_moves(data: ProblemData) -> ProblemData:
    spaces = data.spaces.copy()
    spaces["move_fixed_cost"] = 0
    spaces["move_distance_cost"] = 0
    spaces.flags.writeable = False
    return data._replace(spaces=spaces)
