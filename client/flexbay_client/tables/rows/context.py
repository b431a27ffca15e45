"""What is known while the tables are read."""

import itertools
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from flexbay_client.tables.base.detected_table import DetectedTable
from flexbay_client.tables.base.diagnostics import Diagnostics
from flexbay_client.tables.base.mapping import Map
from flexbay_client.tables.base.sheet import ErrorValue, Sheet, Value
from flexbay_client.tables.base.table_kind import TableKind
from flexbay_client.tables.cells.calendar import GroupedPeriods
from flexbay_client.tables.cells.names import Names, name_key
from flexbay_client.tables.cells.numbers import NumberReader
from flexbay_client.tables.cells.periods import Periods
from flexbay_client.tables.cells.quantity_units import QuantityUnits


class Share(NamedTuple):
    """A part of a flow whose ends stand for several departments."""

    source: str
    target: str
    loads: float


@dataclass
class Context:
    diagnostics: Diagnostics
    mapping: Map
    numbers: NumberReader
    units: QuantityUnits
    sheets: Sequence[Sheet]
    detected_tables: Sequence[DetectedTable]
    # The departments, and after them the docks.
    places: Names
    periods: Periods
    # The parts of the routings, and after them those that only the bill of materials names.
    parts: Names
    # Whether the tables are as flexbay writes them, which is without totals.
    is_written_by_flexbay: bool = False
    # The number of rows that the departments have.
    department_count: int = 0
    # The identical machines that a department with a count stands for.
    identical_machines: dict[str, list[str]] = field(default_factory=dict)
    # The machines that share a step, with their weights, by the name that `name_for_step` gave them.
    alternatives: dict[str, dict[str, float]] = field(default_factory=dict)
    # For each part that has a routing, the numbers of its steps.
    step_numbers: dict[str, list[float]] = field(default_factory=dict)
    _text_outside: dict[TableKind, str] = field(default_factory=dict)

    def set_periods(self, names: Sequence[str], date_order: int = 0) -> None:
        if self.mapping.periods:
            self.periods = GroupedPeriods(names, date_order, self.diagnostics)
        else:
            self.periods = Periods(names, self.diagnostics)

    def name_for_step(self, weights: Mapping[str, float]) -> str:
        """Return one name for the departments that share a step, in the ratio of these weights."""
        if len(weights) == 1:
            return next(iter(weights))
        total = sum(weights.values())
        name = " | ".join(f"{place} ({weight / total:.9g})" for place, weight in sorted(weights.items()))
        if name not in self.alternatives:
            machine_weights: defaultdict[str, float] = defaultdict(float)
            for place, weight in weights.items():
                machines = self._weights_of(place)
                for machine, own_weight in machines.items():
                    machine_weights[machine] += weight * own_weight / sum(machines.values())
            self.alternatives[name] = machine_weights
        return name

    def is_shared(self, name: str) -> bool:
        """Return whether a name stands for several departments."""
        return name in self.identical_machines or name in self.alternatives

    def departments_for(self, name: str) -> list[str]:
        return self.identical_machines.get(name, [name])

    def pairs_for(self, first: str, second: str) -> list[tuple[str, str]]:
        """Return the pairs of departments that two names stand for."""
        return list(itertools.product(self._weights_of(first), self._weights_of(second)))

    def shares_of(self, source: str, target: str, loads: float) -> list[Share]:
        """Share a flow among the departments of its ends. If both ends are the same, the loads stay."""
        if source == target and self.is_shared(source):
            return []
        senders = self._weights_of(source)
        receivers = self._weights_of(target)
        total = sum(senders.values()) * sum(receivers.values())
        return [
            Share(sender, receiver, loads * senders[sender] * receivers[receiver] / total)
            for sender, receiver in itertools.product(senders, receivers)
        ]

    def _weights_of(self, name: str) -> dict[str, float]:
        return self.alternatives.get(name) or dict.fromkeys(self.departments_for(name), 1.0)

    def note_part_loads(self, part: str, source: str, target: str, loads: float) -> None:
        """Note which part a flow carries, for the reports."""
        for share in self.shares_of(source, target, loads):
            by_part = self.diagnostics.part_loads[share.source, share.target]
            by_part[part] = by_part.get(part, 0.0) + share.loads

    def is_mentioned_outside(self, name: str, kind: TableKind) -> bool:
        """Return whether a name stands outside the tables of one kind, if only within a cell."""
        if kind not in self._text_outside:
            tables = [table for table in self.detected_tables if table.kind is kind]
            self._text_outside[kind] = _text_outside(self.sheets, tables)
        return name_key(name) in self._text_outside[kind]


def _text_outside(sheets: Sequence[Sheet], tables: Sequence[DetectedTable]) -> str:
    values: set[Value] = set()
    for sheet in sheets:
        own_tables = [table for table in tables if table.sheet is sheet]
        for row, row_values in enumerate(sheet.rows):
            spans = [
                range(table.left, table.right) for table in own_tables if table.top <= row < table.bottom
            ]
            if not spans:
                values.update(row_values)
                continue
            columns = enumerate(row_values)
            values.update(value for column, value in columns if all(column not in span for span in spans))
    return "\n".join(name_key(str(value)) for value in values if not isinstance(value, ErrorValue))
