"""Periods as tables refer to them: by name, by date or by number."""

import contextlib
import functools
import re
from collections.abc import Sequence
from datetime import date, datetime

from flexbay_client.tables.grid import Cell, Findings
from flexbay_client.tables.names import Names, key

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
def dates(text: str) -> tuple[date | None, date | None]:
    """Return the text as a date with the day first, and with the month first."""

    def parse(formats: Sequence[str]) -> date | None:
        for pattern in formats:
            with contextlib.suppress(ValueError):
                return datetime.strptime(re.sub(r"[ T]00:00(:00)?Z?$", "", text), pattern).date()
        return None

    return parse(_DAY_FIRST), parse(_MONTH_FIRST)


class Periods(Names):
    def __init__(self, names: Sequence[str], findings: Findings) -> None:
        super().__init__("period", names, findings)
        # The names are read one way throughout, if only one way fits them all.
        ways = list(zip(*map(dates, names), strict=True))
        self._dates = [way for way in ways if all(way)] or ways

    def matches(self, cell: Cell) -> list[int]:
        if found := super().matches(cell):
            return found
        days = set(filter(None, dates(cell.text)))
        if found := sorted({index for way in self._dates for index, day in enumerate(way) if day in days}):
            return found
        # A bare number is a position, unless the periods' names are numbers themselves.
        position = re.fullmatch(r"(#|period ?|p)?(\d{1,4})", key(cell.text), re.ASCII)
        if position and (position[1] or not any(key(name).isdecimal() for name in self.names)):
            return [int(position[2]) - 1] if 0 < int(position[2]) <= len(self.names) else []
        return []


def in_order(labels: Sequence[Cell], findings: Findings) -> list[str]:
    """Return the names of the periods that these cells mention, in order of time."""
    first: dict[str, Cell] = {}
    for cell in labels:
        first.setdefault(key(cell.text), cell)
    if all(re.fullmatch(r"\d{1,18}", each, re.ASCII) for each in first):
        return sorted(first, key=int)
    names = [cell.text for cell in first.values()]
    ways = [way for way in zip(*map(dates, names), strict=True) if all(way)]
    # Months without a year may run across New Year, so they stay as they come.
    if ways and all(re.search(r"\d", name) for name in names):
        orders = [[name for _, name in sorted(dict(zip(way, names, strict=True)).items())] for way in ways]
        if orders[0] != orders[-1]:
            doubtful = next(cell for cell in first.values() if len(set(dates(cell.text))) > 1)
            advice = "write dates as 2027-01-31, or list the periods in a periods table"
            findings.fault(
                doubtful,
                f"{doubtful.text} may have the day or the month first, and the order differs; {advice}",
            )
        return orders[0]
    natural = sorted(names, key=lambda name: re.sub(r"\d+", lambda digits: digits[0].zfill(9), key(name)))
    if names != natural or not all(re.search(r"\d", name) for name in names):
        cause = f"the periods are taken in the order {', '.join(names[:12])}; a periods table would settle it"
        findings.warn(labels[0].sheet, cause)
    return names
