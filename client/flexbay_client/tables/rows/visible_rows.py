"""The rows and columns that are hidden in a workbook, or filtered out by a map."""

from collections.abc import Collection, Sequence

from flexbay_client.catalogue.columns import HIDDEN_COLUMNS_READ, HIDDEN_ROWS_READ
from flexbay_client.catalogue.maps import FILTER_COLUMN_BLANK, FILTER_MATCHES_NOTHING, MAPPED_COLUMN_MISSING
from flexbay_client.tables.base.detected_table import DetectedTable
from flexbay_client.tables.base.diagnostics import Diagnostics
from flexbay_client.tables.base.mapping import SKIP
from flexbay_client.tables.base.sheet import column_letters, header_key
from flexbay_client.tables.cells.names import name_key
from flexbay_common.words import abridged, quoted


def visible_rows(table: DetectedTable, diagnostics: Diagnostics) -> list[int]:
    """Return the rows that the map lets through, and warn of hidden ones that are read."""
    rows = _filtered_rows(table, diagnostics)
    hidden_numbers = [row + 1 for row in rows if row in table.sheet.hidden_rows]
    if hidden_numbers and table.entry.hidden_rows == SKIP:
        table.omissions.append(f"{row_list(hidden_numbers)} (hidden)")
        return [row for row in rows if row not in table.sheet.hidden_rows]
    if hidden_numbers and not table.entry.hidden_rows:
        diagnostics.warn(HIDDEN_ROWS_READ.at(table.sheet, rows=row_list(hidden_numbers)))
    return rows


def row_list(numbers: Sequence[int]) -> str:
    """Return "row 5" or "rows 5 and 6"."""
    return f"{'row' if len(numbers) == 1 else 'rows'} {abridged(numbers)}"


def _filtered_rows(table: DetectedTable, diagnostics: Diagnostics) -> list[int]:
    """Return the rows that have the values of the map's `only`."""
    all_rows = table.data_rows()
    rows = all_rows
    for text, values in table.entry.only.items():
        header = next((cell for cell in table.headers if header_key(cell.text) == header_key(text)), None)
        if header is None or table.chart:
            diagnostics.error(MAPPED_COLUMN_MISSING.at(table, header=text, entry=table.entry.place))
            continue
        cells = [table.sheet.cell(row, header.column) for row in all_rows]
        wanted = set(map(name_key, values))
        chosen = {cell.row for cell in cells if name_key(cell.text) in wanted}
        blank_numbers = [cell.row + 1 for cell in cells if cell.value is None and cell.row not in chosen]
        if not chosen:
            diagnostics.error(
                FILTER_MATCHES_NOTHING.at(header, values=quoted(values), entry=table.entry.place)
            )
        elif blank_numbers:
            diagnostics.warn(FILTER_COLUMN_BLANK.at(header, rows=row_list(blank_numbers)))
        rows = [row for row in rows if row in chosen]
    if len(rows) < len(all_rows):
        table.omissions.append(
            f"{len(all_rows) - len(rows):,} of {len(all_rows):,} rows (the map chooses others)"
        )
    return rows


def warn_of_hidden_columns(table: DetectedTable, read: Collection[int], diagnostics: Diagnostics) -> None:
    letters = [column_letters(column) for column in sorted(read) if column in table.sheet.hidden_columns]
    if letters and not table.is_in_map:
        diagnostics.warn(HIDDEN_COLUMNS_READ.at(table.sheet, columns=abridged(letters)))
