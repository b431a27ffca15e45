"""Rows among the departments that may be none: notes with a figure, headings of groups, and summaries."""

from flexbay_client.tables.base.diagnostics import TO_THE_MAP
from flexbay_client.tables.base.sheet import Cell
from flexbay_client.tables.base.vocabulary import without
from flexbay_client.tables.cells.names import name_key
from flexbay_client.tables.cells.totals import is_sum
from flexbay_client.tables.rows.data_rows import abridged
from flexbay_client.tables.rows.table import Table


def warn_of_strays(table: Table) -> None:
    """A row that no other table names is read, but with a warning if anything else sets it apart."""
    rows, detected = table.rows(), table.detected
    if table.context.is_written_by_flexbay:
        return
    names = [table.cell(row, table.columns.plain["name"].column) for row in rows]
    kept = set(map(name_key, detected.entry.keep_rows))
    is_named = [name_key(name.text) in kept or _is_named(table, name) for name in names]
    end = next((at for at in range(1, len(rows)) if _follows_an_end(table, rows, at)), len(rows))
    groups = _group_rows(table, rows, is_named)
    reasons = {
        "they stand apart": names[end:],
        "each is the sum of the rows next to it": [names[at] for at in groups],
        "they read as a summary": list(filter(_is_summary, names)),
    }
    left = {name for name, named in zip(names, is_named, strict=True) if not named}
    for reason, cells in reasons.items():
        if strays := [cell for cell in cells if cell in left]:
            left -= set(strays)
            table.diagnostics.plain_warning(
                strays[0],
                f"{abridged([repr(cell.text) for cell in strays])}: read as departments, though {reason} and"
                f" no flow names them; {TO_THE_MAP}, with skip_rows or keep_rows",
            )


def _is_named(table: Table, name: Cell) -> bool:
    """Whether another table has the row's name, or a code of it that is no mere number."""
    codes = [table.cell(name.row, header.column).text for header in table.columns.codes]
    texts = [name.text, *(code for code in codes if code[2:])]
    return any(table.context.is_mentioned(text, table.detected) for text in texts)


def _follows_an_end(table: Table, rows: list[int], at: int) -> bool:
    """Whether a blank row, or the only total, stands above this one."""
    is_after_total = table.total_rows == [rows[at] - 1]
    return is_after_total or not table.detected.filled_cells(rows[at] - 1)


def _is_summary(name: Cell) -> bool:
    fillers = ("area", "filler")
    return not without(name.text, "summary", "sheet_floor", *fillers) and name.text != ""


def _group_rows(table: Table, rows: list[int], is_named: list[bool]) -> list[int]:
    """Return the rows whose area is that of the named rows just above or just below them."""
    column = table.plain_column("area")
    if column is None:
        return []
    areas = [table.cell(row, column) for row in rows]
    ends = [-1, *(at for at, named in enumerate(is_named) if not named), len(rows)]
    return [
        at
        for before, at, after in zip(ends, ends[1:], ends[2:], strict=False)
        if any(own[1:] and is_sum(areas[at], own) for own in (areas[before + 1 : at], areas[at + 1 : after]))
    ]
