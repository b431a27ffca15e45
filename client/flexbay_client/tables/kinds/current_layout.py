"""Where the departments stand now."""

from flexbay_client.tables.base.column import Column, Content
from flexbay_client.tables.base.table_kind import TableKind
from flexbay_client.tables.columns.assignment import ColumnAssignment, Sample
from flexbay_client.tables.kinds.shared import DEPARTMENT_SYNONYMS, RECTANGLE_COLUMNS, SIDE_VOCABULARY
from flexbay_client.tables.readers.kind_reader import ListReader
from flexbay_client.tables.rows.message_rows import positioned_rows_of


def _is_evident(sample: Sample, columns: ColumnAssignment) -> bool:
    if sample.places.names:
        return sample.holds_places(columns.plain["department"])
    return not columns.unknown


CURRENT_LAYOUT = TableKind(
    name="current_layout",
    columns=(
        Column(
            "department",
            "The department that has this rectangle now. Leaving it is a move in the first period.",
            Content.DEPARTMENT,
            synonyms=f"{DEPARTMENT_SYNONYMS},name",
            is_required=True,
        ),
        *RECTANGLE_COLUMNS,
        Column(
            "bay", "It is not used. It may come along with the placements of a result.", is_in_template=False
        ),
    ),
    vocabulary={"department": "name department", **SIDE_VOCABULARY},
    sheet_names=("today",),
    is_evident=_is_evident,
    reader=ListReader,
    write=lambda instance: positioned_rows_of(instance, "current_layout"),
)
