"""The reference of the Python client, from its signatures and docstrings."""

from collections.abc import Iterator
from pathlib import Path

import griffe

import flexbay_client
from reference.markdown import page, table

MAX_LINE_LENGTH = 88
INTRODUCTION = """\
These are all public names of the package `flexbay_client`. The messages that they take and return are in
`flexbay.v1`, and [the API reference](api.md) explains them. [The Python client](../commands.md#python)
has an example."""
# The first column's title for each section of a docstring that is shown as a table.
TABLE_TITLES = {"parameters": "argument", "attributes": "attribute", "raises": "raises"}
# AsyncClient has the same methods as Client.
WITHOUT_METHODS = {"AsyncClient"}


def python_page() -> str:
    package = griffe.load("flexbay_client", search_paths=[Path(flexbay_client.__file__).parents[1]])
    blocks = [INTRODUCTION]
    for name in sorted(
        flexbay_client.__all__, key=lambda name: (name.endswith("Error"), name in WITHOUT_METHODS)
    ):
        member = package[name]
        blocks.append(f"## {name}")
        if member.is_function or (not name.endswith("Error") and member.parameters):
            blocks.append(_signature(member))
        blocks += _docstring(member)
        if member.is_class and name not in WITHOUT_METHODS:
            blocks += _methods(member)
    return page("The Python client", "the client's docstrings", blocks)


def _methods(owner: griffe.Class) -> Iterator[str]:
    for name, method in owner.functions.items():
        if not name.startswith("_"):
            yield f"### {owner.name}.{name}"
            yield _signature(method)
            yield from _docstring(method)


def _signature(member: griffe.Function | griffe.Class) -> str:
    parts = []
    for parameter in member.parameters:
        if parameter.kind == griffe.ParameterKind.keyword_only and "*" not in parts:
            parts.append("*")
        if parameter.name != "self":
            default = "" if parameter.default is None else f" = {parameter.default}"
            parts.append(f"{parameter.name}: {parameter.annotation}{default}")
    returns = f" -> {member.returns}" if member.is_function else ""
    text = f"{member.name}({', '.join(parts)}){returns}"
    if len(text) > MAX_LINE_LENGTH:
        lines = "".join(f"    {part},\n" for part in parts)
        text = f"{member.name}(\n{lines}){returns}"
    return f"```python\n{text}\n```"


def _docstring(member: griffe.Object) -> Iterator[str]:
    assert member.docstring, f"{member.path} is public, but has no docstring."
    for section in member.docstring.parse("google"):
        kind = section.kind.value
        if kind == "text":
            yield section.value
        else:
            names = [item.annotation if kind == "raises" else item.name for item in section.value]
            rows = [[f"`{name}`", item.description] for name, item in zip(names, section.value, strict=True)]
            yield table([TABLE_TITLES[kind], "meaning"], rows)
