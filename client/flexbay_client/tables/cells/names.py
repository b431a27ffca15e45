"""Finds what a cell refers to, however its name is spelt."""

import functools
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence

from flexbay_client.catalogue.cells import NAME_AMBIGUOUS, NAME_MISSING, NAME_UNKNOWN
from flexbay_client.tables.base.diagnostics import Diagnostics
from flexbay_client.tables.base.sheet import Cell, ErrorValue
from flexbay_common.words import listed, shortened, suggestion

# Suggestions are slow among many names, so only so many unknown names get one.
MAX_SUGGESTIONS = 50


@functools.lru_cache(maxsize=16384)
def name_key(text: str) -> str:
    """Return what the spellings of one name share. Case and spacing do not count, and 010 is 10 is 10.0."""
    if text.isascii() and text[:1].isalpha():
        return " ".join(text.lower().split())
    if whole_number := re.fullmatch(r"0*(\d+?)(?:[.,]0{1,2})?", text.strip(), re.ASCII):
        return whole_number[1]
    # Upper case comes first, so that the Turkish dotless and dotted i are one letter too.
    folded = unicodedata.normalize("NFC", text).upper().casefold().replace("i\u0307", "i")
    return " ".join(folded.split())


def name_keys(cells: Iterable[Cell]) -> list[str]:
    return [name_key(cell.text) for cell in cells]


def are_distinct(cells: Sequence[Cell]) -> bool:
    return len(set(name_keys(cells))) == len(cells)


class Names:
    """The names of one kind of thing. `noun` is what messages call such a thing."""

    def __init__(self, noun: str, names: Sequence[str], diagnostics: Diagnostics) -> None:
        self.noun = noun
        self.names = names
        self.diagnostics = diagnostics
        self._by_key: defaultdict[str, list[int]] = defaultdict(list)
        self._suggestions: dict[str, str] = {}
        for index, name in enumerate(names):
            if name and all(names[other] != name for other in self._by_key[name_key(name)]):
                self._by_key[name_key(name)].append(index)

    def add_codes(self, codes: Sequence[str]) -> bool:
        """Let the first names also be called by these codes. Return False if a code would be ambiguous."""
        pairs = [(name_key(code), index) for index, code in enumerate(codes) if code]
        has_repeats = len(dict(pairs)) < len(pairs)
        names_another = any(self._by_key.get(code, [index]) != [index] for code, index in pairs)
        if has_repeats or names_another:
            return False
        self._by_key.update((code, [index]) for code, index in pairs)
        return True

    def matches(self, cell: Cell) -> list[int]:
        """Return the indices of the names that the cell could mean."""
        similar = self._by_key.get(name_key(cell.text), [])
        if len(similar) < 2:
            # This usual case needs no second list, which saves time on a large export.
            return similar
        # A spreadsheet turns 010 into the number 10, so a number does not prove its spelling.
        exact = [index for index in similar if self.names[index] == cell.value]
        return exact or similar

    def knows(self, cell: Cell) -> bool:
        return bool(self.matches(cell))

    def find(self, cell: Cell) -> int | None:
        """Return the index of the cell's name, or report why there is none."""
        found = self.matches(cell)
        if len(found) == 1:
            return found[0]
        if isinstance(cell.value, ErrorValue):
            error = cell.value.message.at(cell)
        elif found:
            candidates = listed((repr(self.names[index]) for index in found), "or")
            error = NAME_AMBIGUOUS.at(cell, name=cell.text, candidates=candidates)
        elif cell.text:
            error = NAME_UNKNOWN.at(
                cell, noun=self.noun, name=shortened(cell.text), suggestion=self._suggestion_for(cell.text)
            )
        else:
            error = NAME_MISSING.at(cell, noun=self.noun)
        self.diagnostics.error(error)
        return None

    def _suggestion_for(self, text: str) -> str:
        if text not in self._suggestions and len(self._suggestions) < MAX_SUGGESTIONS:
            self._suggestions[text] = suggestion(text, self.names)
        return self._suggestions.get(text, "")

    def defined_name(self, cell: Cell) -> str | None:
        """Like `find`, but return the name as it was defined."""
        index = self.find(cell)
        return None if index is None else self.names[index]
