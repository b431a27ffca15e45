"""Cuts from a layout's new aisles whatever does not pay, so that a rival is not charged for it."""

from flexbay.v1 import Evaluator, Instance, Layout, Result
from flexbay_client import Client

# The smallest cut, as a share of the aisle's width.
PRECISION = 0.005


def trimmed(client: Client, instance: Instance, layout: Layout) -> Result:
    """Return the evaluation of a feasible layout, once no aisle can go or be shortened at a profit."""
    best = client.evaluate(instance, layout, evaluator=Evaluator.EVALUATOR_FAST)
    assert not best.violations, best.violations

    def is_accepted(candidate: Layout) -> bool:
        nonlocal best
        result = client.evaluate(instance, candidate, evaluator=Evaluator.EVALUATOR_FAST)
        if result.violations or result.solution.cost.total >= best.solution.cost.total:
            return False
        best = result
        return True

    for index in reversed(range(len(layout.aisles))):
        is_accepted(_without(best.solution.layout, index))
    # The spine comes first, and can be cut only as far as the ribs allow.
    for index in reversed(range(len(best.solution.layout.aisles))):
        for at_start in (False, True):
            aisle = best.solution.layout.aisles[index]
            cut = abs(aisle.width - aisle.height)
            while cut > PRECISION * instance.floor.aisle_width:
                shorter = _shortened(best.solution.layout, index, cut, at_start)
                if shorter is None or not is_accepted(shorter):
                    cut /= 2
    return client.evaluate(instance, best.solution.layout)


def _without(layout: Layout, index: int) -> Layout:
    return Layout(periods=layout.periods, aisles=[*layout.aisles[:index], *layout.aisles[index + 1 :]])


def _shortened(layout: Layout, index: int, cut: float, at_start: bool) -> Layout | None:
    """Return None if the aisle would no longer be longer than wide."""
    shorter = Layout(periods=layout.periods, aisles=layout.aisles)
    aisle = shorter.aisles[index]
    if cut >= abs(aisle.width - aisle.height):
        return None
    shift = cut if at_start else 0
    if aisle.width > aisle.height:
        aisle.x += shift
        aisle.width -= cut
    else:
        aisle.y += shift
        aisle.height -= cut
    return shorter
