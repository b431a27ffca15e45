"""The alternative machines of one step, which share it equally or by given shares."""

import math
from typing import NamedTuple

from flexbay_client.catalogue.routings import SHARES_INCOMPLETE
from flexbay_client.tables.base.column import Content
from flexbay_client.tables.base.sheet import Cell, texts_of
from flexbay_client.tables.rows.context import Context
from flexbay_common.words import quoted

# Shares such as three times 33% may be rounded by this much in all.
SHARE_TOLERANCE = 0.02


class Choice(NamedTuple):
    """A machine that may do a step."""

    department: Cell
    # The machines of one row have the same cell, and share its figure equally.
    share: Cell | None = None


Step = list[Choice]


def name_of_step(step: Step, context: Context) -> str | None:
    """Return the step's department, or one name for its alternatives. Return None after an error."""
    weights: dict[str, float] = {}
    for choice, share in zip(step, _shares(step, context), strict=True):
        name = context.places.defined_name(choice.department)
        if name is not None and share:
            weights[name] = weights.get(name, 0.0) + share
    return context.name_for_step(weights) if weights else None


def _shares(step: Step, context: Context) -> list[float]:
    equal_shares = [1.0] * len(step)
    cells = [choice.share for choice in step if choice.share is not None]
    if all(cell.is_blank for cell in cells):
        return equal_shares
    figures = {cell: context.numbers.number(cell, Content.SHARE) or 0.0 for cell in cells}
    total = sum(figures.values())
    is_whole = any(math.isclose(total, whole, rel_tol=SHARE_TOLERANCE) for whole in (1, 100))
    if not is_whole or any(cell.is_blank for cell in cells):
        context.diagnostics.error(SHARES_INCOMPLETE.at(cells[0], shares=quoted(texts_of(figures))))
        return equal_shares
    return [figures[cell] / cells.count(cell) for cell in cells]
