"""Headers that take two rows: units or periods below a header, or a group's name above it."""

import itertools
from collections import Counter

from flexbay_client.tables.base.sheet import Cell, texts_of
from flexbay_client.tables.base.vocabulary import UNITS, fold, is_word, mentions, tokens
from flexbay_client.tables.cells.numbers import looks_numeric
from flexbay_client.tables.cells.periods import reads_as_period
from flexbay_client.tables.columns.header_meanings import is_unit


def with_lower_row(headers: list[Cell], known_headers: frozenset[str]) -> list[Cell] | None:
    """Return the headers joined with the row below them, or None if that row is data."""
    lower = _cells_below(headers)
    if not _is_second_header_row(headers, lower, known_headers):
        return None
    by_column = {header.column: header for header in headers}
    for cell in lower:
        if tokens(cell.text):
            by_column[cell.column] = _joined(_cell_over(headers, cell.column), cell, known_headers)
    return [by_column[column] for column in sorted(by_column)]


def with_upper_row(headers: list[Cell]) -> list[Cell]:
    """Join the row above to the headers that repeat, and to periods under the name of a measure."""
    first = headers[0]
    upper = first.sheet.filled_cells(first.row - 1, first.column + 1, headers[-1].column + 1)
    counts = Counter(fold(header.text) for header in headers)
    has_repeats = any(count > 1 for count in counts.values())

    def joined(header: Cell) -> Cell:
        group = _cell_over(upper, header.column)
        if group is None:
            return header
        is_repeated = counts[fold(header.text)] > 1
        groups_periods = has_repeats or mentions(group.text, "distance", "cost", "measure", "area")
        if is_repeated or (groups_periods and reads_as_period(header.text)):
            return header._replace(value=f"{group.text} {header.text}")
        return header

    return [joined(header) for header in headers]


def _cells_below(headers: list[Cell]) -> list[Cell]:
    """Return the filled cells below the headers, and those that follow them without a gap."""
    sheet = headers[0].sheet
    row = headers[0].row + 1
    end = headers[-1].column + 1
    following = (sheet.stored_cell(row, column) for column in itertools.count(end))
    cells = sheet.filled_cells(row, headers[0].column, end)
    return [*cells, *itertools.takewhile(lambda cell: cell.text, following)]


def _cell_over(upper: list[Cell], column: int) -> Cell | None:
    """Return the cell that spans a column: the one that is merged over it, or else the nearest before it."""
    before = [cell for cell in upper if cell.column <= column]
    if not before:
        return None
    nearest = before[-1]
    is_merged = (nearest.row, nearest.column + 1) in nearest.sheet.merged
    if is_merged and nearest.sheet.cell(nearest.row, column).value is None:
        return None
    return nearest


def _joined(upper: Cell | None, lower: Cell, known_headers: frozenset[str]) -> Cell:
    if upper is None:
        return lower
    if is_unit(lower.text):
        return lower._replace(value=f"{upper.text} ({lower.text.strip('[]()')})")
    if fold(lower.text) in known_headers or mentions(lower.text, "total"):
        return lower
    return lower._replace(value=f"{upper.text} {lower.text}")


def _is_only_a_unit(cell: Cell) -> bool:
    is_in_brackets = cell.text.startswith(("[", "("))
    return cell.is_blank or is_word(cell.text, *UNITS) or (is_in_brackets and is_unit(cell.text))


def _is_second_header_row(headers: list[Cell], lower: list[Cell], known_headers: frozenset[str]) -> bool:
    """Such a row is blank under the first header, where data has a name, or it holds only units."""
    if not lower:
        return False
    if lower[0].column <= headers[0].column:
        has_word = any(len(cell.text) > 1 for cell in lower)
        return len(lower) > 1 and has_word and all(map(_is_only_a_unit, lower))
    if (lower[0].row, headers[0].column) in lower[0].sheet.merged:
        return True
    if any(map(looks_numeric, lower)) and not _are_numbered_periods(headers, lower):
        return False
    return all(
        is_unit(text) or reads_as_period(text) or fold(text) in known_headers or mentions(text, "total")
        for text in texts_of(lower)
    )


def _are_numbered_periods(headers: list[Cell], lower: list[Cell]) -> bool:
    """Return whether the numbers in the lower row count up or are years, under a header that spans them."""
    numbers = texts_of(filter(looks_numeric, lower))
    count_up = numbers == [str(number + 1) for number in range(len(numbers))]
    are_years = all(len(text) == 4 and text.startswith(("19", "20", "21")) for text in numbers)
    is_spanned = not {cell.column for cell in lower} <= {header.column for header in headers}
    return is_spanned and (count_up or are_years)
