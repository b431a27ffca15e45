"""The cells of a chart, each with the two departments that it lies between."""

from collections.abc import Iterator, Sequence

from flexbay_client.catalogue.flows import (
    CHART_COLUMN_WITHOUT_NAME,
    CHART_LABEL_REPEATED,
    CHART_WITHOUT_NAMES,
)
from flexbay_client.tables.base.detected_table import DetectedTable
from flexbay_client.tables.base.sheet import Cell, column_letters
from flexbay_client.tables.base.vocabulary import is_word
from flexbay_client.tables.cells.names import name_key, name_keys
from flexbay_client.tables.cells.totals import has_total_word, is_sum_throughout, says_total
from flexbay_client.tables.detect.chart_shapes import area_row_label, counts_up, names_a_place, split_number
from flexbay_client.tables.rows.context import Context
from flexbay_client.tables.rows.visible_rows import visible_rows, warn_of_hidden_columns
from flexbay_common.words import shortened

# The department of each row or column. It is None where the label has an error.
DepartmentNames = Sequence[str | None]


class ChartCells:
    def __init__(self, table: DetectedTable, context: Context) -> None:
        assert table.chart is not None
        self.table = table
        self.chart = table.chart
        self.sheet = table.sheet
        self.context = context
        self.places = context.places
        self.diagnostics = context.diagnostics
        self.sources = self._source_labels()
        self.targets = self.chart.targets
        warn_of_hidden_columns(table, [target.column for target in self.targets], self.diagnostics)
        self._source_numbers = set(self._sources_by_number())
        self._drop_totals()

    def cells(self) -> Iterator[tuple[str, str, Cell]]:
        """Yield the row's department, the column's, and the cell, for each filled cell off the diagonal."""
        row_names, column_names = self._names()
        self._report_repeats(self.sources, row_names)
        self._report_repeats(self.targets, column_names)
        for label, source in zip(self.sources, row_names, strict=True):
            for header, target in zip(self.targets, column_names, strict=True):
                cell = self.sheet.cell(label.row, header.column)
                if source and target and source != target and not cell.is_blank:
                    yield source, target, cell
            self._report_untitled(label.row)

    def _source_labels(self) -> list[Cell]:
        rows = visible_rows(self.table, self.diagnostics)
        if (label := area_row_label(self.table)) and not names_a_place(label, self.places):
            self.table.omit_once(f"row {label.row + 1}, {shortened(label.text)!r} (no department)")
            rows = [row for row in rows if row != label.row]
        if self.chart.label_column is not None:
            labels = [self.sheet.cell(row, self.chart.label_column) for row in rows]
            return [label for label in labels if not self._is_left_out(label)]
        in_order = enumerate(self.chart.targets, start=self.table.first_data_row)
        return [target._replace(row=row) for row, target in in_order if row in rows]

    def _is_left_out(self, label: Cell) -> bool:
        """Return whether a label's row is blank, is a note, or is skipped by the map."""
        cells = self.table.filled_cells(label.row)
        if name_key(label.text) in map(name_key, self.table.entry.skip_rows):
            return True
        if all(cell.is_blank for cell in cells):
            return True
        first = cells[0]
        is_alone = len(cells) == 1 and name_key(first.text) not in name_keys(self.chart.targets)
        return (is_alone or is_word(first.text, "remark")) and not names_a_place(first, self.places)

    def _drop_totals(self) -> None:
        cell = self.sheet.cell
        rows = [label.row for label in self.sources if not self._is_unknown(label)]
        columns = [label.column for label in self.targets if not self._is_unknown(label)]

        def is_total_row(label: Cell) -> bool:
            totals = [cell(label.row, column) for column in columns]
            is_sum = is_sum_throughout(totals, lambda total: [cell(row, total.column) for row in rows])
            return has_total_word(label) or is_sum

        def is_total_column(label: Cell) -> bool:
            totals = [cell(row, label.column) for row in rows]
            return is_sum_throughout(totals, lambda total: [cell(total.row, column) for column in columns])

        total_rows = [label for label in self.sources if self._is_unknown(label) and is_total_row(label)]
        total_columns = [
            label for label in self.targets if self._is_unknown(label) and is_total_column(label)
        ]
        self.sources = [label for label in self.sources if label not in total_rows]
        self.targets = [label for label in self.targets if label not in total_columns]
        omissions = self.table.omissions
        omissions += [f"row {label.row + 1} (a total)" for label in total_rows]
        for header in [*total_columns, *self.chart.other_headers]:
            reason = "a total" if header in total_columns or says_total(header) else "no department"
            omissions.append(f"column {column_letters(header.column)}, {shortened(header.text)!r} ({reason})")

    def _is_unknown(self, label: Cell) -> bool:
        key = name_key(label.text)
        return not (names_a_place(label, self.places) or key.isdecimal() or key in self._source_numbers)

    def _sources_by_number(self) -> dict[str, Cell]:
        """Return the sources by the numbers that the chart itself gives them."""
        column = self.chart.number_column
        found = {}
        for label in self.sources:
            number = split_number(label).number if column is None else self.sheet.cell(label.row, column).text
            if name_key(number):
                found[name_key(number)] = label
        return found

    def _name(self, label: Cell) -> str | None:
        without_number = split_number(label).name
        has_number = not self.places.knows(label) and self.places.knows(without_number)
        return self.places.defined_name(without_number if has_number else label)

    def _names(self) -> tuple[DepartmentNames, DepartmentNames]:
        """Return the departments of the rows, and those of the columns."""
        places = self.places
        count = self.context.department_count
        is_square = len(self.sources) == len(self.targets)
        has_only_numbers = (
            counts_up(self.sources) and counts_up(self.targets) and not any(map(places.knows, self.sources))
        )
        has_no_labels = self.chart.is_unlabelled and self.chart.label_column is None
        if has_no_labels or (has_only_numbers and is_square and len(self.sources) == count):
            self.table.remarks.append("Its rows and columns are taken in the order of the departments.")
            if not self.table.is_in_map:
                self.diagnostics.warn(CHART_WITHOUT_NAMES.at(self.table))
            if has_only_numbers:
                return places.names[:count], places.names[:count]

        row_names = [self._name(label) for label in self.sources]
        by_label = dict(zip(self.sources, row_names, strict=True))
        by_number = {number: by_label[label] for number, label in self._sources_by_number().items()}
        target_keys = name_keys(self.targets)
        are_exact_names = all(target.text in places.names for target in self.targets)
        if all(key in by_number for key in target_keys) and not are_exact_names:
            return row_names, [by_number[key] for key in target_keys]
        if counts_up(self.targets) and is_square and not all(map(places.knows, self.targets)):
            self.table.remarks.append("Its numbered columns are taken in the order of its rows.")
            return row_names, row_names
        return row_names, [self._name(label) for label in self.targets]

    def _report_repeats(self, labels: Sequence[Cell], names: DepartmentNames) -> None:
        seen = set()
        for label, name in zip(labels, names, strict=True):
            if name and name in seen:
                self.diagnostics.error(CHART_LABEL_REPEATED.at(label, name=name))
            seen.add(name)

    def _report_untitled(self, row: int) -> None:
        titled = {header.column for header in self.table.headers}
        for cell in self.table.filled_cells(row):
            if cell.column > self.chart.targets[0].column and cell.column not in titled and not cell.is_blank:
                self.diagnostics.error(CHART_COLUMN_WITHOUT_NAME.at(cell))
