"""A relationship chart, as a matrix or as a list."""

import itertools

from flexbay.v1 import Closeness, Instance, Rating
from flexbay_client.tables.chart_cells import ChartCells
from flexbay_client.tables.chart_shapes import RATING
from flexbay_client.tables.context import Context
from flexbay_client.tables.findings import TO_THE_MAP
from flexbay_client.tables.grid import Cell
from flexbay_client.tables.numbers import looks_numeric
from flexbay_client.tables.recognition import holds_ratings
from flexbay_client.tables.spots import Spot


def _entry(cell: Cell, has_letters: bool, context: Context) -> Closeness | None:
    if found := RATING.fullmatch(cell.text):
        return Closeness(rating=Rating.Value(f"RATING_{found[1].upper()}"))  # type: ignore[arg-type]
    if not has_letters:
        weight = context.numbers.number(cell, "weight")
        return Closeness(weight=weight) if weight else None
    if not looks_numeric(cell):
        context.findings.fault(cell, f"must be one of A, E, I, O, U and X, not {cell.text[:40]!r}")
    return None


def read_closeness_chart(spot: Spot, instance: Instance, context: Context, count: int) -> None:
    """Each pair counts once, in whichever half it stands."""
    has_letters, findings = holds_ratings(spot), context.findings
    pairs: dict[tuple[str, str], tuple[Closeness, Cell]] = {}
    figures: dict[frozenset[str], Cell] = {}
    for one, other, cell in ChartCells(spot, context, count).cells():
        entry, mirrored = _entry(cell, has_letters, context), pairs.get((other, one))
        if entry is None and has_letters and looks_numeric(cell) and cell.text != "0":
            figures[frozenset((one, other))] = cell
        elif entry is not None and mirrored is None:
            pairs[one, other] = entry, cell
        elif entry is not None and mirrored is not None and mirrored[0] != entry:
            place = spot.sheet.address(mirrored[1].row, mirrored[1].column)
            findings.fault(
                cell, f"{one!r} and {other!r} are rated {cell.text} here, and {mirrored[1].text} in {place}"
            )
    for pair in pairs:
        if (
            figures.pop(frozenset(pair), None)
            and (omission := "the figures opposite the ratings (their reasons)") not in spot.omissions
        ):
            spot.omissions.append(omission)
    for cell in figures.values():
        findings.fault(
            cell, f"must be one of A, E, I, O, U and X, like the chart's other cells, not {cell.text}"
        )
    spot.remarks.append(
        f"a relationship chart of {len(pairs):,} pairs, with {'ratings' if has_letters else 'weights'}"
    )
    if not has_letters and not spot.entry.place:
        findings.warn(
            spot.place, f"these figures are read as weights of closeness, but could be flows; {TO_THE_MAP}"
        )
    for (one, other), (entry, cell) in pairs.items():
        for entry.department, entry.other_department in itertools.product(
            context.each_of(one), context.each_of(other)
        ):
            findings.origins[f"closeness[{len(instance.closeness)}]"] = cell
            instance.closeness.append(entry)
