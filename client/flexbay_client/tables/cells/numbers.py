"""Numbers that are stored as text, with either decimal mark and with thousands separators."""

import datetime
import math
import re
from collections import defaultdict

from flexbay_client.tables.base.diagnostics import Diagnostics
from flexbay_client.tables.base.schema import LENGTHS
from flexbay_client.tables.base.sheet import Cell, ErrorValue, Sheet
from flexbay_client.tables.base.vocabulary import LENGTH_UNITS, TIME_UNITS, UNITS, is_word

_SPACES = "[ '\u2019\xa0\u202f\u2009]"
_FORMS = {
    mark: re.compile(
        rf"[+-]?(?:(?:[1-9]\d{{0,2}}(?:(?:[{other}]|{_SPACES})\d{{3}})+|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}
_WITH_UNIT = re.compile(r"(.*?\d)\s*([^\W\d][\w .²]*)")
_CLOCK = re.compile(r"(\d{1,4}):([0-5]\d):([0-5]\d(?:\.\d+)?)", re.ASCII)
MINUTES_PER_UNIT = {"seconds": 1 / 60, "minutes": 1.0, "hours": 60.0}


def values_by_mark(text: str) -> dict[str, float]:
    """Return the text's value under each decimal mark that it allows."""
    text = text.replace("−", "-").strip("€$£₺ \xa0\u202f")
    return {
        mark: float(re.sub(f"[^\\d{mark}eE+-]", "", text).replace(mark, "."))
        for mark, form in _FORMS.items()
        if len(text) < 100 and form.fullmatch(text)
    }


def _split(text: str) -> tuple[str, str]:
    """Return the number and the unit of a text such as "120 m²". A unit of no concern is "other_units"."""
    found = _WITH_UNIT.fullmatch(text) if len(text) < 100 else None
    if found and is_word(found[2], "amount", *UNITS):
        return found[1], next((unit for unit in UNITS if is_word(found[2], unit)), "other_units")
    return text, ""


def looks_numeric(cell: Cell) -> bool:
    value = cell.value
    if isinstance(value, str):
        return bool(values_by_mark(_split(value.removesuffix("%"))[0]) or _CLOCK.fullmatch(value))
    return isinstance(value, float | ErrorValue | datetime.timedelta)


def is_plain_number(cell: Cell) -> bool:
    """Whether it holds a number without a unit of its own."""
    return isinstance(cell.value, float) or bool(values_by_mark(cell.text))


def number_or_zero(cell: Cell, mark: str) -> float:
    """Return the cell's number under this decimal mark, or 0."""
    return (
        cell.value if isinstance(cell.value, float) else values_by_mark(_split(cell.text)[0]).get(mark, 0.0)
    )


def is_yes_or_no(cell: Cell) -> bool:
    return is_word(cell.text, "yes", "no")


class NumberReader:
    """Reads cells as numbers, and learns from the clear ones what 1,234 means.

    Read everything once; if `met_ambiguity`, read it again, now with all that was learnt.
    """

    def __init__(self, diagnostics: Diagnostics, decimal_mark: str | None) -> None:
        self.diagnostics, self._stated = diagnostics, decimal_mark
        self._marks: defaultdict[Sheet, set[str]] = defaultdict(set)
        self.met_ambiguity = False
        # Where each unit of length was first met.
        self.length_units: dict[str, Cell] = {}

    def number(self, cell: Cell, name: str = "", *, is_signed: bool = False) -> float | None:
        """Return the cell's number; None if it is blank, or faulty, which is then reported.

        The `name` of its field decides which units it may have.
        """
        value = cell.value
        if cell.is_blank:
            return None
        if isinstance(value, str):
            value = self._with_unit(cell, value, name)
            if value is None:
                return None
        if isinstance(value, datetime.timedelta) and name.endswith("_minutes"):
            value = value.total_seconds() / 60
        if not isinstance(value, float):
            self.diagnostics.plain_error(
                cell, value.cause if isinstance(value, ErrorValue) else f"must be a number, not {value}"
            )
        elif not (value >= 0 or is_signed or name == "weight") or not math.isfinite(value):
            self.diagnostics.plain_error(
                cell, f"must be a finite number that is not negative, but is {cell.text}"
            )
        else:
            return value
        return None

    def _with_unit(self, cell: Cell, text: str, name: str) -> float | None:
        is_time, factor = name.endswith("_minutes"), 1.0
        if is_time and (clock := _CLOCK.fullmatch(text)):
            return 60 * int(clock[1]) + int(clock[2]) + float(clock[3]) / 60
        number, unit = _split(text)
        if name.endswith(("_share", "_utilization")) and text.endswith("%"):
            text, factor = text[:-1], 100.0
        elif is_time and unit in TIME_UNITS:
            text, factor = number, 1 / MINUTES_PER_UNIT[unit]
        elif name in LENGTHS and unit in LENGTH_UNITS:
            text = number
            self.length_units.setdefault(unit, cell)
        elif unit == "other_units" and not is_time and name not in LENGTHS:
            text = number
        value = self._from_text(cell, text)
        return None if value is None else value / factor

    def _from_text(self, cell: Cell, text: str) -> float | None:
        options = values_by_mark(text)
        if not options:
            self.diagnostics.plain_error(cell, f"must be a number, not {cell.text[:40]!r}")
            return None
        if len(options) == 1:
            self._marks[cell.sheet].update(options)
        if len(set(options.values())) == 1:
            return next(iter(options.values()))
        self.met_ambiguity = True
        marks = {self._stated} if self._stated else self._evidence(cell.sheet, text)
        if len(marks) == 1:
            return options[next(iter(marks))]
        low, high = sorted(options.values())
        advice = f"write {high:g} or {text}0, or use --decimal"
        self.diagnostics.plain_error(cell, f"{text} could be {high:g} or {low:g}; {advice}")
        return None

    def _evidence(self, sheet: Sheet, text: str) -> set[str]:
        if self._marks[sheet]:
            return self._marks[sheet]
        # Where commas part the cells, a point is the decimal mark.
        if sheet.delimiter == "," and "." in text:
            return {"."}
        return {
            mark
            for other, marks in self._marks.items()
            if other.delimiter == sheet.delimiter
            for mark in marks
        }

    def whole_number(self, cell: Cell) -> int | None:
        value = self.number(cell)
        if value is not None and (not value.is_integer() or value >= 2**31):
            self.diagnostics.plain_error(cell, f"must be a whole number of a usual size, not {cell.text}")
            return None
        return None if value is None else int(value)

    def yes_or_no(self, cell: Cell) -> bool | None:
        if not cell.is_blank and not is_yes_or_no(cell):
            self.diagnostics.plain_error(cell, f"must be yes or no, not {cell.text[:40]!r}")
        return None if cell.is_blank else is_word(cell.text, "yes")
