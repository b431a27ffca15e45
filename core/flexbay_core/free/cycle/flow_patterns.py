"""Tells layouts apart by the lengths of their flows, and finds the departments that flows bind together.

In a small hall, the search soon has many variants of one layout. They differ in departments that hardly
matter, or are mirrored or shifted. Their flows show that they are the same, so the elite can keep room for
others.
"""

import numpy as np

from flexbay_core.distance.rectilinear import point_distances
from flexbay_core.fleet.rates import weighted_pairs
from flexbay_core.free.cycle import tuning
from flexbay_core.geometry.rectangles import WIDTH, Rects
from flexbay_core.model.problem import Problem
from flexbay_core.runtime.arrays import INFINITY, Floats, Indices, Mask, Records, empty_array
from flexbay_core.search.state import LayoutArray


def pattern_flows(problem: Problem) -> Records:
    """Return the flows as WEIGHTED_PAIR.

    Return none if the hall is large, or if their lengths tell too little.
    """
    data = problem.data
    has_other_costs = data.terms.size or len(data.rated_pairs) or problem.network is not None
    if has_other_costs or data.spaces.size >= tuning.PATTERN_SIZES[1]:
        return empty_array()
    return weighted_pairs(data, np.array(data.flows["weight"]))


def pattern_threshold(problem: Problem, done: float) -> float:
    """Return the share of the handling cost by which the flows of similar layouts may differ."""
    at_start = np.interp(problem.data.spaces.size, tuning.PATTERN_SIZES, [tuning.PATTERN_THRESHOLD, 0])
    return float(at_start * (1 - done))


def flow_costs_in(flows: Records, layouts: LayoutArray) -> Floats:
    """Return the [layout, flow] handling costs."""
    centres = np.moveaxis(layouts[:, :, :WIDTH], 2, 0)
    sources = centres[:, :, flows["period"], flows["first"]]
    targets = centres[:, :, flows["period"], flows["second"]]
    return np.asarray(point_distances(sources, targets) * flows["weight"])


def have_pattern_of(flows: Records, layouts: LayoutArray, layout: Rects, threshold: float) -> Mask:
    costs = flow_costs_in(flows, layout[None])
    differences = np.abs(flow_costs_in(flows, layouts) - costs).sum(axis=1)
    return np.asarray(differences < threshold * costs.sum())


def draw_cluster(
    problem: Problem, flows: Records, candidates: Indices, size: int, random: np.random.Generator
) -> Indices:
    """Start from any candidate, and add those that have the largest share of their flows with the cluster."""
    weights = np.zeros((problem.data.node_count, problem.data.node_count))
    np.add.at(weights, (flows["first"], flows["second"]), flows["weight"])
    weights = (weights + weights.T)[np.ix_(candidates, candidates)]
    shares = weights / np.maximum(weights.sum(axis=0), 1 / INFINITY)
    members = [int(random.integers(len(candidates)))]
    while len(members) < min(size, len(candidates)):
        ties = shares[members].sum(axis=0) * random.uniform(*tuning.CLUSTER_NOISE, len(candidates))
        ties[members] = -1
        members.append(int(ties.argmax()))
    return np.asarray(candidates[members])
