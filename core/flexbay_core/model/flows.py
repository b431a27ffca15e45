"""The flows and the devices of a valid instance, as records."""

from collections.abc import Sequence

import numpy as np

from flexbay.v1 import Flow, Instance
from flexbay_core.model.data import DEVICE, DEVICE_COSTS, FLOW, TERMS, UNLIMITED_COUNT
from flexbay_core.model.per_period import per_period_table
from flexbay_core.runtime.arrays import INFINITY, Floats, Integers, Records
from flexbay_core.runtime.tasks import give_way


def node_names(instance: Instance) -> tuple[str, ...]:
    """Return the names of the departments, and then those of the docks."""
    departments = [department.name for department in instance.departments]
    docks = [dock.name for dock in instance.docks]
    return (*departments, *docks)


def device_records(instance: Instance) -> Records:
    devices = np.zeros(len(instance.devices), DEVICE)
    for index, device in enumerate(instance.devices):
        max_count = device.max_count if device.HasField("max_count") else UNLIMITED_COUNT
        devices[index] = device.owned, max_count, device.max_utilization or 1
    return devices


def device_cost_records(instance: Instance, working_minutes: Floats) -> Records:
    devices = instance.devices
    period_count = len(instance.periods)
    costs = np.zeros((period_count, len(devices)), DEVICE_COSTS)
    for name in ("purchase", "operating", "idle"):
        costs[name] = per_period_table([getattr(device, f"{name}_cost") for device in devices], period_count)
    costs["rental"] = per_period_table([device.rental_cost or [INFINITY] for device in devices], period_count)
    ownership = np.minimum(costs["purchase"].mean(axis=0) / period_count, costs["rental"])
    costs["per_minute"] = (costs["operating"] + ownership) / working_minutes[:, None]
    return costs


def flow_records(instance: Instance, period: int) -> tuple[Records, Records]:
    """Return one period's FLOW and TERMS records, with repeated pairs added up."""
    give_way()
    node_numbers = {name: index for index, name in enumerate(node_names(instance))}
    node_count = len(node_numbers)
    listed = [flow for flow in instance.periods[period].flows if flow.amount and flow.source != flow.target]
    amounts = np.array([flow.amount for flow in listed])
    keys = [node_numbers[flow.source] * node_count + node_numbers[flow.target] for flow in listed]
    distinct_keys, merged_into = np.unique(np.array(keys, np.int64), return_inverse=True)

    def added_up(values: Floats) -> Floats:
        totals = np.zeros((len(distinct_keys), *values.shape[1:]))
        np.add.at(totals, merged_into, values)
        return totals

    flows = np.zeros(len(distinct_keys), FLOW)
    flows["source"], flows["target"] = np.divmod(distinct_keys, node_count)
    flows["amount"] = added_up(amounts)
    own_rates = [flow.transport_cost if flow.HasField("transport_cost") else 1 for flow in listed]
    flows["weight"] = added_up(amounts * own_rates)

    devices = instance.devices
    rates, capacities, is_forbidden = _device_terms(instance, period, listed)
    trips = added_up(amounts[:, None] / capacities) / [device.max_utilization or 1 for device in devices]
    terms = np.zeros(trips.shape, TERMS)
    terms["allowed"] = added_up(is_forbidden) == 0
    terms["cost_per_length"] = added_up(amounts[:, None] * rates)
    terms["fixed_minutes"] = trips * [device.handling_minutes for device in devices]
    terms["minutes_per_length"] = trips / [device.speed * (device.loaded_share or 1) for device in devices]
    return flows, terms


def _device_terms(instance: Instance, period: int, flows: Sequence[Flow]) -> tuple[Floats, Floats, Integers]:
    """Return the [flow, device] transport costs and capacities, and 1 where the device is forbidden."""
    devices = instance.devices
    device_numbers = {device.name: index for index, device in enumerate(devices)}
    usual_rates = per_period_table([device.transport_cost for device in devices], len(instance.periods))
    rates = np.tile(usual_rates[period], (len(flows), 1))
    capacities = np.tile([device.capacity for device in devices], (len(flows), 1))
    is_forbidden = np.zeros(rates.shape, np.int64)
    for index, flow in enumerate(flows):
        for terms in flow.device_terms:
            cell = index, device_numbers[terms.device]
            is_forbidden[cell] = terms.forbidden
            if terms.HasField("capacity"):
                capacities[cell] = terms.capacity
            if terms.HasField("transport_cost"):
                rates[cell] = terms.transport_cost
    return rates, capacities, is_forbidden
