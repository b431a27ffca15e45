"""The departments that each part passes, in order."""

from flexbay.v1 import Instance
from flexbay_client.tables.base.column import TEXT_FILLERS, Column, Content
from flexbay_client.tables.base.sheet import Cell
from flexbay_client.tables.base.table_kind import TableKind
from flexbay_client.tables.columns.routing_matcher import RoutingMatcher
from flexbay_client.tables.kinds.demand import DEMAND
from flexbay_client.tables.kinds.flows import FLOWS
from flexbay_client.tables.kinds.shared import DEPARTMENT_SYNONYMS, LOAD_COLUMN, PART_COLUMN, by_its_columns
from flexbay_client.tables.readers.kind_reader import KindReader
from flexbay_client.tables.readers.routings import Routings
from flexbay_client.tables.rows.message_rows import Row, period_labels, row_of


class _Reader(KindReader):
    def begin(self) -> list[Cell]:
        self._routings = Routings(self.tables, self.plant.lists[DEMAND], self.context)
        return self._routings.labels

    def read(self) -> None:
        self._routings.read(self.instance)

    def finish(self) -> None:
        self._routings.check_overlap_with_flows(self.instance, self.plant.chosen[FLOWS])
        self._routings.share_among_identical_machines(self.instance)


def _rows(instance: Instance) -> list[Row]:
    labels = period_labels(instance)
    rows = []
    for routing in instance.routings:
        for number, department in enumerate(routing.steps, start=1):
            row: Row = {"part": routing.part, "step": number, "department": department}
            if number == 1:
                row |= row_of(routing, labels)
            rows.append(row)
    return rows


ROUTINGS = TableKind(
    name="routings",
    columns=(
        PART_COLUMN,
        Column(
            "step",
            "A number that orders the part's steps. Without it, the order of the rows counts.",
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
        ),
        LOAD_COLUMN,
    ),
    vocabulary={
        "part": "part",
        "step": "step",
        "department": "department",
        "route": "route",
        "demand": "demand output",
        "units_per_load": "load",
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
