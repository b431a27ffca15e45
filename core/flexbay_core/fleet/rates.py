"""What a flow costs if working time is paid by the minute. The annealers see costs this way."""

from typing import TypeAlias

import numpy as np

from flexbay_core.fleet.offers import Carriers, carrier_terms
from flexbay_core.model.data import WEIGHTED_PAIR, FlowDistances, FlowWeights, ProblemData, flow_periods
from flexbay_core.runtime.arrays import INFINITY, Array, Records
from flexbay_core.runtime.jit import inline

# Floats [period, device], or one period of them: what a minute of work is taken to cost.
ShadowPrices: TypeAlias = Array


@inline
def cheapest_flow_cost(
    data: ProblemData, flow: int, distance: float, shadow_prices: ShadowPrices
) -> tuple[float, float]:
    """Return a flow's cost on its cheapest device, and its weight there."""
    weight = float(data.flows[flow].weight)
    cost = INFINITY if len(shadow_prices) else weight * distance
    for device in range(len(shadow_prices)):
        terms = data.terms[flow, device]
        device_weight = terms.cost_per_length + shadow_prices[device] * terms.minutes_per_length
        device_cost = device_weight * distance + shadow_prices[device] * terms.fixed_minutes
        if terms.allowed and device_cost < cost:
            cost = device_cost
            weight = device_weight
    return cost, weight


def cheapest_carriers(data: ProblemData, shadow_prices: ShadowPrices, distances: FlowDistances) -> Carriers:
    """Return the device that `cheapest_flow_cost` takes for each flow."""
    terms = data.terms
    prices = shadow_prices[flow_periods(data)]
    weights = terms["cost_per_length"] + prices * terms["minutes_per_length"]
    costs = weights * distances[:, None] + prices * terms["fixed_minutes"]
    return np.asarray(np.where(terms["allowed"], costs, INFINITY).argmin(axis=1))


def flow_weights(data: ProblemData, shadow_prices: ShadowPrices, distances: FlowDistances) -> FlowWeights:
    """Return each flow's weight, as `cheapest_flow_cost` does."""
    if not data.terms.size:
        return np.array(data.flows["weight"])
    carriers = cheapest_carriers(data, shadow_prices, distances)
    terms = carrier_terms(data, carriers)
    prices = shadow_prices[flow_periods(data), carriers]
    return np.asarray(terms["cost_per_length"] + prices * terms["minutes_per_length"])


def weighted_pairs(data: ProblemData, weights: FlowWeights) -> Records:
    """Return a WEIGHTED_PAIR for each flow with its weight, followed by the rated pairs."""
    flows = np.zeros(len(data.flows), WEIGHTED_PAIR)
    flows["period"] = flow_periods(data)
    flows["first"] = data.flows["source"]
    flows["second"] = data.flows["target"]
    flows["weight"] = weights
    return np.concatenate([flows, data.rated_pairs]) if len(data.rated_pairs) else flows
