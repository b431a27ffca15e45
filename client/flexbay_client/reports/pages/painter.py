"""The floor plans of the HTML pages, each with its axes."""

from collections.abc import Sequence
from typing import NamedTuple

from markupsafe import Markup

from flexbay.v1 import Instance, NewAisle, PeriodPlan, Placement, Result, Solution
from flexbay_client.reports.floors import placements_before, same_floors, todays_plan
from flexbay_client.reports.formatting import period_name
from flexbay_client.reports.pictures import axes, svg
from flexbay_client.reports.pictures.floor_plan import FloorPlan

# The largest width and height of a floor, in pixels.
WIDE = 880, 520
WIDE_AND_CROWDED = 880, 760
HALF_PAGE = 440, 400
MAX_UNCROWDED = 20


class Figure(NamedTuple):
    caption: str
    picture: Markup


class Painter:
    """Draws the floors of one result at one scale. By default, they are as wide as the page."""

    def __init__(self, instance: Instance, result: Result, size: tuple[int, int] | None = None) -> None:
        self._instance = instance
        self._result = result
        size = size or (WIDE_AND_CROWDED if len(instance.departments) > MAX_UNCROWDED else WIDE)
        self._drawing = FloorPlan(instance, [*result.solution.periods, *result.baseline.periods[:1]], *size)

    def today(self) -> Markup:
        return self._picture("The floor today", todays_plan(self._instance, self._result))

    def period(self, period: int) -> Markup:
        solution = self._result.solution
        title = f"The floor in {period_name(self._instance, period)}"
        before = placements_before(self._instance, solution.periods, period)
        return self._picture(title, solution.periods[period], before, solution.layout.aisles)

    def outcome(self, period: int) -> Markup:
        """Draw a period, and mark every department that has moved until then."""
        solution = self._result.solution
        plan = PeriodPlan()
        plan.CopyFrom(solution.periods[period])
        plan.moves.extend(move for earlier in solution.periods[:period] for move in earlier.moves)
        return self._picture("The floor after all moves", plan, (), solution.layout.aisles)

    def _picture(
        self, title: str, plan: PeriodPlan, before: Sequence[Placement] = (), aisles: Sequence[NewAisle] = ()
    ) -> Markup:
        drawing = self._drawing
        width = axes.LEFT + drawing.width + 2 * drawing.border + axes.RIGHT
        height = axes.ABOVE + drawing.height + 2 * drawing.border + axes.BELOW
        root = svg.canvas(width, height, title)
        drawing.draw(root, plan, axes.LEFT, axes.ABOVE, before, aisles)
        axes.draw_axes(root, drawing)
        return Markup(svg.markup(root))


def before_and_after(instance: Instance, result: Result) -> list[Figure]:
    """Return today's floor and the plan's last. Without a current layout, return its first and last."""
    floors = same_floors(instance, result.solution.periods)
    last = floors[-1]
    if not instance.current_layout and len(floors) == 1:
        return [Figure(f"The plan: {last.name}", Painter(instance, result, WIDE).period(0))]
    painter = Painter(instance, result, HALF_PAGE)
    after = painter.outcome(last.periods[0])
    if instance.current_layout:
        return [Figure("Before: today", painter.today()), Figure(f"After: {last.name}", after)]
    return [Figure(f"At first: {floors[0].name}", painter.period(0)), Figure(f"At last: {last.name}", after)]


def last_floors(instance: Instance, named_solutions: Sequence[tuple[str, Solution]]) -> list[Figure]:
    """Return the last floor of each solution, at half the width of the page."""
    figures = []
    for name, solution in named_solutions:
        last = same_floors(instance, solution.periods)[-1]
        painter = Painter(instance, Result(solution=solution), HALF_PAGE)
        figures.append(Figure(f"{name}: {last.name}", painter.outcome(last.periods[0])))
    return figures
