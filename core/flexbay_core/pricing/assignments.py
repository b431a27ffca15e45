"""A plan's flows as Assignment messages.

They are most of a Solution. Parsing them from bytes takes a fraction of the time of setting their fields.
"""

from typing import Any

import numpy as np

from flexbay.v1 import Assignment, PeriodPlan
from flexbay_core.model.data import flows_in
from flexbay_core.model.problem import Problem
from flexbay_core.pricing.plan import Plan
from flexbay_core.runtime.arrays import Floats, Indices

# A double in the wire format of Protocol Buffers.
ENCODED_DOUBLE = np.dtype([("tag", "u1"), ("value", "<f8")])


def _encoded(**fields: Any) -> bytes:
    return Assignment(**fields).SerializeToString()


def _encoded_names(field: str, names: tuple[str, ...], chosen: Indices) -> list[bytes]:
    encoded = [_encoded(**{field: name}) for name in names]
    return [encoded[index] for index in chosen.tolist()]


def _encoded_numbers(**columns: Floats) -> list[bytes]:
    rows = np.empty((len(columns["cost"]), len(columns)), ENCODED_DOUBLE)
    rows["tag"] = [_encoded(**{field: 1.0})[0] for field in columns]
    rows["value"] = np.column_stack(list(columns.values()))
    return list(rows.view(f"V{ENCODED_DOUBLE.itemsize * len(columns)}").ravel().tolist())


def _header(size: int) -> bytes:
    """Return the tag and the length that precede an assignment. Its names keep the length below 2 ** 14."""
    tag = PeriodPlan(assignments=[{}]).SerializeToString()[:-1]
    varint = [size] if size < 128 else [size & 127 | 128, size >> 7]
    return tag + bytes(varint)


def add_assignments(problem: Problem, plan: Plan, costs: Floats, periods: list[PeriodPlan]) -> None:
    flows = problem.data.flows
    fields = zip(
        _encoded_names("source", problem.node_names, flows["source"]),
        _encoded_names("target", problem.node_names, flows["target"]),
        _encoded_names("device", problem.device_names or ("",), plan.equipment.carriers),
        _encoded_numbers(amount=flows["amount"], distance=plan.distances, cost=costs),
        strict=True,
    )
    assignments = list(map(b"".join, fields))
    headers = {size: _header(size) for size in set(map(len, assignments))}
    for period, message in enumerate(periods):
        span = flows_in(problem.data, period)
        message.MergeFromString(b"".join([headers[len(encoded)] + encoded for encoded in assignments[span]]))
        message.cost.handling = costs[span].sum()
