"""Messages as JSON files."""

import json
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TypeVar

from google.protobuf import json_format, message_factory
from google.protobuf.descriptor import FieldDescriptor
from google.protobuf.message import Message

from flexbay.v1 import Chromosome, Fault, Instance, Job, Layout, Placement, Result, Solution
from flexbay_client.errors import InputError, hint, input_error
from flexbay_client.files.text import read_unicode
from flexbay_client.structures import free_layout, is_free
from flexbay_client.tables.schema import choices

AnyMessage = TypeVar("AnyMessage", bound=Message)
MAX_FAULTS = 200
# Protobuf's parser lets some errors through, as for an infinite enum or half a surrogate pair.
_UNPARSABLE = (json_format.ParseError, ArithmeticError, ValueError, TypeError, SystemError)
_EXPECTED = {
    FieldDescriptor.CPPTYPE_STRING: "text in quotes",
    FieldDescriptor.CPPTYPE_DOUBLE: "a number",
    FieldDescriptor.CPPTYPE_BOOL: "true or false",
    FieldDescriptor.CPPTYPE_MESSAGE: 'a duration such as "1.5s"',
}


def to_json(message: Message, *, defaults: bool = True) -> str:
    """Return the message in snake_case, with or without the fields that are zero or empty."""
    fields = json_format.MessageToDict(
        message, preserving_proto_field_name=True, always_print_fields_with_no_presence=defaults
    )
    return json.dumps(fields, indent=1, ensure_ascii=False) + "\n"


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


def _load(path: Path) -> dict[str, Any]:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        fields = dict(pairs)
        if len(fields) < len(pairs):
            keys = [key for key, _ in pairs]
            repeated = next(key for key in fields if keys.count(key) > 1)
            raise input_error(path, f"the field {repeated!r} stands twice in one object")
        return fields

    try:
        # NaN and Infinity are passed on as protobuf spells them, for validation to name.
        data = json.loads(read_unicode(path), object_pairs_hook=without_repeats, parse_constant=str)
    except json.JSONDecodeError as error:
        raise input_error(
            f"{path}, line {error.lineno}, column {error.colno}", f"not JSON: {error.msg}"
        ) from None
    except (RecursionError, ValueError):
        raise input_error(path, "is nested too deeply, or holds a number that is too long") from None
    if not isinstance(data, dict):
        raise input_error(path, "must hold one JSON object, in { }")
    return data


def _parse(path: Path, data: dict[str, Any], kind: type[AnyMessage]) -> AnyMessage:
    faults = []
    for field, cause in _faults(data, kind.DESCRIPTOR, ""):
        faults += input_error(f"{path}: {field}", cause).faults
        if len(faults) == MAX_FAULTS:
            faults.append(Fault(description="there may be more"))
            break
    if faults:
        raise InputError(faults)
    try:
        return json_format.ParseDict(data, kind())
    except _UNPARSABLE as error:
        raise input_error(path, str(error).splitlines()[0]) from None


def _faults(data: dict[str, Any], descriptor: Any, prefix: str) -> Iterator[tuple[str, str]]:
    """Yield the path and cause of each fault; protobuf's own parser stops at the first."""
    for key, value in data.items():
        usable = key.isascii() and key.isprintable()
        field = usable and (
            descriptor.fields_by_name.get(key) or descriptor.fields_by_camelcase_name.get(key)
        )
        if not field:
            yield (
                prefix + (key if usable else repr(key))[:60],
                "unknown field" + hint(key, descriptor.fields_by_name),
            )
        elif key != field.name and field.name in data:
            yield prefix + key, f"is also given as {field.name}"
        elif value is None:
            continue
        elif field.enum_type and not field.is_repeated and isinstance(value, str):
            # The short names of the tables are read too.
            numbers = {name: number for number, name in choices(field.enum_type).items()}
            data[key] = numbers.get(value.lower(), value)
            yield from _value_faults(data[key], field, prefix + key)
        elif not field.is_repeated:
            yield from _value_faults(value, field, prefix + key)
        elif isinstance(value, list):
            for index, item in enumerate(value):
                yield from _value_faults(item, field, f"{prefix}{key}[{index}]")
        else:
            yield prefix + key, f"must be a list in [ ], not {_shown(value)}"


def _value_faults(value: Any, field: Any, path: str) -> Iterator[tuple[str, str]]:
    if field.message_type and field.message_type.full_name.startswith("flexbay."):
        if isinstance(value, dict):
            yield from _faults(value, field.message_type, path + ".")
        else:
            yield path, f"must be an object in {{ }}, not {_shown(value)}"
    elif not _is_accepted(value, field):
        expected = _EXPECTED.get(field.cpp_type, "a whole number of a usual size")
        if field.cpp_type == field.CPPTYPE_STRING and isinstance(value, str):
            expected = "valid Unicode"
        if field.enum_type:
            expected = "one of " + ", ".join(field.enum_type.values_by_name)
        yield path, f"must be {expected}, not {_shown(value)}"


def _is_accepted(value: Any, field: Any) -> bool:
    if isinstance(value, bool):
        return bool(field.cpp_type == field.CPPTYPE_BOOL)
    if field.cpp_type == field.CPPTYPE_STRING and isinstance(value, str) and value.isascii():
        return True
    if field.cpp_type == field.CPPTYPE_DOUBLE and isinstance(value, int | float):
        return abs(value) < 1e308
    if field.enum_type and isinstance(value, float) and not value.is_integer():
        return False
    try:
        holder = message_factory.GetMessageClass(field.containing_type)()
        json_format.ParseDict({field.name: [value] if field.is_repeated else value}, holder)
    except _UNPARSABLE:
        return False
    return True


def _shown(value: Any) -> str:
    text = json.dumps(value)
    return text if len(text) <= 40 else text[:37] + "..."
