"""Messages as JSON files."""

import contextlib
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TypeVar

from google.protobuf.message import Message

from flexbay.v1 import Chromosome, Instance, Job, Layout, Placement, Result, Solution
from flexbay_client.disk.text import read_unicode
from flexbay_client.errors import InputError, input_error
from flexbay_client.structures import free_layout, is_free
from flexbay_common import json_text

AnyMessage = TypeVar("AnyMessage", bound=Message)


def to_json(message: Message, *, defaults: bool = True) -> str:
    return json_text.to_text(message, defaults=defaults, indent=1) + "\n"


def read_message(path: Path, kind: type[AnyMessage]) -> AnyMessage:
    """Raises InputError, with every field that is unknown or of the wrong type."""
    return _parse(path, _load(path), kind)


def read_candidate(path: Path, instance: Instance) -> Layout | Chromosome:
    """Read a layout, a chromosome, or the layout of a result, for this instance. Raises InputError."""
    data = _load(path)
    if data.keys() & {"solution", "status", "result"}:
        solution = _result(path, data).solution
        if not solution.periods and not solution.HasField("layout"):
            raise input_error(path, "this result holds no layout")
        if solution.periods and is_free(instance):
            return free_layout(solution)
        return solution.layout if solution.HasField("layout") else _bays(solution)
    periods = data.get("periods")
    if isinstance(periods, list) and any(isinstance(each, dict) and "genes" in each for each in periods):
        return _parse(path, data, Chromosome)
    return _parse(path, data, Layout)


def read_result(path: Path) -> Result:
    """Read a result, or the result of a job. Raises InputError."""
    return _result(path, _load(path))


def _result(path: Path, data: dict[str, Any]) -> Result:
    return _parse(path, data, Job).result if "result" in data else _parse(path, data, Result)


def _bays(solution: Solution) -> Layout:
    """Return the layout of a solution that has only rectangles, in vertical bays."""
    layout = Layout()
    for plan in solution.periods:
        bays, right = layout.periods.add().bays, -math.inf
        columns: list[list[Placement]] = []
        for placement in sorted(plan.placements, key=lambda each: each.x):
            if placement.x + placement.width / 2 > right or not columns:
                columns.append([])
                right = placement.x + placement.width
            columns[-1].append(placement)
        for column in columns:
            bays.add(departments=[each.department for each in sorted(column, key=lambda each: each.y)])
    return layout


@contextlib.contextmanager
def _located(path: Path, separator: str) -> Iterator[None]:
    try:
        yield
    except json_text.JsonError as error:
        places = (separator.join(filter(None, (str(path), each.field))) for each in error.faults)
        located = map(input_error, places, (each.description for each in error.faults))
        raise InputError([each.faults[0] for each in located]) from None


def _load(path: Path) -> dict[str, Any]:
    with _located(path, ", "):
        return json_text.load(read_unicode(path))


def _parse(path: Path, data: dict[str, Any], kind: type[AnyMessage]) -> AnyMessage:
    with _located(path, ": "):
        return json_text.parse(data, kind)
