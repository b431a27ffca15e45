"""The flows that routings and a bill of materials cause. The core prices them, and reports explain them.

The parts are visited once each, parents before components. So the time grows with the lines of the bill,
and not with the paths through it.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from flexbay.v1 import Instance, Routing
from flexbay_common.words import quoted, shortened

MAX_BILL_LINES = 500_000
MAX_BILL_DEPTH = 1000
# A hand-over is a line of the bill and one department that takes its component. A line has several only if
# its parent is a phantom that is consumed in several departments.
MAX_HAND_OVERS = 1_000_000
# The steps and the hand-overs together, times the periods.
MAX_ROUTED_FIGURES = 20_000_000

# A figure for each period.
PerPeriod = NDArray[np.float64]
# The units of a part by the department that takes them. Its own demand is taken by none, and so is
# what goes into a phantom's own demand.
Consumers = dict[str | None, PerPeriod]


class BillError(Exception):
    """The bill of materials cannot be worked through. `field` is the path of the line that shows it."""

    def __init__(self, line_index: int, description: str) -> None:
        super().__init__(description)
        self.field = f"bill_of_materials[{line_index}]"
        self.description = description


class Leg(NamedTuple):
    source: str
    target: str
    loads: PerPeriod


class PartNeed(NamedTuple):
    """How many units of a part are needed, and where they go in the end."""

    part: str
    # Its position among the routings. A part that only the bill names has None.
    routing_index: int | None
    steps: Sequence[str]
    units_per_load: float
    units: PerPeriod
    consumers: Consumers

    def legs(self) -> Iterator[Leg]:
        """Yield the way from each step to the next, and from the last step to each consumer."""
        loads = self.units / self.units_per_load
        for source, target in itertools.pairwise(self.steps):
            yield Leg(source, target, loads)
        for consumer, units in self.consumers.items():
            if self.steps and consumer is not None:
                yield Leg(self.steps[-1], consumer, units / self.units_per_load)


def part_needs(instance: Instance) -> Iterator[PartNeed]:
    """Yield each part after its parents. Raises BillError.

    A bought part, which has neither a routing nor components, causes no flow and is left out.
    The instance need not be valid. Its figures then mean nothing.
    """
    bill = _Bill(instance)
    period_count = len(instance.periods) or 1
    routing_indices = {routing.part: index for index, routing in enumerate(instance.routings)}
    step_count = sum(len(routing.steps) for routing in instance.routings)
    hand_over_limit = min(MAX_HAND_OVERS, MAX_ROUTED_FIGURES // period_count - step_count)
    hand_over_count = 0
    # The parts that are made and still to come, with the consumers that are known so far.
    waiting: dict[str, Consumers] = {part: {} for part in (*routing_indices, *bill.lines_of)}
    for part in bill.parents_first(list(waiting)):
        if part not in waiting:
            continue
        index = routing_indices.get(part)
        routing = Routing() if index is None else instance.routings[index]
        consumers = waiting.pop(part)
        with np.errstate(all="ignore"):
            if routing.demand:
                consumers[None] = consumers.get(None, 0) + np.resize(routing.demand[:], period_count)
            units = sum(consumers.values(), np.zeros(period_count))
            need = PartNeed(part, index, routing.steps[:], routing.units_per_load or 1, units, consumers)
            for line in bill.lines_of.get(part, ()):
                parent_units = _parent_units(need, line)
                hand_over_count += len(parent_units)
                if hand_over_count > hand_over_limit:
                    raise BillError(line.position, _too_many_hand_overs(hand_over_limit))
                if line.component in waiting:
                    _hand_over(parent_units, line.quantity, waiting[line.component])
        yield need


class _Line(NamedTuple):
    position: int
    parent: str
    component: str
    quantity: float
    step: int


def _parent_units(parent: PartNeed, line: _Line) -> Consumers:
    """Return the parent's units by the department that consumes the line's component for them."""
    if not parent.steps:
        return parent.consumers
    step = min(max(line.step, 1), len(parent.steps))
    return {parent.steps[step - 1]: parent.units}


def _hand_over(parent_units: Consumers, quantity: float, consumers: Consumers) -> None:
    """Add what the parent's units need of a component to the component's consumers."""
    for consumer, units in parent_units.items():
        needed = units * quantity
        consumers[consumer] = consumers[consumer] + needed if consumer in consumers else needed


def _too_many_hand_overs(limit: int) -> str:
    return (
        f"The bill of materials has more than {max(limit, 0):,} hand-overs, which is the limit for these"
        " routings and periods. A line of a phantom counts once for each department that consumes the"
        " phantom. Use fewer periods, or leave some lines out."
    )


class _Bill:
    """The lines as a graph of parts."""

    def __init__(self, instance: Instance) -> None:
        self.lines_of: defaultdict[str, list[_Line]] = defaultdict(list)
        # For each component, the number of its lines whose parents are still to come.
        self._open_lines: defaultdict[str, int] = defaultdict(int)
        for position, given in enumerate(instance.bill_of_materials):
            line = _Line(position, given.parent, given.component, given.quantity, given.step)
            self.lines_of[line.parent].append(line)
            self._open_lines[line.component] += 1

    def parents_first(self, made_parts: Sequence[str]) -> Iterator[str]:
        """Yield these parts and their components, level by level. Raises BillError."""
        level = [part for part in made_parts if part not in self._open_lines]
        for depth in itertools.count(1):
            if not level:
                break
            lines = [line for part in level for line in self.lines_of.get(part, ())]
            if lines and depth > MAX_BILL_DEPTH:
                raise BillError(
                    lines[0].position,
                    f"The part {shortened(lines[0].component)!r} lies {depth:,} levels below a product, but"
                    f" the limit is {MAX_BILL_DEPTH:,}.",
                )
            yield from level
            level = [line.component for line in lines if self._close(line)]
        if self._open_lines:
            raise self._cycle_error()

    def _close(self, line: _Line) -> bool:
        """Return whether this was its component's last open line."""
        self._open_lines[line.component] -= 1
        if self._open_lines[line.component]:
            return False
        del self._open_lines[line.component]
        return True

    def _cycle_error(self) -> BillError:
        """Each part that is left has a parent that is left. So going up from any of them ends in a cycle."""
        line_above = {
            line.component: line for part in self._open_lines for line in self.lines_of.get(part, ())
        }
        path: dict[str, _Line] = {}
        part = next(iter(self._open_lines))
        while part not in path:
            path[part] = line_above[part]
            part = path[part].parent
        cycle = list(path.values())[list(path).index(part) :]
        cycle.reverse()
        closing_line = max(cycle, key=lambda line: line.position)
        description = f"The part {shortened(part)!r} contains itself."
        if len(cycle) > 1:
            description += f" The cycle is {quoted(line.parent for line in cycle)}."
        return BillError(closing_line.position, f"{description} Remove one of its lines.")
