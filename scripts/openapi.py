"""The OpenAPI description of the HTTP routes, made from the .proto files and their comments."""

import json
from importlib.metadata import version
from typing import Any

from google.protobuf.descriptor_pb2 import FileDescriptorSet

from flexbay_server.http.routes import ROUTES, Route
from proto_comments import comments_in, one_line

SCALARS = {
    "DOUBLE": {"type": "number", "format": "double"},
    "INT32": {"type": "integer", "format": "int32"},
    "UINT32": {"type": "integer", "format": "int64", "minimum": 0},
    "INT64": {"type": "string", "format": "int64"},
    "UINT64": {"type": "string", "format": "uint64"},
    "BOOL": {"type": "boolean"},
    "STRING": {"type": "string"},
    "google.protobuf.Duration": {"type": "string", "pattern": r"^-?\d+(\.\d+)?s$", "example": "1.5s"},
    "google.protobuf.Timestamp": {"type": "string", "format": "date-time"},
}
STATUS = {
    "description": "An error, as google.rpc.Status.",
    "type": "object",
    "properties": {
        "code": {"type": "integer", "description": "The number of the gRPC status code."},
        "message": {"type": "string"},
        "details": {
            "type": "array",
            "description": "A google.rpc.BadRequest with its field_violations, or a google.rpc.RetryInfo.",
            "items": {
                "type": "object",
                "properties": {"@type": {"type": "string"}},
                "additionalProperties": True,
            },
        },
    },
}
ABOUT = "Plans factory floors. Bodies are the JSON form of the protobuf messages in flexbay.v1."


def _reference(name: str) -> dict[str, str]:
    return {"$ref": f"#/components/schemas/{name}"}


class _Writer:
    def __init__(self, files: FileDescriptorSet) -> None:
        self._comments = {name: one_line(text) for name, text in comments_in(files).items()}
        self.schemas = {"Status": STATUS}

    def comment(self, descriptor: Any) -> str:
        return self._comments[descriptor.full_name.removeprefix("flexbay.v1.")]

    def message(self, message: Any) -> dict[str, Any]:
        if message.name not in self.schemas:
            self.schemas[message.name] = schema = {"description": self.comment(message), "type": "object"}
            schema["properties"] = {field.name: self.field(field) for field in message.fields}
        return _reference(message.name)

    def enum(self, enum: Any) -> dict[str, Any]:
        lines = [f"- `{name}`: {self._comments[f'{enum.name}.{name}']}" for name in enum.values_by_name]
        description = "\n".join([self.comment(enum), "", *lines])
        self.schemas[_name(enum)] = {
            "description": description,
            "type": "string",
            "enum": [*enum.values_by_name],
        }
        return _reference(_name(enum))

    def field(self, field: Any) -> dict[str, Any]:
        kinds = {
            getattr(field, name): name.removeprefix("TYPE_")
            for name in dir(field)
            if name.startswith("TYPE_")
        }
        schema: dict[str, Any] = SCALARS.get(
            field.message_type.full_name if field.message_type else kinds[field.type], {}
        )
        schema = schema or (
            self.enum(field.enum_type) if field.enum_type else self.message(field.message_type)
        )
        if field.is_repeated:
            schema = {"type": "array", "items": schema}
        rivals = [other.name for other in getattr(field.containing_oneof, "fields", ()) if other is not field]
        description = self.comment(field)
        if rivals:
            description += f" Not together with {' or '.join(rivals)}."
        return {"description": description, **({"allOf": [schema]} if "$ref" in schema else schema)}

    def _parameters(self, route: Route) -> list[dict[str, Any]]:
        fields = route.rpc.input_type.fields_by_name
        places = [(name, "path" if name == "id" else "query", name) for name in fields if not route.has_body]
        places += [(route.header[0], "header", route.header[1])] if route.header else []
        parameters = []
        for name, place, field in places:
            schema = self.field(fields[field])
            about = {"description": schema.pop("description"), "required": place == "path"}
            parameters.append({"name": name, "in": place, **about, "schema": schema})
        return parameters

    def operation(self, route: Route) -> dict[str, Any]:
        rpc = route.rpc
        content = {}
        if route.method != "WatchJob":
            reply = (
                rpc.output_type.fields_by_name["result"].message_type
                if rpc.server_streaming
                else rpc.output_type
            )
            content["application/json"] = {"schema": self.message(reply)}
        if rpc.server_streaming:
            self.message(rpc.output_type)
            about = (
                f"Each event's data is one {rpc.output_type.name}; that of an event named error is a Status."
            )
            content["text/event-stream"] = {"schema": {"type": "string", "description": about}}
        responses = {"200": {"description": "The answer.", "content": content}}
        if route.method == "WatchJob":
            responses["204"] = {"description": "The job has ended, and has no later event."}
        operation = {
            "operationId": route.method,
            "description": self.comment(rpc),
            "parameters": self._parameters(route),
            "responses": responses | {"default": {"$ref": "#/components/responses/Error"}},
        }
        if route.has_body:
            body = {"application/json": {"schema": self.message(rpc.input_type)}}
            operation["requestBody"] = {"required": True, "content": body}
        return operation


def _name(enum: Any) -> str:
    """google.rpc's Status has taken the name of the result's."""
    return "ResultStatus" if enum.name == "Status" else enum.name


def openapi(descriptors: FileDescriptorSet) -> bytes:
    """`descriptors` is protoc's set of the files, with their source info."""
    writer = _Writer(descriptors)
    paths = {}
    for route in ROUTES:
        paths.setdefault(route.path, {})[route.verb.lower()] = writer.operation(route)
    health = {
        "200": {"description": "Serving."},
        "503": {"description": "Starting, stopping, or without workers."},
    }
    paths["/healthz"] = {"get": {"operationId": "Health", "security": [], "responses": health}}
    error = {
        "description": "An error.",
        "headers": {
            "Retry-After": {
                "description": "Seconds until another try may work.",
                "schema": {"type": "integer"},
            }
        },
        "content": {"application/json": {"schema": _reference("Status")}},
    }
    components = {
        "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
        "responses": {"Error": error},
        "schemas": dict(sorted(writer.schemas.items())),
    }
    info = {"title": "flexbay", "version": version("flexbay"), "description": ABOUT}
    whole = {
        "openapi": "3.0.3",
        "info": info,
        "security": [{"token": []}, {}],
        "paths": paths,
        "components": components,
    }
    return json.dumps(whole, indent=1, ensure_ascii=False).encode() + b"\n"
