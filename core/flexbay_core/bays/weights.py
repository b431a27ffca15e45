"""Handling cost as the search sees it: a weight per flow, times its distance.

With devices, working time has a price per minute. Each flow takes the device that is cheapest at its
present distance, and weighs what one more unit of length would cost on it. That makes short flows heavy
and so keeps them short, which hinders a hot search; there, all flows choose at one typical distance.
"""

import itertools
from typing import NamedTuple

import numpy as np

from flexbay_core.fleet.rates import priced_flow, weighed_pairs
from flexbay_core.model.plant import Plant, X, Y
from flexbay_core.pricing.costs import closeness, distance
from flexbay_core.runtime.arrays import Array, record
from flexbay_core.runtime.jit import inline

LINK = record("other flow")
# A full matrix row costs about as much as this many times fewer listed flows.
DENSE_ADVANTAGE = 10


class Weights(NamedTuple):
    minute_prices: Array  # [period, device]
    typical: Array  # [1]: the distance at which flows choose their device; 0 for their own
    of_flow: Array  # [flow, and then each rated pair]
    matrix: Array  # [period, node, node], symmetric; empty if the flows are sparse
    links: Array  # LINK: each node's flows, in and out
    first_link: Array  # [period * nodes + node]
    changed: Array  # the nodes that a move shifts
    share: Array  # [node]: 0.5 for those, whose common flows are met twice; else 1


def new_weights(plant: Plant) -> Weights:
    periods, nodes, ties = len(plant.periods), plant.today.shape[1], plant.ties
    pairs = weighed_pairs(plant, np.zeros(len(plant.flows)))
    owner = np.tile(pairs["period"], 2) * nodes + np.concatenate([pairs["one"], pairs["two"]])
    order = np.argsort(owner, kind="stable")
    links = np.zeros(len(order), LINK)
    links["other"] = np.concatenate([pairs["two"], pairs["one"]])[order]
    links["flow"] = order % max(len(pairs), 1)
    matrix = np.zeros((periods if len(links) * DENSE_ADVANTAGE >= periods * nodes**2 else 0, nodes, nodes))
    for ends in itertools.permutations((ties["one"], ties["two"])) if len(matrix) else ():
        np.add.at(matrix, (ties["period"], *ends), ties["weight"])
    return Weights(
        minute_prices=plant.prices["per_minute"].copy(),
        typical=np.zeros(1),
        of_flow=pairs["weight"].copy(),
        matrix=matrix,
        links=links,
        first_link=np.searchsorted(owner[order], np.arange(periods * nodes + 1)),
        changed=np.zeros(nodes, np.int64),
        share=np.ones(nodes),
    )


@inline
def reweigh(plant: Plant, period: int, rects: Array, weights: Weights) -> float:
    """Set the period's weights for these rectangles, and return its cost of handling and closeness."""
    total = closeness(plant, period, rects)
    for flow in range(plant.periods[period].first_flow, plant.periods[period].end_flow):
        source, target = plant.flows[flow].source, plant.flows[flow].target
        length = distance(rects, source, target)
        chosen_at = weights.typical[0] if weights.typical[0] > 0 else length
        cost, weight = priced_flow(plant, flow, chosen_at, weights.minute_prices[period])
        total += cost + weight * (length - chosen_at)
        if len(weights.matrix):
            weights.matrix[period, source, target] += weight - weights.of_flow[flow]
            weights.matrix[period, target, source] = weights.matrix[period, source, target]
        weights.of_flow[flow] = weight
    return total


@inline
def handling_change(period: int, before: Array, after: Array, weights: Weights) -> float:
    """Return by how much the period's handling cost rises from `before` to `after`."""
    nodes, share, count = len(weights.changed), weights.share, 0
    for node in range(nodes):
        off = abs(after[X, node] - before[X, node])
        off += abs(after[Y, node] - before[Y, node])
        shifted = off > 1e-12 * after[X, node]
        share[node] = 0.5 if shifted else 1.0
        weights.changed[count] = node
        count += shifted
    change = 0.0
    for node in weights.changed[:count]:
        if len(weights.matrix):
            row = weights.matrix[period, node]
            for other in range(nodes):
                longer = distance(after, node, other) - distance(before, node, other)
                change += row[other] * share[other] * longer
        else:
            own = period * nodes + node
            for link in weights.links[weights.first_link[own] : weights.first_link[own + 1]]:
                longer = distance(after, node, link.other) - distance(before, node, link.other)
                change += weights.of_flow[link.flow] * share[link.other] * longer
    return change
