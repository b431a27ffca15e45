"""The departments that each part passes, in order."""

from flexbay.v1 import Instance
from flexbay_client.catalogue.bills import BILL_UNWORKABLE
from flexbay_client.tables.base.column import QUANTITY_FILLERS, TEXT_FILLERS, Column, Content
from flexbay_client.tables.base.sheet import Cell
from flexbay_client.tables.base.table_kind import TableKind
from flexbay_client.tables.columns.routing_matcher import RoutingMatcher
from flexbay_client.tables.kinds.demand import DEMAND
from flexbay_client.tables.kinds.flows import FLOWS
from flexbay_client.tables.kinds.shared import DEPARTMENT_SYNONYMS, LOAD_COLUMN, PART_COLUMN, by_its_columns
from flexbay_client.tables.readers.kind_reader import IncompleteError, KindReader
from flexbay_client.tables.readers.parts.part_coverage import report_coverage
from flexbay_client.tables.readers.parts.routings import Routings
from flexbay_client.tables.readers.parts.shared_routes import turn_shared_routes_into_flows
from flexbay_client.tables.rows.message_rows import Row, period_labels, row_of
from flexbay_common.part_flows import BillError, part_needs


class _Reader(KindReader):
    def begin(self) -> list[Cell]:
        self._routings = Routings(self.tables, self.plant.lists[DEMAND], self.context)
        return self._routings.labels

    def read(self) -> None:
        self._routings.read(self.instance)

    def finish(self) -> None:
        if not self.tables:
            return
        self._routings.check_overlap_with_flows(self.instance, self.plant.chosen[FLOWS])
        self._apply_load_sizes()
        try:
            needs = list(part_needs(self.instance))
        except BillError as error:
            origin = self.diagnostics.origins[error.field]
            self.diagnostics.error(BILL_UNWORKABLE.at(origin, explanation=error.description))
            raise IncompleteError from None
        if not self.diagnostics.errors:
            report_coverage(self.instance, needs, self._routings.unrouted_demand, self.context)
        if turn_shared_routes_into_flows(self.instance, needs, self.context):
            self.tables[0].detected.remarks.append(
                "The routes through identical or alternative machines become flows."
            )

    def _apply_load_sizes(self) -> None:
        """A part without units per load has the map's figure for the unit that it is counted in."""
        for routing in self.instance.routings:
            needs_one = routing.steps and not routing.HasField("units_per_load")
            if needs_one and (size := self.context.units.load_size_of(routing.part)):
                routing.units_per_load = size


def _rows(instance: Instance) -> list[Row]:
    labels = period_labels(instance)
    rows: list[Row] = []
    for routing in instance.routings:
        steps = enumerate(routing.steps, start=1)
        own: list[Row] = [
            {"part": routing.part, "step": number, "department": name} for number, name in steps
        ]
        first, *others = own or [{}]
        rows += [first | row_of(routing, labels), *others]
    return rows


ROUTINGS = TableKind(
    name="routings",
    columns=(
        PART_COLUMN,
        Column(
            "step",
            "A number that orders the part's steps. Without it, the order of the rows counts. Rows with the"
            " same number are alternative machines.",
            synonyms="operation,op,sequence,seq,operation number",
            special_fillers=TEXT_FILLERS,
        ),
        Column(
            "department",
            "Where the step is done.",
            Content.DEPARTMENT,
            synonyms=DEPARTMENT_SYNONYMS,
            is_required=True,
            alternative="route",
        ),
        Column(
            "route",
            "Instead of step and department: all steps in one cell, as in Saw > Mill.",
            Content.TEXT,
            is_in_template=False,
        ),
        Column(
            "demand",
            "The units to make. Give them in any one of the part's rows.",
            synonyms="quantity,qty,volume",
            is_per_period=True,
            special_fillers=QUANTITY_FILLERS,
        ),
        LOAD_COLUMN,
        Column(
            "share",
            "For rows with the same step number: the share that this machine does. Default: equal shares.",
            Content.SHARE,
            is_in_template=False,
        ),
    ),
    vocabulary={
        "part": "part",
        "step": "step",
        "department": "department",
        "route": "route",
        "demand": "demand output",
        "units_per_load": "load",
        "share": "share",
    },
    sheet_names=("routes",),
    matcher=RoutingMatcher,
    is_evident=by_its_columns,
    reader=_Reader,
    write=_rows,
    is_always_written=lambda instance: bool(instance.routings),
    links_departments=True,
    has_output_rates=True,
)
