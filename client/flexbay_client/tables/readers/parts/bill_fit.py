"""Checks that a bill of materials belongs to the routings, and that the demand does not hold it already."""

from collections.abc import Collection

import numpy as np

from flexbay.v1 import Instance
from flexbay_client.catalogue.bills import BILL_EXPLODED_ALREADY, BILL_UNRELATED, COMPONENTS_HAVE_DEMAND
from flexbay_client.tables.base.detected_table import DetectedTable, Evidence
from flexbay_client.tables.base.questions import Answer, Question
from flexbay_client.tables.rows.context import Context
from flexbay_common.part_flows import BillError, part_needs
from flexbay_common.words import counted, quoted

# An ERP system nets a component's orders against its stock, so they may be this much of what is needed.
MIN_EXPLODED_SHARE = 0.9

_EXPLODED_QUESTION = Question(
    "Does the components' demand come on top of what their parents take?",
    (
        Answer('is = "bill_of_materials"', "It does, as that for spare parts would."),
        Answer('is = "skip"', "It is what their parents take, so the bill is not needed."),
    ),
)


def check_bill(table: DetectedTable, instance: Instance, context: Context) -> None:
    """Report what does not fit. Remove the bill from the instance if it would count everything twice."""
    diagnostics = context.diagnostics
    parents = dict.fromkeys(line.parent for line in instance.bill_of_materials)
    routed = {routing.part for routing in instance.routings}
    components = dict.fromkeys(line.component for line in instance.bill_of_materials)
    if bought := [part for part in components if part not in routed and part not in parents]:
        table.remarks.append(
            f"It has {counted(len(bought), 'component')} without a routing or components, and so without a"
            f" flow: {quoted(bought)}."
        )
    if context.is_written_by_flexbay or not parents:
        return
    if routed.isdisjoint(parents):
        diagnostics.error(BILL_UNRELATED.at(table, parts=quoted(parents)))
        return
    with_demand = [entry for entry in instance.routings if entry.part in components and any(entry.demand)]
    if not with_demand:
        return
    if table.evidence < Evidence.MAP and _is_exploded(instance, components):
        diagnostics.skip(table, BILL_EXPLODED_ALREADY.at(table))
        table.questions.append(_EXPLODED_QUESTION)
        del instance.bill_of_materials[:]
        for routing in instance.routings:
            routing.demand[:] = routing.demand[:] or [0.0]
    else:
        diagnostics.warn(COMPONENTS_HAVE_DEMAND.at(table, parts=quoted(entry.part for entry in with_demand)))


def _is_exploded(instance: Instance, components: Collection[str]) -> bool:
    """Return whether each routed component has about the demand that the products' demand would give it."""
    products_only = Instance(
        periods=[{}] * len(instance.periods),
        routings=instance.routings,
        bill_of_materials=instance.bill_of_materials,
    )
    own_units = {}
    for routing in products_only.routings:
        if routing.part in components:
            own_units[routing.part] = np.resize(routing.demand[:] or [0.0], len(instance.periods)).sum()
            del routing.demand[:]
    try:
        needs = [need for need in part_needs(products_only) if need.steps and need.part in components]
    except BillError:
        return False
    taken = {need.part: need.units.sum() for need in needs if need.units.any()}
    return bool(taken) and all(own_units[part] >= MIN_EXPLODED_SHARE * units for part, units in taken.items())
