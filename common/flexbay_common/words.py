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


def suggestion(name: str, known: Iterable[str]) -> str:
    """Return the sentence "Did you mean …?" for the nearest known name, or nothing."""
    near = nearest(name, known)
    return f"Did you mean {near!r}?" if near else ""


def counted(count: int, noun: str, plural: str = "") -> str:
    """Return "1 period" or "3 periods". Give `plural` where an added "s" does not make it."""
    if count == 1:
        return f"1 {noun}"
    return f"{count:,} {plural or noun + 's'}"


def listed(items: Iterable[str], conjunction: str = "and") -> str:
    """Return "a", "a and b" or "a, b and c"."""
    words = list(items)
    if len(words) < 2:
        return "".join(words)
    return f"{', '.join(words[:-1])} {conjunction} {words[-1]}"


def sentences(*parts: str) -> str:
    """Join whole sentences, and leave out the empty ones."""
    return " ".join(part for part in parts if part)
