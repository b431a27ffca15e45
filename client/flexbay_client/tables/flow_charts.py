"""Flows as from-to charts: sources down the side, targets along the top.

A sheet may hold several, one below the other. A chart's period is in its sheet's name, as in
"flows Q1", in its corner, or in the line above it.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from flexbay.v1 import Flow, Instance
from flexbay_client.tables.flow_lists import add_flow
from flexbay_client.tables.grid import Cell, Sheet, word
from flexbay_client.tables.names import Names, key
from flexbay_client.tables.numbers import looks_numeric
from flexbay_client.tables.records import Context
from flexbay_client.tables.schema import REMARK_WORDS
from flexbay_client.tables.table import is_total

_CORNERS = {"", "from", "to", "fromto", "source", "sourcetarget", "department", "flows", "flow"}
_TURNED_CORNERS = {"tofrom", "targetsource"}


@dataclass
class Chart:
    corner: Cell
    targets: list[Cell]
    titles: list[Cell]  # where its period may be named, the likeliest first
    rows: list[int] = field(default_factory=list)


def find_charts(sheet: Sheet, places: Names, sheet_period: Cell | None) -> list[Chart]:
    charts: list[Chart] = []
    above: list[Cell] = []
    for row in sheet.filled_rows():
        cells = sheet.filled(row)
        if charts and not _starts_anew(cells, charts[-1], places):
            is_title = len(cells) == 1 and not _is_new_source(cells[0], charts[-1], places)
            above = cells if is_title else []
            charts[-1].rows += [] if is_title else [row]
        elif charts or _is_header(cells, places):
            side = charts[-1].corner.column if charts else _side_column(sheet, row)
            corner = sheet.cell(row, side)
            titles = [
                sheet_period,
                corner if word(corner.text) not in _CORNERS | _TURNED_CORNERS else None,
                *above[-1:],
            ]
            targets = [cell for cell in cells if cell.column > side]
            charts.append(Chart(corner, targets, [_bare(cell) for cell in titles if cell is not None]))
            above = []
        else:
            above = cells
    return charts


def _is_header(cells: list[Cell], places: Names) -> bool:
    known = sum(bool(places.matches(cell)) for cell in cells)
    return known >= 2 and 2 * known >= len(cells)


def _is_new_source(cell: Cell, chart: Chart, places: Names) -> bool:
    return bool(places.matches(cell)) and all(
        key(cell.sheet.cell(row, cell.column).text) != key(cell.text) for row in chart.rows
    )


def _starts_anew(cells: list[Cell], chart: Chart, places: Names) -> bool:
    """Where names are numbers, a row of amounts can look like a header; but it starts with a new source."""
    side = chart.corner.sheet.cell(cells[0].row, chart.corner.column)
    rest = [cell for cell in cells if cell.column > side.column]
    if not _is_header(rest, places):
        return False
    is_repeat = [key(cell.text) for cell in rest] == [key(cell.text) for cell in chart.targets]
    return not all(map(looks_numeric, rest)) or (is_repeat and not _is_new_source(side, chart, places))


def _side_column(sheet: Sheet, header: int) -> int:
    below = next(sheet.filled_rows(header + 1), header)
    return sheet.filled(below)[0].column


def _bare(title: Cell) -> Cell:
    rest = re.sub(r"(?i)^(flows?|from.?to)\b[\s:-]*(in\b\s*)?|^period\s*:\s*", "", title.text)
    return title._replace(value=rest) if rest not in ("", title.text) else title


def read_charts(
    charts: list[Chart], instance: Instance, places: Names, context: Context, is_only_source: bool
) -> None:
    taken: set[int] = set()
    for chart in charts:
        flows = list(_flows(chart, places, context))
        for period in _periods(chart, context, is_alone=is_only_source and len(charts) == 1):
            if period in taken:
                context.findings.fault(chart.corner, "this is a second chart for the same period")
            taken.add(period)
            for flow, cell in flows:
                add_flow(instance, period, flow, cell, context)


def _periods(chart: Chart, context: Context, *, is_alone: bool) -> list[int]:
    periods = context.periods
    title = next((title for title in chart.titles if periods.matches(title)), None)
    if title is None and is_alone:
        if periods.names[1:]:
            context.findings.warn(chart.corner, "this chart names no period, so it holds in every period")
        return list(range(len(periods.names)))
    index = periods.find(title or next(iter(chart.titles), chart.corner._replace(value=None)))
    return [] if index is None else [index]


def _flows(chart: Chart, places: Names, context: Context) -> Iterator[tuple[Flow, Cell]]:
    sheet = chart.corner.sheet

    def name(cell: Cell) -> str | None:
        is_aside = is_total(cell) or word(cell.text) in REMARK_WORDS
        return None if is_aside and not places.matches(cell) else places.spelling(cell)

    targets = {cell.column: name(cell) for cell in chart.targets}
    for row in chart.rows:
        source = name(sheet.cell(row, chart.corner.column))
        for cell in sheet.filled(row) if source else ():
            target = targets.get(cell.column)
            if cell.column > chart.corner.column and cell.column not in targets and not cell.is_blank:
                context.findings.fault(cell, "this column of the chart has no department above it")
            elif target and target != source and (amount := context.numbers.number(cell)):
                ends = (target, source) if word(chart.corner.text) in _TURNED_CORNERS else (source, target)
                yield Flow(source=ends[0], target=ends[1], amount=amount), cell
