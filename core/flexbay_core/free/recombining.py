"""Dynamic programming over the periods, on the floors that some layouts have."""

from collections.abc import Sequence

import numpy as np

from flexbay_core.fleet.rates import weighed_pairs
from flexbay_core.free.legality import slack_of
from flexbay_core.model.plant import HEIGHT, WIDTH, Rects, X, Y
from flexbay_core.model.problem import Problem
from flexbay_core.pricing.costs import changes
from flexbay_core.runtime.arrays import NEVER, Array

MAX_FLOORS = 48


def mirror_images(problem: Problem, layout: Rects) -> list[Rects]:
    """Return the layout mirrored along x, y and both, if the hall and its rules look the same then."""
    plant, count = problem.plant, len(problem.departments)
    if problem.hall.obstacles.size or problem.hall.fixed.any() or len(plant.rules):
        return []
    images = [layout.copy() for _ in range(3)]
    for image, axes in zip(images, ([X], [Y], [X, Y]), strict=True):
        image[:, axes, :count] = np.array([[plant.width], [plant.height]])[axes] - image[:, axes, :count]
    return images


def recombine(problem: Problem, layouts: Sequence[Rects], weights: Array) -> Rects | None:
    """Return the cheapest layout whose every period has a floor of one of these, from there or beside it."""
    plant, count, slack = problem.plant, len(problem.departments), slack_of(problem.plant)
    before, costs, trail, pairs = plant.today[None], np.zeros(1), [], weighed_pairs(plant, weights)
    for period, (span, spaces) in enumerate(zip(plant.periods, plant.spaces, strict=True)):
        near = [other for other in (period, period - 1, period + 1) if _is_alike(problem, period, other)]
        distinct = {each[other].tobytes(): each[other] for other in near for each in layouts}
        floors, own = np.array(list(distinct.values())[:MAX_FLOORS]), pairs[pairs["period"] == period]
        lengths = np.abs(floors[:, :WIDTH, own["one"]] - floors[:, :WIDTH, own["two"]]).sum(axis=1)
        carrying = lengths @ own["weight"]
        if network := problem.hall.network:
            flows = own[: span["end_flow"] - span["first_flow"]]
            along = np.array([network.lengths(each, flows["one"], flows["two"]) for each in floors])
            carrying += (along - lengths[:, : len(flows)]) @ flows["weight"]
        old, new = before[:, None, :, :count], floors[None, :, :, :count]
        moves = (changes(old, new) > slack) & (old[:, :, HEIGHT] > 0) & (new[:, :, HEIGHT] > 0)
        shifts = np.abs(new - old)[:, :, :WIDTH].sum(axis=2)
        moving = (moves * (spaces["move_fixed_cost"] + spaces["move_distance_cost"] * shifts)).sum(axis=2)
        is_barred = (moving > span["max_rearrangement"]) | (moves.sum(axis=2) > span["max_moves"])
        ways = costs[:, None] + np.where(is_barred, NEVER, moving)
        before, costs = floors, ways.min(axis=0) + carrying
        trail.append((floors, ways.argmin(axis=0)))
    index, chosen = costs.argmin(), []
    for floors, parents in reversed(trail):
        chosen.append(floors[index])
        index = parents[index]
    return np.array(chosen[::-1]) if costs.min() < NEVER else None


def _is_alike(problem: Problem, period: int, other: int) -> bool:
    needs = problem.plant.spaces["area"], problem.max_aspect_ratio, problem.min_side
    return 0 <= other < len(problem.periods) and all((each[period] == each[other]).all() for each in needs)
