"""Flows as a from-to chart: the sources down the side, and the targets along the top."""

from collections.abc import Sequence

from flexbay.v1 import Flow, Instance
from flexbay_client.tables.base.detected_table import DetectedTable
from flexbay_client.tables.base.sheet import Cell
from flexbay_client.tables.readers.charts.chart_cells import ChartCells
from flexbay_client.tables.readers.charts.chart_direction import rows_are_targets
from flexbay_client.tables.readers.flow_lists import FoundFlow
from flexbay_client.tables.rows.context import Context


class FlowChart:
    def __init__(self, detected: DetectedTable, context: Context) -> None:
        self.detected = detected
        self.context = context
        # A chart has no column that names periods.
        self.labels: list[Cell] = []
        self._chart = ChartCells(detected, context)

    def numbers(self) -> dict[tuple[str, str], tuple[float, Cell]]:
        """Return the number and the cell of each source and target that have one."""
        is_transposed = rows_are_targets(self.detected, self.context.diagnostics)
        rows = "targets" if is_transposed else "sources"
        self.detected.remarks.append(f"It is a chart whose rows are the {rows}.")
        found = {}
        for row_name, column_name, cell in self._chart.cells():
            if (number := self.context.numbers.number(cell)) is not None:
                pair = (column_name, row_name) if is_transposed else (row_name, column_name)
                found[pair] = number, cell
        return found

    def flows(self, instance: Instance, periods: Sequence[int], *, is_only_source: bool) -> list[FoundFlow]:
        amounts = self.numbers()
        return [
            FoundFlow(period, Flow(source=source, target=target, amount=amount), cell)
            for period in periods
            for (source, target), (amount, cell) in amounts.items()
            if amount
        ]
