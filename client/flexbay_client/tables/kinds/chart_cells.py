"""The cells of a chart, each with the two departments that it lies between."""

from collections.abc import Iterator

from flexbay_client.tables.base.detected_table import DetectedTable
from flexbay_client.tables.base.diagnostics import TO_THE_MAP
from flexbay_client.tables.base.sheet import Cell, column_letters
from flexbay_client.tables.base.vocabulary import is_word
from flexbay_client.tables.cells.names import name_key
from flexbay_client.tables.cells.totals import has_total_word, is_sum_throughout, says_total
from flexbay_client.tables.detect.chart_shapes import counts_up, is_named, numbered
from flexbay_client.tables.rows.context import Context
from flexbay_client.tables.rows.data_rows import visible_rows, warn_of_hidden_columns


class ChartCells:
    """`count` is the number of the departments."""

    def __init__(self, detected: DetectedTable, context: Context, count: int) -> None:
        assert detected.chart is not None
        self.detected, self.chart, self.context, self.places = (
            detected,
            detected.chart,
            context,
            context.places,
        )
        self.sheet, self.count = detected.sheet, count
        rows = visible_rows(detected, context)
        warn_of_hidden_columns(detected, [target.column for target in self.chart.targets], context)
        if self.chart.label_column is None:
            labels = [
                target._replace(row=detected.first_data_row + at)
                for at, target in enumerate(self.chart.targets)
            ]
            self.sources = [label for label in labels if label.row in rows]
        else:
            self.sources = [
                self.sheet.cell(row, self.chart.label_column) for row in rows if not self._is_note(row)
            ]
        self.targets, self._numbered = self.chart.targets, self._numbers()
        self._drop_totals()

    def _is_note(self, row: int) -> bool:
        cells = self.detected.filled_cells(row)
        is_skipped = name_key(self.sheet.cell(row, self.chart.label_column or 0).text) in map(
            name_key, self.detected.entry.skip_rows
        )
        labels = {name_key(target.text) for target in self.chart.targets}
        is_alone = (
            len(cells) == 1 and not is_named(cells[0], self.places) and name_key(cells[0].text) not in labels
        )
        return (
            is_skipped
            or is_alone
            or all(cell.is_blank for cell in cells)
            or (is_word(cells[0].text, "remark") and not is_named(cells[0], self.places))
        )

    def _drop_totals(self) -> None:
        cell, detected = self.sheet.cell, self.detected
        rows = [each.row for each in self.sources if not (has_total_word(each) and self._is_stranger(each))]
        known = [each for each in self.sources if not self._is_stranger(each)]
        columns = [each.column for each in self.targets if not self._is_stranger(each)]

        def is_total_row(label: Cell) -> bool:
            totals = [cell(label.row, column) for column in columns]
            return is_sum_throughout(totals, lambda total: [cell(each.row, total.column) for each in known])

        def is_total_column(label: Cell) -> bool:
            totals = [cell(each.row, label.column) for each in known]
            return is_sum_throughout(totals, lambda total: [cell(total.row, column) for column in columns])

        totals = [
            each
            for each in self.sources
            if self._is_stranger(each) and (each.row not in rows or is_total_row(each))
        ]
        detected.omissions += [f"row {each.row + 1} (a total)" for each in totals]
        self.sources = [each for each in self.sources if each not in totals]
        totals = [each for each in self.targets if self._is_stranger(each) and is_total_column(each)]
        self.targets = [each for each in self.targets if each not in totals]
        for header in [*totals, *self.chart.other_headers]:
            reason = "a total" if header in totals or says_total(header) else "no department"
            detected.omissions.append(
                f"column {column_letters(header.column)}, {header.text[:60]!r} ({reason})"
            )

    def _is_stranger(self, label: Cell) -> bool:
        return (
            not is_named(label, self.places)
            and not name_key(label.text).isdecimal()
            and name_key(label.text) not in self._numbered
        )

    def _numbers(self) -> dict[str, Cell]:
        """Return the sources by the numbers that the chart itself gives them."""
        index = self.chart.number_column
        numbers = {
            name_key(numbered(each)[0] if index is None else self.sheet.cell(each.row, index).text): each
            for each in self.sources
        }
        return {number: each for number, each in numbers.items() if number}

    def _name(self, label: Cell) -> str | None:
        return self.places.defined_name(
            label if self.places.matches(label) or not is_named(label, self.places) else numbered(label)[1]
        )

    def _names(self) -> tuple[list[str | None], list[str | None]]:
        """Return the names of the rows, and those of the columns."""
        places, sources, targets = self.places, self.sources, self.targets
        is_counted = counts_up(sources) and counts_up(targets) and not any(map(places.matches, sources))
        if (is_counted and len(sources) == len(targets) == self.count) or (
            self.chart.is_unlabelled and self.chart.label_column is None
        ):
            order = "its rows and columns are taken in the order of the departments"
            self.detected.remarks.append(order)
            if not self.detected.entry.place:
                self.context.diagnostics.plain_warning(
                    self.detected.place, f"this chart has no names, so {order}"
                )
            if is_counted:
                return list(places.names[: self.count]), list(places.names[: self.count])
        rows = list(map(self._name, sources))
        by_label = dict(zip(sources, rows, strict=True))
        own = {number: by_label[label] for number, label in self._numbers().items()}
        if all(name_key(each.text) in own for each in targets) and not all(
            each.text in places.names for each in targets
        ):
            return rows, [own[name_key(each.text)] for each in targets]
        if counts_up(targets) and len(sources) == len(targets) and not all(map(places.matches, targets)):
            self.detected.remarks.append("its numbered columns are taken in the order of its rows")
            return rows, rows
        return rows, list(map(self._name, targets))

    def cells(self) -> Iterator[tuple[str, str, Cell]]:
        """Yield the row's department, the column's, and the cell, for each filled one off the diagonal."""
        diagnostics, (rows, columns) = self.context.diagnostics, self._names()
        for labels, names in ((self.sources, rows), (self.targets, columns)):
            first: dict[str | None, Cell] = {}
            for label, name in zip(labels, names, strict=True):
                if name and first.setdefault(name, label) is not label:
                    diagnostics.plain_error(
                        label,
                        f"{name!r} stands twice in this chart; if these are two,"
                        f" put a blank row between them, or else {TO_THE_MAP}",
                    )
        titled = {header.column for header in self.detected.headers}
        for label, source in zip(self.sources, rows, strict=True):
            for header, target in zip(self.targets, columns, strict=True) if source else ():
                cell = self.sheet.cell(label.row, header.column)
                if source and target and source != target and not cell.is_blank:
                    yield source, target, cell
            for cell in self.detected.filled_cells(label.row):
                if (
                    cell.column > self.chart.targets[0].column
                    and cell.column not in titled
                    and not cell.is_blank
                ):
                    diagnostics.plain_error(cell, "this column of the chart has no department above it")
