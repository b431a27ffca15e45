"""The base of each kind's reader, and the reader of plain lists."""

from dataclasses import dataclass, field
from typing import Any

from flexbay.v1 import Instance
from flexbay_client.tables.base.column import Content
from flexbay_client.tables.base.detected_table import DetectedTable
from flexbay_client.tables.base.sheet import Cell
from flexbay_client.tables.base.table_kind import TableKind
from flexbay_client.tables.rows.context import Context
from flexbay_client.tables.rows.records import RecordReader
from flexbay_client.tables.rows.table import Table


class IncompleteError(Exception):
    """A table is missing or unusable, so the others cannot be judged."""


@dataclass
class PlantTables:
    """The tables of one plant, and the instance that they are read into."""

    # The files, as messages name them.
    source: str
    context: Context
    # All chosen tables, and those of them that are lists.
    chosen: dict[TableKind, list[DetectedTable]]
    lists: dict[TableKind, list[Table]] = field(default_factory=dict)
    # Whether a map, a flag or a drawing gives the floor's size.
    is_floor_stated: bool = False
    instance: Instance = field(default_factory=Instance)


class KindReader:
    """Reads the tables of one kind, in three phases. Each phase runs for all kinds before the next begins.

    In `begin`, the departments' names are known. In `read`, the periods are known too. In `finish`, all
    tables have been read. Any phase may raise IncompleteError.
    """

    def __init__(self, kind: TableKind, plant: PlantTables) -> None:
        self.kind = kind
        self.plant = plant
        self.instance = plant.instance
        self.context = plant.context
        self.diagnostics = plant.context.diagnostics
        self.tables = plant.lists[kind]

    def begin(self) -> list[Cell]:
        """Return the labels of the periods that the tables mention."""
        return []

    def read(self) -> None:
        """Add the tables' content to the instance."""

    def finish(self) -> None:
        """Do what needs the other tables' content."""


class ListReader(KindReader):
    """Adds a message for each row to the instance's list that has the kind's name."""

    def read(self) -> None:
        for table in self.tables:
            self.read_table(table)

    def read_table(self, table: Table) -> None:
        name = self.kind.name
        messages = getattr(self.instance, name)
        records = RecordReader(table, Instance.DESCRIPTOR.fields_by_name[name].message_type)
        self.diagnostics.origins[name] = table.sheet
        for row in self._rows_of(table):
            path = f"{name}[{len(messages)}]"
            records.fill(messages.add(), row, path)
            self.after_row(messages, path)
        table.close()

    def after_row(self, messages: Any, path: str) -> None:
        """Change the last message, which has this path."""

    def _rows_of(self, table: Table) -> list[int]:
        references = [column.name for column in self.kind.columns if column.content == Content.DEPARTMENT]
        return table.rows(references, self.context.places.knows) if references else table.rows()


class PairListReader(ListReader):
    """For rows with a `department` and an `other_department`. A row holds for all identical machines."""

    def after_row(self, messages: Any, path: str) -> None:
        message = messages[-1]
        pairs = self.context.pairs_for(message.department, message.other_department)
        if message.department == message.other_department:
            pairs = [(first, second) for first, second in pairs if first < second]
        origins = self.diagnostics.origins
        for index, (first, second) in enumerate(pairs):
            if index:
                messages.append(message)
            messages[-1].department = first
            messages[-1].other_department = second
            origins[f"{self.kind.name}[{len(messages) - 1}]"] = origins[path]
