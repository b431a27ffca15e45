"""An instance as tables."""

from collections.abc import Iterable, Sequence
from typing import Any

from flexbay.v1 import Instance
from flexbay_client.tables.base.schema import COLUMNS, TERMS
from flexbay_client.tables.cells.names import name_key
from flexbay_client.tables.formats.workbook_writer import Tables
from flexbay_common.words import choices

Row = dict[str, Any]
# Columns that a template leaves out, since they mean nothing on their own.
UNOFFERED = {
    ("current_layout", "bay"),
    ("departments", "code"),
    ("routings", "route"),
    *(("flows", name) for name in TERMS),
}


def tables_of(instance: Instance, *, every_column: bool = False) -> Tables:
    """Return the tables that the instance needs, or for a template all tables with all their columns."""
    numeric = any(name_key(period.name).isdecimal() for period in instance.periods)
    labels: list[str | int] = [
        period.name or (f"#{number}" if numeric else number)
        for number, period in enumerate(instance.periods, start=1)
    ]
    rows = {
        "floor": [_row(instance, labels) | _row(instance.floor, labels)],
        "periods": [
            {"number": number} | _row(each, labels) for number, each in enumerate(instance.periods, start=1)
        ],
        **{
            name: [_row(each, labels) for each in getattr(instance, name)]
            for name in ("departments", "devices")
        },
        "flows": list(_flows(instance, labels)),
        "routings": list(_routings(instance, labels)),
        **{
            name: [{"x": 0.0, "y": 0.0} | _row(each, labels) for each in getattr(instance, name)]
            for name in ("docks", "obstacles", "current_layout")
        },
        "rules": [_row(each, labels) for each in instance.rules],
        "closeness": [_row(each, labels) for each in instance.closeness],
    }
    for row in rows["closeness"]:
        row["rating"] = row.get("rating", "").upper() or None
    # Beside an area, only this column tells a machine's sides from a note of today's size.
    for row in rows["departments"]:
        row |= {"keep_orientation": row.get("keep_orientation")} if "width" in row else {}
    needed = {"floor", "periods", "departments", "routings" if instance.routings else "flows"}
    return {
        name: _table(name, own, every_column)
        for name, own in rows.items()
        if own or every_column or name in needed
    }


def _row(message: Any, labels: Sequence[str | int]) -> Row:
    row = {}
    for field, value in message.ListFields():
        if field.message_type or (field.is_repeated and field.cpp_type == field.CPPTYPE_STRING):
            continue
        if not field.is_repeated:
            row[field.name] = choices(field.enum_type)[value] if field.enum_type else value
        elif len(value) == 1:
            row[field.name] = value[0]
        else:
            row |= {f"{field.name} [{label}]": each for label, each in zip(labels, value, strict=False)}
    return row


def _flows(instance: Instance, labels: Sequence[str | int]) -> Iterable[Row]:
    for label, period in zip(labels, instance.periods, strict=True):
        for flow in period.flows:
            row = {"period": label, "source": flow.source, "target": flow.target, "amount": flow.amount}
            row |= {"transport_cost": flow.transport_cost} if flow.HasField("transport_cost") else {}
            for terms in flow.device_terms:
                row |= {
                    f"{name} [{terms.device}]": value
                    for name, value in _row(terms, ()).items()
                    if name in TERMS
                }
            yield row


def _routings(instance: Instance, labels: Sequence[str | int]) -> Iterable[Row]:
    for routing in instance.routings:
        for number, step in enumerate(routing.steps, start=1):
            yield {"part": routing.part, "step": number, "department": step} | (
                _row(routing, labels) if number == 1 else {}
            )


def _table(name: str, rows: list[Row], every_column: bool) -> list[list[Any]]:
    used = list(dict.fromkeys(title for row in rows for title in row))
    header: list[str] = []
    for column in COLUMNS[name]:
        own = sorted(
            (title for title in used if title.partition(" [")[0] == column.name),
            key=lambda title: "[" in title,
        )
        is_offered = (every_column or not rows) and (name, column.name) not in UNOFFERED
        header += own or [column.name] * (column.required or is_offered)
    return [header, *([row.get(title) for title in header] for row in rows)]
