"""The LP's objective: the cost of flows and of moves, and what is left of the budgets for moves."""

from collections.abc import Iterator

import numpy as np

from flexbay_core.distance.aisles_lp import rectilinear_pairs
from flexbay_core.distance.rectilinear import node_distances
from flexbay_core.distance.rectilinear_lp import WeightedPairs, join_pairs
from flexbay_core.free.layout.segments import Segments
from flexbay_core.geometry.rectangles import WIDTH
from flexbay_core.runtime.arrays import INFINITY, Indices, Mask, Records

# In place of a stage: the pair is a flow, and not a move.
NO_MOVE = -1


def costly_pairs(segments: Segments, is_variable: Mask) -> tuple[WeightedPairs, Indices]:
    """Return the pairs of segments whose distance can change and has a cost, with their weights in `Units`.

    Also return for each pair the stage at whose start it is a move, or NO_MOVE.
    """
    stages = segments.stages
    flows = flow_pairs(segments, stages.pairs, is_variable)
    before = segments.numbers[:-1, : stages.department_count]
    after = segments.numbers[1:, : stages.department_count]
    is_move = (before != after) & (stages.needs["can_move"] > 0) & (is_variable[before] | is_variable[after])
    moves = WeightedPairs(
        before[is_move], after[is_move], np.tile(stages.needs["distance_cost"][is_move], (2, 1))
    )
    pairs = join_pairs(flows, moves)
    move_stages = np.append(np.full(len(flows.first), NO_MOVE), np.nonzero(is_move)[0])
    return pairs._replace(weights=pairs.weights * stages.units.length / stages.units.cost), move_stages


def flow_pairs(segments: Segments, listed: Records, is_variable: Mask) -> WeightedPairs:
    """Return the pairs of points whose distances change as those of some PAIR records do."""
    first = segments.numbers[listed["stage"] + 1, listed["first"]]
    second = segments.numbers[listed["stage"] + 1, listed["second"]]
    pairs = WeightedPairs(first, second, np.tile(listed["weight"] - listed["aisle_weight"], (2, 1)))
    if network := segments.stages.problem.network:
        along_aisles = rectilinear_pairs(
            network, segments.rects[:WIDTH], first, second, listed["aisle_weight"]
        )
        pairs = join_pairs(pairs, along_aisles)
    return merged_pairs(pairs, is_variable)


def merged_pairs(pairs: WeightedPairs, is_variable: Mask) -> WeightedPairs:
    """Return each pair once, without those whose cost cannot change."""
    matters = (is_variable[pairs.first] | is_variable[pairs.second]) & pairs.weights.any(axis=0)
    point_count = len(is_variable)
    keys, merged_into = np.unique((pairs.first * point_count + pairs.second)[matters], return_inverse=True)
    weights = np.array([np.bincount(merged_into, along_axis[matters]) for along_axis in pairs.weights])
    distinct_first, distinct_second = np.divmod(keys, point_count)
    return WeightedPairs(distinct_first, distinct_second, weights)


def remaining_budgets(segments: Segments) -> Iterator[tuple[int, float]]:
    """Yield each stage that limits the cost of its moves, and what is left of that limit in `Units`."""
    stages = segments.stages
    budgets = stages.data.periods["max_rearrangement"][stages.starts]
    for stage in np.flatnonzero(budgets < INFINITY).tolist():
        needs = stages.needs[stage]
        before, after = segments.numbers[stage : stage + 2, : stages.department_count]
        costs = needs["fixed_cost"] + needs["distance_cost"] * node_distances(segments.rects, before, after)
        spent = (costs * needs["can_move"] * (before != after)).sum()
        margin = 1e-6 * stages.units.length * needs["distance_cost"].max()
        yield stage, (budgets[stage] - margin - spent) / stages.units.cost
