"""Finds a table in a sheet: its header below any titles, its columns, and its rows without totals."""

import functools
import math
import re
from collections.abc import Callable, Iterator, Sequence

from flexbay_client.errors import hint
from flexbay_client.tables.grid import Broken, Cell, Findings, Sheet, word
from flexbay_client.tables.names import Names
from flexbay_client.tables.numbers import looks_numeric, readings
from flexbay_client.tables.schema import COLUMNS, REMARK_WORDS, TOTAL_WORDS

HEADER_ROWS = 50


def is_total(cell: Cell) -> bool:
    return word(cell.text) in TOTAL_WORDS


@functools.lru_cache(maxsize=4096)
def _heading(table: str, text: str) -> tuple[str, str] | None:
    """Return the column that a header names, and the rest of it: "Area [Q1]" gives area and "[Q1]"."""
    ends = [len(text), *(found.start() for found in reversed(list(re.finditer(r"[\s_:\[(-]", text[:80]))))]
    for end in ends:
        for column in COLUMNS[table]:
            if word(text[:end]) in column.words and (end < len(text) or not text.endswith(("]", ")"))):
                return column.name, text[end:].strip(" _:-")
    return None


def header_row(sheet: Sheet, table: str) -> int | None:
    """Return the first row that names all required columns, or failing that the most columns."""
    required = {column.name for column in COLUMNS[table] if column.required}

    def merit(row: int) -> tuple[bool, int]:
        headings = [found for cell in sheet.filled(row) if (found := _heading(table, cell.text))]
        named = {name for name, _ in headings}
        return required <= named, len(named) + sum(not rest for _, rest in headings) * (not required <= named)

    merits = {row: merit(row) for row, _ in zip(sheet.filled_rows(), range(HEADER_ROWS), strict=False)}
    complete = [row for row, (whole, count) in merits.items() if whole and count and required]
    best = complete[0] if complete else max(merits, key=lambda row: merits[row][1], default=None)
    return best if best is not None and merits[best][1] else None


class Table:
    def __init__(self, sheet: Sheet, name: str, findings: Findings) -> None:
        self.sheet, self.name, self.findings = sheet, name, findings
        self.header = header_row(sheet, name)
        self._plain: dict[str, Cell] = {}
        # Headers with a rest, such as a period or a unit, and those that name no column.
        self._qualified: list[tuple[str, str, Cell]] = []
        self._unknown: list[Cell] = []
        self._headers = sheet.filled(self.header) if self.header is not None else []
        for cell in self._headers:
            column, rest = _heading(name, cell.text) or ("", "")
            if not column:
                self._unknown += [] if is_total(cell) or word(cell.text) in REMARK_WORDS else [cell]
            elif rest:
                self._qualified.append((column, rest, cell))
            elif self._plain.setdefault(column, cell) is not cell:
                self._repeated(cell, self._plain[column])
        if name == "departments" and self.has("width") != self.has("height"):
            self._disregard({"width", "height"})

    def _disregard(self, names: set[str]) -> None:
        """Take these columns for unknown ones: a height without a width is no machine's side."""
        self._unknown += [self._plain.pop(name) for name in sorted(names & self._plain.keys())]
        self._unknown += [cell for name, _, cell in self._qualified if name in names]
        self._qualified = [each for each in self._qualified if each[0] not in names]

    def _repeated(self, cell: Cell, earlier: Cell) -> None:
        self.findings.fault(
            cell, f"the column {cell.text!r} says the same as {earlier.text!r}; remove or rename one"
        )

    def missing(self) -> list[str]:
        absent = [
            column.name for column in COLUMNS[self.name] if column.required and not self.has(column.name)
        ]
        return [name for name in absent if not (name == "area" and self.has("width"))]

    def is_usable(self) -> bool:
        """Return whether the header and the required columns are there, and report it if not."""
        if self.header is None or self.missing():
            wanted = ", ".join(self.missing() or [column.name for column in COLUMNS[self.name]])
            self.findings.fault(
                self.sheet, f"no header row has the columns that the {self.name} table needs: {wanted}"
            )
        return self.header is not None and not self.missing()

    def has(self, column: str) -> bool:
        return column in self._plain or any(name == column for name, _, _ in self._qualified)

    def plain(self, name: str) -> int | None:
        """Return the place of the column whose header is that name and no more."""
        return self._plain[name].column if name in self._plain else None

    def column(self, name: str) -> int | None:
        """Return the place of the column that holds one value for all periods. Ask for `by` it first."""
        with_unit = [each for each in self._qualified if each[0] == name and each[1][0] in "[("]
        if name not in self._plain and len(with_unit) == 1:
            self._qualified.remove(with_unit[0])
            self._plain[name] = cell = with_unit[0][2]
            self.findings.warn(
                cell, f"{with_unit[0][1]} is taken for a unit and ignored; units are not converted"
            )
        return self.plain(name)

    def labels(self, name: str) -> list[Cell]:
        """Return the rests of the headers such as "area [Q1]", each as a cell."""
        return [_label(rest, cell) for column, rest, cell in self._qualified if column == name]

    def unknown(self) -> list[Cell]:
        """Return the headers that name no column, or a period as in "Week 3"."""
        return self._unknown + [cell for column, _, cell in self._qualified if column == "period"]

    def by(self, name: str, names: Names, *, bare: bool = False) -> dict[int, int]:
        """Return the place of the column for each period or device. If `bare`, a name alone is a header."""
        labels, places = self.labels(name), dict[int, int]()
        is_alone = len(labels) == 1 and name not in self._plain and names.kind == "period"
        for label in labels + (self.unknown() if bare else []):
            header = self.sheet.cell(label.row, label.column)
            is_meant = label in labels and header.text.endswith("]") and not is_alone and not is_total(label)
            if not (is_meant or names.matches(label)):
                continue
            self._claim(header)
            index = names.find(label)
            if index is not None and places.setdefault(index, label.column) != label.column:
                self._repeated(header, self.sheet.cell(label.row, places[index]))
        return places

    def _claim(self, header: Cell) -> None:
        self._qualified = [each for each in self._qualified if each[2].column != header.column]
        self._unknown = [each for each in self._unknown if each.column != header.column]

    def warn_of_unused(self, plain: Sequence[str] = ()) -> None:
        """Call this once every column has been asked for. Those in `plain` mean nothing alone."""
        self._unknown += [self._plain[name] for name in plain if name in self._plain]
        texts = [cell.text for cell in self._unknown]
        known = [
            column.name
            for column in COLUMNS[self.name]
            if column.name not in plain and column.name not in map(word, texts)
        ]
        for cell in self._unknown + [
            cell for _, rest, cell in self._qualified if word(rest) not in TOTAL_WORDS
        ]:
            self.findings.warn(
                cell, f"the column {cell.text[:60]!r} is not used{hint(cell.text.lower(), known)}"
            )

    def rows(self, naming: str, is_known: Callable[[Cell], object] | None = None) -> Iterator[int]:
        """Yield the rows of data, whose names stand in the column `naming`.

        A row labelled as a total is left out: unless `is_known` says that it is a name or, in a table
        that defines names, only if it adds up. So is a last row without a name that adds up.
        """
        assert self.header is not None
        rows, place = list(self.sheet.filled_rows(self.header + 1)), self.column(naming)
        titled, titles = {cell.column for cell in self._headers}, [cell.text for cell in self._headers]
        for row in rows:
            cells = self.sheet.filled(row)
            if [cell.text for cell in cells] == titles or all(cell.is_blank for cell in cells):
                continue
            if is_total(cells[0]) and is_known is not None and not is_known(cells[0]):
                continue
            if is_total(cells[0]) and is_known is None and row != rows[0]:
                if (row == rows[-1] and any(self._sums(cells[1:], rows))) or not any(
                    map(looks_numeric, cells)
                ):
                    continue
                self.findings.warn(
                    cells[0], f"{cells[0].text!r} is taken as a name: it is no last row that adds up"
                )
            is_nameless = place is not None and self.sheet.cell(row, place).value is None
            if (
                is_nameless
                and self.name != "periods"
                and row == rows[-1]
                and rows[2:]
                and all(self._sums(cells, rows))
            ):
                continue
            for cell in cells:
                if cell.column not in titled and not isinstance(cell.value, Broken):
                    self._report_untitled(cell)
            yield row

    def _report_untitled(self, cell: Cell) -> None:
        assert self.header is not None
        if self.sheet.delimiter and cell.column >= len(self.sheet.rows[self.header]):
            cause = (
                f"the row is longer than the header; put quotes around a cell with {self.sheet.delimiter!r}"
            )
            self.findings.fault(cell, cause)
        elif not any(cell.sheet.place in each and "has no header" in each for each in self.findings.warnings):
            self.findings.warn(cell, "this column has no header, and is not used")

    def _sums(self, cells: list[Cell], rows: list[int]) -> Iterator[bool]:
        """Yield for each cell whether it is the sum of those above it."""

        def value(row: int, column: int, mark: str) -> float:
            cell = self.sheet.cell(row, column)
            return cell.value if isinstance(cell.value, float) else readings(cell.text).get(mark, 0)

        for cell in cells:
            above = rows[: rows.index(cell.row)]
            yield any(
                math.isclose(total, sum(value(row, cell.column, mark) for row in above), rel_tol=1e-3)
                for mark in ".,"
                if (total := value(cell.row, cell.column, mark))
            )


def _label(rest: str, header: Cell) -> Cell:
    is_bracketed = rest[0] + rest[-1] in ("[]", "()")
    return header._replace(value=(rest[1:-1] if is_bracketed else rest).strip() or None)
