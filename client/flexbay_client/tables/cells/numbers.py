"""Reads numbers, also if they are stored as text, with either decimal mark and with thousands separators."""

import datetime
import functools
import math
import re
from collections import defaultdict
from collections.abc import Mapping

from flexbay_client.catalogue.cells import (
    DECIMAL_MARK_AMBIGUOUS,
    NOT_A_NUMBER,
    NOT_A_WHOLE_NUMBER,
    NOT_YES_OR_NO,
    NUMBER_NEGATIVE,
    NUMBER_NOT_FINITE,
)
from flexbay_client.tables.base.column import Content
from flexbay_client.tables.base.diagnostics import Diagnostics
from flexbay_client.tables.base.sheet import Cell, ErrorValue, Sheet
from flexbay_client.tables.base.vocabulary import LENGTH_UNITS, OTHER_UNITS, TIME_UNITS, UNITS, is_word
from flexbay_common.words import shortened

MINUTES_PER_UNIT = {"seconds": 1 / 60, "minutes": 1.0, "hours": 60.0}
MAX_NUMBER_LENGTH = 100
MAX_WHOLE_NUMBER = 2**31 - 1
_SPACES = "[ '\u2019\xa0\u202f\u2009]"
_CURRENCY_SIGNS = "€$£₺ \xa0\u202f"
_WITH_UNIT = re.compile(r"(.*?\d)\s*([^\W\d][\w .²]*)")
_CLOCK_TIME = re.compile(r"(\d{1,4}):([0-5]\d):([0-5]\d(?:\.\d+)?)", re.ASCII)


def _number_pattern(mark: str, separator: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:(?:[{separator}]|{_SPACES})\d{{3}})+"
    unsigned = rf"(?:{grouped}|\d+)(?:[{mark}]\d*)?|[{mark}]\d+"
    return re.compile(rf"[+-]?(?:{unsigned})(?:[eE][+-]?\d+)?", re.ASCII)


# What a number looks like under each decimal mark.
NUMBER_PATTERNS = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}


@functools.lru_cache(maxsize=4096)
def values_by_mark(text: str) -> Mapping[str, float]:
    """Return the text's value under each decimal mark that it allows."""
    if text.isascii() and text.isdecimal() and len(text) < MAX_NUMBER_LENGTH:
        return dict.fromkeys(NUMBER_PATTERNS, float(text))
    text = text.replace("−", "-").strip(_CURRENCY_SIGNS)
    return {
        mark: float(re.sub(f"[^\\d{mark}eE+-]", "", text).replace(mark, "."))
        for mark, pattern in NUMBER_PATTERNS.items()
        if len(text) < MAX_NUMBER_LENGTH and pattern.fullmatch(text)
    }


def _split_unit(text: str) -> tuple[str, str]:
    """Return the number and the unit of a text such as "120 m²"."""
    found = _WITH_UNIT.fullmatch(text) if len(text) < MAX_NUMBER_LENGTH else None
    if found and is_word(found[2], "amount", *UNITS):
        return found[1], next((unit for unit in UNITS if is_word(found[2], unit)), OTHER_UNITS)
    return text, ""


def unit_after(cell: Cell) -> Cell:
    """Return the unit of a cell such as "40 pallets", in the cell's place. It is blank if there is none."""
    number, unit = _split_unit(cell.text) if isinstance(cell.value, str) else ("", "")
    return cell._replace(value=cell.text[len(number) :].strip() if unit else None)


def looks_numeric(cell: Cell) -> bool:
    if isinstance(cell.value, str):
        number, _ = _split_unit(cell.value.removesuffix("%"))
        return bool(values_by_mark(number) or _CLOCK_TIME.fullmatch(cell.value))
    return isinstance(cell.value, float | ErrorValue | datetime.timedelta)


def is_plain_number(cell: Cell) -> bool:
    """Return whether the cell holds a number without a unit of its own."""
    return isinstance(cell.value, float) or bool(values_by_mark(cell.text))


def number_or_zero(cell: Cell, mark: str) -> float:
    """Return the cell's number under this decimal mark, or 0."""
    if isinstance(cell.value, float):
        return cell.value
    number, _ = _split_unit(cell.text)
    return values_by_mark(number).get(mark, 0.0)


def is_nonzero(cell: Cell) -> bool:
    """Return whether the cell holds a number other than 0, under either decimal mark."""
    return bool(number_or_zero(cell, ".") or number_or_zero(cell, ","))


def is_yes_or_no(cell: Cell) -> bool:
    return is_word(cell.text, "yes", "no")


class NumberReader:
    """Reads cells as numbers, and learns from the clear ones what 1,234 means.

    Read everything once. If it `has_learnt_more` then, read everything again, with all that was learnt.
    """

    def __init__(self, diagnostics: Diagnostics, decimal_mark: str | None) -> None:
        self.diagnostics = diagnostics
        # The cell in which each unit of length was first met.
        self.length_units: dict[str, Cell] = {}
        self._stated_mark = decimal_mark
        self._seen_marks: defaultdict[Sheet, set[str]] = defaultdict(set)
        # For each ambiguous number: its sheet, whether it has a point, and the marks that were likely then.
        self._guesses: set[tuple[Sheet, bool, frozenset[str]]] = set()

    @property
    def has_learnt_more(self) -> bool:
        """Whether a number that has been read would now be read differently."""
        return any(marks != self._likely_marks(sheet, has_point) for sheet, has_point, marks in self._guesses)

    def number(self, cell: Cell, content: Content = Content.NUMBER) -> float | None:
        """Return the cell's number. Return None if it is blank, or if it has an error, which is reported."""
        value = cell.value
        if cell.is_blank:
            return None
        if isinstance(value, str):
            value = self._from_text_with_unit(cell, value, content)
            if value is None:
                return None
        if isinstance(value, datetime.timedelta) and content == Content.MINUTES:
            value = value.total_seconds() / 60
        if isinstance(value, ErrorValue):
            self.diagnostics.error(value.message.at(cell))
        elif not isinstance(value, float):
            self.diagnostics.error(NOT_A_NUMBER.at(cell, value=str(value)))
        elif not math.isfinite(value):
            self.diagnostics.error(NUMBER_NOT_FINITE.at(cell, value=cell.text))
        elif value < 0 and content != Content.SIGNED_NUMBER:
            self.diagnostics.error(NUMBER_NEGATIVE.at(cell, value=cell.text))
        else:
            return value
        return None

    def _from_text_with_unit(self, cell: Cell, text: str, content: Content) -> float | None:
        if content == Content.MINUTES and (time := _CLOCK_TIME.fullmatch(text)):
            return 60 * int(time[1]) + int(time[2]) + float(time[3]) / 60
        number, unit = _split_unit(text)
        divisor = 1.0
        if content == Content.SHARE and text.endswith("%"):
            text = text[:-1]
            divisor = 100.0
        elif content == Content.MINUTES and unit in TIME_UNITS:
            text = number
            divisor = 1 / MINUTES_PER_UNIT[unit]
        elif content == Content.LENGTH and unit in LENGTH_UNITS:
            text = number
            self.length_units.setdefault(unit, cell)
        elif unit == OTHER_UNITS and content not in (Content.MINUTES, Content.LENGTH):
            text = number
        value = self._from_text(cell, text)
        return None if value is None else value / divisor

    def _from_text(self, cell: Cell, text: str) -> float | None:
        values = values_by_mark(text)
        if not values:
            self.diagnostics.error(NOT_A_NUMBER.at(cell, value=shortened(cell.text)))
            return None
        if len(values) == 1:
            self._seen_marks[cell.sheet].update(values)
        if len(set(values.values())) == 1:
            return next(iter(values.values()))
        marks = self._likely_marks(cell.sheet, "." in text)
        self._guesses.add((cell.sheet, "." in text, frozenset(marks)))
        if len(marks) == 1:
            return values[next(iter(marks))]
        low, high = sorted(values.values())
        self.diagnostics.error(DECIMAL_MARK_AMBIGUOUS.at(cell, text=text, low=low, high=high))
        return None

    def _likely_marks(self, sheet: Sheet, has_point: bool) -> set[str]:
        """Return the stated decimal mark, or else those of this sheet, or else those of the files like it."""
        if self._stated_mark:
            return {self._stated_mark}
        if self._seen_marks[sheet]:
            return self._seen_marks[sheet]
        # Where commas separate the cells, a point is the decimal mark.
        if sheet.delimiter == "," and has_point:
            return {"."}
        similar = [marks for other, marks in self._seen_marks.items() if other.delimiter == sheet.delimiter]
        return set[str]().union(*similar)

    def whole_number(self, cell: Cell) -> int | None:
        value = self.number(cell)
        if value is None:
            return None
        if not value.is_integer() or value > MAX_WHOLE_NUMBER:
            self.diagnostics.error(NOT_A_WHOLE_NUMBER.at(cell, value=cell.text, limit=MAX_WHOLE_NUMBER))
            return None
        return int(value)

    def yes_or_no(self, cell: Cell) -> bool | None:
        if cell.is_blank:
            return None
        if not is_yes_or_no(cell):
            self.diagnostics.error(NOT_YES_OR_NO.at(cell, value=shortened(cell.text)))
        return is_word(cell.text, "yes")
