"""The reference of the file readers' errors and warnings, from the catalogue."""

import importlib
import pkgutil
import string

from flexbay_client import catalogue
from flexbay_client.catalogue.files import JSON_CODES
from flexbay_client.catalogue.template import Template
from flexbay_common.words import listed
from reference.markdown import page, table

INTRODUCTION = """\
Each error and warning about a file ends with a code in square brackets, such as `[name-unknown]`. Here,
words in *italics* stand for the names and numbers of your own files.

Errors that the server finds in the content of an instance have no code. They begin with the name of the
field."""


def messages_page() -> str:
    json_codes = listed(f"`{code}`" for code in JSON_CODES.values())
    blocks = [INTRODUCTION, f"Errors in a JSON file have the codes {json_codes}."]
    for info in pkgutil.iter_modules(catalogue.__path__):
        module = importlib.import_module(f"{catalogue.__name__}.{info.name}")
        templates = [value for value in vars(module).values() if isinstance(value, Template)]
        if templates:
            rows = [[f"`{template.code}`", _with_italics(template.text)] for template in templates]
            blocks += [f"## {info.name.capitalize()}", module.__doc__ or "", table(["code", "message"], rows)]
    return page("Messages", "the package catalogue", blocks)


def _with_italics(text: str) -> str:
    parts = []
    for literal, placeholder, _, _ in string.Formatter().parse(text.removesuffix(" {suggestion}")):
        parts.append(literal)
        if placeholder:
            is_in_code = "".join(parts).count("`") % 2
            parts.append(placeholder if is_in_code else f"*{placeholder.replace('_', ' ')}*")
    return "".join(parts)
