"""A relationship chart, as a matrix or as a list."""

import itertools

from flexbay.v1 import Closeness, Instance, Rating
from flexbay_client.tables.base.detected_table import DetectedTable
from flexbay_client.tables.base.diagnostics import TO_THE_MAP
from flexbay_client.tables.base.sheet import Cell
from flexbay_client.tables.cells.numbers import looks_numeric
from flexbay_client.tables.detect.chart_shapes import RATING
from flexbay_client.tables.detect.classifier import holds_ratings
from flexbay_client.tables.kinds.chart_cells import ChartCells
from flexbay_client.tables.rows.context import Context


def _entry(cell: Cell, has_letters: bool, context: Context) -> Closeness | None:
    if found := RATING.fullmatch(cell.text):
        return Closeness(rating=Rating.Value(f"RATING_{found[1].upper()}"))  # type: ignore[arg-type]
    if not has_letters:
        weight = context.numbers.number(cell, "weight")
        return Closeness(weight=weight) if weight else None
    if not looks_numeric(cell):
        context.diagnostics.plain_error(cell, f"must be one of A, E, I, O, U and X, not {cell.text[:40]!r}")
    return None


def read_closeness_chart(detected: DetectedTable, instance: Instance, context: Context, count: int) -> None:
    """Each pair counts once, in whichever half it stands."""
    has_letters, diagnostics = holds_ratings(detected), context.diagnostics
    pairs: dict[tuple[str, str], tuple[Closeness, Cell]] = {}
    figures: dict[frozenset[str], Cell] = {}
    for one, other, cell in ChartCells(detected, context, count).cells():
        entry, mirrored = _entry(cell, has_letters, context), pairs.get((other, one))
        if entry is None and has_letters and looks_numeric(cell) and cell.text != "0":
            figures[frozenset((one, other))] = cell
        elif entry is not None and mirrored is None:
            pairs[one, other] = entry, cell
        elif entry is not None and mirrored is not None and mirrored[0] != entry:
            place = detected.sheet.address(mirrored[1].row, mirrored[1].column)
            diagnostics.plain_error(
                cell, f"{one!r} and {other!r} are rated {cell.text} here, and {mirrored[1].text} in {place}"
            )
    for pair in pairs:
        if (
            figures.pop(frozenset(pair), None)
            and (omission := "the figures opposite the ratings (their reasons)") not in detected.omissions
        ):
            detected.omissions.append(omission)
    for cell in figures.values():
        diagnostics.plain_error(
            cell, f"must be one of A, E, I, O, U and X, like the chart's other cells, not {cell.text}"
        )
    detected.remarks.append(
        f"a relationship chart of {len(pairs):,} pairs, with {'ratings' if has_letters else 'weights'}"
    )
    if not has_letters and not detected.entry.place:
        diagnostics.plain_warning(
            detected.place,
            f"these figures are read as weights of closeness, but could be flows; {TO_THE_MAP}",
        )
    for (one, other), (entry, cell) in pairs.items():
        for entry.department, entry.other_department in itertools.product(
            context.departments_for(one), context.departments_for(other)
        ):
            diagnostics.origins[f"closeness[{len(instance.closeness)}]"] = cell
            instance.closeness.append(entry)
