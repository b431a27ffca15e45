"""A result as a workbook."""

from collections.abc import Iterator, Sequence
from typing import Any

from flexbay.v1 import Cost, Instance, ObstacleKind, Result
from flexbay_client.reports.move_order import steps_of
from flexbay_client.reports.words import (
    against_today,
    aisle_name,
    cost_parts,
    period_name,
    plain,
    under_risk,
    verdict,
)
from flexbay_client.structures import is_free
from flexbay_client.tables.formats.workbook_writer import xlsx_bytes
from flexbay_client.tables.write.import_report import Item
from flexbay_common.words import choices

SHEETS = {
    "placements": ("department", "x", "y", "width", "height", "bay"),
    "moves": ("department", "distance", "cost"),
    "assignments": ("source", "target", "device", "amount", "distance", "cost"),
    "fleet": ("device", "in_use", "bought", "rented", "idle", "utilization"),
}
BOX = ("x", "y", "width", "height")
LENGTHS = ("distance", *(prefix + name for prefix in ("", "old_", "new_", "end_") for name in BOX))
FORMATS = dict.fromkeys((*Cost.DESCRIPTOR.fields_by_name, *LENGTHS, "cost", "amount"), "#,##0.00") | {
    "utilization": "0%",
    "probability": "0.0%",
}


def _cells(message: Any, fields: tuple[str, ...]) -> list[Any]:
    return [plain(value) if isinstance(value := getattr(message, field), str) else value for field in fields]


def _move_order(instance: Instance, result: Result) -> Iterator[list[Any]]:
    for period in range(len(result.solution.periods)):
        for number, step in enumerate(steps_of(instance, result.solution.periods, period), start=1):
            boxes = (getattr(each, name, None) for each in (step.old, step.new) for name in BOX)
            yield [
                period_name(instance, period),
                number,
                step.action.value,
                plain(step.department),
                *boxes,
                step.cost,
            ]


def result_workbook(instance: Instance, result: Result, reading: Sequence[Item] = ()) -> bytes:
    parts = cost_parts(instance)
    plans = [(period_name(instance, index), plan) for index, plan in enumerate(result.solution.periods)]
    summary: list[list[Any]] = [
        ["period", *parts, "note"],
        *([name, *_cells(plan.cost, parts), None] for name, plan in plans),
        ["All periods", *_cells(result.solution.cost, parts), None],
        *(
            [*[None] * (1 + len(parts)), plain(line)]
            for line in (instance.name, verdict(result), against_today(instance, result))
            if line
        ),
    ]
    details = {
        sheet: [
            ["period", *fields],
            *([name, *_cells(each, fields)] for name, plan in plans for each in getattr(plan, sheet)),
        ]
        for sheet, fields in SHEETS.items()
    }
    if is_free(instance):
        fixed, (header, *placed) = (
            {plain(each.name) for each in instance.departments if each.fixed},
            details["placements"],
        )
        details["placements"] = [
            [*header, "fixed"],
            *([*row, "yes" if row[1] in fixed else None] for row in placed),
        ]
    if steps := list(_move_order(instance, result)):
        sides = [f"{age}_{name}" for age in ("old", "new") for name in BOX]
        details["move_order"] = [["period", "step", "action", "department", *sides, "cost"], *steps]
    ends = ("x", "y", "end_x", "end_y", "amount")
    if ways := [
        [name, aisle_name(instance, each) or None, *_cells(each, ends)]
        for name, plan in plans
        for each in plan.stretches
    ]:
        details["stretches"] = [["period", "aisle", *ends], *ways]
    if instance.obstacles:
        fields, kinds = ("name", "x", "y", "width", "height"), choices(ObstacleKind.DESCRIPTOR)
        listed = ([*_cells(each, fields), kinds.get(each.kind, "solid")] for each in instance.obstacles)
        details["obstacles"] = [[*fields, "kind"], *listed]
    if result.HasField("baseline"):
        rows = zip(plans, result.baseline.periods, strict=True)
        details["baseline"] = [
            ["period", *parts],
            *([name, *_cells(old.cost, parts)] for (name, _), old in rows),
        ]
    if result.HasField("risk"):
        summary.append([*[None] * (1 + len(parts)), under_risk(result.risk)])
        short = (
            [plans[each.period_index][0], plain(each.device), each.probability]
            for each in result.risk.shortfalls
        )
        details["shortfalls"] = [["period", "device", "probability"], *short]
    lines = [[plain(item.title), plain(detail)] for item in reading for detail in item.details or [""]]
    details = {"reading": [["table", "how it was read"], *lines]} | details if lines else details
    return xlsx_bytes({"summary": summary, **details}, number_formats=FORMATS)
