"""Flows as a from-to chart: sources down the side, and targets along the top."""

from collections.abc import Iterator, Sequence

from flexbay.v1 import Flow, Instance
from flexbay_client.tables.chart_cells import ChartCells
from flexbay_client.tables.chart_direction import rows_are_targets
from flexbay_client.tables.context import Context
from flexbay_client.tables.flow_lists import Found
from flexbay_client.tables.grid import Cell
from flexbay_client.tables.spots import Spot


class FlowChart:
    def __init__(self, spot: Spot, context: Context, count: int) -> None:
        self.spot, self.context, self.chart = spot, context, ChartCells(spot, context, count)
        self.labels: list[Cell] = []

    def amounts(self) -> dict[tuple[str, str], tuple[float, Cell]]:
        """Return the figure for each source and target, where there is one."""
        is_turned, number = rows_are_targets(self.spot, self.context.findings), self.context.numbers.number
        self.spot.remarks.append(f"a chart whose rows are the {'targets' if is_turned else 'sources'}")
        return {
            (column, row) if is_turned else (row, column): (amount, cell)
            for row, column, cell in self.chart.cells()
            if (amount := number(cell)) is not None
        }

    def flows(self, instance: Instance, periods: Sequence[int], *, is_alone: bool) -> Iterator[Found]:
        amounts = {pair: own for pair, own in self.amounts().items() if own[0]}
        for period in periods:
            for (source, target), (amount, cell) in amounts.items():
                yield period, Flow(source=source, target=target, amount=amount), cell
