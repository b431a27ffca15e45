"""Turns messages into the rows of a table."""

from collections.abc import Sequence
from typing import Any

from flexbay.v1 import Instance
from flexbay_client.tables.cells.names import name_key
from flexbay_common.words import choices

# The values of a row, by their headers.
Row = dict[str, Any]
PeriodLabels = Sequence[str | int]


def period_labels(instance: Instance) -> PeriodLabels:
    """Return what the tables call each period: its name, or else its position."""
    has_numeric_names = any(name_key(period.name).isdecimal() for period in instance.periods)
    return [
        period.name or (f"#{number}" if has_numeric_names else number)
        for number, period in enumerate(instance.periods, start=1)
    ]


def row_of(message: Any, labels: PeriodLabels = ()) -> Row:
    """Return the fields that are set, except for messages and lists of text."""
    row = {}
    for described, value in message.ListFields():
        name = described.name
        if described.message_type or (
            described.is_repeated and described.cpp_type == described.CPPTYPE_STRING
        ):
            continue
        if not described.is_repeated:
            row[name] = choices(described.enum_type)[value] if described.enum_type else value
        elif len(value) == 1:
            row[name] = value[0]
        else:
            row |= {f"{name} [{label}]": number for label, number in zip(labels, value, strict=False)}
    return row


def rows_of(instance: Instance, list_name: str) -> list[Row]:
    """Return a row for each message in one of the instance's lists."""
    labels = period_labels(instance)
    return [row_of(message, labels) for message in getattr(instance, list_name)]


def positioned_rows_of(instance: Instance, list_name: str) -> list[Row]:
    """Like `rows_of`, but `x` and `y` are written also if they are 0."""
    return [{"x": 0.0, "y": 0.0} | row for row in rows_of(instance, list_name)]
