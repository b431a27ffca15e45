"""Turns an instance into tables."""

from typing import Any

from flexbay.v1 import Instance
from flexbay_client.tables.base.table_kind import TableKind
from flexbay_client.tables.formats.workbook_writer import Tables
from flexbay_client.tables.kinds.registry import KINDS
from flexbay_client.tables.rows.message_rows import Row


def tables_of(instance: Instance, *, is_template: bool = False) -> Tables:
    """Return the tables that the instance needs. A template has all tables, with all their columns."""
    tables = {}
    for kind in KINDS:
        if kind.write is None:
            continue
        rows = kind.write(instance)
        if rows or is_template or kind.is_always_written(instance):
            headers = _headers(kind, rows, offers_all=is_template or not rows)
            tables[kind.name] = [headers, *([row.get(header) for header in headers] for row in rows)]
    return tables


def _headers(kind: TableKind, rows: list[Row], *, offers_all: bool) -> list[Any]:
    """Return the headers in the order of the kind's columns. A field's plain column comes first."""
    used = list(dict.fromkeys(header for row in rows for header in row))
    headers = []
    for column in kind.columns:
        of_column = [header for header in used if header.partition(" [")[0] == column.name]
        if of_column:
            headers += sorted(of_column, key=lambda header: "[" in header)
        elif column.is_required or (offers_all and column.is_in_template):
            headers.append(column.name)
    return headers
