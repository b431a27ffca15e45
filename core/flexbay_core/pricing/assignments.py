"""A plan's flows as Assignment messages.

They are most of a Solution. Parsing them from bytes takes a fraction of the time of setting their fields.
"""

from typing import Any

import numpy as np

from flexbay.v1 import Assignment, PeriodPlan
from flexbay_core.model.problem import Problem
from flexbay_core.pricing.plan import Plan
from flexbay_core.runtime.arrays import Array

# A double on the wire.
DOUBLE = np.dtype([("tag", "u1"), ("value", "<f8")])


def _encoded(**fields: Any) -> bytes:
    return Assignment(**fields).SerializeToString()


def _names(field: str, names: tuple[str, ...], chosen: Array) -> list[bytes]:
    encoded = [_encoded(**{field: name}) for name in names]
    return [encoded[index] for index in chosen.tolist()]


def _numbers(**columns: Array) -> list[bytes]:
    rows = np.empty((len(columns["cost"]), len(columns)), DOUBLE)
    rows["tag"] = [_encoded(**{field: 1.0})[0] for field in columns]
    rows["value"] = np.column_stack(list(columns.values()))
    return list(rows.view(f"V{DOUBLE.itemsize * len(columns)}").ravel().tolist())


def _head(size: int) -> bytes:
    """Return the tag and the length that precede an assignment. Three names keep it below 2 ** 14."""
    tag = PeriodPlan(assignments=[{}]).SerializeToString()[:-1]
    return tag + bytes([size] if size < 128 else [size & 127 | 128, size >> 7])


def add_assignments(problem: Problem, plan: Plan, costs: Array, periods: list[PeriodPlan]) -> None:
    flows = problem.plant.flows
    parts = zip(
        _names("source", problem.nodes, flows["source"]),
        _names("target", problem.nodes, flows["target"]),
        _names("device", problem.devices or ("",), plan.equipment.carrier),
        _numbers(amount=flows["amount"], distance=plan.lengths, cost=costs),
        strict=True,
    )
    encoded = list(map(b"".join, parts))
    heads = {size: _head(size) for size in set(map(len, encoded))}
    for out, span in zip(periods, problem.plant.periods, strict=True):
        own = slice(span["first_flow"], span["end_flow"])
        out.MergeFromString(b"".join([heads[len(each)] + each for each in encoded[own]]))
        out.cost.handling = costs[own].sum()
