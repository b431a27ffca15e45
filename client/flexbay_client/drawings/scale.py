"""How long one of a drawing's units is in the tables' unit."""

import statistics
from collections.abc import Sequence
from typing import NamedTuple

from flexbay_client.drawing_terms import METRES, DrawingMap
from flexbay_client.tables.base.diagnostics import TO_THE_MAP, Diagnostics

# The ranges of drawn areas over the tables', and of the hall's fill, in which a unit is believed.
# For a guess they are so narrow that only one unit can fit.
STATED_MATCH, STATED_FILL = (0.2, 5.0), (0.005, 1.05)
GUESSED_MATCH, GUESSED_FILL = (0.5, 2.5), (0.17, 1.05)


class Evidence(NamedTuple):
    """`matches` are drawn areas over the tables', and `fill` the tables' areas over the drawn hall's."""

    matches: Sequence[float]
    fill: float

    def allows(self, units: tuple[str, str], *, is_guess: bool) -> bool:
        factor = (METRES[units[0]] / METRES[units[1]]) ** 2
        match, fill = (GUESSED_MATCH, GUESSED_FILL) if is_guess else (STATED_MATCH, STATED_FILL)
        if self.matches:
            return match[0] <= statistics.median(self.matches) * factor <= match[1]
        return fill[0] <= self.fill / factor <= fill[1]


def settle_units(
    source: str, stated: tuple[str, str], mapping: DrawingMap, evidence: Evidence, diagnostics: Diagnostics
) -> tuple[str, str]:
    """Return the drawing's unit and the tables'. `stated` are those that the files give, if they do."""
    drawn, listed = mapping.unit or stated[0], mapping.table_unit or stated[1]
    usual = drawn or "m", listed or "m"
    if drawn and ((mapping.unit and listed) or evidence.allows(usual, is_guess=False)):
        return usual
    others = [(each, usual[1]) for each in ("m", "mm", "cm", "inch", "ft")] + [("inch", "ft")] * (not listed)
    if drawn and not listed:
        others = [(drawn, "ft"), (drawn, drawn)] * (drawn in ("inch", "ft")) + [(drawn, drawn), *others]
    guess = next((each for each in others if evidence.allows(each, is_guess=True)), None)
    if guess and drawn in ("", guess[0]):
        what = f"the drawing is taken to be in {guess[0]} and the tables in {guess[1]}"
        diagnostics.plain_warning(source, f"a unit is not stated, so by the areas {what}; {TO_THE_MAP}")
        return guess
    if guess and not mapping.unit:
        cause = f"it states the unit {drawn}, but the tables' areas fit it only in {guess[0]}"
        diagnostics.plain_error(source, f"{cause}; {TO_THE_MAP}, as `unit` under [drawing]")
    elif not drawn:
        diagnostics.plain_error(
            source,
            f"it states no unit, and the tables' areas tell none; {TO_THE_MAP}, as `unit` under [drawing]",
        )
    return usual if mapping.unit else guess or usual
