"""The rows of one or more tables of a kind, column by column."""

import bisect
from collections.abc import Callable, Sequence

import numpy as np

from flexbay_client.catalogue.logs import LOG_ROWS_BLANK
from flexbay_client.tables.base.coverage import Coverage, with_examples
from flexbay_client.tables.base.sheet import Cell, Value
from flexbay_client.tables.logs.encoding import Encoded, Flags, Integers, Reals
from flexbay_client.tables.logs.log_rows import NULL, LogRows, blank_flags
from flexbay_client.tables.rows.table import FIRST_STATED_COLUMN, Table

# A message names so many examples, which are looked for in so many rows.
MAX_EXAMPLES = 5
MAX_EXAMPLE_ROWS = 1000


class Log:
    """A row is given by its position. `keep` and `leave_out` change the positions."""

    def __init__(self, tables: Sequence[Table]) -> None:
        self.tables = tables
        self.detected = tables[0].detected
        self.context = tables[0].context
        self.diagnostics = self.context.diagnostics
        pieces = [LogRows(table) for table in tables]
        names = dict.fromkeys(name for piece in pieces for name in piece.columns)
        self._columns = {name: _joined(pieces, name) for name in names}
        # The rows are numbered through all tables. These are the first numbers of each.
        self._offsets = np.cumsum([0, *(len(piece.is_data) for piece in pieces)])
        self._numbers: Integers = np.arange(self._offsets[-1], dtype=np.intc)
        self.keep(np.concatenate([piece.is_chosen for piece in pieces]))
        row_count = sum(int(piece.is_data.sum()) for piece in pieces)
        self.coverage = Coverage(f"the rows of {self.detected.sheet.place}", "rows", row_count)
        self.coverage.leave_out(row_count - len(self), "rows that the map does not choose")

    def __len__(self) -> int:
        return len(self._numbers)

    def has(self, name: str) -> bool:
        return name in self._columns

    def header(self, name: str) -> Cell:
        return next(table.columns.plain[name] for table in self.tables if name in table.columns.plain)

    def keep(self, selection: Flags | Integers) -> None:
        """Keep the rows that have a flag, or put the rows into the order of these positions."""
        self._numbers = self._numbers[selection]

    def leave_out(self, flags: Flags, reason: str, examples: Sequence[str] = ()) -> None:
        self.coverage.leave_out(int(flags.sum()), with_examples(reason, examples))
        self.keep(~flags)

    def leave_out_blanks(self, name: str) -> None:
        flags = self.blank_flags(name)
        if flags.any():
            cell = self.cell(name, int(flags.argmax()))
            self.diagnostics.warn(LOG_ROWS_BLANK.at(cell, field=name, count=int(flags.sum())))
            self.leave_out(flags, f"rows with a blank {name}")

    def blank_flags(self, name: str) -> Flags:
        return blank_flags(self._columns[name])[self._numbers]

    def seconds(self, name: str) -> Reals:
        """Return the times of day in a column of times. Its cells hold only the days."""
        seconds = self._columns[name].seconds
        assert seconds is not None
        return seconds[self._numbers]

    def cell(self, name: str, position: int) -> Cell:
        number = int(self._numbers[position])
        index = bisect.bisect(self._offsets, number) - 1
        table = self.tables[index]
        header = table.columns.plain.get(name) or self.header(name)
        if header.column >= FIRST_STATED_COLUMN:
            return table.cell(0, header.column)
        row = table.detected.first_data_row + number - int(self._offsets[index])
        column = self._columns[name]
        value = column.values[column.codes[number]]
        return table.sheet.cell_with(row, header.column, None if value == NULL else value)

    def first_cells(self, name: str) -> dict[int, Cell]:
        """Return the first cell of each value by the value's code, in the order of the rows."""
        column = self._columns[name]
        positions = np.full(len(column.values), len(self))
        np.minimum.at(positions, column.codes[self._numbers], np.arange(len(self)))
        codes = np.argsort(positions)[: np.count_nonzero(positions < len(self))]
        return {int(code): self.cell(name, positions[code]) for code in codes}

    def figures(self, name: str, convert: Callable[[Cell], float | None]) -> Reals:
        """Return a figure for each row, or NaN for None. Each value is converted once, at its first cell."""
        column = self._columns[name]
        by_code = np.full(len(column.values), np.nan)
        for code, cell in self.first_cells(name).items():
            by_code[code] = convert(cell)
        return by_code[column.codes[self._numbers]]

    def numbered(self, name: str, numbers: dict[str, int]) -> Integers:
        """Return a number for each row's name, however it is spelt. New names are added to `numbers`."""
        column = self._columns[name]
        keys = column.name_keys(self.detected.sheet)
        by_code = np.fromiter((numbers.setdefault(key, len(numbers)) for key in keys), np.intc)
        return by_code[column.codes[self._numbers]]

    def examples(self, name: str, flags: Flags) -> list[str]:
        """Return the first distinct texts of the rows that have a flag."""
        positions = np.flatnonzero(flags)[:MAX_EXAMPLE_ROWS]
        return list(dict.fromkeys(self.cell(name, position).text for position in positions))[:MAX_EXAMPLES]

    def close(self) -> None:
        for table in self.tables:
            table.close()


def _joined(pieces: Sequence[LogRows], name: str) -> Encoded:
    """Return a field's column through all tables. It is blank in those that lack it."""
    if len(pieces) == 1:
        return pieces[0].columns[name]
    columns = [
        piece.columns.get(name) or Encoded([None], np.zeros(len(piece.is_data), np.intc)) for piece in pieces
    ]
    values: list[Value] = []
    codes = []
    for column in columns:
        codes.append(column.codes + len(values))
        values += column.values
    if all(column.seconds is None for column in columns):
        return Encoded(values, np.concatenate(codes))
    seconds = [
        np.zeros(len(column.codes)) if column.seconds is None else column.seconds for column in columns
    ]
    return Encoded(values, np.concatenate(codes), np.concatenate(seconds))
