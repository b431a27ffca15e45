"""Knows a row or a column that only adds up others."""

import math
from collections.abc import Callable, Sequence

from flexbay_client.tables.base.sheet import Cell
from flexbay_client.tables.base.vocabulary import UNITS, mentions, without
from flexbay_client.tables.cells.numbers import number_or_zero
from flexbay_client.tables.cells.periods import reads_as_period

# Totals are often of figures that are shown rounded.
ACCURACY = 1e-3


def has_total_word(cell: Cell) -> bool:
    return isinstance(cell.value, str) and mentions(cell.value, "total")


def says_total(cell: Cell, is_known: Callable[[Cell], object] = lambda _: False) -> bool:
    """Whether a label says "total" and no more, but for what of: "Total area", "Q1 total", "Saw total"."""
    if not has_total_word(cell):
        return False
    rest = without(cell.text, "total")
    is_plain = not without(
        rest, "total", "filler", "area", "amount", "demand", "output", "source", "target", "direction", *UNITS
    )
    return is_plain or reads_as_period(rest) or bool(is_known(cell._replace(value=rest)))


def is_sum(total: Cell, parts: Sequence[Cell]) -> bool:
    """Whether a cell is the sum of the others, under either decimal mark. A blank is that of blanks."""
    sums = [(number_or_zero(total, mark), sum(number_or_zero(part, mark) for part in parts)) for mark in ".,"]
    telling = [pair for pair in sums if pair[0]] or [pair for pair in sums if pair[1]] or sums
    return any(math.isclose(*pair, rel_tol=ACCURACY) for pair in telling)


def is_sum_throughout(totals: Sequence[Cell], parts: Callable[[Cell], Sequence[Cell]]) -> bool:
    """Whether some of the cells hold figures, and each is the sum of its `parts`."""
    has_figures = any(number_or_zero(cell, ".") or number_or_zero(cell, ",") for cell in totals)
    return has_figures and all(is_sum(cell, parts(cell)) for cell in totals)
