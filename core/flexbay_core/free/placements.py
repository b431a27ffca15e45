"""From the Layout message to rects."""

from flexbay.v1 import Layout, PeriodLayout
from flexbay_core.model.faults import Faults
from flexbay_core.model.plant import Rects, standing_rects
from flexbay_core.model.problem import Problem, check_period_count
from flexbay_core.model.roll_call import RollCall
from flexbay_core.model.site_validation import check_placement


def read_placements(problem: Problem, message: Layout, faults: Faults) -> Rects:
    """Raises InvalidInputError."""
    plant, earlier = problem.plant, len(faults.found)
    check_period_count(problem, len(message.periods), faults)
    rects = standing_rects(plant)
    for period, given in enumerate(message.periods):
        here = faults.within(f"periods[{period}].")
        if given.bays or given.far_bays:
            here.add("bays", "this instance has free placement; give placements, such as those of a result")
        elif not given.keep_current:
            _read_period(problem, period, given, rects[period], here)
        elif not plant.has_today or given.placements:
            here.add(
                "keep_current", "needs a current_layout in the instance, and no placements in this period"
            )
    faults.raise_if_any(earlier)
    return rects


def _read_period(problem: Problem, period: int, given: PeriodLayout, rects: Rects, faults: Faults) -> None:
    roll = RollCall(problem, period, faults)
    for index, each in enumerate(given.placements):
        department = roll.call(f"placements[{index}].department", each.department)
        if check_placement(f"placements[{index}]", each, faults) and department is not None:
            rects[:, department] = each.x + each.width / 2, each.y + each.height / 2, each.width, each.height
    roll.close("placements")
