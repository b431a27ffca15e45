"""Handling cost as the search sees it: a weight for each flow, times its distance.

With devices, working time has a shadow price. Each flow takes the device that is cheapest at its present
distance, and weighs what one more unit of length would cost on it. That makes short flows heavy and so keeps
them short, which hinders a hot search. There, all flows choose at one typical distance.
"""

import itertools
import math
from typing import NamedTuple

import numpy as np

from flexbay_core.bays import tuning
from flexbay_core.distance.rectilinear import centre_of, node_distance, point_distance
from flexbay_core.fleet.rates import ShadowPrices, cheapest_flow_cost, weighted_pairs
from flexbay_core.geometry.rectangles import Rects, X
from flexbay_core.model.data import ProblemData
from flexbay_core.pricing.costs import closeness_cost
from flexbay_core.runtime.arrays import INFINITY, Floats, Indices, Records, record
from flexbay_core.runtime.jit import inline

# A flow or a rated pair, as one of its ends sees it.
LINK = record(other=int, pair=int)
OWN_DISTANCE = 0.0


class Weights(NamedTuple):
    shadow_prices: ShadowPrices
    typical_distance: Floats  # [1]: at which flows choose their device, or OWN_DISTANCE
    of_pair: Floats  # [flow, and then each rated pair]
    matrix: Floats  # [period, node, node]. It is symmetric, or empty if the flows are sparse.
    links: Records  # LINK, sorted by period and node
    first_link: Indices  # [period × nodes + node]
    changed: Indices  # the nodes that a neighbour shifts
    flow_shares: Floats  # [node]: 0.5 for those, whose common flows are met twice, and else 1


def cost_scale(data: ProblemData) -> float:
    """Return roughly what it costs in one period to put a department one place off."""
    terms = data.terms
    weights = data.flows["weight"]
    if terms.size:
        prices = data.device_costs["per_minute"].mean(axis=0)
        by_device = terms["cost_per_length"] + prices * terms["minutes_per_length"]
        weights = np.where(terms["allowed"], by_device, INFINITY).min(axis=1)
    areas = data.spaces["area"]
    typical_weight = math.sqrt(
        2 * np.square(weighted_pairs(data, weights)["weight"]).sum() / np.count_nonzero(areas)
    )
    handling = typical_weight * math.sqrt(areas[areas > 0].mean())
    return handling or float(data.spaces["move_fixed_cost"].mean()) or 1.0


def new_weights(data: ProblemData) -> Weights:
    period_count = len(data.periods)
    node_count = data.node_count
    pairs = weighted_pairs(data, np.zeros(len(data.flows)))
    owners = np.tile(pairs["period"], 2) * node_count + np.concatenate([pairs["first"], pairs["second"]])
    order = np.argsort(owners, kind="stable")
    links = np.zeros(len(order), LINK)
    links["other"] = np.concatenate([pairs["second"], pairs["first"]])[order]
    links["pair"] = order % max(len(pairs), 1)
    is_dense = len(links) * tuning.MATRIX_ADVANTAGE >= period_count * node_count**2
    matrix = np.zeros((period_count if is_dense else 0, node_count, node_count))
    if is_dense:
        rated = data.rated_pairs
        for first, second in itertools.permutations((rated["first"], rated["second"])):
            np.add.at(matrix, (rated["period"], first, second), rated["weight"])
    return Weights(
        shadow_prices=data.device_costs["per_minute"].copy(),
        typical_distance=np.full(1, OWN_DISTANCE),
        of_pair=pairs["weight"].copy(),
        matrix=matrix,
        links=links,
        first_link=np.searchsorted(owners[order], np.arange(period_count * node_count + 1)),
        changed=np.zeros(node_count, np.int64),
        flow_shares=np.ones(node_count),
    )


@inline
def update_weights(data: ProblemData, period: int, rects: Rects, weights: Weights) -> float:
    """Set the period's weights for these rectangles, and return its cost of handling and closeness."""
    total = closeness_cost(data, period, rects)
    for flow in range(data.periods[period].first_flow, data.periods[period].end_flow):
        source, target = data.flows[flow].source, data.flows[flow].target
        distance = node_distance(rects, source, target)
        chosen_at = weights.typical_distance[0] if weights.typical_distance[0] > 0 else distance
        cost, weight = cheapest_flow_cost(data, flow, chosen_at, weights.shadow_prices[period])
        total += cost + weight * (distance - chosen_at)
        if len(weights.matrix):
            weights.matrix[period, source, target] += weight - weights.of_pair[flow]
            weights.matrix[period, target, source] = weights.matrix[period, source, target]
        weights.of_pair[flow] = weight
    return total


@inline
def handling_delta(period: int, before: Rects, after: Rects, weights: Weights) -> float:
    """Return by how much the period's handling cost rises from `before` to `after`."""
    node_count = len(weights.changed)
    shares = weights.flow_shares
    changed_count = 0
    for node in range(node_count):
        has_shifted = point_distance(centre_of(after, node), centre_of(before, node)) > 1e-12 * after[X, node]
        shares[node] = 0.5 if has_shifted else 1.0
        weights.changed[changed_count] = node
        changed_count += has_shifted
    delta = 0.0
    for node in weights.changed[:changed_count]:
        if len(weights.matrix):
            row = weights.matrix[period, node]
            for other in range(node_count):
                longer_by = node_distance(after, node, other) - node_distance(before, node, other)
                delta += row[other] * shares[other] * longer_by
        else:
            owner = period * node_count + node
            for link in weights.links[weights.first_link[owner] : weights.first_link[owner + 1]]:
                longer_by = node_distance(after, node, link.other) - node_distance(before, node, link.other)
                delta += weights.of_pair[link.pair] * shares[link.other] * longer_by
    return delta
