"""Puts departments into the holes of a floor, one by one. It ignores costs, and all rules but zones."""

import copy

import numpy as np

from flexbay_core.free.holes import Holes
from flexbay_core.free.legality import clashes, slack_of
from flexbay_core.free.stages import Stages, narrowest
from flexbay_core.model.plant import HEIGHT, WIDTH, Rects, X, Y
from flexbay_core.pricing.violations import as_today
from flexbay_core.runtime.arrays import NEVER, Array


def pack(stages: Stages, wishes: Rects, strays: Array, *, is_tight: bool) -> Rects:
    """Return the rectangles, with new places for the [stage, department] `strays` and for those that clash.

    Each goes as near to its wish as it can or, if `is_tight`, into the corner of the smallest hole. One that
    finds no hole keeps its wish. The wishes must suit their stages.
    """
    rects, needs, spacing = wishes.copy(), stages.needs, stages.plant.spacing
    least = narrowest(needs["area"], needs["ratio"], needs["side"])
    empty = Holes(stages.problem, least[needs["area"] > 0].min(), slack_of(stages.plant) / 10)
    for stage, now in enumerate(rects):
        is_stray = strays[stage] & ~stages.hall.fixed
        if stage:
            # One that was to stay follows itself to its new place.
            stays = np.flatnonzero((wishes[stage] == wishes[stage - 1]).all(axis=0)[: stages.count])
            now[:, stays] = rects[stage - 1][:, stays]
            is_stray[stays] = False
            now[:] = stages.fitted(rects)[stage]
        _unseat(stages, now, is_stray)
        is_present = now[HEIGHT, : stages.count] > 0
        if not (is_stray & is_present).any():
            continue
        holes = copy.copy(empty)
        for department in np.flatnonzero(is_present & ~is_stray):
            holes.block(now[:, department], spacing)
        waiting, zones = np.flatnonzero(is_present & is_stray), np.diff(stages.zones, axis=0)[0].prod(axis=0)
        for department in waiting[np.lexsort((-needs["area"][stage, waiting], zones[waiting]))]:
            corners, widths = holes.openings(stages, needs[stage, department], department)
            if widths.size:
                now[:, department] = _choose(
                    corners, widths, now[:, department], needs["area"][stage, department], is_tight
                )
                holes.block(now[:, department], spacing)
    return rects


def _unseat(stages: Stages, rects: Rects, is_stray: Array) -> None:
    """Add departments to the strays until the others do not clash: the smaller, or the one that has moved."""
    is_today = as_today(stages.plant, rects[None])[0]
    rank = np.argsort(np.lexsort((rects[WIDTH:, : stages.count].prod(axis=0), is_today, stages.hall.fixed)))
    while True:
        seated = rects.copy()
        seated[HEIGHT, np.flatnonzero(is_stray)] = 0
        found = clashes(stages.problem, seated[None])
        if not len(found):
            return
        for one, other in found[["department", "other"]].tolist():
            if other < 0 or not (is_stray[one] or is_stray[other]):
                is_stray[one if other < 0 or rank[one] < rank[other] else other] = True


def _choose(corners: Array, widths: Array, wish: Rects, area: float, is_tight: bool) -> Rects:
    room = corners[1] - corners[0]
    snug = np.where(room[X] < room[Y], room[X], area / np.maximum(room[Y], 1 / NEVER))
    width = np.clip(snug if is_tight else wish[WIDTH], *widths)
    size = np.array([width, area / width])
    centre = np.clip(-NEVER if is_tight else wish[:WIDTH, None], corners[0] + size / 2, corners[1] - size / 2)
    boxes = np.vstack([centre, size])
    return np.asarray(
        boxes[:, (room.prod(axis=0) if is_tight else np.abs(boxes - wish[:, None]).sum(axis=0)).argmin()]
    )
