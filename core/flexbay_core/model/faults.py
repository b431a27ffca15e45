"""Collects the errors of an input, so that all of them are reported at once. The API calls them faults."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from google.protobuf.internal.enum_type_wrapper import EnumTypeWrapper

from flexbay.v1 import Fault
from flexbay_common.words import counted, listed, nearest
from flexbay_core.model.limits import MAX_NAME_LENGTH

MAX_FAULTS = 1000
# Looking for a similar name is slow, so only the first errors get a suggestion.
MAX_SUGGESTIONS = 20
MAX_QUOTED_LENGTH = 60
# Products of several inputs must stay well inside what floats and SCIP can hold.
LARGEST = 1e12
SMALLEST = 1e-9


class InvalidInputError(Exception):
    """The input cannot be used. `faults` says why.

    If there are `omitted` errors besides those, a last fault without a field says so.
    """

    def __init__(self, faults: Sequence[Fault], omitted: int = 0) -> None:
        super().__init__(list(faults), omitted)
        self.error_count = len(faults) + omitted
        self.faults = list(faults)
        if omitted:
            advice = "Fix those above, and try again to see the rest."
            self.faults.append(Fault(description=f"This list leaves out {more_errors(omitted)}. {advice}"))

    def __str__(self) -> str:
        return " ".join(
            f"{fault.field}: {fault.description}" if fault.field else fault.description
            for fault in self.faults
        )


def invalid_input(field: str, description: str) -> InvalidInputError:
    """Return the error of a single field."""
    return InvalidInputError([Fault(field=field, description=description)])


def more_errors(count: int) -> str:
    return counted(count, "more error")


def quoted(name: str) -> str:
    """Return a user's name on one line and of bounded length."""
    if len(name) > MAX_QUOTED_LENGTH:
        name = name[: MAX_QUOTED_LENGTH - 1] + "…"
    return repr(name)


def listed_briefly(items: Sequence[str], limit: int) -> str:
    """Return "a, b and c", or "a, b and 5 more" if there are more items than the limit."""
    if len(items) > limit:
        return listed([*items[:limit], f"{len(items) - limit:,} more"])
    return listed(items)


@dataclass
class _Collected:
    faults: list[Fault] = field(default_factory=list)
    omitted: int = 0


class Faults:
    """A growing list of errors, with the checks that many fields share. A check returns whether it passed."""

    def __init__(self) -> None:
        self._collected = _Collected()
        self._prefix = ""

    @property
    def count(self) -> int:
        return len(self._collected.faults) + self._collected.omitted

    def within(self, prefix: str) -> "Faults":
        """Return a view of the same list, whose fields lie below `prefix`."""
        view = Faults()
        view._collected = self._collected
        view._prefix = self._prefix + prefix
        return view

    def add(self, field: str, description: str) -> None:
        if self.count < MAX_FAULTS:
            self._collected.faults.append(Fault(field=self._prefix + field, description=description))
        else:
            self._collected.omitted += 1

    def add_unknown_name(self, field: str, kind: str, name: str, known: Collection[str]) -> None:
        """Report a name that is not among `known`, and suggest the nearest one."""
        description = f"There is no {kind} named {quoted(name)}."
        if self.count < MAX_SUGGESTIONS and (similar := nearest(name, known)):
            description += f" Did you mean {quoted(similar)}?"
        self.add(field, description)

    def check_number(
        self, field: str, value: float, *, positive: bool = False, maximum: float = LARGEST
    ) -> bool:
        """Check a number that must not be negative."""
        if not math.isfinite(value):
            self.add(field, f"The value must be a finite number, but it is {value}.")
        elif positive and value <= 0:
            self.add(field, f"The value must be above 0, but it is {value:g}.")
        elif value < 0:
            self.add(field, f"The value must not be negative, but it is {value:g}.")
        elif positive and value < SMALLEST:
            self.add(field, f"The value must be at least {SMALLEST:g}, but it is {value:g}.")
        elif value > maximum:
            self.add(field, f"The value must be at most {maximum:,.15g}, but it is {value:,.15g}.")
        else:
            return True
        return False

    def check_name_length(self, field: str, name: str) -> bool:
        if len(name) > MAX_NAME_LENGTH:
            self.add(field, f"The name has {len(name):,} characters, but the limit is {MAX_NAME_LENGTH}.")
            return False
        return True

    def check_enum(self, field: str, value: int, enum: EnumTypeWrapper) -> None:
        if value not in enum.values():
            self.add(field, f"This server knows no {enum.DESCRIPTOR.name} with the number {value}.")

    def check_per_period(self, field: str, values: Sequence[float], period_count: int) -> bool:
        """Check a list with one value for all periods, or one for each."""
        if len(values) not in (0, 1, period_count):
            self.add(
                field,
                f"The list has {len(values)} values, but the instance has {counted(period_count, 'period')}."
                " Give one value for all periods, or one for each period.",
            )
            return False
        checks = [self.check_number(f"{field}[{index}]", value) for index, value in enumerate(values)]
        return all(checks)

    def raise_if_any(self, since: int = 0) -> None:
        """Raise all errors, if the `count` is above `since`."""
        if self.count > since:
            raise InvalidInputError(self._collected.faults, self._collected.omitted)
