"""Results in the short form that the page draws."""

import itertools
import re
from collections.abc import Iterable
from operator import attrgetter, itemgetter
from typing import Any

from flexbay.v1 import Fault, Instance, PeriodPlan, Result
from flexbay_client.editor.draft import box_of
from flexbay_client.reports.formatting import busiest_stretches, cost_parts, plain
from flexbay_client.reports.pictures.door_marks import door_marks
from flexbay_client.reports.plan_warnings import warning_lines

# Of all periods together.
MAX_FLOWS = 8000
MAX_VIOLATIONS = 200
FLOW = attrgetter("amount", "source", "target", "device")
# How a violation's message begins.
PERIOD = re.compile(r"""^Period \d+( \(.*?['"]\))?: """)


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
    parts = [part for part in cost_parts(plant) if part != "fleet" or plant.devices]
    cost = {part: getattr(result.solution.cost, part) for part in parts}
    return {
        "cost": cost if has_plan else None,
        "faults": [],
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


def fault_view(faults: Iterable[Fault]) -> dict[str, Any]:
    """Return what stands for a result while the plant has faults. A field is a path such as docks[2].x."""
    shown = [
        {"field": fault.field.removeprefix("instance."), "text": plain(fault.description)}
        for fault in itertools.islice(faults, MAX_VIOLATIONS)
    ]
    return {"cost": None, "faults": shown, "today": None, "periods": [], "violations": [], "warnings": []}
