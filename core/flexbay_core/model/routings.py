"""Part routings, and the flows that they cause."""

import itertools

from flexbay.v1 import Instance
from flexbay_core.model.per_period import value_in_period
from flexbay_core.runtime.tasks import give_way


def with_routed_flows(instance: Instance) -> Instance:
    """Return a valid instance with its routings added to its flows."""
    if not instance.routings:
        return instance
    expanded = Instance()
    expanded.CopyFrom(instance)
    for index, period in enumerate(expanded.periods):
        give_way()
        loads: dict[tuple[str, str], float] = {}
        for routing in instance.routings:
            amount = value_in_period(routing.demand, index) / (routing.units_per_load or 1)
            for pair in itertools.pairwise(routing.steps):
                loads[pair] = loads.get(pair, 0) + amount
        for (source, target), amount in loads.items():
            period.flows.add(source=source, target=target, amount=amount)
    return expanded
