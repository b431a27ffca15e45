"""The doors and docks at which flows may start or end."""

from flexbay_client.tables.base.column import Column, Content
from flexbay_client.tables.base.table_kind import TableKind
from flexbay_client.tables.kinds.shared import by_its_name_header
from flexbay_client.tables.readers.kind_reader import ListReader
from flexbay_client.tables.rows.message_rows import positioned_rows_of

DOCKS = TableKind(
    name="docks",
    columns=(
        Column(
            "name",
            "A door or dock at which flows may start or end.",
            Content.LABEL,
            "dock,door",
            is_required=True,
        ),
        Column("x", "The distance from the left wall.", Content.LENGTH, is_required=True),
        Column("y", "The distance from the bottom wall.", Content.LENGTH, is_required=True),
    ),
    vocabulary={"name": "name dock"},
    sheet_names=("doors",),
    is_evident=by_its_name_header("dock"),
    reader=ListReader,
    write=lambda instance: positioned_rows_of(instance, "docks"),
)
