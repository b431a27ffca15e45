"""Every value of the enum RuleKind has all its parts. A new kind is tested here without further work."""

import pytest

from flexbay.v1 import Rule, RuleKind
from flexbay_client.reports.conditions import rule_text
from flexbay_client.tables.kinds.rules import RULES
from flexbay_common.words import choices
from flexbay_core.rules.registry import DEFINITIONS
from tests.support.audit import audit
from tests.support.calls import evaluate, options
from tests.support.halls import drawing, hall, rectangle, square

KINDS = choices(RuleKind.DESCRIPTOR)
every_kind = pytest.mark.parametrize("kind", KINDS, ids=KINDS.values())
FIELD_VALUES = {"other_department": "c", "distance": 2, "x": 0, "y": 0, "width": 5, "height": 5}
# `a` stands in the middle of the hall, with `c` near or far. One of the two breaks a rule of any kind.
LAYOUTS = [drawing({"a": (12, 8, 3, 3), "b": (15, 8, 3, 3), "c": (x, 11, 3, 3)}) for x in (9, 0)]


def hall_with(kind):
    """Return a hall in which the flows pull `a` to a dock in the middle."""
    fields = {name: value for name, value in FIELD_VALUES.items() if name in DEFINITIONS[kind].fields}
    return hall(
        30,
        20,
        {name: square(3) for name in "abc"},
        ("a", "dock", 9),
        ("a", "b", 5),
        ("b", "c", 3),
        docks=[{"name": "dock", "x": 15, "y": 8}],
        rules=[Rule(kind=kind, department="a", **fields)],
        obstacles=[rectangle(0, 17, 30, 1) | {"kind": "OBSTACLE_KIND_AISLE"}],
    )


def test_each_kind_has_a_definition():
    assert DEFINITIONS.keys() == KINDS.keys()


@every_kind
def test_a_search_keeps_the_rule(client, kind):
    instance = hall_with(kind)
    audit(instance, client.solve(instance, options(max_evaluations=50_000)).solution)


@every_kind
def test_a_broken_rule_is_reported_in_a_sentence(kind):
    violation, *_ = (found for layout in LAYOUTS for found in evaluate(hall_with(kind), layout).violations)
    assert violation.HasField("rule_index")
    assert "'a'" in violation.message
    assert violation.message.endswith(".")


@every_kind
def test_reports_and_the_template_have_words_for_it(kind):
    assert rule_text(hall_with(kind).rules[0]).startswith("a ")
    assert KINDS[kind] in RULES.column("kind").description
