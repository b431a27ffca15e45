"""Flows that are the same in both directions may give each pair twice."""

from collections import defaultdict

from flexbay_client.catalogue.flows import FLOWS_NOT_SYMMETRIC, FLOWS_SYMMETRIC
from flexbay_client.tables.base.detected_table import DetectedTable
from flexbay_client.tables.readers.flow_lists import FlowKey, FoundFlow
from flexbay_client.tables.rows.context import Context

# A list with fewer pairs is too easily symmetric by chance.
MIN_SYMMETRIC_PAIRS = 3


def each_pair_once(found: list[FoundFlow], table: DetectedTable, context: Context) -> list[FoundFlow]:
    """Return the flows of one table. If the map says `half`, return only each pair's first direction."""
    amounts: defaultdict[FlowKey, float] = defaultdict(float)
    for entry in found:
        if entry.flow.amount and entry.flow.source != entry.flow.target:
            amounts[entry.key] += entry.flow.amount
    is_symmetric = all(amounts.get(_reverse(key)) == amount for key, amount in amounts.items())
    if table.entry.half and is_symmetric:
        order = {key: position for position, key in enumerate(amounts)}
        first_directions = {key for key in order if order[key] < order[_reverse(key)]}
        table.omissions.append("each pair's second direction (the map says so)")
        return [entry for entry in found if entry.key in first_directions]
    if table.entry.half:
        context.diagnostics.error(FLOWS_NOT_SYMMETRIC.at(table, entry=table.entry.place))
    elif is_symmetric and amounts:
        pair_count = len({(source, target) for _, source, target in amounts}) // 2
        if table.chart or (pair_count >= MIN_SYMMETRIC_PAIRS and not context.is_written_by_flexbay):
            context.diagnostics.warn(FLOWS_SYMMETRIC.at(table))
    return found


def _reverse(key: FlowKey) -> FlowKey:
    period, source, target = key
    return period, target, source
