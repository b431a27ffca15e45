"""Reads the lines of a bill of materials."""

import itertools
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from flexbay.v1 import Instance
from flexbay_client.catalogue.bills import (
    BILL_ASSEMBLY_DIFFERS,
    BILL_BASE_QUANTITY_ZERO,
    BILL_HAS_VERSIONS,
    BILL_LINES_ADDED_UP,
    BILL_QUANTITY_MISSING,
    BILL_STEP_UNKNOWN,
    BILL_TOO_LONG,
)
from flexbay_client.progress import with_progress
from flexbay_client.tables.base.sheet import Cell
from flexbay_client.tables.base.vocabulary import is_word, mentions
from flexbay_client.tables.cells.names import Names, name_key
from flexbay_client.tables.cells.routes import step_number
from flexbay_client.tables.readers.kind_reader import IncompleteError
from flexbay_client.tables.readers.parts.bill_forms import BillRow, bill_rows
from flexbay_client.tables.rows.context import Context
from flexbay_client.tables.rows.table import Table
from flexbay_common.part_flows import MAX_BILL_LINES
from flexbay_common.words import abridged, quoted, shortened

# An assembly's quantities may be rounded differently where it is used again.
QUANTITY_DIGITS = 6


class BillLine(NamedTuple):
    parent: str
    component: str
    quantity: float
    # The position among the parent's steps, from 1.
    step: int | None
    origin: BillRow


class Bill:
    """The context must know the routed parts. The other parts of the bill are added to them."""

    def __init__(self, tables: Sequence[Table], context: Context) -> None:
        self.context = context
        self.diagnostics = context.diagnostics
        self.rows = {table: self._rows_of(table) for table in tables}
        self._add_part_names()

    def _rows_of(self, table: Table) -> list[BillRow]:
        if (row_count := len(table.detected.data_rows())) > MAX_BILL_LINES:
            self.diagnostics.error(BILL_TOO_LONG.at(table.sheet, count=row_count, limit=MAX_BILL_LINES))
            raise IncompleteError
        rows = table.rows(("parent", "component"), lambda cell: not is_word(cell.text, "total"))
        # A product without components may have a row of its own.
        rows = [row for row in rows if not _are_blank(table, row, "component", "quantity")]
        return bill_rows(table, rows)

    def _add_part_names(self) -> None:
        """A part has the name that the routings give it, or else its first spelling here."""
        routed = self.context.parts
        others: dict[str, str] = {}
        for row in itertools.chain.from_iterable(self.rows.values()):
            for cell in (row.parent, row.component):
                if self.context.is_written_by_flexbay:
                    others.setdefault(cell.text, cell.text)
                elif not routed.knows(cell):
                    others.setdefault(name_key(cell.text), cell.text)
        self.context.parts = Names("part", [*routed.names, *others.values()], self.diagnostics)

    def read(self, instance: Instance) -> None:
        for table, rows in self.rows.items():
            counted_rows = with_progress(rows, f"Reading {table.sheet.place}", "lines")
            lines = self._each_assembly_once(
                [line for row in counted_rows if (line := self._line(table, row))]
            )
            self._check_repeats(table, lines)
            for parent, component, quantity, step, origin in lines:
                path = f"bill_of_materials[{len(instance.bill_of_materials)}]"
                self.diagnostics.origins[path] = origin.component
                instance.bill_of_materials.add(
                    parent=parent, component=component, quantity=quantity, step=step
                )
            table.close()

    def _line(self, table: Table, origin: BillRow) -> BillLine | None:
        row = origin.component.row
        parent = self.context.parts.defined_name(origin.parent)
        component = self.context.parts.defined_name(origin.component)
        quantity = self._quantity(table, origin)
        if parent is None or component is None or quantity is None:
            return None
        if "unit" in table.columns.plain and component in self.context.step_numbers:
            quantity *= self.context.units.factor(component, table.field_cell(row, "unit"))
        step = self._step(table.field_cell(row, "step"), parent) if "step" in table.columns.plain else None
        return BillLine(parent, component, quantity, step, origin)

    def _quantity(self, table: Table, origin: BillRow) -> float | None:
        cell = table.field_cell(origin.component.row, "quantity")
        quantity = self.context.numbers.number(cell)
        if cell.is_blank:
            self.diagnostics.error(BILL_QUANTITY_MISSING.at(cell))
        if quantity is None or "base_quantity" not in table.columns.plain:
            return quantity
        base_cell = table.field_cell(origin.component.row, "base_quantity")
        if base_cell.is_blank:
            # Where a parent stands only once, so does its base quantity.
            base_cell = table.field_cell(origin.parent.row, "base_quantity")
        base = self.context.numbers.number(base_cell)
        if base == 0:
            self.diagnostics.error(BILL_BASE_QUANTITY_ZERO.at(base_cell))
        return quantity / (base or 1)

    def _step(self, cell: Cell, parent: str) -> int | None:
        """The cell may hold the number that the routing gives the step, or else its position."""
        number = step_number(cell) or self.context.numbers.whole_number(cell)
        numbers = self.context.step_numbers.get(parent)
        if not numbers or number is None:
            return number or None
        if number in numbers:
            return numbers.index(number) + 1
        if number > len(numbers):
            steps = abridged(f"{other:g}" for other in numbers)
            self.diagnostics.error(BILL_STEP_UNKNOWN.at(cell, part=parent, step=cell.text, steps=steps))
            return None
        return number or None

    def _each_assembly_once(self, lines: list[BillLine]) -> list[BillLine]:
        """An indented list repeats an assembly's lines wherever it is used. Keep those of its first use."""
        uses: defaultdict[tuple[str, int], list[BillLine]] = defaultdict(list)
        for line in lines:
            if line.origin.parent_row is not None:
                uses[line.parent, line.origin.parent_row].append(line)
        first_rows = {line.parent: line.origin.parent_row for line in reversed(lines)}
        # The lines of a product have no row of their parent. They count if it is a component elsewhere too.
        first_rows |= {line.parent: None for line in lines if line.origin.parent_row is None}
        for (parent, _), own_lines in uses.items():
            first_row = first_rows[parent]
            if first_row is not None and _content(own_lines) != _content(uses[parent, first_row]):
                self.diagnostics.error(
                    BILL_ASSEMBLY_DIFFERS.at(own_lines[0].origin.parent, part=parent, row=first_row + 1)
                )
        return [line for line in lines if line.origin.parent_row == first_rows[line.parent]]

    def _check_repeats(self, table: Table, lines: list[BillLine]) -> None:
        """Lines add up. But an export may hold several versions of a bill, or lines that have expired."""
        if self.context.is_written_by_flexbay or table.detected.entry.add:
            return
        for header in table.columns.unknown:
            if mentions(header.text, "scenario", "revision"):
                self._check_versions(table, header, lines)
        seen = set()
        for parent, component, _, step, origin in lines:
            if (parent, component, step) in seen:
                self.diagnostics.warn(
                    BILL_LINES_ADDED_UP.at(origin.component, component=component, parent=parent)
                )
                return
            seen.add((parent, component, step))

    def _check_versions(self, table: Table, header: Cell, lines: list[BillLine]) -> None:
        """A revision may be the component's own. Then no component of a parent has two of them."""
        is_of_the_bill = mentions(header.text, "scenario")
        first_values: dict[tuple[str, str], str] = {}
        for line in lines:
            value = table.cell(line.origin.component.row, header.column).text
            first = first_values.setdefault((line.parent, "" if is_of_the_bill else line.component), value)
            if value != first:
                self.diagnostics.error(
                    BILL_HAS_VERSIONS.at(
                        header,
                        part=line.parent,
                        values=quoted([first, value]),
                        header=shortened(header.text),
                        first=shortened(first),
                    )
                )
                return


def _are_blank(table: Table, row: int, *names: str) -> bool:
    return all(table.field_cell(row, name).value is None for name in names)


def _content(lines: Sequence[BillLine]) -> list[tuple[str, float, int]]:
    return sorted((line.component, round(line.quantity, QUANTITY_DIGITS), line.step or 1) for line in lines)
