"""A sheet or rows for a year, beside those for its quarters or months, would count them twice."""

import math
from collections import Counter, defaultdict

from flexbay.v1 import Instance
from flexbay_client.catalogue.flows import PERIOD_IS_SUM
from flexbay_client.tables.base.diagnostics import Diagnostics
from flexbay_client.tables.cells.periods import period_pattern
from flexbay_client.tables.cells.totals import SUM_TOLERANCE
from flexbay_common.words import abridged

# The amount of each flow and the demand for each part, in one period.
Figures = Counter[object]


def refuse_summed_periods(instance: Instance, diagnostics: Diagnostics, source: str) -> None:
    names = [period.name for period in instance.periods]
    by_pattern: defaultdict[str, list[int]] = defaultdict(list)
    for index, name in enumerate(names):
        by_pattern[period_pattern(name)].append(index)
    if len(by_pattern) < 2:
        return
    figures = [_figures_of(instance, index) for index in range(len(names))]
    for index, name in enumerate(names):
        groups = [group for group in by_pattern.values() if index not in group]
        # "2027" may also be the sum of only those periods that have it in their names.
        groups += [[other for other in group if name in names[other]] for group in groups]
        for group in groups:
            if _is_sum(figures[index], [figures[other] for other in group]):
                parts = abridged(names[other] for other in group)
                diagnostics.error(PERIOD_IS_SUM.at(source, period=name, parts=parts))
                break


def _figures_of(instance: Instance, period: int) -> Figures:
    figures = Figures()
    for flow in instance.periods[period].flows:
        figures.update({(flow.source, flow.target): flow.amount})
    for routing in instance.routings:
        if len(routing.demand) > 1:
            figures.update({routing.part: routing.demand[period]})
    return +figures


def _is_sum(whole: Figures, parts: list[Figures]) -> bool:
    if not whole or len(parts) < 2:
        return False
    total = sum(parts, Figures())
    return total.keys() == whole.keys() and all(
        math.isclose(total[key], figure, rel_tol=SUM_TOLERANCE) for key, figure in whole.items()
    )
