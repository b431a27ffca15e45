"""The rules on where departments may stand."""

from flexbay.v1 import RuleKind
from flexbay_client.tables.base.column import Column, Content
from flexbay_client.tables.base.table_kind import TableKind
from flexbay_client.tables.kinds.shared import DEPARTMENT_SYNONYMS, only_by_its_name
from flexbay_client.tables.readers.kind_reader import PairListReader
from flexbay_client.tables.rows.message_rows import rows_of
from flexbay_common.words import choices, listed

RULES = TableKind(
    name="rules",
    columns=(
        Column(
            "kind",
            listed(choices(RuleKind.DESCRIPTOR).values(), "or") + ".",
            Content.TEXT,
            synonyms="rule,type",
            is_required=True,
        ),
        Column(
            "department",
            "The department that the rule is for. For touch_aisle, a blank means all.",
            Content.DEPARTMENT,
            synonyms=DEPARTMENT_SYNONYMS,
            is_required=True,
        ),
        Column(
            "other_department",
            "adjacent and min_distance: the second department.",
            Content.DEPARTMENT,
            "other",
        ),
        Column("wall", "touch_wall: left, right, bottom, top, or any (the default).", Content.TEXT),
        Column(
            "distance",
            "min_distance: the least distance between the nearest points. adjacent and touch_aisle: the least"
            " length of the shared border.",
            Content.LENGTH,
        ),
        Column("x", "inside_zone: the left edge of the zone.", Content.LENGTH),
        Column("y", "inside_zone: its lower edge.", Content.LENGTH),
        Column("width", "inside_zone: its extent along x.", Content.LENGTH),
        Column("height", "inside_zone: its extent along y.", Content.LENGTH),
        Column("name", "A label for messages and reports.", Content.LABEL, synonyms="reason"),
    ),
    vocabulary={"department": "department"},
    is_evident=only_by_its_name,
    reader=PairListReader,
    write=lambda instance: rows_of(instance, "rules"),
    may_lack_numbers=True,
)
