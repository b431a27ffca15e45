"""A result as a workbook."""

from collections.abc import Sequence
from typing import Any

from flexbay.v1 import Cost, Instance, ObstacleKind, PeriodPlan, Result, Risk
from flexbay_client.files.layouts import new_aisle_rows
from flexbay_client.reports.alternatives import compared_alternatives
from flexbay_client.reports.flow_makeup import FlowMakeup, flow_makeups
from flexbay_client.reports.formatting import aisle_name, cost_parts, period_name, plain
from flexbay_client.reports.heat_map import heat_map
from flexbay_client.reports.moves.move_order import Action
from flexbay_client.reports.moves.parking import (
    PeriodSteps,
    outside_space_texts,
    parking_cost_text,
    steps_by_period,
)
from flexbay_client.reports.new_aisles import listed_aisles
from flexbay_client.reports.plan_warnings import warning_lines
from flexbay_client.reports.units import UnitLabels
from flexbay_client.reports.verdicts import risk_text, saving_text, verdict
from flexbay_client.structures import is_free
from flexbay_client.tables.base.placements import (
    CHART_CORNER,
    CHART_SHEET,
    FLOW_PART_HEADERS,
    FLOW_PARTS_SHEET,
    NEW_AISLES_SHEET,
)
from flexbay_client.tables.formats.workbook_writer import xlsx_bytes
from flexbay_client.tables.write.import_report import NOTHING_READ, ImportReport
from flexbay_common.words import choices, listed

# The sheets that list a part of each period's plan, with their columns after the period.
PLAN_SHEETS = {
    "placements": ("department", "x", "y", "width", "height", "bay"),
    "moves": ("department", "distance", "cost"),
    "assignments": ("source", "target", "device", "amount", "distance", "cost"),
    "fleet": ("device", "in_use", "bought", "rented", "idle", "utilization"),
}
RECTANGLE = ("x", "y", "width", "height")
LENGTHS = ("distance", *(prefix + name for prefix in ("", "old_", "new_", "end_") for name in RECTANGLE))
NUMBER_FORMATS = {
    **dict.fromkeys(
        (*Cost.DESCRIPTOR.fields_by_name, *LENGTHS, "length", "cost", "amount", "peak_traffic"), "#,##0.00"
    ),
    "loads": "#,##0.00",
    "share": "0%",
    "utilization": "0%",
    "probability": "0.0%",
}

CHARTED_DEPARTMENTS = 1000

# A header and the rows below it.
Rows = list[list[Any]]


def result_workbook(instance: Instance, result: Result, report: ImportReport = NOTHING_READ) -> bytes:
    steps = steps_by_period(instance, result.solution)
    sheets = {"summary": _summary(instance, result, report, steps)}
    makeups = flow_makeups(instance, report)
    if report.sections:
        lines = [
            [plain(title), plain(detail)] for title, details in report.sections for detail in details or [""]
        ]
        sheets["reading"] = [["table", "how it was read"], *lines]
    for name, fields in PLAN_SHEETS.items():
        sheets[name] = [["period", *fields]]
        for period, plan in _named(instance, result.solution.periods):
            sheets[name] += [[period, *_cells(message, fields)] for message in getattr(plan, name)]
    if is_free(instance):
        _mark_fixed(instance, sheets["placements"])
    optional = {
        "move_order": _move_order(steps),
        "parking": _parking(steps),
        NEW_AISLES_SHEET: _new_aisles(result),
        # A sheet that is named "doors" would be one of docks.
        "department_doors": _doors(instance, result),
        "stretches": _stretches(instance, result),
        "obstacles": _obstacles(instance),
        "baseline": _costs(instance, result.baseline.periods),
        "warnings": _warnings(result),
        "shortfalls": _shortfalls(instance, result.risk),
        CHART_SHEET: _from_to_chart(instance, makeups),
        FLOW_PARTS_SHEET: _flow_parts(makeups),
    }
    for name, rows in optional.items():
        if len(rows) > 1 or (name == "shortfalls" and result.HasField("risk")):
            sheets[name] = rows
    return xlsx_bytes(sheets, number_formats=NUMBER_FORMATS, heat_maps=[CHART_SHEET])


def _named(instance: Instance, plans: Sequence[PeriodPlan]) -> list[tuple[str, PeriodPlan]]:
    return [(period_name(instance, index), plan) for index, plan in enumerate(plans)]


def _cells(message: Any, fields: Sequence[str]) -> list[Any]:
    values = [getattr(message, name) for name in fields]
    return [plain(value) if isinstance(value, str) else value for value in values]


def _costs(instance: Instance, plans: Sequence[PeriodPlan]) -> Rows:
    parts = cost_parts(instance)
    return [
        ["period", *parts],
        *([period, *_cells(plan.cost, parts)] for period, plan in _named(instance, plans)),
    ]


def _summary(instance: Instance, result: Result, report: ImportReport, steps: Sequence[PeriodSteps]) -> Rows:
    header, *costs = _costs(instance, result.solution.periods)
    costs.append(["All periods", *_cells(result.solution.cost, cost_parts(instance))])
    units = UnitLabels.of(instance)
    notes = [instance.name, units.in_sentences(), verdict(result), saving_text(instance, result)]
    notes += [parking_cost_text(steps, units), *outside_space_texts(steps, units)]
    if result.HasField("risk"):
        notes.append(risk_text(result.risk, units))
    notes += [f"Warning: {line}" for line in warning_lines(instance, result)]
    if report.reservations:
        notes.append(f"Check the flows: {listed(report.reservations)}. The sheet reading has the details.")
    notes += [
        f"{each.name} costs {units.money(each.solution.cost.total)}. The report and the .json output show it."
        for each in compared_alternatives(instance, result)
    ]
    notes += [f"Change to the plant: {change}" for change in report.changes]
    blanks = [None for _ in header]
    return [
        [*header, "note"],
        *([*row, None] for row in costs),
        *([*blanks, plain(note)] for note in notes if note),
    ]


def _mark_fixed(instance: Instance, placements: Rows) -> None:
    fixed = {plain(department.name) for department in instance.departments if department.fixed}
    placements[0].append("fixed")
    for row in placements[1:]:
        row.append("yes" if row[1] in fixed else None)


def _move_order(periods: Sequence[PeriodSteps]) -> Rows:
    sides = [f"{age}_{name}" for age in ("old", "new") for name in RECTANGLE]
    rows: Rows = [["period", "step", "action", "department", *sides, "cost"]]
    for period, steps, _ in periods:
        for number, step in enumerate(steps, start=1):
            rectangles = [
                getattr(placement, name, None) for placement in (step.old, step.new) for name in RECTANGLE
            ]
            rows.append([period, number, step.action.value, plain(step.department), *rectangles, step.cost])
    return rows


def _parking(periods: Sequence[PeriodSteps]) -> Rows:
    rows: Rows = [["period", "step", "department", "where", *RECTANGLE, "cost"]]
    for period, steps, parkings in periods:
        for number, step in enumerate(steps, start=1):
            if step.action == Action.PARK:
                place, is_outside, cost = parkings[step.department]
                where = ["outside", None, None] if is_outside else ["in the hall", place.x, place.y]
                rows.append([period, number, plain(step.department), *where, place.width, place.height, cost])
    return rows


def _new_aisles(result: Result) -> Rows:
    header, *rectangles = new_aisle_rows(result.solution.layout)
    rows = [[*header, "length", "cost", "peak_traffic"]]
    for rectangle, aisle in zip(rectangles, listed_aisles(result.solution), strict=True):
        rows.append([*rectangle, aisle.length, aisle.cost, aisle.peak_traffic])
    return rows


def _doors(instance: Instance, result: Result) -> Rows:
    fields = ("department", "x", "y", "amount")
    rows: Rows = [["period", *fields]]
    for period, plan in _named(instance, result.solution.periods):
        rows += [[period, *_cells(door, fields)] for door in plan.doors]
    return rows


def _warnings(result: Result) -> Rows:
    fields = ("code", "department", "message")
    return [list(fields), *(_cells(warning, fields) for warning in result.warnings)]


def _stretches(instance: Instance, result: Result) -> Rows:
    fields = ("x", "y", "end_x", "end_y", "amount")
    rows: Rows = [["period", "aisle", *fields]]
    for period, plan in _named(instance, result.solution.periods):
        for stretch in plan.stretches:
            rows.append([period, aisle_name(instance, stretch) or None, *_cells(stretch, fields)])
    return rows


def _obstacles(instance: Instance) -> Rows:
    fields = ("name", *RECTANGLE)
    kinds = choices(ObstacleKind.DESCRIPTOR)
    rows = [[*_cells(obstacle, fields), kinds.get(obstacle.kind, "solid")] for obstacle in instance.obstacles]
    return [[*fields, "kind"], *rows]


def _from_to_chart(instance: Instance, makeups: Sequence[FlowMakeup]) -> Rows:
    chart = heat_map(instance, makeups, CHARTED_DEPARTMENTS)
    rows: Rows = [[CHART_CORNER, *map(plain, chart.names)]]
    for name, cells in zip(chart.names, chart.rows, strict=True):
        rows.append([plain(name), *(cell and cell.flow.loads for cell in cells)])
    return rows


def _flow_parts(makeups: Sequence[FlowMakeup]) -> Rows:
    rows: Rows = [list(FLOW_PART_HEADERS)]
    for source, target, _, parts in makeups:
        rows += [[plain(source), plain(target), plain(part), loads, share] for part, loads, share in parts]
    return rows


def _shortfalls(instance: Instance, risk: Risk) -> Rows:
    rows: Rows = [["period", "device", "probability"]]
    for shortfall in risk.shortfalls:
        rows.append(
            [period_name(instance, shortfall.period_index), plain(shortfall.device), shortfall.probability]
        )
    return rows
