"""A relationship chart, as a list of pairs or as a matrix."""

from flexbay.v1 import Instance
from flexbay_client.tables.base.column import Column, Content
from flexbay_client.tables.base.table_kind import TableKind
from flexbay_client.tables.readers.charts.closeness_chart import read_closeness_chart
from flexbay_client.tables.readers.kind_reader import PairListReader
from flexbay_client.tables.rows.message_rows import Row, rows_of


class _Reader(PairListReader):
    def read(self) -> None:
        super().read()
        for table in self.plant.chosen[self.kind]:
            if table.chart:
                read_closeness_chart(table, self.instance, self.context)


def _rows(instance: Instance) -> list[Row]:
    return [row | {"rating": row.get("rating", "").upper() or None} for row in rows_of(instance, "closeness")]


CLOSENESS = TableKind(
    name="closeness",
    columns=(
        Column(
            "department",
            "One of two departments that should be near to each other, or far apart.",
            Content.DEPARTMENT,
            is_required=True,
        ),
        Column("other_department", "The other department.", Content.DEPARTMENT, "other", is_required=True),
        Column(
            "rating",
            "A (absolutely necessary), E, I, O, U (unimportant) or X (undesirable).",
            Content.TEXT,
            is_required=True,
            alternative="weight",
        ),
        Column(
            "weight",
            "The cost per unit of distance, instead of the rating's 10, 5, 2, 1, 0 or -10.",
            Content.SIGNED_NUMBER,
        ),
    ),
    vocabulary={
        "department": "source first department",
        "other_department": "target second",
        "rating": "rating",
        "weight": "weight",
    },
    is_evident=lambda _, columns: columns.has("rating"),
    reader=_Reader,
    write=_rows,
    links_departments=True,
    may_be_chart=True,
)
