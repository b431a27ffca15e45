"""Cells that hold a whole route, or the number of a step."""

import re

from flexbay_client.tables.base.sheet import Cell
from flexbay_client.tables.base.vocabulary import without
from flexbay_client.tables.cells.names import Names

# What may stand between steps. The surest comes first.
_SEPARATORS = (r"[-=–]*>+|[→⇒➔]", r"[;|\n]", ",", r"\s[-–—]\s", "/", "[-–—]", r"\s+")


def split_route(cell: Cell, places: Names) -> list[Cell]:
    """Return the steps of a route such as "Saw > Mill", split so that the fewest are unknown."""
    if places.knows(cell):
        return [cell]
    splits = [_split_at(separator, cell, places) for separator in _SEPARATORS]
    return max(
        (steps for steps in splits if len(steps) > 1),
        key=lambda steps: sum(map(places.knows, steps)) / len(steps),
        default=[cell],
    )


def _split_at(separator: str, cell: Cell, places: Names) -> list[Cell]:
    parts = [part.strip() for part in re.split(separator, cell.text.strip("[]"))]
    return [_without_time(cell._replace(value=part), places) for part in parts if part]


def _without_time(step: Cell, places: Names) -> Cell:
    """Return "Saw" for "Saw (3.5)"."""
    bare = step._replace(value=re.sub(r"\(\d[\w. ]{0,12}\)$", "", step.text).strip())
    return bare if places.knows(bare) and not places.knows(step) else step


def step_number(cell: Cell) -> int | None:
    """Return the number in a cell such as "Op 20"."""
    bare = without(cell.text, "step", "code")
    return int(bare) if bare != cell.text and re.fullmatch(r"\d{1,9}", bare, re.ASCII) else None
