"""What a header may mean in one kind of table, by its words alone."""

import enum
import functools
import re
from typing import NamedTuple

from flexbay_client.tables.base.schema import COLUMNS, LABELS, MEANINGS, TEXTS
from flexbay_client.tables.base.vocabulary import (
    TIME_UNITS,
    UNITS,
    Tokens,
    spans,
    text_of,
    tokens,
    trimmed,
    unit_in,
    words,
)
from flexbay_client.tables.cells.periods import reads_as_period


# How sure a meaning is: a map says so, the schema has the word, the vocabulary has it, or it is one
# word of several.
class Basis(enum.IntEnum):
    MAP = 0
    SCHEMA = 1
    VOCABULARY = 2
    PARTIAL = 3


class HeaderMeaning(NamedTuple):
    field: str
    basis: Basis
    # What is left of the header, such as a period or a device: "Area [Q1]" has "[Q1]".
    rest: str = ""
    unit: str = ""


@functools.cache
def _fields(table: str) -> dict[str, list[tuple[str, Basis]]]:
    """Return for each phrase the fields that it may name, each with its doubt."""
    found: dict[str, dict[str, Basis]] = {}
    for column in COLUMNS[table]:
        for phrase in column.words:
            found.setdefault(phrase, {})[column.name] = Basis.SCHEMA
    for name, meanings in MEANINGS[table].items():
        for phrase in words(*meanings.split()):
            found.setdefault(phrase, {}).setdefault(name, Basis.VOCABULARY)
    for phrase in words("year") if "year" in MEANINGS[table] else ():
        found[phrase] = {"year": found[phrase].get("period", Basis.VOCABULARY)}
    return {phrase: list(own.items()) for phrase, own in found.items()}


def _fillers(field: str) -> frozenset[str]:
    """Return the words that change nothing beside a field's own.

    "Trip no" is no amount, but "Op no" a step.
    """
    if field in ("period", "year"):
        return words("code", "name")
    if field in ("source", "target"):
        return words("code", "name", "department", "filler")
    if field == "code":
        return words("department", "filler")
    if field in LABELS or field in TEXTS or field == "step":
        return words("code", "name", "filler")
    return words("filler", "rate", "total", "department", "position", *UNITS)


def _label(text: str, parts: Tokens, field: str) -> str:
    """Return the text of some words; without their fillers, if that leaves a period."""
    whole, bare = text_of(text, parts), text_of(text, trimmed(parts, _fillers(field) - words("total")))
    return bare if not reads_as_period(whole) and reads_as_period(bare) else whole


def _says_otherwise(table: str, head: str, before: Tokens, after: Tokens, field: str, phrase: str) -> bool:
    """Whether the rest makes another figure of a field's word: "Area %", "Min qty", "Pieces per hour"."""
    if "%" in head and not field.endswith(("_share", "_utilization")):
        return True
    if field not in ("amount", "demand"):
        return False
    is_speed = table == "routings" and phrase in words("output") and unit_in(after) in TIME_UNITS
    is_limit = bool(before) and before[-1].text == "min"
    return is_speed or is_limit or (bool(after) and after[-1].text in words("per"))


@functools.lru_cache(maxsize=16384)
def meanings_of(table: str, text: str) -> tuple[HeaderMeaning, ...]:
    """Return the header's possible meanings, the likeliest first."""
    split = re.fullmatch(r"([^\[(]*)([\[(].*[\])])", text, re.DOTALL)
    head, bracket = (split[1], split[2]) if split else (text, "")
    parts, plain, qualified = tokens(head), [], []
    for start, stop, phrase in spans(parts):
        before, after = parts[:start], parts[stop:]
        for field, doubt in _fields(table).get(phrase, ()):
            if _says_otherwise(table, head, before, after, field, phrase):
                continue
            if trimmed(before, _fillers(field)):
                if not after and not bracket and reads_as_period(label := _label(head, before, field)):
                    qualified.append(HeaderMeaning(field, Basis.PARTIAL, label))
            elif not trimmed(after, _fillers(field)):
                unit = unit_in([*tokens(bracket)]) or unit_in([*before, *after] or parts * (field == "area"))
                plain.append(HeaderMeaning(field, Basis.PARTIAL if before or after else doubt, bracket, unit))
            else:
                label = _label(head, after, field)
                rest = text[parts[stop - 1].end :].strip(" _:-") if label == text_of(head, after) else label
                qualified.append(HeaderMeaning(field, Basis.PARTIAL if before else doubt, rest))
    return (*sorted(plain, key=lambda each: each.basis), *qualified)


def is_unit(bracket: str) -> bool:
    """Whether a bracket holds nothing but units, as "(m²)" and "[pallets per day]" do."""
    return not trimmed(tokens(bracket), words("filler", "rate", "amount", *UNITS))
