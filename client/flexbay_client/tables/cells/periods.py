"""Periods as tables refer to them: by name, by date or by number."""

import functools
import re
from collections.abc import Sequence

from flexbay_client.tables.base.diagnostics import Diagnostics
from flexbay_client.tables.base.sheet import Cell
from flexbay_client.tables.base.vocabulary import fold, months, token_texts, words
from flexbay_client.tables.cells.dates import date_readings, is_date, parse_dates, without_midnight
from flexbay_client.tables.cells.names import Names, name_key


@functools.lru_cache(maxsize=4096)
def reads_as_period(text: str) -> bool:
    """Return whether the text is a date, year, quarter, month, week, season or number."""
    parts = token_texts(without_midnight(text))
    names = [part for part in parts if not part.isdecimal()]
    complete_names = [name for name in names if name in months() or name in words("season")]
    are_known = all(name in complete_names or name in words("period_word") for name in names)
    has_number = len(names) < len(parts)
    return are_known and (has_number or bool(complete_names))


@functools.lru_cache(maxsize=1024)
def is_surely_period(text: str) -> bool:
    """Return whether it reads as a period longer than a day, and cannot be a code such as P1 or 2040."""
    parts = token_texts(text)
    names = [part for part in parts if not part.isdecimal()]
    if len(parts) > 2 and is_date(text):
        return False
    if not names:
        return len(parts) == 2 and is_date(text)
    return reads_as_period(text) and any(name == "q" or len(name) > 1 for name in names)


def _pattern_of_token(part: str) -> str:
    if part in months():
        return "month"
    if not part.isdecimal():
        return part
    return "year" if len(part) == 4 else "9"


def period_pattern(text: str) -> str:
    """Return what the labels of one kind of period share. Q1 and Q2 have the same, but Q1 and 2027 do not."""
    return " ".join(map(_pattern_of_token, token_texts(text)))


def within_year(year: Cell, period: Cell, header: str) -> Cell:
    """Return the period that a year and a month, quarter or week of it make together."""
    parts = token_texts(period.text)
    has_its_year = year.text in parts or (is_date(period.text) and len(parts) > 1)
    if not year.text or not parts or has_its_year:
        return period
    number = int(period.text) if re.fullmatch("[0-9]{1,2}", period.text) else months().get(parts[0])
    if number is None or len(parts) > 1:
        return period._replace(value=f"{year.text} {period.text}")
    if parts[0] in months() or fold(header) in words("month_word"):
        return period._replace(value=f"{year.text}-{number:02}")
    return period._replace(value=f"{year.text} {header} {number}")


class Periods(Names):
    def __init__(self, names: Sequence[str], diagnostics: Diagnostics) -> None:
        super().__init__("period", names, diagnostics)
        # If only the day first or only the month first fits all the names, they are read that way.
        readings = date_readings(names)
        self._readings = [dates for dates in readings if all(dates)] or readings

    def matches(self, cell: Cell) -> list[int]:
        return super().matches(cell) or self._by_date(cell) or self._by_position(cell)

    def _by_date(self, cell: Cell) -> list[int]:
        days = {day for day in parse_dates(cell.text) if day}
        return sorted({index for dates in self._readings for index, day in enumerate(dates) if day in days})

    def _by_position(self, cell: Cell) -> list[int]:
        """A bare number is a position, unless the periods' names are numbers themselves."""
        found = re.fullmatch(r"(#|period ?|p)?(\d{1,4})", name_key(cell.text), re.ASCII)
        if found is None:
            return []
        prefix, number = found.groups()
        if not prefix and any(name_key(name).isdecimal() for name in self.names):
            return []
        return [int(number) - 1] if 0 < int(number) <= len(self.names) else []
