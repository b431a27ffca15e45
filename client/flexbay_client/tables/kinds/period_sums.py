"""A sheet or rows for a year, beside those for its quarters or months, would count them twice."""

import math
from collections import Counter, defaultdict

from flexbay.v1 import Instance
from flexbay_client.tables.base.diagnostics import TO_THE_MAP, Diagnostics
from flexbay_client.tables.cells.periods import period_pattern
from flexbay_client.tables.cells.totals import ACCURACY
from flexbay_client.tables.rows.data_rows import abridged


def _figures(instance: Instance, period: int) -> Counter[object]:
    figures = Counter[object]()
    for flow in instance.periods[period].flows:
        figures.update({(flow.source, flow.target): flow.amount})
    for routing in (each for each in instance.routings if each.demand[1:]):
        figures.update({routing.part: routing.demand[period]})
    return +figures


def refuse_summed_periods(instance: Instance, diagnostics: Diagnostics, source: str) -> None:
    names, shapes = [period.name for period in instance.periods], defaultdict[str, list[int]](list)
    for index, name in enumerate(names):
        shapes[period_pattern(name)].append(index)
    if len(shapes) < 2:
        return
    figures = [_figures(instance, index) for index in range(len(names))]
    for index, name in enumerate(names):
        groups = [own for own in shapes.values() if index not in own]
        groups += [[each for each in own if name in names[each]] for own in groups]
        for group in (each for each in groups if each[1:] and figures[index]):
            total = sum((figures[each] for each in group), Counter[object]())
            if total.keys() == figures[index].keys() and all(
                math.isclose(total[each], own, rel_tol=ACCURACY) for each, own in figures[index].items()
            ):
                parts = abridged([names[each] for each in group])
                diagnostics.plain_error(
                    source,
                    f"the flows of {name!r} are the sum of those of {parts}; if it is a period too, list all"
                    f' in a periods table, or else {TO_THE_MAP}, as "skip" or with skip_rows',
                )
                break
