"""Converts messages to JSON text and back. Reading is strict, and reports all wrong fields at once."""

import decimal
import enum
import itertools
import json
import re
from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, TypeVar

from google.protobuf import json_format, message_factory
from google.protobuf.descriptor import FieldDescriptor
from google.protobuf.message import Message

from flexbay.v1 import Fault
from flexbay_common.words import choices, listed, sentences, suggestion

# A function that is called now and then during long work. It may end the work by raising an exception.
Pause = Callable[[], None]
AnyMessage = TypeVar("AnyMessage", bound=Message)

MAX_ERRORS = 200
_OBJECTS_BETWEEN_PAUSES = 1000
_LIST_ITEMS_BETWEEN_PAUSES = 100
# A name or a value that is quoted in a message is cut to this many characters.
_MAX_NAME_LENGTH = 60
_MAX_VALUE_LENGTH = 40
# A number must be smaller than this, which is nearly the largest double.
_NUMBER_LIMIT = 1e308
_PLAIN_DURATION = re.compile(r"-?[0-9]+\.[0-9]{9}s")
# The longest duration that protobuf has.
_MAX_SECONDS = 315_576_000_000
# Protobuf's parser lets other errors than its own through, as for an infinite enum or half a surrogate pair.
_PARSER_ERRORS = (json_format.ParseError, ArithmeticError, ValueError, TypeError, SystemError)
_EXPECTED_VALUES = {
    FieldDescriptor.CPPTYPE_STRING: "text in quotes",
    FieldDescriptor.CPPTYPE_DOUBLE: "a number",
    FieldDescriptor.CPPTYPE_BOOL: "true or false",
    FieldDescriptor.CPPTYPE_MESSAGE: 'a duration such as "1.5s"',
}


class ErrorKind(enum.Enum):
    """What can be wrong with JSON text. The client gives each kind a code."""

    SYNTAX = enum.auto()
    TOO_COMPLEX = enum.auto()
    NOT_AN_OBJECT = enum.auto()
    REPEATED_FIELD = enum.auto()
    UNKNOWN_FIELD = enum.auto()
    WRONG_VALUE = enum.auto()
    MORE_ERRORS = enum.auto()


class ErrorDetail(NamedTuple):
    """One thing that is wrong with JSON text."""

    kind: ErrorKind
    # A path in the message, or a line and column of the text. It is empty for the text as a whole.
    place: str
    text: str


class JsonError(Exception):
    """JSON text cannot be read. `details` says why, and `faults` says the same in the API's type."""

    def __init__(self, *details: ErrorDetail) -> None:
        super().__init__(*details)
        self.details = [
            ErrorDetail(kind, _encodable(place), _encodable(text)) for kind, place, text in details
        ]
        self.faults = [Fault(field=detail.place, description=detail.text) for detail in self.details]


def _encodable(text: str) -> str:
    """Escape what UTF-8 cannot hold, such as half a surrogate pair."""
    return text.encode(errors="backslashreplace").decode()


def to_text(message: Message, *, defaults: bool = True, indent: int | None = None) -> str:
    """Return the message in snake_case, with or without the fields that are zero or empty."""
    fields = json_format.MessageToDict(
        message, preserving_proto_field_name=True, always_print_fields_with_no_presence=defaults
    )
    return json.dumps(fields, indent=indent, ensure_ascii=False)


def load(text: str, pause: Pause = lambda: None) -> dict[str, Any]:
    """Return the JSON object that the text holds. Raises JsonError."""
    object_numbers = itertools.count()

    def make_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        fields = dict(pairs)
        if next(object_numbers) % _OBJECTS_BETWEEN_PAUSES == 0:
            pause()
        if len(fields) < len(pairs):
            raise JsonError(_repeated_field(pairs))
        return fields

    try:
        # NaN and Infinity are passed on as protobuf spells them, so that validation can name their fields.
        data = json.loads(text, object_pairs_hook=make_object, parse_constant=str)
    except json.JSONDecodeError as error:
        raise JsonError(_syntax_error(error)) from None
    except (RecursionError, ValueError):
        description = "The JSON is nested too deeply, or holds a number that is too long."
        raise JsonError(ErrorDetail(ErrorKind.TOO_COMPLEX, "", description)) from None
    if not isinstance(data, dict):
        description = "The text must be one JSON object, in { }."
        raise JsonError(ErrorDetail(ErrorKind.NOT_AN_OBJECT, "", description))
    return data


def _repeated_field(pairs: list[tuple[str, Any]]) -> ErrorDetail:
    name, _ = Counter(key for key, _ in pairs).most_common(1)[0]
    description = f"The field {name[:_MAX_NAME_LENGTH]!r} appears twice in one object. Remove one of them."
    return ErrorDetail(ErrorKind.REPEATED_FIELD, "", description)


def _syntax_error(error: json.JSONDecodeError) -> ErrorDetail:
    # Some of Python's reasons end with "at", before a position that is not part of `msg`.
    reason = error.msg.removesuffix(" at").removesuffix(" starting")
    place = f"line {error.lineno}, column {error.colno}"
    return ErrorDetail(ErrorKind.SYNTAX, place, f"The text is not valid JSON here ({reason}).")


def parse(data: dict[str, Any], kind: type[AnyMessage], pause: Pause = lambda: None) -> AnyMessage:
    """Return a JSON object as a message. Enum values and durations are put in plain form in `data`.

    Raises JsonError, which names the fields that are unknown or have a wrong value.
    """
    errors = list(itertools.islice(_object_errors(data, kind.DESCRIPTOR, "", pause), MAX_ERRORS))
    if len(errors) == MAX_ERRORS:
        description = f"There may be more errors than these {MAX_ERRORS}. Fix them, and try again."
        errors.append(ErrorDetail(ErrorKind.MORE_ERRORS, "", description))
    if errors:
        raise JsonError(*errors)
    try:
        return json_format.ParseDict(data, kind())
    except _PARSER_ERRORS as error:
        reason = str(error).splitlines()[0].rstrip(".")
        description = f"The JSON does not fit the message {kind.DESCRIPTOR.name} ({reason})."
        raise JsonError(ErrorDetail(ErrorKind.WRONG_VALUE, "", description)) from None


def _object_errors(data: dict[str, Any], descriptor: Any, prefix: str, pause: Pause) -> Iterator[ErrorDetail]:
    """Yield all errors in an object. Protobuf's own parser would stop at the first."""
    for key, value in data.items():
        field = _find_field(descriptor, key)
        path = prefix + key
        if field is None:
            yield _unknown_field(descriptor, prefix, key)
        elif key != field.name and field.name in data:
            description = f"This field is also given as {field.name!r}. Remove one of them."
            yield ErrorDetail(ErrorKind.REPEATED_FIELD, path, description)
        elif value is None:
            continue
        elif not field.is_repeated:
            data[key] = _in_plain_form(value, field)
            yield from _value_errors(data[key], field, path, pause)
        elif isinstance(value, list):
            yield from _list_errors(value, field, path, pause)
        else:
            yield _wrong_value(path, "a list in [ ]", value)


def _list_errors(items: list[Any], field: Any, path: str, pause: Pause) -> Iterator[ErrorDetail]:
    for index, item in enumerate(items):
        if index % _LIST_ITEMS_BETWEEN_PAUSES == 0:
            pause()
        items[index] = _in_plain_form(item, field)
        yield from _value_errors(items[index], field, f"{path}[{index}]", pause)


def _value_errors(value: Any, field: Any, path: str, pause: Pause) -> Iterator[ErrorDetail]:
    if field.message_type and field.message_type.full_name.startswith("flexbay."):
        if isinstance(value, dict):
            yield from _object_errors(value, field.message_type, path + ".", pause)
        else:
            yield _wrong_value(path, "an object in { }", value)
    elif not _is_valid(value, field):
        yield _wrong_value(path, _expected_value(value, field), value)


def _is_printable_ascii(key: str) -> bool:
    return key.isascii() and key.isprintable()


def _find_field(descriptor: Any, key: str) -> Any:
    """Return the field that a key names in snake_case or in camelCase, or None."""
    if not _is_printable_ascii(key):
        return None
    return descriptor.fields_by_name.get(key) or descriptor.fields_by_camelcase_name.get(key)


def _is_duration(field: Any) -> bool:
    return bool(field.message_type and field.message_type.full_name == "google.protobuf.Duration")


def _in_plain_form(value: Any, field: Any) -> Any:
    """Return the number for an enum value's short name, and a duration in plain digits."""
    if not isinstance(value, str):
        return value
    if field.enum_type:
        numbers = {name: number for number, name in choices(field.enum_type).items()}
        return numbers.get(value.lower(), value)
    return _plain_duration(value) if _is_duration(field) else value


def _plain_duration(text: str) -> str:
    """Protobuf's parser would apply the exponent of "2.0E-1s" to the fraction alone."""
    try:
        seconds = decimal.Decimal(text.removesuffix("s"))
        is_duration = text.endswith("s") and abs(seconds) <= _MAX_SECONDS
    except ArithmeticError:
        return text
    return f"{seconds:.9f}s" if is_duration else text


def _is_valid(value: Any, field: Any) -> bool:
    """Return whether a field can hold the value. The usual cases avoid protobuf's parser, which is slow."""
    if isinstance(value, bool):
        return bool(field.cpp_type == field.CPPTYPE_BOOL)
    if field.cpp_type == field.CPPTYPE_STRING and isinstance(value, str) and value.isascii():
        return True
    if field.cpp_type == field.CPPTYPE_DOUBLE and isinstance(value, int | float):
        return abs(value) < _NUMBER_LIMIT
    if _is_duration(field) and not _PLAIN_DURATION.fullmatch(str(value)):
        return False
    if field.enum_type and isinstance(value, float) and not value.is_integer():
        return False
    try:
        message = message_factory.GetMessageClass(field.containing_type)()
        json_format.ParseDict({field.name: [value] if field.is_repeated else value}, message)
    except _PARSER_ERRORS:
        return False
    return True


def _expected_value(value: Any, field: Any) -> str:
    """Return the name of what the field can hold, for a message about a wrong value."""
    if field.enum_type:
        return "one of " + listed(field.enum_type.values_by_name, "or")
    if field.cpp_type == field.CPPTYPE_STRING and isinstance(value, str):
        return "text in valid Unicode"
    return _EXPECTED_VALUES.get(field.cpp_type, "a whole number of a usual size")


def _unknown_field(descriptor: Any, prefix: str, key: str) -> ErrorDetail:
    name = key if _is_printable_ascii(key) else repr(key)
    description = sentences("This field is unknown.", suggestion(key, descriptor.fields_by_name))
    return ErrorDetail(ErrorKind.UNKNOWN_FIELD, prefix + name[:_MAX_NAME_LENGTH], description)


def _wrong_value(path: str, expected: str, value: Any) -> ErrorDetail:
    description = f"The value must be {expected}, not {_abbreviated(value)}."
    return ErrorDetail(ErrorKind.WRONG_VALUE, path, description)


def _abbreviated(value: Any) -> str:
    if isinstance(value, dict):
        return "{...}"
    if isinstance(value, list):
        return "[...]"
    text = json.dumps(value)
    if len(text) > _MAX_VALUE_LENGTH:
        return text[: _MAX_VALUE_LENGTH - len("...")] + "..."
    return text
