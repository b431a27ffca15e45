"""Flows as a from-to chart: sources down the side, and targets along the top."""

from collections.abc import Iterator, Sequence

from flexbay.v1 import Flow, Instance
from flexbay_client.tables.chart_cells import ChartCells
from flexbay_client.tables.context import Context
from flexbay_client.tables.findings import TO_THE_MAP
from flexbay_client.tables.flow_lists import Found
from flexbay_client.tables.grid import Cell
from flexbay_client.tables.spots import Spot
from flexbay_client.tables.vocabulary import is_word, tokens, without


class FlowChart:
    def __init__(self, spot: Spot, context: Context, count: int) -> None:
        self.spot, self.context, self.chart = spot, context, ChartCells(spot, context, count)
        self.labels: list[Cell] = []

    def _is_turned(self) -> bool:
        """Whether the rows are the targets."""
        spot, corner = self.spot, self.chart.chart.corner
        if spot.entry.rows_are:
            return spot.entry.rows_are == "targets"
        above = spot.sheet.filled(spot.top - 1, corner.column + 1, spot.last + 1)
        if len(above) == 1 and is_word(above[0].text, "source") and not is_word(corner.text, "source"):
            return True
        ends = [
            "source" if is_word(part.text, "source") else "target"
            for part in tokens(corner.text)
            if is_word(part.text, "source", "target")
        ]
        if len(ends) != 2 or ends[0] == ends[1] or without(corner.text, "source", "target", "department"):
            return False
        # In a corner that is split by a diagonal, the upper or indented word is that of the columns.
        written = str(spot.sheet.rows[corner.row][corner.column])
        if "\n" in corner.text:
            return ends[0] == "source" and written.startswith("  ")
        if ends[0] == "target" and "\\" not in corner.text:
            self.context.findings.warn(
                corner,
                f"by {corner.text!r} the rows are read as the targets, but they could be the sources;"
                f" {TO_THE_MAP}, with rows_are",
            )
        return ends[0] == "target"

    def amounts(self) -> dict[tuple[str, str], tuple[float, Cell]]:
        """Return the figure for each source and target, where there is one."""
        is_turned, number = self._is_turned(), self.context.numbers.number
        self.spot.remarks.append(f"a chart whose rows are the {'targets' if is_turned else 'sources'}")
        return {
            (column, row) if is_turned else (row, column): (amount, cell)
            for row, column, cell in self.chart.cells()
            if (amount := number(cell)) is not None
        }

    def flows(self, instance: Instance, periods: Sequence[int], *, is_alone: bool) -> Iterator[Found]:
        amounts = {pair: own for pair, own in self.amounts().items() if own[0]}
        is_symmetric = all(amounts.get(pair[::-1], (0,))[0] == own[0] for pair, own in amounts.items())
        if self.spot.entry.half and not is_symmetric:
            self.context.findings.fault(
                self.spot.place, f"is not symmetric, but {self.spot.entry.place} has half = true"
            )
        elif self.spot.entry.half:
            order = {pair: at for at, pair in enumerate(amounts)}
            amounts = {pair: own for pair, own in amounts.items() if order[pair] < order[pair[::-1]]}
            self.spot.omissions.append("the half below the diagonal (the map says so)")
        elif amounts and is_symmetric:
            self.context.findings.warn(
                self.spot.place,
                "the chart is symmetric, so each pair is counted in both directions; if it gives each pair's"
                f" total twice, {TO_THE_MAP}, with half = true",
            )
        for period in periods:
            for (source, target), (amount, cell) in amounts.items():
                yield period, Flow(source=source, target=target, amount=amount), cell
