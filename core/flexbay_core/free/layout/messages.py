"""From the Layout message to rects."""

from flexbay.v1 import Layout, PeriodLayout
from flexbay_core.geometry.rectangles import Rects
from flexbay_core.model.data import current_rects
from flexbay_core.model.faults import Faults
from flexbay_core.model.layout_checks import PlacedDepartments, check_aisles_have_doors, check_period_count
from flexbay_core.model.problem import Problem
from flexbay_core.model.validation.rectangles import check_placement


def read_placements(problem: Problem, message: Layout, all_faults: Faults) -> Rects:
    """Raises InvalidInputError."""
    earlier = all_faults.count
    check_period_count(problem, len(message.periods), all_faults)
    check_aisles_have_doors(problem, message, all_faults)
    rects = current_rects(problem.data)
    for period, layout in enumerate(message.periods):
        faults = all_faults.within(f"periods[{period}].")
        if layout.bays or layout.far_bays:
            faults.add(
                "bays", "This instance has free placement. Give placements, such as those of a result."
            )
        elif not layout.keep_current:
            _read_period(problem, period, layout, rects[period], faults)
        elif not problem.data.has_current_layout or layout.placements:
            faults.add(
                "keep_current",
                "This needs a current_layout in the instance, and no placements in this period.",
            )
    all_faults.raise_if_any(earlier)
    return rects


def _read_period(problem: Problem, period: int, layout: PeriodLayout, rects: Rects, faults: Faults) -> None:
    placed = PlacedDepartments(problem, period, faults)
    for index, placement in enumerate(layout.placements):
        department = placed.add(f"placements[{index}].department", placement.department)
        if check_placement(f"placements[{index}]", placement, faults) and department is not None:
            width, height = placement.width, placement.height
            rects[:, department] = placement.x + width / 2, placement.y + height / 2, width, height
    placed.check_complete("placements")
