"""A table that is being read: its columns by their fields, and its rows of data."""

import itertools
from collections.abc import Callable, Sequence

from flexbay_client.tables.base.detected_table import DetectedTable
from flexbay_client.tables.base.diagnostics import TO_THE_MAP
from flexbay_client.tables.base.mapping import SKIP
from flexbay_client.tables.base.schema import COLUMNS, LENGTHS, MEANINGS
from flexbay_client.tables.base.sheet import MAX_CELLS, Cell, Sheet, header_key
from flexbay_client.tables.base.vocabulary import LENGTH_UNITS, phrases
from flexbay_client.tables.cells.names import Names
from flexbay_client.tables.cells.numbers import MINUTES_PER_UNIT
from flexbay_client.tables.cells.periods import reads_as_period
from flexbay_client.tables.cells.totals import says_total
from flexbay_client.tables.columns.header_meanings import Basis, HeaderMeaning, is_unit
from flexbay_client.tables.columns.matcher import ColumnMatcher
from flexbay_client.tables.rows.context import Context
from flexbay_client.tables.rows.data_rows import RowFinder, warn_of_hidden_columns
from flexbay_common.words import hint


def _called(table: str, name: str) -> str:
    """Return a column's name with some of the English words that would do for it."""
    others = [each for meaning in MEANINGS[table].get(name, "").split() for each in phrases(meaning)[0][:3]]
    others = [each for each in dict.fromkeys(others) if not each.startswith(name)][:4]
    return f"{name} (or {', '.join(others)})" if others else name


class Table:
    def __init__(self, detected: DetectedTable, context: Context) -> None:
        self.detected, self.sheet, self.name = detected, detected.sheet, detected.kind
        self.context, self.diagnostics = context, context.diagnostics
        self.matcher = ColumnMatcher(detected, detected.kind, context.places)
        self.columns = self.matcher.match()
        self._rows: RowFinder | None = None
        self._data: list[int] = []
        self._carried: dict[tuple[int, int], Cell] = {}
        # The map's `values` stand in columns of their own, beyond the sheet's.
        origin = Sheet(
            detected.entry.place or ("--floor" if detected.kind == "floor" else "the map"), "", [], ","
        )
        self._values = [Cell(origin, -1, 0, value) for value in detected.entry.values.values()]
        for column, name in enumerate(detected.entry.values, start=MAX_CELLS):
            if name in self.columns.plain:
                self.columns.skipped.append((self.columns.plain[name], "another value is stated"))
            self.columns.plain[name] = Cell(origin, -1, column, name)
            self.columns.meanings[column] = HeaderMeaning(name, Basis.MAP)
            detected.remarks.append(f"{name} is {detected.entry.values[name]:g} in every row, as stated")
        self._note_meanings()

    def cell(self, row: int, column: int) -> Cell:
        if column >= MAX_CELLS:
            return self._values[column - MAX_CELLS]
        return self._carried.get((row, column)) or self.sheet.cell(row, column)

    def carry_down(self, name: str, rows: Sequence[int]) -> None:
        """Fill a column's blanks from above, if it gives each label only once, as a pivot table does."""
        header = self.columns.plain.get(name)
        cells = [self.cell(row, header.column) for row in rows] if header else []
        given = [cell for cell in cells if cell.value is not None]
        is_repeated = any(one.text == two.text for one, two in itertools.pairwise(given))
        if header is None or len(given) > len(cells) - 2 or cells[0].value is None or is_repeated:
            return
        for above, cell in itertools.pairwise(cells):
            if cell.value is None:
                self._carried[cell.row, cell.column] = self.cell(above.row, above.column)
        self.diagnostics.plain_warning(
            header, f"a blank {header.text[:60]!r} is read as that of the row above"
        )

    def is_usable(self) -> bool:
        """Return whether the required columns are there, and report it if not."""
        for header, earlier in self.columns.clashes:
            advice = f"remove or rename one, or else {TO_THE_MAP}"
            self.diagnostics.plain_error(
                header, f"the column {header.text!r} says the same as {earlier.text!r}; {advice}"
            )
        have = {header_key(header.text) for header in self.detected.headers}
        if gone := [text for text in self.detected.entry.required_headers if header_key(text) not in have]:
            self.diagnostics.plain_error(
                self.detected.place, f"has no column {gone[0]!r}, which {self.detected.entry.place} names"
            )
        elif missing := self.columns.missing(self.name):
            wanted = "; ".join(_called(self.name, name) for name in missing)
            self.diagnostics.plain_error(
                self.sheet,
                f"no header row has the columns that the {self.name} table needs: {wanted}; {TO_THE_MAP}"
                + ", or to give all one area" * (missing == ["area"]),
            )
        return not gone and not self.columns.missing(self.name)

    def has(self, name: str) -> bool:
        return self.columns.has(name)

    def plain_column(self, name: str) -> int | None:
        """Return the place of the column whose header names that field and no period or device."""
        return self.columns.plain[name].column if name in self.columns.plain else None

    def common_column(self, name: str) -> int | None:
        """Return the place of the column that holds one value for all periods. Ask for `by` it first."""
        bracketed = [each for each in self.columns.qualified if each[0] == name and each[1][0] in "[("]
        if name not in self.columns.plain and len(bracketed) == 1:
            self.columns.qualified.remove(bracketed[0])
            self.columns.plain[name] = bracketed[0][2]
        return self.plain_column(name)

    def minutes_in(self, column: int) -> float:
        """Return the minutes in the unit of time that a column's header names."""
        return MINUTES_PER_UNIT.get(self.columns.meanings[column].unit, 1.0)

    def qualifiers(self, name: str) -> list[Cell]:
        """Return the rests of the headers such as "area [Q1]", each as a cell."""
        return [_label(rest, header) for field, rest, header in self.columns.qualified if field == name]

    def columns_by(self, name: str, names: Names) -> dict[int, int]:
        """Return the place of the column for each period or device."""
        own, places = [each for each in self.columns.qualified if each[0] == name], dict[int, int]()
        is_alone = len(own) == 1 and name not in self.columns.plain and names.kind == "period"
        for each in own:
            label = _label(each[1], each[2])
            is_meant = each[1].endswith("]") and not is_alone and not says_total(label)
            if not (is_meant or names.matches(label)):
                continue
            self.columns.qualified.remove(each)
            self.detected.meanings[label.column] = f"{name} [{label.text}]"
            index = names.find(label)
            if index is not None and places.setdefault(index, label.column) != label.column:
                earlier = self.sheet.address(label.row, places[index])
                self.diagnostics.plain_error(
                    label, f"the column {each[2].text!r} says the same as {earlier}; remove one"
                )
        return places

    def leave_unused(self, header: Cell, reason: str = "") -> None:
        """Leave a column unused: with a warning, unless there is a `reason`."""
        self.unassign(header)
        if reason:
            self.columns.skipped.append((header, reason))
        else:
            self.columns.unknown.append(header)

    def unassign(self, header: Cell) -> None:
        """Take a column's meaning away."""
        columns = self.columns
        columns.plain = {name: each for name, each in columns.plain.items() if each != header}
        columns.qualified = [each for each in columns.qualified if each[2] != header]
        columns.unknown = [each for each in columns.unknown if each != header]
        self.detected.meanings.pop(header.column, None)

    def rows(
        self, labels: Sequence[str] = ("name",), is_known: Callable[[Cell], object] | None = None
    ) -> list[int]:
        """Return the rows of data, which the columns of `labels` name. See `RowFinder`.

        The first call counts.
        """
        if self._rows is None:
            places = [place for name in labels if (place := self.plain_column(name)) is not None]
            # Unknown columns may yet turn out to hold amounts, unless a gap parts them from the others.
            unknown, skipped, used = self.columns.unknown, dict(self.columns.skipped), set[int]()
            for header in self.detected.headers:
                if header not in unknown or header.column - 1 in used or reads_as_period(header.text):
                    used.add(header.column)
            used = used - {header.column for header in skipped} | set(self.columns.route_overflow)
            self._rows = RowFinder(self.detected, self.context, places, used, is_known)
            self._data = self._rows.find()
        return self._data

    @property
    def repeated_header_rows(self) -> list[int]:
        """The rows at which the header stands again."""
        return self._rows.repeats if self._rows else []

    @property
    def total_rows(self) -> list[int]:
        """The rows that were left out as totals."""
        return self._rows.totals if self._rows else []

    def _note_meanings(self) -> None:
        columns, meanings = self.columns, self.detected.meanings
        meanings |= {header.column: name for name, header in columns.plain.items()}
        meanings |= {header.column: self.columns.meanings[header.column].field for header in columns.addends}
        meanings |= {header.column: "code" for header in columns.codes}
        meanings |= {
            header.column: f"department [{at}]" for at, header in enumerate(columns.operations, start=1)
        }
        meanings |= {header.column: "machine" for header in columns.machines}
        meanings |= {header.column: SKIP for header, _ in columns.skipped}

    def close(self) -> None:
        """Note and report what became of the columns. Call this once each has been asked for."""
        columns = self.columns
        for header in [*columns.unknown, *(each[2] for each in columns.qualified)]:
            self.leave_unused(header, "a total" if says_total(header) else "")
        self._note_meanings()
        read = [column for column, meaning in self.detected.meanings.items() if meaning != SKIP]
        warn_of_hidden_columns(self.detected, read, self.context)
        for name, header in columns.plain.items():
            self._check_unit(name, header)
        self.detected.omissions += [
            f"column {header.text[:60]!r} ({reason})" for header, reason in columns.skipped
        ]
        self.detected.omissions += [
            f"column {header.text[:60]!r} (not recognised)" for header in columns.unknown
        ]
        given = {header_key(header.text) for header in self.detected.headers}
        free = [
            each.name
            for each in COLUMNS[self.name]
            if each.name not in columns.plain and header_key(each.name) not in given
        ]
        for header in columns.unknown:
            looked = f"flexbay looked for {', '.join(free)}, and " if free else ""
            looked = f"{columns.doubts[header]}; " if header in columns.doubts else looked
            self.diagnostics.plain_warning(
                header,
                f"the column {header.text[:60]!r} is not used;"
                f" {looked}{TO_THE_MAP}{hint(header.text.lower(), free)}",
            )

    def _check_unit(self, name: str, header: Cell) -> None:
        heading = self.columns.meanings.get(header.column)
        if heading is None:
            return
        if name in LENGTHS and heading.unit in LENGTH_UNITS:
            self.context.numbers.length_units.setdefault(heading.unit, header)
        elif name == "speed" and heading.unit in ("seconds", "hours"):
            self.diagnostics.plain_error(
                header, f"a speed is a length per minute; convert {header.text!r}, and rename it"
            )
        elif heading.rest[:1] in ("[", "(") and not is_unit(heading.rest) and not heading.unit:
            self.diagnostics.plain_warning(
                header, f"{heading.rest} is taken for a unit and ignored; units are not converted"
            )


def _label(rest: str, header: Cell) -> Cell:
    is_bracketed = rest[0] + rest[-1] in ("[]", "()")
    return header._replace(value=(rest[1:-1] if is_bracketed else rest).strip() or None)
