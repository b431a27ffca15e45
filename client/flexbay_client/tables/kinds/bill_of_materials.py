"""The components that each part takes: as parents and components, or as an indented list."""

import dataclasses

from flexbay_client.catalogue.bills import BILL_WITHOUT_QUANTITIES, TREE_WITHOUT_PARTS
from flexbay_client.tables.base.column import TEXT_FILLERS, Column, Content
from flexbay_client.tables.base.detected_table import Evidence
from flexbay_client.tables.base.sheet import Cell
from flexbay_client.tables.base.table_kind import TableKind
from flexbay_client.tables.base.vocabulary import UNITS, mentions
from flexbay_client.tables.columns.assignment import ColumnAssignment, Sample
from flexbay_client.tables.columns.bill_matcher import BillMatcher
from flexbay_client.tables.kinds.shared import UNIT_COLUMN, has_departments
from flexbay_client.tables.readers.kind_reader import IncompleteError, KindReader
from flexbay_client.tables.readers.parts.bill import Bill
from flexbay_client.tables.readers.parts.bill_fit import check_bill
from flexbay_client.tables.readers.parts.bill_forms import first_misfit, levels_of
from flexbay_client.tables.rows.message_rows import rows_of
from flexbay_client.tables.rows.table import Table

_PART_FILLERS = (*TEXT_FILLERS, "part", "sheet_bill_of_materials")


class _Reader(KindReader):
    def begin(self) -> list[Cell]:
        """The lines are read before the demand, which may be for a part that only they name."""
        for table in list(self.tables):
            if not table.has("quantity"):
                self._reject(table)
        Bill(self.tables, self.context).read(self.instance)
        return []

    def _reject(self, table: Table) -> None:
        """Without quantities, parents and children may be something else, unless they are routed parts."""
        sample = Sample(table.detected, self.context.places)
        has_parts = any(map(self.context.parts.knows, sample.all_cells(table.columns.plain["component"])))
        if has_parts or table.detected.evidence > Evidence.CONTENT:
            self.diagnostics.error(BILL_WITHOUT_QUANTITIES.at(table.detected))
            table.ask_which_column_holds("quantity")
            raise IncompleteError
        self.diagnostics.skip(table.detected, TREE_WITHOUT_PARTS.at(table.detected))
        self.tables.remove(table)

    def read(self) -> None:
        if self.tables:
            check_bill(self.tables[0].detected, self.instance, self.context)


def _is_evident(sample: Sample, columns: ColumnAssignment) -> bool:
    """A table of parts that names departments is routings. One with levels may be demand."""
    if has_departments(sample, columns):
        return False
    if "parent" in columns.plain:
        return True
    if "quantity" not in columns.plain:
        return False
    levels = levels_of(sample.cells(columns.plain["level"]))
    is_demand = mentions(sample.table.sheet.name, "sheet_demand")
    return len(set(levels)) > 1 and first_misfit(levels) is None and not is_demand


BILL_OF_MATERIALS = TableKind(
    name="bill_of_materials",
    columns=(
        Column(
            "parent",
            "The part that takes the component.",
            Content.LABEL,
            is_required=True,
            alternative="level",
            special_fillers=_PART_FILLERS,
        ),
        Column(
            "component",
            "The part that is taken. It follows its own routing, and then goes to the parent's step.",
            Content.LABEL,
            is_required=True,
            special_fillers=_PART_FILLERS,
        ),
        Column(
            "quantity",
            "The units of the component in one unit of the parent.",
            synonyms="qty",
            special_fillers=("filler", "component", "each", "parent", "sheet_bill_of_materials", *UNITS),
        ),
        Column(
            "step",
            "The number of the parent's step that takes the component. Default: its first step.",
            special_fillers=(*TEXT_FILLERS, "step", "parent"),
        ),
        Column(
            "level",
            "Instead of parent: the depth in an indented list. The parent is the nearest row a level up.",
            Content.TEXT,
            is_in_template=False,
        ),
        Column(
            "base_quantity",
            "The units of the parent that the quantity is for. Default: 1.",
            is_in_template=False,
        ),
        dataclasses.replace(UNIT_COLUMN, special_fillers=(*TEXT_FILLERS, "component")),
    ),
    vocabulary={
        "parent": "parent",
        "component": "component",
        "part": "part",
        "quantity": "usage output",
        "step": "taking_step",
        "level": "level",
        "base_quantity": "base_quantity",
        "unit": "unit",
    },
    sheet_names=("bom", "boms", "billsofmaterials"),
    matcher=BillMatcher,
    is_evident=_is_evident,
    special_form_of=("demand",),
    reader=_Reader,
    write=lambda instance: rows_of(instance, "bill_of_materials"),
)
