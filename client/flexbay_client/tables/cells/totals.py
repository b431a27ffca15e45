"""Recognises a row or a column that only adds up others."""

import math
from collections.abc import Callable, Sequence

from flexbay_client.tables.base.sheet import Cell
from flexbay_client.tables.base.vocabulary import UNITS, mentions, without
from flexbay_client.tables.cells.numbers import is_nonzero, number_or_zero
from flexbay_client.tables.cells.periods import reads_as_period

# Totals are often those of figures that are shown rounded.
SUM_TOLERANCE = 1e-3
# The meanings of the words that may say what a total is of.
_SUBJECTS = ("total", "filler", "area", "amount", "demand", "output", "source", "target", "direction", *UNITS)


def has_total_word(cell: Cell) -> bool:
    return isinstance(cell.value, str) and mentions(cell.value, "total")


def says_total(cell: Cell, is_known: Callable[[Cell], bool] = lambda _: False) -> bool:
    """Return whether a label says only "total" and of what: "Total area", "Q1 total" or "Saw total"."""
    if not has_total_word(cell):
        return False
    subject = without(cell.text, "total")
    return (
        not without(subject, *_SUBJECTS) or reads_as_period(subject) or is_known(cell._replace(value=subject))
    )


def is_sum(total: Cell, parts: Sequence[Cell]) -> bool:
    """Return whether a cell is the sum of the others, under either decimal mark. Blanks count as 0."""
    pairs = [
        (number_or_zero(total, mark), sum(number_or_zero(part, mark) for part in parts)) for mark in ".,"
    ]
    # A mark under which no cell is a number would make any row a total.
    with_total = [(stated, added) for stated, added in pairs if stated]
    with_parts = [(stated, added) for stated, added in pairs if added]
    return any(math.isclose(*pair, rel_tol=SUM_TOLERANCE) for pair in with_total or with_parts or pairs)


def is_sum_throughout(totals: Sequence[Cell], parts_of: Callable[[Cell], Sequence[Cell]]) -> bool:
    """Return whether some of the cells hold figures, and each cell is the sum of its parts."""
    return any(map(is_nonzero, totals)) and all(is_sum(cell, parts_of(cell)) for cell in totals)
