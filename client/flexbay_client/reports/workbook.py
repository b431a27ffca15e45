"""A result as a workbook."""

from typing import Any

from flexbay.v1 import Instance, Result
from flexbay_client.reports.words import period_name, plain, verdict
from flexbay_client.tables.workbooks import xlsx_bytes

SHEETS = {
    "placements": ("department", "x", "y", "width", "height", "bay"),
    "moves": ("department", "distance", "cost"),
    "assignments": ("source", "target", "device", "amount", "distance", "cost"),
    "fleet": ("device", "in_use", "bought", "idle", "utilization"),
}
PARTS = ("handling", "rearrangement", "fleet", "total")
FORMATS = dict.fromkeys((*PARTS, "x", "y", "width", "height", "distance", "cost", "amount"), "#,##0.00") | {
    "utilization": "0%"
}


def _cells(message: Any, fields: tuple[str, ...]) -> list[Any]:
    return [plain(value) if isinstance(value := getattr(message, field), str) else value for field in fields]


def result_workbook(instance: Instance, result: Result) -> bytes:
    plans = [(period_name(instance, index), plan) for index, plan in enumerate(result.solution.periods)]
    summary: list[list[Any]] = [
        ["period", *PARTS, "note"],
        *([name, *_cells(plan.cost, PARTS), None] for name, plan in plans),
        ["All periods", *_cells(result.solution.cost, PARTS), None],
        *([*[None] * 5, plain(line)] for line in (instance.name, verdict(result)) if line),
    ]
    details = {
        sheet: [
            ["period", *fields],
            *([name, *_cells(each, fields)] for name, plan in plans for each in getattr(plan, sheet)),
        ]
        for sheet, fields in SHEETS.items()
    }
    return xlsx_bytes({"summary": summary, **details}, number_formats=FORMATS)
