"""Flows that are the same in both directions, and so may give each pair twice."""

from collections import defaultdict
from collections.abc import Sequence

from flexbay_client.tables.base.detected_table import DetectedTable
from flexbay_client.tables.base.diagnostics import TO_THE_MAP
from flexbay_client.tables.kinds.flow_lists import Found
from flexbay_client.tables.rows.context import Context

# A list with fewer pairs is symmetric by chance too easily.
LEAST_PAIRS = 3


def each_pair_once(found: Sequence[Found], detected: DetectedTable, context: Context) -> Sequence[Found]:
    """Return the flows of one table; only those in each pair's first direction, if the map says so."""
    amounts = defaultdict[tuple[int, str, str], float](float)
    for period, flow, _ in found:
        if flow.amount and flow.source != flow.target:
            amounts[period, flow.source, flow.target] += flow.amount
    is_symmetric = all(amounts.get((period, two, one)) == own for (period, one, two), own in amounts.items())
    if detected.entry.half and not is_symmetric:
        context.diagnostics.plain_error(
            detected.place, f"is not symmetric, but {detected.entry.place} has half = true"
        )
    elif detected.entry.half:
        order = {each: at for at, each in enumerate(amounts)}
        first = {
            (period, one, two) for (period, one, two), at in order.items() if at < order[period, two, one]
        }
        detected.omissions.append("each pair's second direction (the map says so)")
        return [
            (period, flow, cell)
            for period, flow, cell in found
            if (period, flow.source, flow.target) in first
        ]
    elif is_symmetric and amounts:
        is_telling = (
            not context.is_written_by_flexbay and len({each[1:] for each in amounts}) >= 2 * LEAST_PAIRS
        )
        if detected.chart or is_telling:
            context.diagnostics.plain_warning(
                detected.place,
                f"the {'chart' if detected.chart else 'list'} is symmetric, so each pair is counted in both"
                f" directions; if it gives each pair's total twice, {TO_THE_MAP}, with half = true",
            )
    return found
