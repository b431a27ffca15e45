"""Puts the periods that the tables mention in order of time."""

import itertools
import re
from collections.abc import Sequence

from flexbay_client.catalogue.cells import DATE_AMBIGUOUS, PERIOD_ORDER_GUESSED
from flexbay_client.tables.base.diagnostics import Diagnostics
from flexbay_client.tables.base.sheet import Cell, texts_of
from flexbay_client.tables.base.vocabulary import months, token_texts
from flexbay_client.tables.cells.dates import date_readings, parse_dates
from flexbay_client.tables.cells.names import name_key
from flexbay_client.tables.cells.periods import period_pattern, reads_as_period


def natural_key(name: str) -> str:
    """Return a key by which Week 9 comes before Week 10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(9), name_key(name))


def periods_in_order(labels: Sequence[Cell], diagnostics: Diagnostics) -> list[str]:
    """Return the names of the periods that these cells mention."""
    first_mentions: dict[str, Cell] = {}
    for cell in labels:
        first_mentions.setdefault(name_key(cell.text), cell)
    if all(re.fullmatch(r"\d{1,18}", key, re.ASCII) for key in first_mentions):
        return sorted(first_mentions, key=int)
    cells = list(first_mentions.values())
    names = texts_of(cells)
    all_have_digits = all(re.search(r"\d", name) for name in names)
    if all_have_digits and (by_date := _by_date(cells, diagnostics)):
        return by_date
    if by_calendar := _by_calendar(names):
        return by_calendar
    is_order_evident = all_have_digits and names == sorted(names, key=natural_key)
    if len(names) > 1 and not is_order_evident:
        diagnostics.warn(PERIOD_ORDER_GUESSED.at(labels[0].sheet, periods=", ".join(names[:12])))
    return names


def _by_date(cells: Sequence[Cell], diagnostics: Diagnostics) -> list[str]:
    """Return the names sorted, if they are all dates."""
    names = texts_of(cells)
    orders = []
    for dates in filter(all, date_readings(names)):
        name_of_date = dict(zip(dates, names, strict=True))
        orders.append([name for _, name in sorted(name_of_date.items())])
    if not orders:
        return []
    if orders[0] != orders[-1]:
        ambiguous = next(cell for cell in cells if len(set(parse_dates(cell.text))) > 1)
        diagnostics.error(DATE_AMBIGUOUS.at(ambiguous, date=ambiguous.text))
    return orders[0]


def _calendar_key(name: str) -> list[int]:
    year_first = sorted(token_texts(name), key=lambda part: len(part) != 4 or part.isalpha())
    return [int(part) if part.isdecimal() else months().get(part, 0) for part in year_first]


def _by_calendar(names: Sequence[str]) -> list[str]:
    """Return the names sorted, if they are months, or if they are all of one kind and each has its year."""
    patterns = {period_pattern(name) for name in names}
    if len(patterns) > 1 or not all(map(reads_as_period, names)):
        return []
    (pattern,) = patterns
    if pattern == "month":
        # Months without a year may run across New Year. Going round them then steps back only once.
        keys = [_calendar_key(name) for name in (*names, names[0])]
        steps_back = sum(before > after for before, after in itertools.pairwise(keys))
        return sorted(names, key=_calendar_key) if steps_back > 1 else list(names)
    return sorted(names, key=_calendar_key) if "year" in pattern else []
