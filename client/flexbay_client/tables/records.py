"""Reads tables whose rows are messages and whose columns are their fields."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from flexbay_client.tables.grid import Broken, Cell, Findings, word
from flexbay_client.tables.names import Names
from flexbay_client.tables.numbers import Numbers
from flexbay_client.tables.periods import Periods
from flexbay_client.tables.schema import choices
from flexbay_client.tables.table import Table


@dataclass
class Context:
    """What is known while the tables are read."""

    findings: Findings
    numbers: Numbers
    periods: Periods


class Spread:
    """The columns of one per-period list: one for all periods, one for each, or both."""

    def __init__(self, table: Table, name: str, context: Context, *, bare: bool = False) -> None:
        self._sheet, self._context = table.sheet, context
        self.each, self.common = table.by(name, context.periods, bare=bare), table.column(name)
        absent = [index for index in range(len(context.periods.names)) if index not in self.each]
        if self.each and absent and self.common is None:
            period = context.periods.names[absent[0]] or absent[0] + 1
            context.findings.fault(
                table.sheet, f"{name} has a column for some periods, but none for {period!r}"
            )

    def cells(self, row: int) -> list[Cell]:
        """Return no cell, one for all periods, or one for each, in which the common one fills the blanks."""
        common = [] if self.common is None else [self._sheet.cell(row, self.common)]
        own = {period: self._sheet.cell(row, column) for period, column in self.each.items()}
        if all(cell.is_blank for cell in own.values()):
            return [cell for cell in common if not cell.is_blank]
        nothing = next(iter(own.values()))._replace(value=None)
        each = [own.get(period, nothing) for period in range(len(self._context.periods.names))]
        return [common[0] if cell.is_blank and common and not common[0].is_blank else cell for cell in each]

    def values(self, row: int, path: str, *, blank_is_zero: bool = False) -> list[float]:
        values = []
        for index, cell in enumerate(self.cells(row)):
            self._context.findings.origins[f"{path}[{index}]"] = cell
            if cell.value is None and not blank_is_zero:
                self._context.findings.fault(
                    cell, "is blank, but other periods of this row are not; write 0 for none"
                )
            value = self._context.numbers.number(cell)
            # A faulty cell becomes NaN and not 0, from which validation would draw further conclusions.
            values.append(value if value is not None else 0.0 if cell.is_blank else math.nan)
        return values


class RecordReader:
    """Fills messages from rows. `references` are the names that some text columns must be among."""

    def __init__(
        self, table: Table, descriptor: Any, context: Context, references: Mapping[str, Names] | None = None
    ) -> None:
        self._table, self._context, self._references = table, context, references or {}
        self._spreads: dict[str, Spread] = {}
        self._columns: dict[Any, int] = {}
        for field in descriptor.fields:
            if field.message_type or not table.has(field.name):
                continue
            if field.is_repeated:
                self._spreads[field.name] = Spread(table, field.name, context)
            elif (column := table.column(field.name)) is not None:
                self._columns[field] = column

    def fill(self, message: Any, row: int, path: str) -> None:
        """`path` is the message's own, with a closing dot unless it is empty."""
        sheet, origins = self._table.sheet, self._context.findings.origins
        origins[path.rstrip(".")] = sheet.filled(row)[0]
        for name, spread in self._spreads.items():
            origins[path + name] = sheet.cell(row, min(spread.each.values(), default=spread.common or 0))
            getattr(message, name).extend(spread.values(row, path + name))
        for field, column in self._columns.items():
            origins[path + field.name] = cell = sheet.cell(row, column)
            if (value := self._value(field, cell)) is not None:
                setattr(message, field.name, value)

    def _value(self, field: Any, cell: Cell) -> object:
        numbers = self._context.numbers
        if field.cpp_type == field.CPPTYPE_DOUBLE:
            return numbers.number(cell, share=field.name.endswith("_share"))
        if field.cpp_type == field.CPPTYPE_BOOL:
            return numbers.truth(cell)
        if field.enum_type:
            return self._choice(field.enum_type, cell)
        if field.cpp_type != field.CPPTYPE_STRING:
            return numbers.whole(cell)
        if isinstance(cell.value, Broken):
            self._context.findings.fault(cell, cell.value.cause)
        elif field.name in self._references and cell.value is not None:
            return self._references[field.name].spelling(cell) or cell.text
        return cell.text

    def _choice(self, enum: Any, cell: Cell) -> int | None:
        known = choices(enum)
        for number, name in known.items():
            if word(cell.text) in (word(name), word(enum.values_by_number[number].name)):
                return number
        if not cell.is_blank:
            self._context.findings.fault(
                cell, f"must be one of {', '.join(known.values())}, not {cell.text[:40]!r}"
            )
        return None


def read_records(
    table: Table,
    messages: Any,
    descriptor: Any,
    context: Context,
    references: Mapping[str, Names] | None = None,
) -> None:
    """Add a message for each row to a repeated field that is named like the table."""
    context.findings.origins[table.name] = table.sheet
    reader = RecordReader(table, descriptor, context, references)
    for index, row in enumerate(table.rows("department" if references else "name")):
        reader.fill(messages.add(), row, f"{table.name}[{index}].")
    table.warn_of_unused()
