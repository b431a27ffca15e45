"""Cells that hold a whole route, the alternative machines of a step, or its number."""

import re

from flexbay_client.tables.base.sheet import Cell
from flexbay_client.tables.base.vocabulary import without, words
from flexbay_client.tables.cells.names import Names

# What may stand between steps. The surest comes first.
_SEPARATORS = (r"[-=–]*>+|[→⇒➔]", r"[;|\n]", ",", r"\s[-–—]\s", "/", "[-–—]", r"\s+")
# A bar, or one of the commas of Chinese and Japanese. No name is likely to have them.
_SURE_ALTERNATIVES = "[|\uff0c\u3001]"


def split_route(cell: Cell, places: Names) -> list[Cell]:
    """Return the steps of a route such as "Saw > Mill", split so that the fewest are unknown."""
    if places.knows(cell):
        return [cell]
    splits = [_split_at(separator, cell, places) for separator in _SEPARATORS]
    return max(
        (steps for steps in splits if len(steps) > 1),
        key=lambda steps: sum(is_known_step(step, places) for step in steps) / len(steps),
        default=[cell],
    )


def split_alternatives(cell: Cell, places: Names, *, is_one_step: bool = False) -> list[Cell]:
    """Return the machines in a cell such as "Saw 1 | Saw 2".

    A comma parts them only if the cell `is_one_step`, because it could part the steps of a route too.
    """
    if places.knows(cell):
        return [cell]
    or_words = "|".join(words("alternative"))
    separators = [_SURE_ALTERNATIVES, f"{_SURE_ALTERNATIVES}|/|\\s(?:{or_words})\\s"]
    if is_one_step:
        separators.append(f"{_SURE_ALTERNATIVES}|[,;]")
    splits = [_split_at(separator, cell, places) for separator in separators]
    known = [machines for machines in splits if len(machines) > 1 and all(map(places.knows, machines))]
    if known:
        return known[0]
    return splits[0] if len(splits[0]) > 1 else [cell]


def is_known_step(cell: Cell, places: Names) -> bool:
    return all(map(places.knows, split_alternatives(cell, places)))


def _split_at(separator: str, cell: Cell, places: Names) -> list[Cell]:
    parts = [part.strip() for part in re.split(separator, cell.text.strip("[]"))]
    return [_without_time(cell._replace(value=part), places) for part in parts if part]


def _without_time(step: Cell, places: Names) -> Cell:
    """Return "Saw" for "Saw (3.5)"."""
    bare = step._replace(value=re.sub(r"\(\d[\w. ]{0,12}\)$", "", step.text).strip())
    return bare if places.knows(bare) and not places.knows(step) else step


def step_number(cell: Cell) -> int | None:
    """Return the number in a cell such as "Op 20"."""
    if cell.text.isdecimal():
        # Most cells end here, which spares a large export the slow search for words.
        return None
    bare = without(cell.text, "step", "code")
    return int(bare) if bare != cell.text and re.fullmatch(r"\d{1,9}", bare, re.ASCII) else None
