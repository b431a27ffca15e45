"""Reads tables whose rows are messages, and whose columns are their fields."""

from typing import Any

from flexbay_client.catalogue.cells import CHOICE_INVALID, COORDINATE_BLANK
from flexbay_client.tables.base.column import Column, Content
from flexbay_client.tables.base.sheet import Cell, ErrorValue, header_key
from flexbay_client.tables.cells.numbers import is_plain_number
from flexbay_client.tables.rows.per_period import PerPeriodColumns
from flexbay_client.tables.rows.table import Table
from flexbay_common.words import choices, listed, shortened


class RecordReader:
    """Fills messages of one type from the rows of a table."""

    def __init__(self, table: Table, descriptor: Any) -> None:
        self._table = table
        self._diagnostics = table.diagnostics
        self.per_period: dict[str, PerPeriodColumns] = {}
        # The column of each field that has a single value, by the field's descriptor.
        self._single: dict[Any, int] = {}
        for described in descriptor.fields:
            if described.message_type or not table.has(described.name):
                continue
            if described.is_repeated:
                self.per_period[described.name] = PerPeriodColumns(table, described.name)
            elif (column := table.common_column(described.name)) is not None:
                self._single[described] = column

    def fill(self, message: Any, row: int, path: str) -> None:
        """`path` is that of the message in the instance. It is empty for the instance itself."""
        table = self._table
        origins = self._diagnostics.origins
        origins[path] = table.detected.filled_cells(row)[0]
        prefix = f"{path}." if path else ""
        for name, columns in self.per_period.items():
            first_column = min(columns.by_period.values(), default=columns.common or 0)
            origins[prefix + name] = table.cell(row, first_column)
            getattr(message, name).extend(columns.values(row, prefix + name))
        for described, position in self._single.items():
            column = table.kind.column(described.name)
            cell = table.cell(row, position)
            origins[prefix + column.name] = cell
            value = self._value(described, column, cell)
            if isinstance(value, float) and column.content == Content.MINUTES and is_plain_number(cell):
                value *= table.minutes_in(position)
            if value is not None:
                setattr(message, column.name, value)
            elif cell.value is None and column.name in ("x", "y") and column.is_required:
                self._diagnostics.warn(COORDINATE_BLANK.at(cell, field=column.name))

    def _value(self, described: Any, column: Column, cell: Cell) -> object:
        numbers = self._table.context.numbers
        if described.cpp_type == described.CPPTYPE_DOUBLE:
            return numbers.number(cell, column.content)
        if described.cpp_type == described.CPPTYPE_BOOL:
            return numbers.yes_or_no(cell)
        if described.enum_type:
            return self._choice(described.enum_type, cell)
        if described.cpp_type != described.CPPTYPE_STRING:
            return numbers.whole_number(cell)
        if isinstance(cell.value, ErrorValue):
            self._diagnostics.error(cell.value.message.at(cell))
        elif column.content == Content.DEPARTMENT and cell.value is not None:
            return self._table.context.places.defined_name(cell) or cell.text
        return cell.text

    def _choice(self, enum_type: Any, cell: Cell) -> int | None:
        short_names = choices(enum_type)
        for number, short_name in short_names.items():
            full_name = enum_type.values_by_number[number].name
            if header_key(cell.text) in (header_key(short_name), header_key(full_name)):
                return number
        if not cell.is_blank:
            valid = listed(short_names.values(), "or")
            self._diagnostics.error(CHOICE_INVALID.at(cell, choices=valid, value=shortened(cell.text)))
        return None
