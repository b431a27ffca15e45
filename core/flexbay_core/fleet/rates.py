"""What a flow costs when working time is paid by the minute."""

from flexbay_core.model.plant import Plant
from flexbay_core.runtime.arrays import NEVER, Array
from flexbay_core.runtime.jit import inline


@inline
def priced_flow(plant: Plant, flow: int, length: float, minute_prices: Array) -> tuple[float, float]:
    """Return a flow's cost on its cheapest device, and its weight there."""
    weight = float(plant.flows[flow].amount)
    cost = NEVER if len(minute_prices) else weight * length
    for device in range(len(minute_prices)):
        terms = plant.terms[flow, device]
        slope = terms.cost_per_length + minute_prices[device] * terms.minutes_per_length
        priced = slope * length + minute_prices[device] * terms.fixed_minutes
        if terms.allowed and priced < cost:
            cost, weight = priced, slope
    return cost, weight
