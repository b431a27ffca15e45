"""Periods as tables refer to them: by name, by date or by number."""

import contextlib
import functools
import re
from collections.abc import Sequence
from datetime import date, datetime

from flexbay_client.tables.base.diagnostics import Diagnostics
from flexbay_client.tables.base.sheet import Cell
from flexbay_client.tables.base.vocabulary import fold, months, tokens, words
from flexbay_client.tables.cells.names import Names, name_key

_CLEAR_FORMATS = (
    "%Y-%m-%d",
    "%Y/%m/%d",
    "%Y.%m.%d",
    "%Y-%m",
    "%Y/%m",
    "%m/%Y",
    "%m.%Y",
    "%d.%m.%Y",
    "%d.%m.%y",
)
_MONTH_FORMATS = (
    "%b %Y",
    "%B %Y",
    "%b-%Y",
    "%b-%y",
    "%d %b %Y",
    "%d %B %Y",
    "%d-%b-%Y",
    "%d-%b-%y",
    "%b %d, %Y",
)
_DAY_FIRST = (*_CLEAR_FORMATS, *_MONTH_FORMATS, "%B %d, %Y", "%b", "%B", "%d/%m/%Y", "%d-%m-%Y", "%d/%m/%y")
_MONTH_FIRST = (*_DAY_FIRST[:-3], "%m/%d/%Y", "%m-%d-%Y", "%m/%d/%y")


@functools.lru_cache(maxsize=1024)
def parse_dates(text: str) -> tuple[date | None, date | None]:
    """Return the text as a date with the day first, and with the month first."""

    def parse(formats: Sequence[str]) -> date | None:
        for pattern in formats:
            with contextlib.suppress(ValueError):
                return datetime.strptime(re.sub(r"[ T]00:00(:00)?Z?$", "", text), pattern).date()
        return None

    return parse(_DAY_FIRST), parse(_MONTH_FIRST)


@functools.lru_cache(maxsize=4096)
def reads_as_period(text: str) -> bool:
    """Whether the text is a date, year, quarter, month, week, season or number."""
    parts = [part.text for part in tokens(re.sub(r"[ T]00:00(:00)?Z?$", "", text))]
    named = [part for part in parts if not part.isdecimal()]
    alone = [part for part in named if part in months() or part in words("season")]
    is_known = all(part in alone or part in words("period_word") for part in named)
    return is_known and bool(alone or len(named) < len(parts))


@functools.lru_cache(maxsize=1024)
def is_surely_period(text: str) -> bool:
    """Whether it reads as a period that is longer than a day, and could be no code such as P1 or 2040."""
    parts = [part.text for part in tokens(text)]
    named = [part for part in parts if not part.isdecimal()]
    if len(parts) > 2 and any(parse_dates(text)):
        return False
    if not named:
        return len(parts) == 2 and any(parse_dates(text))
    return reads_as_period(text) and any(part == "q" or part[1:] for part in named)


def period_pattern(text: str) -> str:
    """Return what the labels of one kind of period share: Q1 and Q2 do, and Q1 and 2027 do not."""
    parts = (part.text for part in tokens(text))
    return " ".join(
        "month" if part in months() else part if not part.isdecimal() else "year" if len(part) == 4 else "9"
        for part in parts
    )


def within_year(year: Cell, period: Cell, header: str) -> Cell:
    """Return the period that a year and a month, quarter or week of it make together."""
    parts = [part.text for part in tokens(period.text)]
    if not year.text or not parts or (any(parse_dates(period.text)) and len(parts) > 1) or year.text in parts:
        return period
    number = months().get(parts[0]) or (int(parts[0]) if re.fullmatch("[0-9]{1,2}", period.text) else None)
    if number is None or parts[1:]:
        return period._replace(value=f"{year.text} {period.text}")
    is_month = parts[0] in months() or fold(header) in words("month_word")
    return period._replace(value=f"{year.text}-{number:02}" if is_month else f"{year.text} {header} {number}")


def _by_time(names: Sequence[str]) -> list[str] | None:
    """Return the names sorted, if they are all of one kind and each has its year, or if they are months."""
    shapes = {period_pattern(name) for name in names}
    if len(shapes) > 1 or not all(map(reads_as_period, names)):
        return None

    def moment(name: str) -> list[int]:
        parts = sorted(
            (part.text for part in tokens(name)), key=lambda part: len(part) != 4 or part.isalpha()
        )
        return [int(part) if part.isdecimal() else months().get(part, 0) for part in parts]

    falls = sum(moment(one) > moment(two) for one, two in zip(names, [*names[1:], names[0]], strict=True))
    # Months without a year may run across New Year.
    if shapes == {"month"}:
        return sorted(names, key=moment) if falls > 1 else list(names)
    return sorted(names, key=moment) if "year" in min(shapes) else None


class Periods(Names):
    def __init__(self, names: Sequence[str], diagnostics: Diagnostics) -> None:
        super().__init__("period", names, diagnostics)
        # The names are read one way throughout, if only one way fits them all.
        ways = list(zip(*map(parse_dates, names), strict=True))
        self._dates = [way for way in ways if all(way)] or ways

    def matches(self, cell: Cell) -> list[int]:
        if found := super().matches(cell):
            return found
        days = set(filter(None, parse_dates(cell.text)))
        if found := sorted({index for way in self._dates for index, day in enumerate(way) if day in days}):
            return found
        # A bare number is a position, unless the periods' names are numbers themselves.
        position = re.fullmatch(r"(#|period ?|p)?(\d{1,4})", name_key(cell.text), re.ASCII)
        if position and (position[1] or not any(name_key(name).isdecimal() for name in self.names)):
            return [int(position[2]) - 1] if 0 < int(position[2]) <= len(self.names) else []
        return []


def natural_key(name: str) -> str:
    """Return a key by which Week 9 comes before Week 10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(9), name_key(name))


def periods_in_order(labels: Sequence[Cell], diagnostics: Diagnostics) -> list[str]:
    """Return the names of the periods that these cells mention, in order of time."""
    first: dict[str, Cell] = {}
    for cell in labels:
        first.setdefault(name_key(cell.text), cell)
    if all(re.fullmatch(r"\d{1,18}", each, re.ASCII) for each in first):
        return sorted(first, key=int)
    names = [cell.text for cell in first.values()]
    ways = [way for way in zip(*map(parse_dates, names), strict=True) if all(way)]
    if ways and all(re.search(r"\d", name) for name in names):
        orders = [[name for _, name in sorted(dict(zip(way, names, strict=True)).items())] for way in ways]
        if orders[0] != orders[-1]:
            doubtful = next(cell for cell in first.values() if len(set(parse_dates(cell.text))) > 1)
            advice = "write dates as 2027-01-31, or list the periods in a periods table"
            diagnostics.plain_error(
                doubtful,
                f"{doubtful.text} may have the day or the month first, and the order differs; {advice}",
            )
        return orders[0]
    if timed := _by_time(names) if names else None:
        return timed
    if names[1:] and (
        names != sorted(names, key=natural_key) or not all(re.search(r"\d", name) for name in names)
    ):
        cause = f"the periods are taken in the order {', '.join(names[:12])}; a periods table would settle it"
        diagnostics.plain_warning(labels[0].sheet, cause)
    return names
