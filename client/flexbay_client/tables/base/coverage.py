"""How much of the demand, of the parts or of a log became flow, and what was left out."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from flexbay_common.words import quoted

# If more than this share is left out, the plant is not simply called valid.
MUCH = 0.1


class Omission(NamedTuple):
    amount: float
    # What is left out, in words that can follow "left out:".
    reason: str


@dataclass
class Coverage:
    # In words that can follow "80% of", such as "the demand".
    subject: str
    # What is counted, in the plural.
    noun: str
    total: float = 0.0
    omissions: list[Omission] = field(default_factory=list)

    def leave_out(self, amount: float, reason: str, all_names: Iterable[str] = ()) -> None:
        """Note an omission, unless its amount is 0."""
        if amount:
            names = quoted(all_names)
            self.omissions.append(Omission(amount, f"{reason} ({names})" if names else reason))

    @property
    def used(self) -> float:
        return max(self.total - sum(omission.amount for omission in self.omissions), 0.0)

    @property
    def used_share(self) -> float:
        return self.used / self.total if self.total else 1.0

    @property
    def leaves_much_out(self) -> bool:
        return 1 - self.used_share > MUCH


def with_examples(reason: str, examples: Sequence[str]) -> str:
    return f"{reason}, such as {quoted(examples)}" if examples else reason


def percent(share: float) -> str:
    """Return a share in whole percent. Only none is 0%, and only all is 100%."""
    if 0 < share < 0.005:
        return "less than 1%"
    return "more than 99%" if 0.995 <= share < 1 else f"{share:.0%}"
