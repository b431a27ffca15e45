"""Messages as JSON text. Reading is strict, and names every fault."""

import itertools
import json
from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

from google.protobuf import json_format, message_factory
from google.protobuf.descriptor import FieldDescriptor
from google.protobuf.message import Message

from flexbay.v1 import Fault
from flexbay_common.words import choices, hint

# Is called now and then during long work, and may end it by raising.
Pause = Callable[[], None]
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


class JsonError(Exception):
    """A fault's field is a path in the message or a place in the text, and empty if it is the whole."""

    def __init__(self, *faults: tuple[str, str]) -> None:
        super().__init__(*faults)
        encodable = ([text.encode(errors="backslashreplace").decode() for text in each] for each in faults)
        self.faults = [Fault(field=field, description=cause) for field, cause in encodable]


def to_text(message: Message, *, defaults: bool = True, indent: int | None = None) -> str:
    """Return the message in snake_case, with or without the fields that are zero or empty."""
    fields = json_format.MessageToDict(
        message, preserving_proto_field_name=True, always_print_fields_with_no_presence=defaults
    )
    return json.dumps(fields, indent=indent, ensure_ascii=False)


def load(text: str, pause: Pause = lambda: None) -> dict[str, Any]:
    """Raises JsonError."""
    objects = itertools.count()

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        fields = dict(pairs)
        if not next(objects) % 1000:
            pause()
        if len(fields) < len(pairs):
            ((repeated, _),) = Counter(key for key, _ in pairs).most_common(1)
            raise JsonError(("", f"the field {repeated[:60]!r} stands twice in one object"))
        return fields

    try:
        # NaN and Infinity are passed on as protobuf spells them, for validation to name.
        data = json.loads(text, object_pairs_hook=without_repeats, parse_constant=str)
    except json.JSONDecodeError as error:
        raise JsonError((f"line {error.lineno}, column {error.colno}", f"not JSON: {error.msg}")) from None
    except (RecursionError, ValueError):
        raise JsonError(("", "is nested too deeply, or holds a number that is too long")) from None
    if not isinstance(data, dict):
        raise JsonError(("", "must hold one JSON object, in { }"))
    return data


def parse(data: dict[str, Any], kind: type[AnyMessage], pause: Pause = lambda: None) -> AnyMessage:
    """Raises JsonError, with every field that is unknown or of the wrong type."""
    if faults := list(itertools.islice(_faults(data, kind.DESCRIPTOR, "", pause), MAX_FAULTS)):
        raise JsonError(*faults, *[("", "there may be more")] * (len(faults) == MAX_FAULTS))
    try:
        return json_format.ParseDict(data, kind())
    except _UNPARSABLE as error:
        raise JsonError(("", str(error).splitlines()[0])) from None


def _faults(data: dict[str, Any], descriptor: Any, prefix: str, pause: Pause) -> Iterator[tuple[str, str]]:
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
        elif not field.is_repeated:
            data[key] = _spelt_out(value, field)
            yield from _value_faults(data[key], field, prefix + key, pause)
        elif isinstance(value, list):
            for index, item in enumerate(value):
                if not index % 100:
                    pause()
                value[index] = _spelt_out(item, field)
                yield from _value_faults(value[index], field, f"{prefix}{key}[{index}]", pause)
        else:
            yield prefix + key, f"must be a list in [ ], not {_shown(value)}"


def _spelt_out(value: Any, field: Any) -> Any:
    """The short names of enums are read too."""
    if not field.enum_type or not isinstance(value, str):
        return value
    return next((number for number, name in choices(field.enum_type).items() if name == value.lower()), value)


def _value_faults(value: Any, field: Any, path: str, pause: Pause) -> Iterator[tuple[str, str]]:
    if field.message_type and field.message_type.full_name.startswith("flexbay."):
        if isinstance(value, dict):
            yield from _faults(value, field.message_type, path + ".", pause)
        else:
            yield path, f"must be an object in {{ }}, not {_shown(value)}"
    elif not _is_accepted(value, field):
        expected = _EXPECTED.get(field.cpp_type, "a whole number of a usual size")
        if field.cpp_type == field.CPPTYPE_STRING and isinstance(value, str):
            expected = "text in valid Unicode"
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
    text = "{...}" if isinstance(value, dict) else "[...]" if isinstance(value, list) else json.dumps(value)
    return text if len(text) <= 40 else text[:37] + "..."
