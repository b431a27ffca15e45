"""Reads a relationship chart that is a matrix."""

from flexbay.v1 import Closeness, Instance
from flexbay_client.catalogue.cells import RATING_INVALID
from flexbay_client.catalogue.flows import CHART_READ_AS_WEIGHTS, RATINGS_DIFFER
from flexbay_client.tables.base.column import Content
from flexbay_client.tables.base.detected_table import DetectedTable
from flexbay_client.tables.base.sheet import Cell
from flexbay_client.tables.cells.numbers import looks_numeric
from flexbay_client.tables.detect.chart_shapes import RATING, holds_ratings
from flexbay_client.tables.readers.charts.chart_cells import ChartCells
from flexbay_client.tables.rows.context import Context
from flexbay_common.words import counted, shortened

# For each pair of departments, its rating or weight, and the cell of that.
RatedPairs = dict[tuple[str, str], tuple[Closeness, Cell]]


def read_closeness_chart(table: DetectedTable, instance: Instance, context: Context) -> None:
    has_letters = holds_ratings(table)
    pairs = _rated_pairs(table, context, has_letters=has_letters)
    unit = "ratings" if has_letters else "weights"
    table.remarks.append(f"It is a relationship chart of {counted(len(pairs), 'pair')}, with {unit}.")
    if not has_letters and not table.is_in_map:
        context.diagnostics.warn(CHART_READ_AS_WEIGHTS.at(table))
    for names, (closeness, cell) in pairs.items():
        for first, second in context.pairs_for(*names):
            closeness.department = first
            closeness.other_department = second
            context.diagnostics.origins[f"closeness[{len(instance.closeness)}]"] = cell
            instance.closeness.append(closeness)


def _rated_pairs(table: DetectedTable, context: Context, *, has_letters: bool) -> RatedPairs:
    """Each pair counts once, in whichever half of the chart it stands."""
    pairs: RatedPairs = {}
    # Among letters, a number is valid only opposite a rating, as the reason for it.
    numbers: dict[frozenset[str], Cell] = {}
    for first, second, cell in _without_filler(list(ChartCells(table, context).cells()), table):
        closeness = _closeness_in(cell, context, has_letters=has_letters)
        if closeness is None:
            if has_letters and looks_numeric(cell) and cell.text != "0":
                numbers[frozenset((first, second))] = cell
        elif (second, first) not in pairs:
            pairs[first, second] = closeness, cell
        elif pairs[second, first][0] != closeness:
            _, opposite = pairs[second, first]
            address = table.sheet.address(opposite.row, opposite.column)
            context.diagnostics.error(
                RATINGS_DIFFER.at(
                    cell, first=first, second=second, rating=cell.text, other=opposite.text, cell=address
                )
            )
    for pair in pairs:
        if numbers.pop(frozenset(pair), None):
            table.omit_once("the figures opposite the ratings (their reasons)")
    for cell in numbers.values():
        context.diagnostics.error(RATING_INVALID.at(cell, value=cell.text))
    return pairs


def _without_filler(cells: list[tuple[str, str, Cell]], table: DetectedTable) -> list[tuple[str, str, Cell]]:
    """A half of the chart that holds nothing but U, opposite a half with other ratings, only fills it."""
    rows = {first: cell.row for first, _, cell in cells}
    halves: tuple[list[Cell], list[Cell]] = [], []
    for first, second, cell in cells:
        if second in rows:
            halves[rows[first] > rows[second]].append(cell)
    fillers = [half for half in halves if half and all(cell.text.upper() == "U" for cell in half)]
    if len(fillers) != 1 or not all(halves):
        return cells
    table.omit_once("the half of the chart that holds only U (a filler)")
    filler = set(fillers[0])
    return [(first, second, cell) for first, second, cell in cells if cell not in filler]


def _closeness_in(cell: Cell, context: Context, *, has_letters: bool) -> Closeness | None:
    if found := RATING.fullmatch(cell.text):
        return Closeness(rating=f"RATING_{found[1].upper()}")
    if not has_letters:
        weight = context.numbers.number(cell, Content.SIGNED_NUMBER)
        return Closeness(weight=weight) if weight else None
    if not looks_numeric(cell):
        context.diagnostics.error(RATING_INVALID.at(cell, value=shortened(cell.text)))
    return None
