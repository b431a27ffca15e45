"""The reference of the RPCs and their messages, from the comments in the .proto files."""

from collections.abc import Iterator

from google.protobuf.descriptor_pb2 import (
    DescriptorProto,
    EnumDescriptorProto,
    FieldDescriptorProto,
    FileDescriptorSet,
    ServiceDescriptorProto,
)

from proto_comments import comments_in
from reference.markdown import page, table

PACKAGE = ".flexbay.v1."
INTRODUCTION = """\
These are the services and messages of the package `flexbay.v1`. JSON files and [HTTP](../http.md) use the
same field names. [The model](../model.md) explains what the fields mean together, and [Other
languages](../integration.md) explains errors, retries and limits.

A field that is marked *optional* tells "not set" from 0. Any other field that is left out counts as 0,
false or empty."""


def api_page(files: FileDescriptorSet) -> str:
    comments = comments_in(files)
    blocks = [INTRODUCTION, "## Services"]
    for file in reversed(files.file):
        for service in file.service:
            blocks += _service(service, comments)
    for file in files.file:
        blocks.append(f"## {file.name.rpartition('/')[2]}")
        blocks.append(f"These types are defined in [{file.name}](../../proto/{file.name}).")
        for message in file.message_type:
            blocks += _message(message, comments)
        for enum in file.enum_type:
            blocks += _enum(enum, comments)
    return page("The API", "the .proto files", blocks)


def _link(type_name: str) -> str:
    name = type_name.removeprefix(PACKAGE)
    return f"[{name}](#{name.lower()})" if type_name.startswith(PACKAGE) else f"`{type_name[1:]}`"


def _service(service: ServiceDescriptorProto, comments: dict[str, str]) -> Iterator[str]:
    yield f"### {service.name}"
    yield comments[service.name]
    for method in service.method:
        request = _link(method.input_type)
        reply = _link(method.output_type)
        if method.client_streaming:
            request = f"a stream of {request}"
        if method.server_streaming:
            reply = f"a stream of {reply}"
        yield f"#### {service.name}.{method.name}"
        yield f"It takes {request}, and returns {reply}."
        yield comments[f"{service.name}.{method.name}"]


def _type(message: DescriptorProto, field: FieldDescriptorProto) -> str:
    scalar = FieldDescriptorProto.Type.Name(field.type).removeprefix("TYPE_").lower()
    name = _link(field.type_name) if field.type_name else scalar
    if field.label == FieldDescriptorProto.LABEL_REPEATED:
        return f"list of {name}"
    if field.proto3_optional:
        return f"optional {name}"
    if field.HasField("oneof_index"):
        return f"{name}, as one choice of `{message.oneof_decl[field.oneof_index].name}`"
    return name


def _message(message: DescriptorProto, comments: dict[str, str]) -> Iterator[str]:
    yield f"### {message.name}"
    yield comments[message.name]
    rows = [
        [f"`{field.name}`", _type(message, field), comments[f"{message.name}.{field.name}"]]
        for field in message.field
    ]
    yield table(["field", "type", "meaning"], rows)


def _enum(enum: EnumDescriptorProto, comments: dict[str, str]) -> Iterator[str]:
    yield f"### {enum.name}"
    yield comments[enum.name]
    rows = [
        [f"`{value.name}`", str(value.number), comments[f"{enum.name}.{value.name}"]] for value in enum.value
    ]
    yield table(["value", "number", "meaning"], rows)
