"""Headers that take two rows: units or periods below a header, or a group's name above it."""

from collections import Counter

from flexbay_client.tables.base.schema import header_words
from flexbay_client.tables.base.sheet import Cell, Sheet
from flexbay_client.tables.base.vocabulary import UNITS, fold, is_word, mentions, tokens
from flexbay_client.tables.cells.numbers import looks_numeric
from flexbay_client.tables.cells.periods import reads_as_period
from flexbay_client.tables.columns.header_meanings import is_unit


def _over(upper: list[Cell], column: int) -> Cell | None:
    """Return the cell that spans a column: it is merged over it, or the nearest before it."""
    before = [cell for cell in upper if cell.column <= column]
    if not before:
        return None
    sheet, nearest = before[-1].sheet, before[-1]
    is_merged = (nearest.row, nearest.column + 1) in sheet.merged
    return None if is_merged and sheet.cell(nearest.row, column).value is None else nearest


def _joined(upper: Cell | None, lower: Cell) -> Cell:
    if upper is None or (fold(lower.text) in header_words() and not is_unit(lower.text)):
        return lower
    if is_unit(lower.text):
        return lower._replace(value=f"{upper.text} ({lower.text.strip('[]()')})")
    if mentions(lower.text, "total"):
        return lower
    return lower._replace(value=f"{upper.text} {lower.text}")


def _is_only_a_unit(cell: Cell) -> bool:
    return cell.is_blank or is_word(cell.text, *UNITS) or (cell.text[:1] in ("[", "(") and is_unit(cell.text))


def _is_lower_row(headers: list[Cell], lower: list[Cell]) -> bool:
    """It is blank under the first header, where data has a name, and holds no figures but periods."""
    if not lower or lower[0].column <= headers[0].column:
        return bool(lower[1:]) and all(map(_is_only_a_unit, lower)) and any(cell.text[1:] for cell in lower)
    if (lower[0].row, headers[0].column) in lower[0].sheet.merged:
        return True
    if numbers := [cell.text for cell in lower if looks_numeric(cell)]:
        is_counting = numbers == [str(each) for each in range(1, len(numbers) + 1)]
        are_years = all(len(each) == 4 and each[:2] in ("19", "20", "21") for each in numbers)
        has_a_group = {cell.column for cell in lower} - {header.column for header in headers}
        if not (has_a_group and (is_counting or are_years)):
            return False
    return all(
        is_unit(text) or reads_as_period(text) or fold(text) in header_words() or mentions(text, "total")
        for text in (cell.text for cell in lower)
    )


def with_lower_row(sheet: Sheet, headers: list[Cell], right: int) -> list[Cell] | None:
    """Return the headers joined with the row below them, or None if that is data."""
    lower = sheet.filled_cells(headers[0].row + 1, headers[0].column, headers[-1].column + 1)
    while (
        beyond := sheet.stored_cell(
            headers[0].row + 1, max(each.column for each in [*lower, headers[-1]]) + 1
        )
    ).text:
        if beyond.column >= right:
            break
        lower.append(beyond)
    if not _is_lower_row(headers, lower):
        return None
    joined = {header.column: header for header in headers}
    for cell in lower:
        if tokens(cell.text):
            joined[cell.column] = _joined(_over(headers, cell.column), cell)
    return [joined[column] for column in sorted(joined)]


def with_upper_row(sheet: Sheet, headers: list[Cell]) -> list[Cell]:
    """Join the row above to the headers that repeat, and to periods under a measure's name."""
    upper = sheet.filled_cells(headers[0].row - 1, headers[0].column + 1, headers[-1].column + 1)
    counts = Counter(fold(header.text) for header in headers)
    has_repeats = any(count > 1 for count in counts.values())

    def joined(header: Cell) -> Cell:
        over, is_period = _over(upper, header.column), reads_as_period(header.text)
        if over is None:
            return header
        is_measure = mentions(over.text, "distance", "cost", "measure", "area")
        needs_it = counts[fold(header.text)] > 1 or (is_period and (has_repeats or is_measure))
        return header._replace(value=f"{over.text} {header.text}") if needs_it else header

    return list(map(joined, headers))
