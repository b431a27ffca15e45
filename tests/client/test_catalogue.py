"""Every message of the file readers has a code and a template of whole sentences, and is in use."""

import ast
import importlib
import pkgutil
import re
import string
from collections import Counter
from pathlib import Path

import pytest

import flexbay_client
from flexbay_client import InputError, catalogue
from flexbay_client.catalogue.template import Template

TEMPLATES = [
    (name, value)
    for module in pkgutil.iter_modules(catalogue.__path__, "flexbay_client.catalogue.")
    for name, value in vars(importlib.import_module(module.name)).items()
    if isinstance(value, Template)
]
SOURCES = [
    ast.parse(path.read_text("utf-8"))
    for path in Path(flexbay_client.__file__).parent.rglob("*.py")
    if path.parent.name != "catalogue"
]


def last_name(node):
    return getattr(node, "id", None) or getattr(node, "attr", None)


def placeholders(template):
    return {name for _, name, _, _ in string.Formatter().parse(template.text) if name}


def test_codes_and_names_are_unique():
    codes = Counter(template.code for _, template in TEMPLATES)
    names = Counter(name for name, _ in TEMPLATES)
    assert [key for key, count in (codes + names).items() if count > 1] == []


@pytest.mark.parametrize(("name", "template"), TEMPLATES, ids=[name for name, _ in TEMPLATES])
def test_a_template_is_whole_sentences(name, template):
    assert template.code == name.lower().replace("_", "-")
    for text in filter(None, (template.text.removesuffix(" {suggestion}"), template.remedy)):
        assert re.match(r"[A-Z{]|flexbay", text)
        assert text.endswith((".", "?"))
        assert "; " not in text


def test_every_template_is_used():
    used = {last_name(node) for source in SOURCES for node in ast.walk(source)}
    assert [name for name, _ in TEMPLATES if name not in used] == []


def test_every_use_fills_the_placeholders_of_its_template():
    templates = dict(TEMPLATES)
    calls = [node for source in SOURCES for node in ast.walk(source) if isinstance(node, ast.Call)]
    for call in calls:
        if getattr(call.func, "attr", None) == "at" and last_name(call.func.value) in templates:
            name = last_name(call.func.value)
            assert {keyword.arg for keyword in call.keywords} == placeholders(templates[name]), name


def test_a_shared_remedy_is_shown_once_and_each_fault_keeps_it():
    template = Template("made-up", "The cell holds {value!r}.", remedy="Write a number.")
    error = InputError([template.at("A1", value="x"), template.at("A2", value="{y}")])
    assert str(error).splitlines() == [
        "A1: The cell holds 'x'. [made-up]",
        "A2: The cell holds '{y}'. [made-up]",
        "Write a number.",
    ]
    assert error.faults[0].field == "A1"
    assert error.faults[0].description == "The cell holds 'x'. Write a number."
