"""Finds new aisles, and ends of them, that serve nothing."""

from tests.support.calls import evaluate
from tests.support.door_halls import with_aisles
from tests.support.geometry import box, slack_of


def needless_parts(instance, layout):
    """Describe what can be taken away without breaking a limit or making any flow longer.

    An end counts if it is at least half as long as the aisle is wide.
    """
    aisles = [box(aisle) for aisle in layout.aisles]
    distances = _distances(instance, layout)
    slack = slack_of(instance)
    found = []
    for index, aisle in enumerate(aisles):
        for part, rest in _cuts(aisle).items():
            others = _distances(instance, with_aisles(layout, *aisles[:index], *rest, *aisles[index + 1 :]))
            if others is not None and all(
                new <= old + slack for new, old in zip(others, distances, strict=True)
            ):
                found.append(f"{part} of new aisle {index + 1}")
    return found


def _cuts(aisle):
    """{the part that is cut: what is left}"""
    x, y, width, height = aisle
    cut = min(width, height) / 2
    cuts = {"the whole": []}
    if width - cut > height:
        cuts["the left end"] = [(x + cut, y, width - cut, height)]
        cuts["the right end"] = [(x, y, width - cut, height)]
    if height - cut > width:
        cuts["the lower end"] = [(x, y + cut, width, height - cut)]
        cuts["the upper end"] = [(x, y, width, height - cut)]
    return cuts


def _distances(instance, layout):
    """The length of each flow, or None if the layout is infeasible."""
    result = evaluate(instance, layout, "fast")
    if result.violations:
        return None
    return [flow.distance for plan in result.solution.periods for flow in plan.assignments]
