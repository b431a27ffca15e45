"""The wording and number formats that all outputs share."""

import re

from flexbay.v1 import Instance, Result, Status

# Control characters and text direction overrides, and what XML cannot hold.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def plain(text: str) -> str:
    """Return a user's text on one line, with nothing that a terminal or a file format would obey."""
    return _UNPRINTABLE.sub(lambda found: " " if found[0].isspace() else "\ufffd", text)


def money(value: float) -> str:
    return f"{value:,.2f}"


def period_name(instance: Instance, index: int) -> str:
    return plain(instance.periods[index].name) or f"Period {index + 1}"


def verdict(result: Result) -> str:
    """Say in plain words what is known about the result."""
    if result.status == Status.STATUS_OPTIMAL:
        return "Optimal: proven" + (f" to within {result.gap:.4%}." if result.gap >= 5e-7 else ".")
    if result.HasField("gap"):
        return f"Feasible, and proven to be at most {result.gap:.2%} above the least cost."
    if result.HasField("solution"):
        return "Feasible: it keeps every limit, but is not proven to be the cheapest."
    return "Infeasible." if result.status == Status.STATUS_INFEASIBLE else "No plan."
