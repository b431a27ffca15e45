"""Rows of a list that name the same thing add up. Some are copies or versions of each other, and must not."""

from collections import defaultdict
from collections.abc import Sequence

from flexbay_client.tables.base.diagnostics import TO_THE_MAP
from flexbay_client.tables.base.sheet import Cell
from flexbay_client.tables.base.vocabulary import mentions
from flexbay_client.tables.cells.names import name_key
from flexbay_client.tables.cells.numbers import looks_numeric
from flexbay_client.tables.rows.data_rows import abridged
from flexbay_client.tables.rows.table import Table

_KEYS = ("period", "year", "source", "target", "part")


def check_repeats(table: Table, rows: Sequence[int]) -> None:
    columns = [column for name in _KEYS if (column := table.plain_column(name)) is not None]
    alike = defaultdict[tuple[str, ...], list[int]](list)
    for row in rows:
        alike[tuple(name_key(table.cell(row, column).text) for column in columns)].append(row)
    groups = [own for own in alike.values() if own[1:]]
    if not groups or table.detected.entry.add or table.context.is_written_by_flexbay:
        return
    if not table.repeated_header_rows:
        _refuse_pasted_copy(table, rows)
    for header in table.columns.unknown:
        differing = ([table.cell(row, header.column) for row in own] for own in groups)
        if cells := next((own for own in differing if len({name_key(cell.text) for cell in own}) > 1), None):
            _judge(table, header, cells)


def _refuse_pasted_copy(table: Table, rows: Sequence[int]) -> None:
    def are_alike(one: int, two: int) -> bool:
        return [cell.text for cell in table.detected.filled_cells(one)] == [
            cell.text for cell in table.detected.filled_cells(two)
        ]

    half, odd = divmod(len(rows), 2)
    is_twice = not odd and all(map(are_alike, rows[:half], rows[half:]))
    if is_twice and not all(are_alike(rows[0], row) for row in rows):
        table.diagnostics.plain_error(
            table.detected.filled_cells(rows[half])[0],
            "from here the list repeats all its rows, which would be added; remove them, or else"
            f" {TO_THE_MAP}, with add = true",
        )


def _judge(table: Table, header: Cell, cells: list[Cell]) -> None:
    """`cells` are those of an unknown column, in rows that differ in it and name the same thing."""
    values = list(dict.fromkeys(cell.text[:40] for cell in cells))
    is_amount, is_other = (
        any(mentions(text, *each) for text in values) for each in (["amount"], ["distance", "cost"])
    )
    if mentions(header.text, "scenario") or (is_amount and is_other):
        table.diagnostics.plain_error(
            header,
            f"the rows for {abridged(list(map(repr, values)))} would be added to each other; {TO_THE_MAP},"
            f' with only = {{ "{header.text[:60]}" = "{values[0]}" }}, or as "skip" to add them',
        )
    elif not all(map(looks_numeric, cells)):
        table.columns.doubts[header] = (
            "rows that differ only in it are added up, but it could be their period, or choose among them"
        )
