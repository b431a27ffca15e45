"""Plants and results in the short form that the page draws."""

import re
from operator import attrgetter, itemgetter
from typing import Any

from flexbay.v1 import Instance, PeriodPlan, Result, RuleKind
from flexbay_client.areas import department_areas
from flexbay_client.editor.draft import PINNED, box_of, todays_boxes
from flexbay_client.reports import svg
from flexbay_client.reports.door_marks import door_marks
from flexbay_client.reports.formatting import busiest_stretches, cost_parts, period_name, plain
from flexbay_client.reports.plan_warnings import warning_lines
from flexbay_client.structures import has_doors

# Of all periods together.
MAX_FLOWS = 8000
MAX_VIOLATIONS = 200
FLOW = attrgetter("amount", "source", "target", "device")
# How a violation's message begins.
PERIOD = re.compile(r"""^Period \d+( \(.*?['"]\))?: """)


def plant_view(instance: Instance) -> dict[str, Any]:
    known = enumerate(
        zip(instance.departments, todays_boxes(instance), department_areas(instance), strict=True)
    )
    zones = (
        rule for rule in instance.rules if rule.kind == RuleKind.RULE_KIND_INSIDE_ZONE and rule.name != PINNED
    )
    return {
        "name": plain(instance.name),
        "width": instance.floor.width,
        "height": instance.floor.height,
        "clearance": instance.floor.clearance,
        "has_doors": has_doors(instance),
        "single_layout": instance.single_layout,
        "periods": [period_name(instance, index) for index in range(len(instance.periods))],
        "departments": [
            {
                "name": plain(department.name),
                "colour": svg.area_colour(index),
                "today": today,
                "areas": areas,
                "is_machine": bool(department.width),
                "may_turn": not department.keep_orientation,
            }
            for index, (department, today, areas) in known
        ],
        "docks": [{"name": plain(dock.name), "x": dock.x, "y": dock.y} for dock in instance.docks],
        "zones": [{"name": plain(zone.department), "box": box_of(zone)} for zone in zones],
        "devices": [
            {"name": plain(device.name), "colour": svg.line_colour(index)}
            for index, device in enumerate(instance.devices)
        ],
        "cost_parts": [part for part in cost_parts(instance) if part != "fleet" or instance.devices],
    }


def _period_view(
    instance: Instance, plan: PeriodPlan, nodes: dict[str, int], has_flows: bool
) -> dict[str, Any]:
    devices = {device.name: index for index, device in enumerate(instance.devices)}
    flows = sorted(map(FLOW, plan.assignments if has_flows else ()), key=itemgetter(0), reverse=True)
    return {
        "cost": plan.cost.total,
        "moves": [nodes[move.department] for move in plan.moves],
        "fleet": [entry.in_use for entry in plan.fleet],
        "flows": [
            (nodes[source], nodes[target], amount, devices.get(device, 0))
            for amount, source, target, device in flows[: MAX_FLOWS // len(instance.periods)]
        ],
        "stretches": [
            [stretch.x, stretch.y, stretch.end_x, stretch.end_y, stretch.amount] for stretch in plan.stretches
        ],
        "busiest": busiest_stretches(instance, plan),
        "doors": [
            {"department": nodes[mark.door.department], "box": box_of(mark)}
            for mark in door_marks(instance, plan)
        ],
    }


def result_view(plant: Instance, result: Result, *, has_flows: bool = True) -> dict[str, Any]:
    names = [*(department.name for department in plant.departments), *(dock.name for dock in plant.docks)]
    nodes = {name: index for index, name in enumerate(names)}
    has_plan = result.HasField("solution")
    cost = {part: getattr(result.solution.cost, part) for part in cost_parts(plant)}
    return {
        "cost": cost if has_plan else None,
        "today": result.baseline.cost.total if result.HasField("baseline") else None,
        "periods": [_period_view(plant, plan, nodes, has_flows) for plan in result.solution.periods],
        "violations": [
            {
                "period": violation.period_index,
                "text": plain(PERIOD.sub("", violation.message)),
                "departments": [
                    nodes[name]
                    for name in (violation.department, violation.other_department)
                    if name in nodes
                ],
                "new_aisle": violation.new_aisle_index if violation.HasField("new_aisle_index") else None,
            }
            for violation in result.violations[:MAX_VIOLATIONS]
        ],
        "warnings": [plain(line) for line in warning_lines(plant, result)],
    }
