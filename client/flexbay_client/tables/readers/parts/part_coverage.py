"""Tells how much of the demand and of the parts becomes flow, and warns of the rest."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from flexbay.v1 import Instance
from flexbay_client.areas import in_period
from flexbay_client.catalogue.routings import PART_WITHOUT_DEMAND, ROUTE_WITH_ONE_STEP
from flexbay_client.tables.base.coverage import Coverage
from flexbay_client.tables.base.diagnostics import Origin
from flexbay_client.tables.rows.context import Context
from flexbay_common.part_flows import PartNeed
from flexbay_common.words import quoted


def report_coverage(
    instance: Instance, needs: Sequence[PartNeed], unrouted_demand: Mapping[str, float], context: Context
) -> None:
    """`needs` are those of all parts, parents first."""
    causing_flow = _parts_that_cause_flow(instance, needs)
    diagnostics = context.diagnostics
    diagnostics.coverages.append(_demand_coverage(instance, causing_flow, unrouted_demand))

    routed = [need for need in needs if need.steps]
    idle = [need for need in routed if not need.units.any()]
    staying = [need for need in routed if need.units.any() and need.part not in causing_flow]
    coverage = Coverage("the routed parts", "parts", len(routed))
    coverage.leave_out(len(idle), "parts without demand", _names(idle))
    coverage.leave_out(len(staying), "parts that stay in one department", _names(staying))
    diagnostics.coverages.append(coverage)
    if context.is_written_by_flexbay:
        return
    if idle:
        diagnostics.warn(PART_WITHOUT_DEMAND.at(_origin(idle[0], context), parts=quoted(_names(idle))))
    if lone := [need for need in staying if len(need.steps) == 1]:
        diagnostics.warn(ROUTE_WITH_ONE_STEP.at(_origin(lone[0], context), parts=quoted(_names(lone))))


def _moves(need: PartNeed) -> bool:
    return bool(need.units.any()) and any(leg.source != leg.target for leg in need.legs())


def _names(needs: Sequence[PartNeed]) -> list[str]:
    return [need.part for need in needs]


def _origin(need: PartNeed, context: Context) -> Origin:
    return context.diagnostics.origins[f"routings[{need.routing_index}]"]


def _parts_that_cause_flow(instance: Instance, needs: Sequence[PartNeed]) -> set[str]:
    """Return the parts that move, or of which a component does."""
    components: defaultdict[str, list[str]] = defaultdict(list)
    for line in instance.bill_of_materials:
        components[line.parent].append(line.component)
    found: set[str] = set()
    for need in reversed(needs):
        if _moves(need) or not found.isdisjoint(components.get(need.part, ())):
            found.add(need.part)
    return found


def _demand_coverage(
    instance: Instance, causing_flow: set[str], unrouted_demand: Mapping[str, float]
) -> Coverage:
    periods = range(len(instance.periods))
    demand = {
        routing.part: sum(in_period(routing.demand, period) for period in periods)
        for routing in instance.routings
        if routing.demand
    }
    flowless = {part: units for part, units in demand.items() if units and part not in causing_flow}
    coverage = Coverage("the demand", "units", sum(demand.values()) + sum(unrouted_demand.values()))
    for units, reason in ((unrouted_demand, "parts without a routing"), (flowless, "parts that never move")):
        largest_first = sorted(units, key=units.__getitem__, reverse=True)
        coverage.leave_out(sum(units.values()), reason, largest_first)
    return coverage
