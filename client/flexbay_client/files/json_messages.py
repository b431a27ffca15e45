"""Reads and writes API messages as JSON files."""

import math
from pathlib import Path
from typing import Any, TypeVar

from google.protobuf.message import Message

from flexbay.v1 import Chromosome, Instance, Job, Layout, Placement, Result, Solution
from flexbay_client.catalogue import files as messages
from flexbay_client.catalogue.template import Diagnostic, encodable
from flexbay_client.disk.text import read_unicode
from flexbay_client.errors import InputError
from flexbay_client.structures import free_layout, is_free
from flexbay_common import json_text

AnyMessage = TypeVar("AnyMessage", bound=Message)
# A JSON object with one of these keys is a Result or a Job.
_RESULT_KEYS = frozenset({"solution", "status", "result"})


def to_json(message: Message, *, defaults: bool = True) -> str:
    """Return a message as the text of a JSON file, with field names in snake_case.

    Args:
        message: Any message of the API.
        defaults: Whether to write the fields that are zero or empty.
    """
    return json_text.to_text(message, defaults=defaults, indent=1) + "\n"


def read_message(path: Path, kind: type[AnyMessage]) -> AnyMessage:
    """Read a message from a JSON file. Field names may be in snake_case or in camelCase.

    Args:
        path: The file, in UTF-8 or UTF-16.
        kind: The class of the message, such as `Instance`.

    Raises:
        InputError: The file cannot be read, is not JSON, or has fields that are unknown or of a wrong type.
    """
    return _parse(path, _load(path), kind)


def read_result(path: Path) -> Result:
    """Read a result from a JSON file that holds a `Result`, or a `Job` with its result.

    Raises:
        InputError: The file cannot be read, or holds neither of these messages.
    """
    return _parse_result(path, _load(path))


def read_candidate(path: Path, instance: Instance) -> Layout | Chromosome:
    """Read a layout to evaluate or to start from.

    Args:
        path: A JSON file that holds a `Layout`, a `Chromosome`, a `Result` or a `Job`.
        instance: The instance that the layout is for. It decides whether a result gives bays or rectangles.

    Returns:
        The layout or the chromosome. For a result or a job, it is the layout of the solution.

    Raises:
        InputError: The file cannot be read, holds none of these messages, or holds a result without a layout.
    """
    data = _load(path)
    if data.keys() & _RESULT_KEYS:
        return _layout_of_solution(path, _parse_result(path, data).solution, instance)
    if _has_genes(data):
        return _parse(path, data, Chromosome)
    return _parse(path, data, Layout)


def _has_genes(data: dict[str, Any]) -> bool:
    periods = data.get("periods")
    if not isinstance(periods, list):
        return False
    return any(isinstance(period, dict) and "genes" in period for period in periods)


def _layout_of_solution(path: Path, solution: Solution, instance: Instance) -> Layout:
    if solution.periods and is_free(instance):
        return free_layout(solution)
    if solution.HasField("layout"):
        return solution.layout
    if not solution.periods:
        raise InputError([messages.RESULT_WITHOUT_LAYOUT.at(path)])
    return _bays_from_rectangles(solution)


def _bays_from_rectangles(solution: Solution) -> Layout:
    """Return the layout, in vertical bays, of a solution that has only rectangles."""
    layout = Layout()
    for plan in solution.periods:
        period = layout.periods.add()
        for column in _columns(list(plan.placements)):
            column.sort(key=lambda placement: placement.y)
            period.bays.add(departments=[placement.department for placement in column])
    return layout


def _columns(placements: list[Placement]) -> list[list[Placement]]:
    """Group rectangles from left to right. One whose centre lies beyond a column begins the next column."""
    columns: list[list[Placement]] = []
    right_edge = -math.inf
    for placement in sorted(placements, key=lambda placement: placement.x):
        if not columns or placement.x + placement.width / 2 > right_edge:
            columns.append([])
            right_edge = placement.x + placement.width
        columns[-1].append(placement)
    return columns


def _load(path: Path) -> dict[str, Any]:
    try:
        return json_text.load(read_unicode(path))
    except json_text.JsonError as error:
        raise _error_in_file(path, error, separator=", ") from None


def _parse(path: Path, data: dict[str, Any], kind: type[AnyMessage]) -> AnyMessage:
    try:
        return json_text.parse(data, kind)
    except json_text.JsonError as error:
        raise _error_in_file(path, error, separator=": ") from None


def _parse_result(path: Path, data: dict[str, Any]) -> Result:
    if "result" in data:
        return _parse(path, data, Job).result
    return _parse(path, data, Result)


def _error_in_file(path: Path, error: json_text.JsonError, separator: str) -> InputError:
    """Give each error its code, and put the file's name and the separator before its place."""
    diagnostics = []
    for detail in error.details:
        place = f"{path}{separator}{detail.place}" if detail.place else str(path)
        diagnostics.append(Diagnostic(encodable(place), detail.text, messages.JSON_CODES[detail.kind]))
    return InputError(diagnostics)
