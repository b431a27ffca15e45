"""Rows among the departments that may be none: notes with a figure, headings of groups, and summaries."""

from flexbay_client.catalogue.tables import ROWS_ARE_SUMS, ROWS_READ_AS_SUMMARY, ROWS_STAND_APART
from flexbay_client.tables.base.sheet import Cell, texts_of
from flexbay_client.tables.base.vocabulary import without
from flexbay_client.tables.cells.names import name_key
from flexbay_client.tables.cells.totals import is_sum
from flexbay_client.tables.rows.table import Table
from flexbay_common.words import quoted


def warn_of_stray_rows(table: Table) -> None:
    """A row that no other table names is read, but with a warning if anything else sets it apart."""
    if table.context.is_written_by_flexbay:
        return
    names = [table.field_cell(row, "name") for row in table.rows()]
    kept_keys = set(map(name_key, table.detected.entry.keep_rows))
    unnamed = {
        name
        for name in names
        if name_key(name.text) not in kept_keys and not _is_named_elsewhere(table, name)
    }
    suspects = (
        (ROWS_STAND_APART, _after_the_end(table, names)),
        (ROWS_ARE_SUMS, _group_headings(table, names, unnamed)),
        (ROWS_READ_AS_SUMMARY, list(filter(_is_summary, names))),
    )
    for template, cells in suspects:
        if strays := [cell for cell in cells if cell in unnamed]:
            unnamed -= set(strays)
            table.diagnostics.warn(template.at(strays[0], names=quoted(texts_of(strays))))


def _is_named_elsewhere(table: Table, name: Cell) -> bool:
    """Return whether another table has the row's name, or a code of it that is more than a small number."""
    codes = [table.cell(name.row, header.column).text for header in table.columns.codes]
    texts = [name.text, *(code for code in codes if len(code) > 2)]
    return any(table.context.is_mentioned_outside(text, table.kind) for text in texts)


def _after_the_end(table: Table, names: list[Cell]) -> list[Cell]:
    """Return the names below the first blank row, or below the only total."""
    for index, name in enumerate(names[1:], start=1):
        above = name.row - 1
        if table.sorted_rows.totals == [above] or not table.detected.filled_cells(above):
            return names[index:]
    return []


def _is_summary(name: Cell) -> bool:
    return name.text != "" and not without(name.text, "summary", "sheet_floor", "area", "filler")


def _group_headings(table: Table, names: list[Cell], unnamed: set[Cell]) -> list[Cell]:
    """Return the names whose area is that of the named rows just above or just below them."""
    if table.plain_column("area") is None:
        return []
    areas = [table.field_cell(row, "area") for row in table.rows()]
    borders = [-1, *(index for index, name in enumerate(names) if name in unnamed), len(names)]
    headings = []
    for before, index, after in zip(borders, borders[1:], borders[2:], strict=False):
        groups = areas[before + 1 : index], areas[index + 1 : after]
        if any(len(group) > 1 and is_sum(areas[index], group) for group in groups):
            headings.append(names[index])
    return headings
