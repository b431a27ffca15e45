"""Helps to write messages: lists, counts, and suggestions for a misspelt name."""

from collections.abc import Iterable
from typing import Any

from rapidfuzz import fuzz, process

MAX_COMPARED_LENGTH = 200
MAX_LISTED = 8
MAX_QUOTED_LENGTH = 60


def nearest(name: str, known: Iterable[str]) -> str | None:
    candidates = sorted(text[:MAX_COMPARED_LENGTH] for text in known)
    found = process.extractOne(name[:MAX_COMPARED_LENGTH], candidates, scorer=fuzz.ratio, score_cutoff=60)
    return found[0] if found else None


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


def abridged(items: Iterable[object]) -> str:
    """Return "a, b and c", or the first items of a long list and the number of the others."""
    texts = [str(item) for item in items]
    if len(texts) > MAX_LISTED:
        return listed([*texts[:MAX_LISTED], f"{len(texts) - MAX_LISTED:,} more"])
    return listed(texts)


def shortened(text: str) -> str:
    """Return as much of a user's text as a message should show."""
    return text[:MAX_QUOTED_LENGTH]


def quoted(texts: Iterable[str]) -> str:
    """Return an abridged list of a user's texts, each in quotes."""
    return abridged(repr(shortened(text)) for text in texts)
