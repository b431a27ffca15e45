"""Reads tables whose rows are messages and whose columns are their fields."""

import itertools
import math
from collections.abc import Mapping
from typing import Any

from flexbay_client.tables.base.sheet import Cell, ErrorValue, header_key
from flexbay_client.tables.cells.names import Names
from flexbay_client.tables.cells.numbers import is_plain_number
from flexbay_client.tables.rows.table import Table
from flexbay_common.words import choices


class PerPeriodColumns:
    """The columns of one per-period list: one for all periods, one for each, or both."""

    def __init__(self, table: Table, name: str, *, may_lack: bool = False) -> None:
        self._table, self._name, self._context = table, name, (context := table.context)
        self.by_period, self.common = table.columns_by(name, context.periods), table.common_column(name)
        absent = [index for index in range(len(context.periods.names)) if index not in self.by_period]
        if self.by_period and absent and self.common is None and not may_lack:
            period = context.periods.names[absent[0]] or absent[0] + 1
            context.diagnostics.plain_error(
                table.sheet, f"{name} has a column for some periods, but none for {period!r}"
            )

    def cells(self, row: int) -> list[Cell]:
        """Return no cell, one for all periods, or one for each, in which the common one fills the blanks."""
        common = [] if self.common is None else [self._table.cell(row, self.common)]
        own = {period: self._table.cell(row, column) for period, column in self.by_period.items()}
        if all(cell.is_blank for cell in own.values()):
            return [cell for cell in common if not cell.is_blank]
        nothing = next(iter(own.values()))._replace(value=None)
        each = [own.get(period, nothing) for period in range(len(self._context.periods.names))]
        return [common[0] if cell.is_blank and common and not common[0].is_blank else cell for cell in each]

    def values(self, row: int, path: str, *, blank_is_zero: bool = False) -> list[float]:
        values = []
        for index, cell in enumerate(self.cells(row)):
            self._context.diagnostics.origins[f"{path}[{index}]"] = cell
            if cell.value is None and not blank_is_zero:
                self._context.diagnostics.plain_error(
                    cell, "is blank, but other periods of this row are not; write 0 for none"
                )
            value = self._context.numbers.number(cell, self._name)
            # A faulty cell becomes NaN and not 0, from which validation would draw further conclusions.
            values.append(value if value is not None else 0.0 if cell.is_blank else math.nan)
        return values


class RecordReader:
    """Fills messages from rows. `references` are the names that some text columns must be among."""

    def __init__(self, table: Table, descriptor: Any, references: Mapping[str, Names] | None = None) -> None:
        self._table, self._context, self._references = table, table.context, references or {}
        self._spreads: dict[str, PerPeriodColumns] = {}
        self._columns: dict[Any, int] = {}
        for field in descriptor.fields:
            if field.message_type or not table.has(field.name):
                continue
            if field.is_repeated:
                self._spreads[field.name] = PerPeriodColumns(table, field.name)
            elif (column := table.common_column(field.name)) is not None:
                self._columns[field] = column

    def reads(self, name: str) -> bool:
        """Whether a per-period list has a column."""
        spread = self._spreads.get(name)
        return spread is not None and (bool(spread.by_period) or spread.common is not None)

    def fill(self, message: Any, row: int, path: str) -> None:
        """`path` is the message's own, with a closing dot unless it is empty."""
        table, origins = self._table, self._context.diagnostics.origins
        origins[path.rstrip(".")] = table.detected.filled_cells(row)[0]
        for name, spread in self._spreads.items():
            origins[path + name] = table.cell(row, min(spread.by_period.values(), default=spread.common or 0))
            getattr(message, name).extend(spread.values(row, path + name))
        for field, column in self._columns.items():
            origins[path + field.name] = cell = table.cell(row, column)
            value = self._value(field, cell)
            if isinstance(value, float) and field.name.endswith("_minutes") and is_plain_number(cell):
                value *= table.minutes_in(column)
            if value is not None:
                setattr(message, field.name, value)
            elif cell.value is None and field.name in ("x", "y") and table.name != "rules":
                self._context.diagnostics.plain_warning(cell, f"{field.name} is blank, and is taken as 0")

    def _value(self, field: Any, cell: Cell) -> object:
        numbers = self._context.numbers
        if field.cpp_type == field.CPPTYPE_DOUBLE:
            return numbers.number(cell, field.name)
        if field.cpp_type == field.CPPTYPE_BOOL:
            return numbers.yes_or_no(cell)
        if field.enum_type:
            return self._choice(field.enum_type, cell)
        if field.cpp_type != field.CPPTYPE_STRING:
            return numbers.whole_number(cell)
        if isinstance(cell.value, ErrorValue):
            self._context.diagnostics.plain_error(cell, cell.value.cause)
        elif field.name in self._references and cell.value is not None:
            return self._references[field.name].defined_name(cell) or cell.text
        return cell.text

    def _choice(self, enum: Any, cell: Cell) -> int | None:
        known = choices(enum)
        for number, name in known.items():
            if header_key(cell.text) in (header_key(name), header_key(enum.values_by_number[number].name)):
                return number
        if not cell.is_blank:
            self._context.diagnostics.plain_error(
                cell, f"must be one of {', '.join(known.values())}, not {cell.text[:40]!r}"
            )
        return None


def read_records(
    table: Table, messages: Any, descriptor: Any, references: Mapping[str, Names] | None = None
) -> None:
    """Add a message for each row to a repeated field that is named like the table.

    A row that refers to like machines holds for each of them, unless it gives a place.
    """
    context, reader = table.context, RecordReader(table, descriptor, references)
    context.diagnostics.origins[table.name] = table.sheet
    for row in table.rows(list(references), context.places.matches) if references else table.rows():
        path = f"{table.name}[{len(messages)}]"
        reader.fill(message := messages.add(), row, f"{path}.")
        if references and table.name != "current_layout":
            pairs = itertools.product(
                context.departments_for(message.department), context.departments_for(message.other_department)
            )
            is_self = message.department == message.other_department
            for index, (one, other) in enumerate(
                pair for pair in pairs if not (is_self and pair[0] >= pair[1])
            ):
                if index:
                    messages.append(message)
                messages[-1].department, messages[-1].other_department = one, other
                context.diagnostics.origins[f"{table.name}[{len(messages) - 1}]"] = (
                    context.diagnostics.origins[path]
                )
    table.close()
