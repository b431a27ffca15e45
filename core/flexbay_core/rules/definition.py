"""What a kind of rule must provide, and what it is given."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from flexbay_core.geometry.rectangles import Box, Corners, Rects
from flexbay_core.runtime.arrays import Floats, Indices, Integers, Record, Records, record
from flexbay_core.runtime.jit import inline
from flexbay_core.runtime.linear import Expressions

# A Rule message with numbers in place of names. In a rule on one department, `other` is that one too.
RULE = record(
    kind=int,
    number=int,  # its position among the instance's rules
    department=int,
    other=int,
    wall=int,
    distance=float,
    x=float,
    y=float,
    width=float,
    height=float,
)
LENGTH_FIELDS = ("distance", "x", "y", "width", "height")


def scaled_rules(rules: Records, factor: float) -> Records:
    """Return a copy of the RULE records, with all lengths multiplied by the factor."""
    scaled = rules.copy()
    for name in LENGTH_FIELDS:
        scaled[name] *= factor
    return scaled


class Surroundings(NamedTuple):
    """What a rule may know besides its departments, in the same unit as their rectangles."""

    width: float  # of the floor
    height: float
    spacing: float  # the room that neighbours keep
    aisles: Rects


class LayoutProgram(Protocol):
    """The LP that refines a free layout, as a rule sees it.

    It works on *segments*: each is a department's rectangle in a run of periods, or an obstacle. A `side` is
    -1 for left or below, and 1 for right or above. Expressions are in multiples of `length_unit`.
    """

    length_unit: float
    # These two are in the instance's own unit.
    surroundings: Surroundings
    rects: Rects
    aisle_segments: Indices

    def edges(self, axis: Integers | int, side: Integers | int, segments: Indices) -> Expressions:
        """Return `side` × the position of each segment's edge on that side."""

    def gaps(self, axis: Integers | int, side: Integers, first: Indices, second: Indices) -> Expressions:
        """Return the gap from each first segment to the second one, which lies on its `side`."""

    def relations(self, first: Indices, second: Indices) -> tuple[Floats, Integers]:
        """Return the present [axis, pair] gaps, and the sides of the first on which the second lies."""

    def variable_order(self, segments: Indices) -> Indices:
        """Return the order of these segments among the LP's variables."""

    def require_at_least(self, expressions: Expressions, bounds: Floats | float) -> None: ...

    def require_at_most(self, expressions: Expressions, bounds: Floats | float) -> None: ...

    def require_border(self, first: Indices, second: Indices, borders: Floats, spacing: float) -> None:
        """Make each pair face each other along its border, across at most `spacing`."""


class Breach(NamedTuple):
    """How a violation reports a broken rule."""

    # What the department must do, such as "touch the left wall".
    demand: str
    actual: float
    limit: float = 0.0


@dataclass(frozen=True, kw_only=True)
class RuleDefinition:
    """One kind of rule."""

    # Its value of the enum RuleKind.
    kind: int
    # The fields of the Rule message that it uses, besides `kind`, `name` and `department`.
    fields: frozenset[str]
    # A kernel. It takes a RULE and the boxes of its departments, and returns the length by which they miss
    # the rule. That is at most 0 if the rule holds. The annealers minimise it.
    miss: Callable[[Record, Box, Box, Surroundings], float]
    # A kernel. It also takes the miss and a tolerance, and returns whether the rule holds if each edge may be
    # off by that tolerance. It judges the current layout, which comes from a rounded drawing.
    holds_roughly: Callable[[Record, Box, Box, Surroundings, float, float], bool]
    # Adds the constraints of some RULE records to the LP, given the segments of their departments.
    constrain: Callable[[LayoutProgram, Records, Indices, Indices], None]
    # Describes a RULE, given the quoted name of its other department and the miss.
    describe: Callable[[Record, str, float], Breach]
    # Whether a department must touch something. The LP would stretch it for that, so its shape stays fixed.
    needs_contact: bool

    # Returns the part of the floor to which a RULE confines its department.
    zone: Callable[[Record], Corners] | None = None
    # Returns the least and the greatest gap that a RULE leaves between its departments, given the clearance.
    gap_range: Callable[[Record, float], tuple[float, float]] | None = None
    # Whether `distance` must be above 0.
    needs_distance: bool = False
    # Whether the instance must have an aisle. Slicing trees know no aisles, and leave the rule to the repair.
    needs_aisles: bool = False
    # Whether the rule only asks each department for a `distance`. Then a rule that names no department
    # applies to all, the longest distance of a department counts, and departments with the same one may trade
    # places.
    is_per_department: bool = False


@inline
def miss_is_within_tolerance(
    rule: Record, first: Box, second: Box, surroundings: Surroundings, miss: float, tolerance: float
) -> bool:
    """The usual `holds_roughly`."""
    return miss <= tolerance
