"""A plant in other units. SCIP's tolerances are absolute, so it needs figures of a usual size."""

import math

from flexbay_core.model.plant import Plant
from flexbay_core.runtime.arrays import NEVER, Array

# The floor's longer side, and a plan's cost, that need no other unit.
USUAL_SIDE, USUAL_COST = (4.0, 512.0), (64.0, 2.0**24)


def factor_for(size: float, usual: tuple[float, float]) -> float:
    """Return the factor that brings a size into a range. It is a power of two, so nothing is rounded."""
    if not size or usual[0] <= size <= usual[1]:
        return 1.0
    return 2.0 ** round(math.log2(math.sqrt(usual[0] * usual[1]) / size))


def times(amount: float, factor: float) -> float:
    """NEVER is the same in all units."""
    return amount * factor if amount < NEVER else amount


def _scaled(records: Array, **factors: float) -> Array:
    scaled = records.copy()
    for name, factor in factors.items():
        scaled[name][records[name] < NEVER] *= factor
    scaled.flags.writeable = False
    return scaled


def rescaled(plant: Plant, length: float, money: float) -> Plant:
    """Return the plant with each length and each amount of money multiplied by these factors."""
    if length == money == 1:
        return plant
    rate, today = money / length, plant.today * length
    today.flags.writeable = False
    shapes = {"area": length**2, "min_width": length, "max_width": length}
    return plant._replace(
        width=plant.width * length,
        height=plant.height * length,
        spacing=plant.spacing * length,
        periods=_scaled(plant.periods, max_rearrangement=money),
        spaces=_scaled(plant.spaces, **shapes, move_fixed_cost=money, move_distance_cost=rate),
        flows=_scaled(plant.flows, weight=rate),
        ties=_scaled(plant.ties, weight=rate, base=money),
        terms=_scaled(plant.terms, cost_per_length=rate, minutes_per_length=1 / length),
        prices=_scaled(plant.prices, **dict.fromkeys(plant.prices.dtype.names or (), money)),
        rules=_scaled(plant.rules, **dict.fromkeys(("distance", "x", "y", "width", "height"), length)),
        today=today,
    )


def least_handling(plant: Plant, lengths: Array | float) -> float:
    """Return about what flows of these lengths cost, with one device at work if there are any."""
    if not plant.terms.size:
        return float((plant.flows["weight"] * lengths).sum())
    rates = plant.terms["cost_per_length"] + NEVER * (1 - plant.terms["allowed"])
    device = (plant.prices["purchase"].mean(axis=0) + plant.prices["operating"].sum(axis=0)).min()
    return float((rates.min(axis=1) * lengths).sum() + device) or float(plant.prices["per_minute"].max())
