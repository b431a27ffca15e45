"""The words of a text, and the meanings that vocabulary.toml gives them."""

import functools
import itertools
import re
import tomllib
import unicodedata
from collections.abc import Iterator, Sequence
from importlib.resources import files
from typing import NamedTuple

LENGTH_UNITS = ("m", "cm", "mm", "ft", "inch")
TIME_UNITS = ("seconds", "minutes", "hours")
OTHER_UNITS = "other_units"
UNITS = (*LENGTH_UNITS, *TIME_UNITS, OTHER_UNITS)
MAX_PHRASE_WORDS = 5
# Only so many characters of a text are looked at.
MAX_TEXT_LENGTH = 300
# A word for a distance with this many letters also counts at the beginning of a compound.
MIN_STEM_LENGTH = 7


class Token(NamedTuple):
    """A word or a number in a text."""

    text: str  # folded
    start: int
    end: int


Tokens = Sequence[Token]


class Span(NamedTuple):
    """Some tokens in a row."""

    start: int
    stop: int
    text: str  # joined without spaces


def fold(text: str) -> str:
    """Return the letters and digits, in lower case and without accents."""
    decomposed = unicodedata.normalize("NFKD", text.replace("ı", "i")).casefold()
    return "".join(letter for letter in decomposed if letter.isalnum() or letter == "#")


@functools.lru_cache(maxsize=8192)
def tokens(text: str) -> tuple[Token, ...]:
    """Return the words and numbers: "workCenter_2" has three."""
    found = []
    for run in re.finditer(r"(?:[^\W\d_][\u0300-\u036f]*)+|\d+|#", text[:MAX_TEXT_LENGTH]):
        inside = range(run.start() + 1, run.end())
        capitals = [index for index in inside if text[index - 1].islower() and text[index].isupper()]
        for start, end in itertools.pairwise([run.start(), *capitals, run.end()]):
            found.append(Token(fold(text[start:end]), start, end))
    return tuple(found)


def token_texts(text: str) -> list[str]:
    return [token.text for token in tokens(text)]


@functools.cache
def _languages() -> list[dict[str, str]]:
    text = files(__package__).joinpath("vocabulary.toml").read_text("utf-8")
    return list(tomllib.loads(text).values())


@functools.cache
def phrases(meaning: str) -> list[list[str]]:
    """Return each language's phrases for a meaning, as they are written. English comes first."""
    lists = [language[meaning] for language in _languages() if meaning in language]
    return [[phrase.strip() for phrase in text.split(",")] for text in lists]


@functools.cache
def words(*meanings: str) -> frozenset[str]:
    """Return the folded phrases of these meanings, in all languages."""
    return frozenset(fold(text) for meaning in meanings for language in phrases(meaning) for text in language)


@functools.cache
def months() -> dict[str, int]:
    """Return the number of each month's name, and of each short form that stands for only one month."""
    numbers: dict[str, set[int]] = {}
    for names in phrases("month"):
        for number, name in enumerate(names, start=1):
            for length in (3, 4, None):
                numbers.setdefault(fold(name)[:length], set()).add(number)
    return {name: min(candidates) for name, candidates in numbers.items() if len(candidates) == 1}


def spans(parts: Tokens) -> Iterator[Span]:
    """Yield each run of tokens that could be a phrase, the longest first."""
    for length in range(min(len(parts), MAX_PHRASE_WORDS), 0, -1):
        for start in range(len(parts) - length + 1):
            stop = start + length
            yield Span(start, stop, "".join(part.text for part in parts[start:stop]))


def trimmed(parts: Tokens, known: frozenset[str]) -> Tokens:
    """Return the tokens without the known phrases at either end."""
    while True:
        at_the_ends = (span for span in spans(parts) if span.start == 0 or span.stop == len(parts))
        phrase = next((span for span in at_the_ends if span.text in known), None)
        if phrase is None:
            return parts
        parts = parts[: phrase.start] if phrase.start else parts[phrase.stop :]


def text_of(text: str, parts: Tokens) -> str:
    """Return the piece of the text that these tokens of it cover."""
    return text[parts[0].start : parts[-1].end] if parts else ""


def without(text: str, *meanings: str) -> str:
    """Return the text without these meanings' phrases at its ends."""
    parts = trimmed(tokens(text), words(*meanings))
    return text if parts == tokens(text) else text_of(text, parts)


def is_word(text: str, *meanings: str) -> bool:
    """Return whether the whole text is a phrase with one of these meanings."""
    return fold(text[:MAX_TEXT_LENGTH]) in words(*meanings)


@functools.lru_cache(maxsize=8192)
def mentions(text: str, *meanings: str) -> bool:
    """Return whether the text contains a phrase with one of these meanings."""
    known = words(*meanings)
    stems: tuple[str, ...] = ()
    if "distance" in meanings:
        stems = tuple(word for word in known if len(word) >= MIN_STEM_LENGTH and word.isalpha())
    return any(span.text in known or span.text.startswith(stems) for span in spans(tokens(text)))


def unit_in(parts: Tokens) -> str:
    """Return the unit of time that the tokens name, or else their unit of length."""
    named = {span.text for span in spans(parts)}
    return next((unit for unit in (*TIME_UNITS, *LENGTH_UNITS) if named & words(unit)), "")
