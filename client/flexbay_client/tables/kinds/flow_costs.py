"""A from-to chart with each flow's cost per load and unit of length. Only a map can name this kind."""

from flexbay_client.catalogue.flows import FLOW_COSTS_WITH_ROUTINGS
from flexbay_client.tables.base.detected_table import DetectedTable
from flexbay_client.tables.base.table_kind import TableKind
from flexbay_client.tables.kinds.shared import only_by_its_name
from flexbay_client.tables.readers.flow_charts import FlowChart
from flexbay_client.tables.readers.kind_reader import KindReader


class _Reader(KindReader):
    def finish(self) -> None:
        for table in self.plant.chosen[self.kind]:
            self._apply(table)

    def _apply(self, table: DetectedTable) -> None:
        costs = {
            pair: cost
            for names, (cost, _) in FlowChart(table, self.context).numbers().items()
            for pair in self.context.pairs_for(*names)
        }
        if self.instance.routings:
            self.diagnostics.error(FLOW_COSTS_WITH_ROUTINGS.at(table))
        for period in self.instance.periods:
            for flow in period.flows:
                if (flow.source, flow.target) in costs:
                    flow.transport_cost = costs[flow.source, flow.target]


FLOW_COSTS = TableKind(
    name="flow_costs",
    columns=(),
    is_evident=only_by_its_name,
    reader=_Reader,
    write=None,  # The costs are written as a column of the flows.
    may_be_chart=True,
    may_be_several=True,
)
