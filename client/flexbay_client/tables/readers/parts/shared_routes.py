"""A routing has one department for a step. So the parts that pass a shared step become flows."""

import re
from collections.abc import Iterable, Sequence

from flexbay.v1 import Flow, Instance
from flexbay_client.tables.base.diagnostics import Origin
from flexbay_client.tables.readers.flows import add_flow
from flexbay_client.tables.rows.context import Context
from flexbay_common.part_flows import Leg, PartNeed, PerPeriod


def turn_shared_routes_into_flows(instance: Instance, needs: Sequence[PartNeed], context: Context) -> bool:
    """Return whether there were any. If a part of the bill of materials is among them, all its parts are."""
    in_bill = {name for line in instance.bill_of_materials for name in (line.parent, line.component)}
    parts = {need.part for need in needs if need.consumers and any(map(context.is_shared, need.steps))}
    parts |= {need.part for need in needs if not context.alternatives.keys().isdisjoint(need.steps)}
    if not parts:
        return False
    has_bill = not parts.isdisjoint(in_bill)
    if has_bill:
        parts |= in_bill
    shared = [need for need in needs if need.part in parts and need.routing_index is not None]
    origins = [context.diagnostics.origins[f"routings[{need.routing_index}]"] for need in shared]
    for need in shared:
        for source, target, loads in need.legs():
            context.note_part_loads(need.part, source, target, float(loads.sum()))
    if has_bill or context.alternatives:
        # There could be too many flows if each part kept its own.
        _add_legs(_summed(leg for need in shared for leg in need.legs()), origins[0], instance, context)
    else:
        for need, origin in zip(shared, origins, strict=True):
            _add_legs(list(need.legs()), origin, instance, context)
    if has_bill:
        del instance.bill_of_materials[:]
    _remove_routings(instance, parts, context.diagnostics.origins)
    return True


def _summed(legs: Iterable[Leg]) -> list[Leg]:
    sums: dict[tuple[str, str], PerPeriod] = {}
    for source, target, loads in legs:
        sums[source, target] = sums.get((source, target), 0) + loads
    return [Leg(source, target, loads) for (source, target), loads in sums.items() if loads.any()]


def _add_legs(legs: Sequence[Leg], origin: Origin, instance: Instance, context: Context) -> None:
    for period in range(len(instance.periods)):
        for source, target, loads in legs:
            add_flow(
                instance, period, Flow(source=source, target=target, amount=loads[period]), origin, context
            )


def _remove_routings(instance: Instance, parts: set[str], origins: dict[str, Origin]) -> None:
    """Delete the routings of these parts, and renumber the origins of the others."""
    kept = [index for index, routing in enumerate(instance.routings) if routing.part not in parts]
    routings = [instance.routings[index] for index in kept]
    del instance.routings[:]
    instance.routings.extend(routings)
    new_indices = {old: new for new, old in enumerate(kept)}
    matches = [found for path in origins if (found := re.match(r"routings\[(\d+)\](.*)", path))]
    removed = [(found, origins.pop(found.string)) for found in matches]
    for found, origin in removed:
        if int(found[1]) in new_indices:
            origins[f"routings[{new_indices[int(found[1])]}]{found[2]}"] = origin
