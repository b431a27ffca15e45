"""Cells that hold a whole route, or the number of a step."""

import re

from flexbay_client.tables.base.sheet import Cell
from flexbay_client.tables.base.vocabulary import without
from flexbay_client.tables.cells.names import Names

# What may stand between steps, the surest first.
_SEPARATORS = (r"[-=–]*>+|[→⇒➔]", r"[;|\n]", ",", r"\s[-–—]\s", "/", "[-–—]", r"\s+")


def split_route(cell: Cell, places: Names) -> list[Cell]:
    """Return the steps of a route such as "Saw > Mill", parted in the way that leaves the fewest unknown."""
    if places.matches(cell):
        return [cell]
    ways = [
        [
            _without_time(cell._replace(value=part.strip()), places)
            for part in re.split(separator, cell.text.strip("[]"))
            if part.strip()
        ]
        for separator in _SEPARATORS
    ]
    return max(
        (way for way in ways if len(way) > 1),
        key=lambda way: sum(bool(places.matches(stop)) for stop in way) / len(way),
        default=[cell],
    )


def _without_time(stop: Cell, places: Names) -> Cell:
    """Return "Saw" for "Saw (3.5)"."""
    bare = stop._replace(value=re.sub(r"\(\d[\w. ]{0,12}\)$", "", stop.text).strip())
    return bare if places.matches(bare) and not places.matches(stop) else stop


def step_number(cell: Cell) -> int | None:
    """Return the number in a cell such as "Op 20"."""
    bare = without(cell.text, "step", "code")
    return int(bare) if bare != cell.text and re.fullmatch(r"\d{1,9}", bare, re.ASCII) else None
