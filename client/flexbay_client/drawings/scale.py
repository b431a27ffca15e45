"""Finds the unit of a drawing, and that of its tables."""

import statistics
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from flexbay_client.catalogue.drawings import (
    UNIT_CONTRADICTED,
    UNIT_DOUBTFUL,
    UNIT_GUESSED,
    UNIT_TOO_SMALL,
    UNIT_UNKNOWN,
)
from flexbay_client.drawing_terms import METRES, DrawingMap
from flexbay_client.tables.base.diagnostics import Diagnostics

# A unit is believed if the drawn areas over the tables' areas, or else the hall's fill, lie in these ranges.
# For a guess they are so narrow that only one unit can fit.
STATED_RATIO = 0.2, 5.0
STATED_FILL = 0.005, 1.05
GUESSED_RATIO = 0.5, 2.5
GUESSED_FILL = 0.17, 1.05
# Below this fill, a stated unit is in doubt if another one fits.
DOUBTFUL_FILL = 0.1
# Above this fill, it is wrong even if no other one fits.
ABSURD_FILL = 5.0
_COMMON_UNITS = ("m", "mm", "cm", "inch", "ft")


class Units(NamedTuple):
    """A unit is empty if it is not known."""

    drawing: str
    tables: str

    @property
    def scale(self) -> float:
        """The length of the drawing's unit in the tables' unit."""
        return METRES[self.drawing] / METRES[self.tables]


class AreaRatios(NamedTuple):
    # For each drawn department, its drawn area over its area in the tables.
    drawn_to_listed: Sequence[float]
    # The tables' total area over the area of the drawn hall.
    fill: float

    def allow(self, units: Units, *, is_guess: bool) -> bool:
        if self.drawn_to_listed:
            low, high = GUESSED_RATIO if is_guess else STATED_RATIO
            return low <= statistics.median(self.drawn_to_listed) * units.scale**2 <= high
        low, high = GUESSED_FILL if is_guess else STATED_FILL
        return low <= self.fill / units.scale**2 <= high


def choose_units(
    source: str, in_files: Units, mapping: DrawingMap, ratios: AreaRatios, diagnostics: Diagnostics
) -> Units:
    """Return the units to use. `in_files` are those that the files state."""
    stated = Units(mapping.unit or in_files.drawing, mapping.table_unit or in_files.tables)
    usual = Units(stated.drawing or "m", stated.tables or "m")
    if mapping.unit and stated.tables:
        return usual
    guess = next((units for units in _candidates(stated) if ratios.allow(units, is_guess=True)), None)
    if stated.drawing and ratios.allow(usual, is_guess=False):
        fill = ratios.fill / usual.scale**2
        if mapping.unit or ratios.drawn_to_listed or fill >= DOUBTFUL_FILL or guess is None:
            return usual
        # A header often keeps its program's default. If the tables' own unit fits, that is the likelier one.
        if guess.drawing != stated.tables:
            doubt = UNIT_DOUBTFUL.at(source, stated=stated.drawing, fill=fill, fitting=guess.drawing)
            diagnostics.warn(doubt)
            return usual
    if guess and stated.drawing in ("", guess.drawing):
        diagnostics.warn(UNIT_GUESSED.at(source, drawing=guess.drawing, tables=guess.tables))
        return guess
    if guess and not mapping.unit:
        diagnostics.error(UNIT_CONTRADICTED.at(source, stated=stated.drawing, fitting=guess.drawing))
        return guess
    if not stated.drawing:
        diagnostics.error(UNIT_UNKNOWN.at(source))
    elif not mapping.unit and ratios.fill / usual.scale**2 > ABSURD_FILL:
        diagnostics.error(UNIT_TOO_SMALL.at(source, stated=stated.drawing))
    return usual


def _candidates(stated: Units) -> Iterator[Units]:
    """Yield the units to try, the likeliest first."""
    if stated.drawing and not stated.tables:
        if stated.drawing in ("inch", "ft"):
            yield Units(stated.drawing, "ft")
        yield Units(stated.drawing, stated.drawing)
    for unit in _COMMON_UNITS:
        yield Units(unit, stated.tables or "m")
    if not stated.tables:
        yield Units("inch", "ft")
