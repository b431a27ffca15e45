"""A problem in other units. SCIP's tolerances are absolute, so it needs figures of a usual size."""

import math

from flexbay_core.model.data import FlowDistances, ProblemData
from flexbay_core.rules.definition import LENGTH_FIELDS
from flexbay_core.runtime.arrays import INFINITY, Array, Records

# In these ranges, the floor's longer side and a plan's cost need no other unit.
USUAL_SIDE = 4.0, 512.0
USUAL_COST = 64.0, 2.0**24


def factor_into_range(size: float, usual: tuple[float, float]) -> float:
    """Return the factor that brings a size into a range. It is a power of two, so nothing is rounded."""
    low, high = usual
    if not size or low <= size <= high:
        return 1.0
    return 2.0 ** round(math.log2(math.sqrt(low * high) / size))


def scaled_amount(amount: float, factor: float) -> float:
    """INFINITY is the same in all units."""
    return amount * factor if amount < INFINITY else amount


def _read_only(array: Array) -> Array:
    array.flags.writeable = False
    return array


def _scaled_fields(records: Records, **factors: float) -> Records:
    scaled = records.copy()
    for name, factor in factors.items():
        scaled[name][records[name] < INFINITY] *= factor
    return _read_only(scaled)


def rescaled(data: ProblemData, length: float, money: float) -> ProblemData:
    """Return the data with each length and each amount of money multiplied by these factors."""
    if length == money == 1:
        return data
    rate = money / length
    return data._replace(
        width=data.width * length,
        height=data.height * length,
        spacing=data.spacing * length,
        periods=_scaled_fields(data.periods, max_rearrangement=money),
        spaces=_scaled_fields(
            data.spaces,
            area=length**2,
            min_width=length,
            max_width=length,
            move_fixed_cost=money,
            move_distance_cost=rate,
        ),
        flows=_scaled_fields(data.flows, weight=rate),
        rated_pairs=_scaled_fields(data.rated_pairs, weight=rate, base=money),
        terms=_scaled_fields(data.terms, cost_per_length=rate, minutes_per_length=1 / length),
        device_costs=_scaled_fields(
            data.device_costs, purchase=money, operating=money, idle=money, rental=money, per_minute=money
        ),
        rules=_scaled_fields(data.rules, **dict.fromkeys(LENGTH_FIELDS, length)),
        current_layout=_read_only(data.current_layout * length),
        aisles=_read_only(data.aisles * length),
    )


def rough_handling_cost(data: ProblemData, distances: FlowDistances | float) -> float:
    """Return about what the flows cost over these distances, with one device at work if there are any."""
    if not data.terms.size:
        return float((data.flows["weight"] * distances).sum())
    costs = data.device_costs
    rates = data.terms["cost_per_length"] + INFINITY * (1 - data.terms["allowed"])
    one_device = (costs["purchase"].mean(axis=0) + costs["operating"].sum(axis=0)).min()
    return float((rates.min(axis=1) * distances).sum() + one_device) or float(costs["per_minute"].max())
