"""Says which limits a layout breaks, and by how much."""

from collections.abc import Iterator

from flexbay.v1 import Violation, ViolationKind
from flexbay_core.encoding import bays_of
from flexbay_core.faults import quoted
from flexbay_core.kernels.pricing import Pricer
from flexbay_core.plant import HEIGHT, TOLERANCE, WIDTH, Array
from flexbay_core.problem import Problem

# Kind, department, actual value, limit, and what is measured.
Breach = tuple[ViolationKind, str, float, float, str]


def find_violations(problem: Problem, layout: Array) -> list[Violation]:
    pricer = Pricer(problem.plant)
    found = []
    for period in pricer.violations(layout[None])[0].nonzero()[0].tolist():
        name = problem.periods[period]
        when = f"period {period + 1}" + (f" ({quoted(name)})" if name else "")
        for kind, department, actual, limit, measure in _breaches(
            problem, period, layout, pricer.rects[period]
        ):
            side = "above" if actual > limit else "below"
            who = f"{quoted(department)}: " if department else ""
            excess = f"{abs(actual - limit):.3g} {side} the limit of {limit:.6g}"
            text = f"{when}: {who}{measure} is {actual:.6g}, {excess}"
            found.append(
                Violation(
                    kind=kind,
                    period_index=period,
                    department=department,
                    actual=actual,
                    limit=limit,
                    message=text,
                )
            )
    return found


def _breaches(problem: Problem, period: int, layout: Array, rects: Array) -> Iterator[Breach]:
    plant = problem.plant
    bays, most = len(bays_of(plant, layout, period)), int(plant.periods["max_bays"][period])
    if bays > most:
        yield ViolationKind.VIOLATION_KIND_MAX_BAYS, "", bays, most, "the number of bays"
    for index in plant.spaces["area"][period].nonzero()[0]:
        name = problem.departments[index]
        short, long = sorted(rects[[WIDTH, HEIGHT], index].tolist())
        ratio, side = problem.max_aspect_ratio[period, index], problem.min_side[period, index]
        if long / short > ratio * (1 + TOLERANCE):
            yield ViolationKind.VIOLATION_KIND_MAX_ASPECT_RATIO, name, long / short, ratio, "the aspect ratio"
        if short < side * (1 - TOLERANCE / 2):
            yield ViolationKind.VIOLATION_KIND_MIN_SIDE, name, short, side, "the shorter side"
