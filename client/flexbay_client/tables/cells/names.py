"""Finds what a cell refers to, however its name is spelt."""

import functools
import re
import unicodedata
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from flexbay_client.tables.base.diagnostics import Diagnostics
from flexbay_client.tables.base.sheet import Cell, ErrorValue
from flexbay_common.words import hint


@functools.lru_cache(maxsize=16384)
def name_key(text: str) -> str:
    """Return what spellings of one name share: case and spacing do not count, and 010 is 10 is 10.0."""
    whole = re.fullmatch(r"0*(\d+?)(?:[.,]0{1,2})?", text.strip(), re.ASCII)
    # Upper case first, so that the Turkish dotless and dotted i are one letter too.
    folded = unicodedata.normalize("NFC", text).upper().casefold().replace("i\u0307", "i")
    return whole[1] if whole else " ".join(folded.split())


class Names:
    """The names of one kind of thing."""

    def __init__(self, kind: str, names: Sequence[str], diagnostics: Diagnostics) -> None:
        self.kind, self.names, self.diagnostics = kind, names, diagnostics
        self._by_key: defaultdict[str, list[int]] = defaultdict(list)
        self._hints: dict[str, str] = {}
        for index, name in enumerate(names):
            if name and name not in (names[other] for other in self._by_key[name_key(name)]):
                self._by_key[name_key(name)].append(index)

    def add_codes(self, codes: Sequence[str]) -> bool:
        """Let each of the first names be called by its code too, unless one could then mean two."""
        pairs = [(name_key(code), index) for index, code in enumerate(codes) if code]
        if len(dict(pairs)) < len(pairs) or any(
            self._by_key.get(code, [index]) != [index] for code, index in pairs
        ):
            return False
        self._by_key.update((code, [index]) for code, index in pairs)
        return True

    def matches(self, cell: Cell) -> list[int]:
        alike = self._by_key.get(name_key(cell.text), [])
        # A spreadsheet turns 010 into the number 10, so a number does not prove its spelling.
        exact = [index for index in alike if self.names[index] == cell.value]
        return exact or alike

    def find(self, cell: Cell) -> int | None:
        """Return the index of the cell's name, or report why there is none."""
        found = self.matches(cell)
        if len(found) == 1:
            return found[0]
        if isinstance(cell.value, ErrorValue):
            cause = cell.value.cause
        elif found:
            cause = f"{cell.text!r} could be " + " or ".join(repr(self.names[index]) for index in found)
        elif cell.text:
            if cell.text not in self._hints and len(self._hints) < 50:
                self._hints[cell.text] = hint(cell.text, self.names)
            cause = f"unknown {self.kind} {cell.text[:60]!r}{self._hints.get(cell.text, '')}"
        else:
            cause = f"the {self.kind} is missing"
        self.diagnostics.plain_error(cell, cause)
        return None

    def defined_name(self, cell: Cell) -> str | None:
        """Like `find`, but return the name as it was defined."""
        index = self.find(cell)
        return None if index is None else self.names[index]


class Known(NamedTuple):
    """What a drawing needs of the tables: names and codes, like machines, and the unit of length."""

    places: Names
    copies: Mapping[str, Sequence[str]]
    unit: str
