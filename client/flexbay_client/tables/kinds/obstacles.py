"""The pillars, aisles and other rectangles on which no department may stand."""

from flexbay_client.tables.base.column import Column, Content
from flexbay_client.tables.base.table_kind import TableKind
from flexbay_client.tables.kinds.shared import RECTANGLE_COLUMNS, SIDE_VOCABULARY, by_its_name_header
from flexbay_client.tables.readers.kind_reader import ListReader
from flexbay_client.tables.rows.message_rows import positioned_rows_of

OBSTACLES = TableKind(
    name="obstacles",
    columns=(
        Column(
            "name",
            "A label for a pillar, an aisle, or the missing corner of an L.",
            Content.LABEL,
            "obstacle",
        ),
        *RECTANGLE_COLUMNS,
        Column("kind", "solid (the default) or aisle.", Content.TEXT, synonyms="type"),
        Column("planned", "Yes: it is not built yet, so what stands there now must move.", Content.YES_OR_NO),
    ),
    vocabulary={"name": "name obstacle", **SIDE_VOCABULARY},
    is_evident=by_its_name_header("obstacle"),
    reader=ListReader,
    write=lambda instance: positioned_rows_of(instance, "obstacles"),
    may_lack_names=True,
)
