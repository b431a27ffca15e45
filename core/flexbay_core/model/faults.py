"""Collects what is wrong with an input, so that all of it is reported at once."""

import math
from collections.abc import Collection, Sequence

from google.protobuf.internal.enum_type_wrapper import EnumTypeWrapper

from flexbay.v1 import Fault
from flexbay_common.words import nearest
from flexbay_core.model.limits import MAX_NAME_LENGTH

MAX_FAULTS = 1000
MAX_HINTS = 20
# Products of several inputs must stay well inside what floats and SCIP can hold.
LARGEST = 1e12
SMALLEST = 1e-9


class InvalidInputError(Exception):
    """The input cannot be used; `faults` says why."""

    def __init__(self, faults: Sequence[Fault]) -> None:
        super().__init__(list(faults))
        self.faults = list(faults)

    def __str__(self) -> str:
        return "; ".join(f"{fault.field}: {fault.description}" for fault in self.faults)


def quoted(name: str) -> str:
    """Return a user's name on one line and of bounded length."""
    return repr(name if len(name) <= 60 else name[:59] + "…")


class Faults:
    """A growing list of faults, with the checks that many fields share."""

    def __init__(self) -> None:
        self.found: list[Fault] = []
        self._prefix = ""

    def within(self, prefix: str) -> "Faults":
        """Return a view of the same list whose fields lie below `prefix`."""
        view = Faults()
        view.found, view._prefix = self.found, self._prefix + prefix
        return view

    def add(self, field: str, description: str) -> None:
        if len(self.found) < MAX_FAULTS:
            self.found.append(Fault(field=self._prefix + field, description=description))

    def number(self, field: str, value: float, *, positive: bool = False, most: float = LARGEST) -> bool:
        """Check a number that may not be negative, and return whether it is fine."""
        if not math.isfinite(value):
            self.add(field, f"must be a finite number, not {value}")
        elif positive and value <= 0:
            self.add(field, f"must be above 0, not {value:g}")
        elif value < 0:
            self.add(field, f"must not be negative, but is {value:g}")
        elif positive and value < SMALLEST:
            self.add(field, f"must be at least {SMALLEST:g}, not {value:g}")
        elif value > most:
            self.add(field, f"must be at most {most:,.15g}, not {value:,.15g}")
        else:
            return True
        return False

    def name(self, field: str, name: str) -> bool:
        """Check a name's length, and return whether it is fine."""
        if len(name) > MAX_NAME_LENGTH:
            self.add(field, f"has {len(name):,} characters; the limit is {MAX_NAME_LENGTH}")
        return len(name) <= MAX_NAME_LENGTH

    def choice(self, field: str, value: int, enum: EnumTypeWrapper) -> None:
        if value not in enum.values():
            self.add(field, f"{value} is not a value that this server knows")

    def per_period(self, field: str, values: Sequence[float], periods: int) -> bool:
        """Check a per-period list, and return whether it is fine."""
        if len(values) not in (0, 1, periods):
            self.add(field, f"has {len(values)} values; give one, or one for each of the {periods} periods")
            return False
        checked = [self.number(f"{field}[{index}]", value) for index, value in enumerate(values)]
        return all(checked)

    def unknown(self, field: str, kind: str, name: str, known: Collection[str]) -> None:
        """Report a name that is not among `known`, with the nearest one as a hint."""
        near = nearest(name, known) if len(self.found) < MAX_HINTS else None
        hint = f"; did you mean {quoted(near)}?" if near else ""
        self.add(field, f"unknown {kind} {quoted(name)}{hint}")

    def raise_if_any(self, since: int = 0) -> None:
        """Raise all faults, if there are more than `since`."""
        if len(self.found) > since:
            raise InvalidInputError(self.found)
