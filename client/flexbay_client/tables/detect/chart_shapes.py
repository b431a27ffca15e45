"""Knows a matrix of departments by its shape: with names, with numbers, or with no labels at all."""

import re
from collections.abc import Sequence

from flexbay_client.tables.base.detected_table import Chart
from flexbay_client.tables.base.sheet import Cell, Sheet
from flexbay_client.tables.base.vocabulary import mentions, without
from flexbay_client.tables.cells.names import Names, name_key
from flexbay_client.tables.cells.numbers import looks_numeric, number_or_zero
from flexbay_client.tables.columns.assignment import mostly
from flexbay_client.tables.columns.header_meanings import meanings_of

# A rating may be followed by the numbers of its reasons.
RATING = re.compile(r"([AEIOUX])(?:[\s/(,:-]*\d[\d\s,;/)]*)?", re.IGNORECASE)


def numbered(cell: Cell) -> tuple[str, Cell]:
    """Return the number and the name of a label such as "1. Saw"; or no number and the label."""
    found = re.fullmatch(r"\(?(\d{1,3}|[A-Z])(?:[.):]|\s+[-–]|(?<=\d)\s)\s*(\D.*)", cell.text)
    return (found[1], cell._replace(value=found[2])) if found else ("", cell)


def is_named(cell: Cell, places: Names) -> bool:
    return bool(places.matches(cell) or places.matches(numbered(cell)[1]))


def counts_up(cells: Sequence[Cell]) -> bool:
    """Whether they are 1, 2, 3 and so on, or count from 0 as programs do."""
    start = int(not cells or name_key(cells[0].text) != "0")
    return [name_key(cell.text) for cell in cells] == [str(start + number) for number in range(len(cells))]


def _is_nothing(cell: Cell) -> bool:
    return not (number_or_zero(cell, ".") or number_or_zero(cell, ",")) and len(cell.text) < 4


def _has_empty_diagonal(sheet: Sheet, row: int, column: int, size: int) -> bool:
    return all(_is_nothing(sheet.stored_cell(row + step, column + step)) for step in range(size))


def _field(header: Cell) -> str:
    return next((each.field for each in meanings_of("departments", header.text) if each.rest[:1] in "[("), "")


def _is_aside(header: Cell, places: Names) -> bool:
    return not is_named(header, places) and bool(_field(header) or mentions(header.text, "total", "remark"))


def _heads_names(header: Cell, places: Names) -> bool:
    """Whether it is the corner, though a column of numbers stands before it."""
    below = _below(header.sheet, header.row + 1, header.column, 5)
    has_names = len(below) > 1 and all(
        len(cell.text) > 1
        and not looks_numeric(cell)
        and not cell.is_blank
        and not RATING.fullmatch(cell.text)
        for cell in below
    )
    return not is_named(header, places) and (
        has_names or not without(header.text, "source", "target", "department")
    )


def _below(sheet: Sheet, row: int, column: int, most: int) -> list[Cell]:
    """Return a column's cells from a row on, up to the first gap after the first of them."""
    cells: list[Cell] = []
    for cell in (sheet.stored_cell(each, column) for each in range(row, row + most)):
        if cell.value is None and cells and not sheet.filled_cells(cell.row, column, column + 3):
            break
        cells += [cell] * (cell.value is not None)
    return cells


def labelled_chart(run: list[Cell], places: Names) -> Chart | None:
    """Return the chart whose header these cells are, with its corner or without."""
    sheet, row = run[0].sheet, run[0].row
    for start, first in enumerate(run[: min(3, len(run) - 1)]):
        columns = [column for column in (first.column - 1, first.column - 2) if column >= 0]
        sides = {column: _below(sheet, row + 1, column, len(run) + 3) for column in columns}
        if not columns or not sides[columns[0]] or _is_aside(first, places) or _heads_names(first, places):
            continue
        side = max(
            sides,
            key=lambda column: (
                sum(is_named(cell, places) and not looks_numeric(cell) for cell in sides[column]),
                sum(not looks_numeric(cell) for cell in sides[column]) * (column == columns[0] or start == 2),
            ),
        )
        right = [cell for cell in run if cell.column > side]
        own = {
            name_key(text)
            for cell in sides[side]
            for text in (cell.text, numbered(cell)[0], numbered(cell)[1].text)
        }
        asides = [
            cell
            for cell in right
            if _is_aside(cell, places) and (name_key(cell.text) not in own or mentions(cell.text, "total"))
        ]
        targets = [cell for cell in right if cell not in asides]
        index = next(
            (
                each
                for each in columns
                if each != side and sides[each] and targets and each < targets[0].column
            ),
            None,
        )
        chart = Chart(sheet.stored_cell(row, side), targets, side, index, asides)
        own |= {name_key(cell.text) for cell in sides.get(-1 if index is None else index, [])}
        if len(targets) > 1 and _has_labels(chart, sides[side], own - {""}, places):
            return chart
    return None


def _has_labels(chart: Chart, sources: list[Cell], own: set[str], places: Names) -> bool:
    """`own` are the labels and numbers down the side."""
    sheet, targets = chart.corner.sheet, chart.targets
    sources = [cell for cell in sources if is_named(cell, places) or not mentions(cell.text, "total")]
    if not sources:
        return False
    repeats = [name_key(numbered(cell)[1].text) in own for cell in targets]
    hits = [is_repeat or is_named(cell, places) for cell, is_repeat in zip(targets, repeats, strict=True)]
    names = [is_named(cell, places) for cell in sources]
    is_square = _has_empty_diagonal(sheet, sources[0].row, targets[0].column, min(len(sources), len(targets)))
    if counts_up(targets) and len(sources) == len(targets) and all(names) and is_square:
        return True
    numbers = [is_hit for cell, is_hit in zip(targets, hits, strict=True) if looks_numeric(cell)]
    is_distinct = len({name_key(cell.text) for cell in targets}) == len(targets) or not numbers
    if sum(hits) < 2 or not mostly(hits) or 4 * sum(numbers) < 3 * len(numbers) or not is_distinct:
        return False
    # A row of a list, or of a matrix without labels, can look like a header.
    if places.names and len(numbers) == len(targets) and not (any(names) or counts_up(targets)):
        return False
    if places.matches(chart.corner) or name_key(chart.corner.text) in own:
        return is_square and all(hits) and len(sources) >= len(targets) and (mostly(names) or mostly(repeats))
    if chart.corner.text == "0" and len(targets) + 1 == len(places.names):
        return False
    return (names[0] and mostly(names)) or (sum(repeats) > 1 and mostly(repeats))


def bare_chart(run: list[Cell], places: Names, count: int) -> Chart | None:
    """Return the chart that begins with these cells and lacks a row or a column of labels, or both.

    `count` is the number of departments.
    """
    sheet, row, first = run[0].sheet, run[0].row, run[0]
    are_names = all(map(places.matches, run)) and len({name_key(cell.text) for cell in run}) == len(run) > 1
    if are_names and is_matrix(sheet, row + 1, first.column, len(run)):
        return Chart(first, run, None)
    names = _below(sheet, row, first.column, count + 1)
    if len(names) > 2 and all(places.matches(cell) and not looks_numeric(cell) for cell in names):
        targets = [cell._replace(row=row, column=first.column + 1 + at) for at, cell in enumerate(names)]
        has_cells = is_matrix(sheet, row, first.column + 1, len(names), has_side=True)
        return Chart(first, targets, first.column, is_unlabelled=True) if has_cells else None
    # Blank columns at its edges leave open where it begins, unless that is the sheet's own edge.
    lefts = range(max(first.column - count + 1, 0), first.column + 1) if count > 1 else range(0)
    fitting = [left for left in lefts if is_matrix(sheet, row, left, count)]
    if len(fitting) != 1 and not (
        fitting[:1] == [0] and max(map(len, sheet.rows[row : row + count])) == count
    ):
        return None
    targets = [Cell(sheet, row, fitting[0] + at, name) for at, name in enumerate(places.names[:count])]
    return Chart(targets[0], targets, None, is_unlabelled=True)


def is_matrix(sheet: Sheet, top: int, left: int, size: int, *, has_side: bool = False) -> bool:
    """Whether a square of figures or ratings, with an empty diagonal, lies here and has nothing around it."""
    if top + size > len(sheet.rows) or sheet.filled_cells(top + size, left, left + size):
        return False
    for row in range(top, top + size):
        if sheet.stored_cell(row, left + size).text or (
            sheet.stored_cell(row, left - 1).text and not has_side
        ):
            return False
        cells = sheet.filled_cells(row, left, left + size)
        if not all(cell.is_blank or looks_numeric(cell) or RATING.fullmatch(cell.text) for cell in cells):
            return False
    return _has_empty_diagonal(sheet, top, left, size)
