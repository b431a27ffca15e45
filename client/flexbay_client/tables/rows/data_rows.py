"""Which rows of a table are data: not its totals, its repeated headers, or what is hidden on purpose."""

from collections.abc import Callable, Collection, Sequence

from flexbay_client.tables.base.detected_table import DetectedTable
from flexbay_client.tables.base.diagnostics import TO_THE_MAP
from flexbay_client.tables.base.mapping import SKIP
from flexbay_client.tables.base.sheet import Cell, ErrorValue, column_letters, header_key
from flexbay_client.tables.base.vocabulary import is_word
from flexbay_client.tables.cells.names import name_key
from flexbay_client.tables.cells.numbers import looks_numeric
from flexbay_client.tables.cells.totals import has_total_word, is_sum, says_total
from flexbay_client.tables.rows.context import Context

MAX_LISTED = 8
# The most rows that are tested for being the sum of all the others.
MAX_SUMS = 20


def abridged(items: Sequence[object]) -> str:
    more = f" and {len(items) - MAX_LISTED:,} more" if len(items) > MAX_LISTED else ""
    return ", ".join(map(str, items[:MAX_LISTED])) + more


def _chosen_rows(detected: DetectedTable, context: Context) -> list[int]:
    """Return the rows that have the values of the map's `only`."""
    rows = every = detected.data_rows()
    fault, origin = context.diagnostics.plain_error, detected.entry.place
    for text, values in detected.entry.only.items():
        header = next((each for each in detected.headers if header_key(each.text) == header_key(text)), None)
        if header is None or detected.chart:
            fault(detected.place, f"has no column {text!r}, which {origin} names")
            continue
        cells, wanted = [detected.sheet.cell(row, header.column) for row in every], set(map(name_key, values))
        chosen = {cell.row for cell in cells if name_key(cell.text) in wanted}
        blanks = [cell.row + 1 for cell in cells if cell.value is None and cell.row not in chosen]
        if not chosen:
            fault(header, f"no row has {abridged(list(map(repr, values)))}, which {origin} asks for")
        elif blanks:
            context.diagnostics.plain_warning(
                header, f"is blank in the rows {abridged(blanks)}, which are not read"
            )
        rows = [row for row in rows if row in chosen]
    if len(rows) < len(every):
        detected.omissions.append(
            f"{len(every) - len(rows):,} of {len(every):,} rows (the map chooses others)"
        )
    return rows


def visible_rows(detected: DetectedTable, context: Context) -> list[int]:
    """Return the table's rows, and warn of those that are read though hidden."""
    rows, sheet, mapping = _chosen_rows(detected, context), detected.sheet, detected.entry.hidden_rows
    hidden = [row + 1 for row in rows if row in sheet.hidden_rows]
    if hidden and mapping == SKIP:
        detected.omissions.append(f"rows {abridged(hidden)} (hidden)")
        return [row for row in rows if row not in sheet.hidden_rows]
    if hidden and not mapping:
        what = (
            f"rows {abridged(hidden)} are hidden, and are"
            if hidden[1:]
            else f"row {hidden[0]} is hidden, and is"
        )
        context.diagnostics.plain_warning(sheet, f'{what} read; {TO_THE_MAP}, with hidden_rows = "skip"')
    return rows


def warn_of_hidden_columns(detected: DetectedTable, read: Collection[int], context: Context) -> None:
    letters = [column_letters(each) for each in sorted(read) if each in detected.sheet.hidden_columns]
    if letters and not detected.entry.place:
        context.diagnostics.plain_warning(
            detected.sheet, f"hidden columns are read: {abridged(letters)}; {TO_THE_MAP}"
        )


class RowFinder:
    """`labels` are the columns that name a row, and `used` all that may be read.

    A table that refers to names has `is_known` for them. One that defines names has not.
    """

    def __init__(
        self,
        detected: DetectedTable,
        context: Context,
        labels: Sequence[int],
        used: Collection[int],
        is_known: Callable[[Cell], object] | None,
    ) -> None:
        self.detected, self.context, self.labels, self.used, self.is_known = (
            detected,
            context,
            labels,
            used,
            is_known,
        )
        self.rows, self._sums = visible_rows(detected, context), 0
        # The rows at which the header stands again.
        self.repeats: list[int] = []
        self.totals: list[int] = []

    def find(self) -> list[int]:
        detected, kept, group, totals = self.detected, list[int](), 0, self.totals
        headers = [cell.text for cell in detected.filled_cells(detected.top)] if detected.entry.header else []
        skipped, titled = (
            set(map(name_key, detected.entry.skip_rows)),
            {header.column for header in detected.headers},
        )
        aside, titled = titled - set(self.used), titled | set(self.used)
        for row in self.rows:
            cells = detected.filled_cells(row)
            names = [detected.sheet.cell(row, column) for column in self.labels]
            if len(cells) == len(headers) and [cell.text for cell in cells] == headers:
                self.repeats.append(row)
                kept = (
                    kept[:-1] if kept and len(detected.filled_cells(kept[-1])) == 1 < len(headers) else kept
                )
            elif all(cell.is_blank or cell.column in aside for cell in cells):
                continue
            elif skipped and any(name_key(cell.text) in skipped for cell in (cells[0], *names)):
                detected.omissions.append(f"row {row + 1} (the map says so)")
            elif self._is_total(cells, names, kept[group:]):
                totals.append(row)
                group = len(kept)
            else:
                self._report_untitled(
                    [cell for cell in cells if cell.column not in titled and not detected.is_part_of_chart]
                )
                kept.append(row)
        if totals:
            numbers = abridged([row + 1 for row in totals])
            detected.omissions.append(f"row{'s' * bool(totals[1:])} {numbers} (a total)")
        return kept

    def _adds_up(self, cells: list[Cell], group: list[int], test: Callable[[list[bool]], bool]) -> bool:
        """Whether the figures are the sums of the rows since the last total, or of all others."""
        sheet, row = self.detected.sheet, cells[0].row
        figures = [
            cell
            for cell in cells
            if cell.column not in self.labels and looks_numeric(cell) and cell.text != "0"
        ]

        def over(rows: Sequence[int]) -> bool:
            sums = [is_sum(cell, [sheet.cell(each, cell.column) for each in rows]) for cell in figures]
            return bool(sums and rows) and test(sums)

        if over(group):
            return True
        self._sums += 1
        others = self.rows if self._sums <= MAX_SUMS else []
        return over([each for each in others if each != row and self._is_named(each)])

    def _is_named(self, row: int) -> bool:
        names = [self.detected.sheet.cell(row, column) for column in self.labels]
        is_total = any(has_total_word(name) and not self._is_name(name) for name in names)
        return any(name.text for name in names) and not is_total

    def _is_name(self, cell: Cell) -> bool:
        if self.is_known is not None:
            return bool(self.is_known(cell))
        return not says_total(cell) and self.context.is_mentioned(cell.text, self.detected)

    def _is_total(self, cells: list[Cell], names: list[Cell], group: list[int]) -> bool:
        detected, is_last = self.detected, cells[0].row == self.rows[-1]
        is_first = cells[0].row == self.rows[0] and detected.kind == "departments"
        if not names or {name_key(name.text) for name in names} & set(
            map(name_key, detected.entry.keep_rows)
        ):
            return False
        worded = [cell for cell in (*names, cells[0]) if has_total_word(cell) and not self._is_name(cell)]
        if self.is_known is not None and worded:
            return says_total(worded[0], self.is_known) or self._adds_up(cells, group, any)
        if self.is_known is not None and self._sums_a_pair(cells, names, group):
            return True
        if worded:
            return self._is_total_among_names(worded[0], cells, group)
        if not any(name.text for name in names):
            return (
                detected.kind not in ("periods", "obstacles")
                and len(group) > 1
                and self._adds_up(cells, group, any if detected.kind == "flows" else all)
            )
        if (
            not (is_last or is_first)
            or len(group if is_last else self.rows[1:]) < 3
            or self.context.is_written_by_flexbay
            or (self.is_known and any(map(self.is_known, names)))
        ):
            return False
        if not self._adds_up(cells, group, all) or (self.is_known is None and self._is_name(names[0])):
            return False
        advice = f"{TO_THE_MAP}, with keep_rows"
        self.context.diagnostics.plain_warning(
            cells[0], f"{cells[0].text!r} is the sum of the other rows, and is left out; {advice}"
        )
        return True

    def _sums_a_pair(self, cells: list[Cell], names: list[Cell], group: list[int]) -> bool:
        """Whether a row has the names of that above it, and says "Total" in a column of no concern."""
        if self.detected.kind not in ("flows", "demand") or not group:
            return False
        is_alike = all(self.detected.sheet.cell(group[-1], name.column).value == name.value for name in names)
        return is_alike and any(is_word(cell.text, "total") for cell in cells if cell not in names)

    def _is_total_among_names(self, label: Cell, cells: list[Cell], group: list[int]) -> bool:
        is_last, has_figures = label.row == self.rows[-1], any(map(looks_numeric, cells))
        if self.context.is_written_by_flexbay and not (is_last and group):
            return False
        if self._adds_up(cells, group, any) or (says_total(label) and not has_figures):
            return True
        doubt = f"{label.text!r} could be a total, though it does not add up, or a name"
        if (
            says_total(label)
            and not self.context.is_written_by_flexbay
            and not self.context.is_mentioned(label.text, self.detected)
        ):
            self.context.diagnostics.plain_error(label, f"{doubt}; {TO_THE_MAP}, with skip_rows or keep_rows")
            return True
        self.context.diagnostics.plain_warning(label, f"{doubt}; it is taken as a name")
        return False

    def _report_untitled(self, cells: list[Cell]) -> None:
        sheet, diagnostics = self.detected.sheet, self.context.diagnostics
        for cell in (each for each in cells if not isinstance(each.value, ErrorValue)):
            if (
                sheet.delimiter
                and not sheet.is_transposed
                and cell.column >= len(sheet.rows[self.detected.first_data_row - 1])
                and self.detected.entry.header
            ):
                cause = (
                    f"the row is longer than the header; put quotes around a cell with {sheet.delimiter!r}"
                )
                diagnostics.plain_error(cell, cause)
            elif (
                omission := f"column {column_letters(cell.column)} (no header)"
            ) not in self.detected.omissions:
                self.detected.omissions.append(omission)
                diagnostics.plain_warning(cell, f"this column has no header, and is not used; {TO_THE_MAP}")
