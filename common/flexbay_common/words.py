"""Names as people spell them, and misspell them."""

from collections.abc import Iterable
from typing import Any

from rapidfuzz import fuzz, process

LONGEST = 200


def nearest(name: str, known: Iterable[str]) -> str | None:
    choices = sorted(each[:LONGEST] for each in known)
    found = process.extractOne(name[:LONGEST], choices, scorer=fuzz.ratio, score_cutoff=60)
    return found[0] if found else None


def hint(name: str, known: Iterable[str]) -> str:
    """Return "; did you mean ...?" for the nearest known name, or nothing."""
    return f"; did you mean {near!r}?" if (near := nearest(name, known)) else ""


def choices(enum: Any) -> dict[int, str]:
    """Return an enum's values by their short names: RULE_KIND_TOUCH_WALL is touch_wall."""
    prefix = enum.values[0].name.removesuffix("UNSPECIFIED")
    return {value.number: value.name.removeprefix(prefix).lower() for value in enum.values[1:]}
