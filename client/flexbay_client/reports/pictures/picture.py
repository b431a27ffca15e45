"""A whole plan as one SVG picture."""

import math
from collections.abc import Sequence
from typing import NamedTuple
from xml.etree.ElementTree import Element

from flexbay.v1 import Instance, NewAisle, PeriodPlan, Placement, Result
from flexbay_client.reports.floors import placements_before, same_floors, todays_plan
from flexbay_client.reports.pictures import svg
from flexbay_client.reports.pictures.floor_plan import FloorPlan, legend_sentences
from flexbay_client.reports.units import UnitLabels

MARGIN = 16


class _Panel(NamedTuple):
    heading: str
    plan: PeriodPlan
    before: Sequence[Placement] = ()
    new_aisles: Sequence[NewAisle] = ()


def floor_plans(instance: Instance, result: Result) -> str:
    """Return today's floor, if there is one, and each different floor of the plan."""
    plans = result.solution.periods
    units = UnitLabels.of(instance)
    panels = []
    for floor in same_floors(instance, plans):
        period = floor.periods[0]
        before = placements_before(instance, plans, period)
        heading = f"{floor.name}: {units.money(floor.cost)}"
        panels.append(_Panel(heading, plans[period], before, result.solution.layout.aisles))
    if instance.current_layout:
        heading = "Today"
        if result.HasField("baseline"):
            heading += f": changing nothing costs {units.money(result.baseline.cost.total)}"
        panels.insert(0, _Panel(heading, todays_plan(instance, result)))
    columns = 1 if len(panels) == 1 or len(instance.departments) > 30 else 2
    drawing = FloorPlan(
        instance,
        [*plans, *result.baseline.periods[:1]],
        1000 if columns == 1 else 600,
        800 if columns == 1 else 500,
    )
    cell_width = max(drawing.width, 300) + MARGIN + 2 * drawing.border
    cell_height = drawing.height + 44 + 2 * drawing.border
    width = max(MARGIN + columns * cell_width, 720)
    bottom = 40 + math.ceil(len(panels) / columns) * cell_height
    title = f"{instance.name or 'Floor plan'}: total cost {units.money(result.solution.cost.total)}"
    names = [device.name for device in instance.devices if not plans[0].stretches]
    lines = svg.legend(Element("g"), names, 0, 0, width - 2 * MARGIN)
    legend = legend_sentences(instance)
    root = svg.canvas(width, bottom + lines + 40 + 16 * len(legend), title)
    svg.write(root, title, MARGIN, 28, 17, font_weight="bold")
    for index, panel in enumerate(panels):
        left = MARGIN + index % columns * cell_width
        top = 40 + index // columns * cell_height
        svg.write(root, panel.heading, left, top + 22, 14)
        drawing.draw(root, panel.plan, left, top + 30, panel.before, panel.new_aisles)
    y = svg.legend(root, names, MARGIN, bottom + 16, width - 2 * MARGIN)
    for index, sentence in enumerate(legend):
        svg.write(root, sentence, MARGIN, y + 22 + 16 * index, 12, fill=svg.MUTED)
    return svg.markup(root) + "\n"
