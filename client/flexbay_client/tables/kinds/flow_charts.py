"""Flows as a from-to chart: sources down the side, and targets along the top."""

from collections.abc import Iterator, Sequence

from flexbay.v1 import Flow, Instance
from flexbay_client.tables.base.detected_table import DetectedTable
from flexbay_client.tables.base.sheet import Cell
from flexbay_client.tables.kinds.chart_cells import ChartCells
from flexbay_client.tables.kinds.chart_direction import rows_are_targets
from flexbay_client.tables.kinds.flow_lists import Found
from flexbay_client.tables.rows.context import Context


class FlowChart:
    def __init__(self, detected: DetectedTable, context: Context, count: int) -> None:
        self.detected, self.context, self.chart = detected, context, ChartCells(detected, context, count)
        self.labels: list[Cell] = []

    def amounts(self) -> dict[tuple[str, str], tuple[float, Cell]]:
        """Return the figure for each source and target, where there is one."""
        is_transposed, number = (
            rows_are_targets(self.detected, self.context.diagnostics),
            self.context.numbers.number,
        )
        self.detected.remarks.append(
            f"a chart whose rows are the {'targets' if is_transposed else 'sources'}"
        )
        return {
            (column, row) if is_transposed else (row, column): (amount, cell)
            for row, column, cell in self.chart.cells()
            if (amount := number(cell)) is not None
        }

    def flows(self, instance: Instance, periods: Sequence[int], *, is_alone: bool) -> Iterator[Found]:
        amounts = {pair: own for pair, own in self.amounts().items() if own[0]}
        for period in periods:
            for (source, target), (amount, cell) in amounts.items():
                yield period, Flow(source=source, target=target, amount=amount), cell
