"""Plants and results in the short form that the page draws."""

import re
from operator import attrgetter, itemgetter
from typing import Any

from flexbay.v1 import Instance, PeriodPlan, Result, RuleKind
from flexbay_client.editor.draft import PINNED, areas_of, box_of, todays_boxes
from flexbay_client.reports import svg
from flexbay_client.reports.words import busiest_stretches, cost_parts, period_name, plain

# Of all periods together.
MAX_FLOWS = 8000
MAX_VIOLATIONS = 200
FLOW = attrgetter("amount", "source", "target", "device")
# How a violation's message begins.
PERIOD = re.compile(r"""^Period \d+( \(.*?['"]\))?: """)


def plant_view(instance: Instance) -> dict[str, Any]:
    known = enumerate(zip(instance.departments, todays_boxes(instance), areas_of(instance), strict=True))
    zones = (
        each for each in instance.rules if each.kind == RuleKind.RULE_KIND_INSIDE_ZONE and each.name != PINNED
    )
    return {
        "name": plain(instance.name),
        "width": instance.floor.width,
        "height": instance.floor.height,
        "clearance": instance.floor.clearance,
        "single_layout": instance.single_layout,
        "periods": [period_name(instance, index) for index in range(len(instance.periods))],
        "departments": [
            {
                "name": plain(each.name),
                "colour": svg.area_colour(index),
                "today": today,
                "areas": areas,
                "is_machine": bool(each.width),
                "may_turn": not each.keep_orientation,
            }
            for index, (each, today, areas) in known
        ],
        "docks": [{"name": plain(each.name), "x": each.x, "y": each.y} for each in instance.docks],
        "zones": [{"name": plain(each.department), "box": box_of(each)} for each in zones],
        "devices": [
            {"name": plain(each.name), "colour": svg.line_colour(index)}
            for index, each in enumerate(instance.devices)
        ],
        "cost_parts": [part for part in cost_parts(instance) if part != "fleet" or instance.devices],
    }


def _period_view(
    instance: Instance, plan: PeriodPlan, nodes: dict[str, int], has_flows: bool
) -> dict[str, Any]:
    devices = {each.name: index for index, each in enumerate(instance.devices)}
    flows = sorted(map(FLOW, plan.assignments if has_flows else ()), key=itemgetter(0), reverse=True)
    return {
        "cost": plan.cost.total,
        "moves": [nodes[each.department] for each in plan.moves],
        "fleet": [each.in_use for each in plan.fleet],
        "flows": [
            (nodes[source], nodes[target], amount, devices.get(device, 0))
            for amount, source, target, device in flows[: MAX_FLOWS // len(instance.periods)]
        ],
        "stretches": [[each.x, each.y, each.end_x, each.end_y, each.amount] for each in plan.stretches],
        "busiest": busiest_stretches(instance, plan),
    }


def result_view(plant: Instance, result: Result, *, has_flows: bool = True) -> dict[str, Any]:
    names = [*(each.name for each in plant.departments), *(each.name for each in plant.docks)]
    nodes, has_plan = {name: index for index, name in enumerate(names)}, result.HasField("solution")
    return {
        "cost": {part: getattr(result.solution.cost, part) for part in cost_parts(plant)}
        if has_plan
        else None,
        "today": result.baseline.cost.total if result.HasField("baseline") else None,
        "periods": [_period_view(plant, plan, nodes, has_flows) for plan in result.solution.periods],
        "violations": [
            {
                "period": each.period_index,
                "text": plain(PERIOD.sub("", each.message)),
                "departments": [
                    nodes[name] for name in (each.department, each.other_department) if name in nodes
                ],
            }
            for each in result.violations[:MAX_VIOLATIONS]
        ],
    }
