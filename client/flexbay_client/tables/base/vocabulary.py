"""The words of a text, and the meanings that vocabulary.toml gives them."""

import functools
import itertools
import re
import tomllib
import unicodedata
from collections.abc import Iterator, Sequence
from importlib.resources import files
from typing import NamedTuple

LENGTH_UNITS, TIME_UNITS = ("m", "cm", "mm", "ft", "inch"), ("seconds", "minutes", "hours")
UNITS = (*LENGTH_UNITS, *TIME_UNITS, "other_units")
# The most words of a phrase, and the most letters of a text that are looked at.
LONGEST_PHRASE, LONGEST_TEXT = 5, 300
# A word of this many letters also counts at the beginning of a compound.
STEM = 7


class Token(NamedTuple):
    text: str  # folded
    start: int
    end: int


Tokens = Sequence[Token]


def fold(text: str) -> str:
    """Return the letters and digits, in lower case and without accents."""
    decomposed = unicodedata.normalize("NFKD", text.replace("ı", "i")).casefold()
    return "".join(letter for letter in decomposed if letter.isalnum() or letter == "#")


@functools.lru_cache(maxsize=8192)
def tokens(text: str) -> tuple[Token, ...]:
    """Return the words and numbers: "workCenter_2" has three."""
    found = []
    for run in re.finditer(r"(?:[^\W\d_][\u0300-\u036f]*)+|\d+|#", text[:LONGEST_TEXT]):
        humps = [
            at for at in range(run.start() + 1, run.end()) if text[at - 1].islower() and text[at].isupper()
        ]
        for start, end in itertools.pairwise([run.start(), *humps, run.end()]):
            found.append(Token(fold(text[start:end]), start, end))
    return tuple(found)


@functools.cache
def _languages() -> list[dict[str, str]]:
    return list(tomllib.loads(files(__package__).joinpath("vocabulary.toml").read_text("utf-8")).values())


@functools.cache
def phrases(meaning: str) -> list[list[str]]:
    """Return each language's phrases for a meaning, as they are written."""
    return [[each.strip() for each in own[meaning].split(",")] for own in _languages() if meaning in own]


@functools.cache
def words(*meanings: str) -> frozenset[str]:
    return frozenset(fold(each) for meaning in meanings for own in phrases(meaning) for each in own)


@functools.cache
def months() -> dict[str, int]:
    """Return the number of each month's name, and of each short form that stands for one month alone."""
    numbers: dict[str, set[int]] = {}
    for own in phrases("month"):
        for (number, name), length in itertools.product(enumerate(own, start=1), (3, 4, None)):
            numbers.setdefault(fold(name)[:length], set()).add(number)
    return {name: min(own) for name, own in numbers.items() if len(own) == 1}


def spans(parts: Tokens) -> Iterator[tuple[int, int, str]]:
    """Yield the start, the stop and the joined text of each run of words, the longest first."""
    for length in range(min(len(parts), LONGEST_PHRASE), 0, -1):
        for start in range(len(parts) - length + 1):
            yield start, start + length, "".join(part.text for part in parts[start : start + length])


def trimmed(parts: Tokens, known: frozenset[str]) -> Tokens:
    """Return the words without the known phrases at either end."""
    while True:
        ends = (each for each in spans(parts) if each[0] == 0 or each[1] == len(parts))
        start, stop, _ = next((each for each in ends if each[2] in known), (0, 0, ""))
        if not stop:
            return parts
        parts = parts[:start] if start else parts[stop:]


def text_of(text: str, parts: Tokens) -> str:
    return text[parts[0].start : parts[-1].end] if parts else ""


def without(text: str, *meanings: str) -> str:
    """Return the text without these meanings' phrases at its ends."""
    parts = trimmed(tokens(text), words(*meanings))
    return text if parts == tokens(text) else text_of(text, parts)


def is_word(text: str, *meanings: str) -> bool:
    return fold(text[:LONGEST_TEXT]) in words(*meanings)


@functools.lru_cache(maxsize=8192)
def mentions(text: str, *meanings: str) -> bool:
    known = words(*meanings)
    stems = (
        tuple(each for each in known if len(each) >= STEM and each.isalpha())
        if "distance" in meanings
        else ()
    )
    return any(joined in known or joined.startswith(stems) for _, _, joined in spans(tokens(text)))


def unit_in(parts: Tokens) -> str:
    """Return the unit of time that the words name or, failing that, the unit of length."""
    named = {joined for _, _, joined in spans(parts)}
    return next((unit for unit in (*TIME_UNITS, *LENGTH_UNITS) if named & words(unit)), "")
