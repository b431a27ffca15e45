"""What a flow costs when working time is paid by the minute."""

import numpy as np

from flexbay_core.model.plant import TIE, Plant, flow_periods
from flexbay_core.runtime.arrays import NEVER, Array
from flexbay_core.runtime.jit import inline


@inline
def priced_flow(plant: Plant, flow: int, length: float, minute_prices: Array) -> tuple[float, float]:
    """Return a flow's cost on its cheapest device, and its weight there."""
    weight = float(plant.flows[flow].weight)
    cost = NEVER if len(minute_prices) else weight * length
    for device in range(len(minute_prices)):
        terms = plant.terms[flow, device]
        slope = terms.cost_per_length + minute_prices[device] * terms.minutes_per_length
        priced = slope * length + minute_prices[device] * terms.fixed_minutes
        if terms.allowed and priced < cost:
            cost, weight = priced, slope
    return cost, weight


def flow_weights(plant: Plant, minute_prices: Array, lengths: Array) -> Array:
    """Return each flow's weight, as `priced_flow` does."""
    if not plant.terms.size:
        return np.array(plant.flows["weight"])
    terms, prices = plant.terms, minute_prices[flow_periods(plant)]
    slopes = terms["cost_per_length"] + prices * terms["minutes_per_length"]
    priced = np.where(terms["allowed"], slopes * lengths[:, None] + prices * terms["fixed_minutes"], NEVER)
    return np.asarray(slopes[np.arange(len(slopes)), priced.argmin(axis=1)])


def weighed_pairs(plant: Plant, weights: Array) -> Array:
    """Return as TIEs all whose distance costs: the flows with these weights, and then the rated pairs."""
    flows = np.zeros(len(plant.flows), TIE)
    flows["period"], flows["weight"] = flow_periods(plant), weights
    flows["one"], flows["two"] = plant.flows["source"], plant.flows["target"]
    return np.concatenate([flows, plant.ties]) if len(plant.ties) else flows
