"""Which columns of flows or of demand are periods. A column is none without evidence."""

import re
from collections.abc import Sequence

from flexbay_client.tables.base.detected_table import DetectedTable
from flexbay_client.tables.base.diagnostics import TO_THE_MAP
from flexbay_client.tables.base.sheet import Cell
from flexbay_client.tables.base.vocabulary import UNITS, mentions
from flexbay_client.tables.cells.names import Names, name_key
from flexbay_client.tables.cells.numbers import looks_numeric
from flexbay_client.tables.cells.periods import period_pattern, reads_as_period
from flexbay_client.tables.cells.totals import has_total_word, is_sum_throughout
from flexbay_client.tables.columns.assignment import mostly
from flexbay_client.tables.columns.header_meanings import Basis
from flexbay_client.tables.columns.matcher import ColumnMatcher
from flexbay_client.tables.rows.data_rows import abridged
from flexbay_client.tables.rows.table import Table

# The rows over which a column is tested for being a sum.
SUMMED_ROWS = 200
# Columns with these words are more likely parts of one period's amount than periods.
_PARTS = ("part", "device", "direction", "portion")


def _is_other_measure(text: str) -> bool:
    return not reads_as_period(text) and mentions(
        text, "distance", "cost", "measure", "code", "area", "load", *UNITS[:-1]
    )


def _is_year(label: Cell) -> bool:
    return bool(re.fullmatch(r"(?:19|20|21)\d\d", label.text))


def _holds_figures(finder: ColumnMatcher, header: Cell) -> bool:
    cells = finder.sample.cells(header)
    return mostly(list(map(looks_numeric, cells))) and (bool(cells) or reads_as_period(header.text))


def may_hold_amounts(detected: DetectedTable, places: Names) -> bool:
    finder = ColumnMatcher(detected, detected.kind, places)
    columns = finder.match()
    return columns.has("amount") or any(
        _holds_figures(finder, header) and not _is_other_measure(header.text) for header in columns.unknown
    )


class PeriodColumnFinder:
    """Turns the columns that are periods into ones such as `amount [Q1]`, and leaves totals out."""

    def __init__(self, table: Table, name: str, rows: Sequence[int]) -> None:
        self.table, self.name, self.columns, self.rows = table, name, table.columns, rows
        self.periods, self.diagnostics = table.context.periods, table.diagnostics

    def find(self) -> list[Cell]:
        """Return the labels of the periods that have a column."""
        table, columns, name = self.table, self.columns, self.name
        labels = {
            header: label
            for (_, _, header), label in zip(
                (each for each in columns.qualified if each[0] == name), table.qualifiers(name), strict=True
            )
        }
        bare = [header for header in columns.unknown if _holds_figures(table.matcher, header)]
        dated = [header for header in bare if self._is_period(header)]
        self._drop_total_amount([*labels, *dated], dated)
        if "period" in columns.plain and name in columns.plain:
            return []
        if not table.has(name):
            labels = {header: header for header in bare}
        elif (
            len(labels) == 1
            and name not in columns.plain
            and not self._stands_alone(*next(iter(labels.items())))
        ):
            return []
        chosen = self._without_totals(self._with_evidence(labels))
        for header, label in labels.items():
            if header in chosen:
                table.unassign(header)
                columns.qualified.append((name, f"[{label.text}]", header))
            elif header not in columns.unknown and all(header != each for each, _ in columns.skipped):
                table.leave_unused(header)
        if (
            len(chosen) == 1
            and not self._is_period(label := next(iter(chosen.values())))
            and not self._is_told(label)
        ):
            columns.plain[name] = columns.qualified.pop()[2]
            self.diagnostics.plain_warning(
                label, f"{columns.plain[name].text!r} is taken for the {name}; {TO_THE_MAP}"
            )
            return []
        return list(chosen.values())

    def _is_period(self, label: Cell) -> bool:
        return bool(self.periods.matches(label)) or reads_as_period(label.text)

    def _is_told(self, header: Cell) -> bool:
        """Whether the map, or square brackets after the field's own name, say that it is a period."""
        heading = self.columns.meanings.get(header.column)
        return (
            heading is not None
            and heading.field == self.name
            and (heading.basis == Basis.MAP or (heading.basis == Basis.SCHEMA and heading.rest[:1] == "["))
        )

    def _stands_alone(self, header: Cell, label: Cell) -> bool:
        """Whether a single header such as "Trips 2027" names a period. One in brackets may be a unit."""
        heading = self.columns.meanings[header.column]
        return heading.rest[0] not in "[(" or heading.basis == Basis.MAP or bool(self.periods.matches(label))

    def _is_sum(self, header: Cell, parts: Sequence[Cell]) -> bool:
        cell = self.table.cell
        totals = [cell(row, header.column) for row in self.rows[:SUMMED_ROWS]]
        return len(parts) > 1 and is_sum_throughout(
            totals, lambda total: [cell(total.row, each.column) for each in parts]
        )

    def _drop_total_amount(self, periods: list[Cell], bare: list[Cell]) -> None:
        """Beside columns for the periods, a plain amount may be their sum."""
        plain = self.columns.plain.get(self.name)
        if plain is None or not periods or "period" in self.columns.plain:
            return
        doubt = self.columns.meanings[plain.column].basis
        parts = [each for each in periods if not has_total_word(each)]
        if doubt != Basis.MAP and (has_total_word(plain) or self._is_sum(plain, parts)):
            self.table.leave_unused(plain, "a total")
        elif doubt != Basis.MAP and mentions(plain.text, "cubic"):
            self.table.leave_unused(plain)
        elif doubt != Basis.MAP and (rivals := bare if bare[1:] else self._overriding(plain, parts)):
            names = abridged([repr(each.text) for each in rivals])
            self.diagnostics.plain_error(
                plain, f"the {self.name} could be in {plain.text!r}, or by period in {names}; {TO_THE_MAP}"
            )

    def _overriding(self, plain: Cell, parts: list[Cell]) -> list[Cell]:
        """Return columns such as "Trips 2027" if they leave the plain amount no blank to fill."""
        labels = self.table.qualifiers(self.name)
        dated = {each.column for each in labels if self._is_period(each) and not self._is_told(each)}
        headers = [each for each in parts if each.column in dated]
        cell = self.table.cell
        given = [row for row in self.rows if not cell(row, plain.column).is_blank]
        fills = any(cell(row, each.column).is_blank for row in given for each in headers)
        return headers if given and not fills and not self.periods.names else []

    def _with_evidence(self, labels: dict[Cell, Cell]) -> dict[Cell, Cell]:
        """Return the columns that are periods, and report those that could be."""
        for header, label in labels.items():
            if has_total_word(label) and not self.periods.matches(label) and not self._is_told(header):
                self.table.leave_unused(header, "a total")
        skipped = [header for header, _ in self.columns.skipped]
        labels = {header: label for header, label in labels.items() if header not in skipped}
        if self.periods.names:
            named = {
                header: label
                for header, label in labels.items()
                if self._is_told(header) or self.periods.matches(label)
            }
            if named or len(labels) != 1 or self._is_period(next(iter(labels.values()))):
                return named
        sure = {
            header: label
            for header, label in labels.items()
            if self._is_told(header) or reads_as_period(label.text)
        }
        others = [
            header
            for header, label in labels.items()
            if header not in sure and not _is_other_measure(label.text) and not mentions(header.text, "load")
        ]
        if any(map(_is_year, sure.values())):
            codes = [header for header, label in sure.items() if re.fullmatch(r"\d{3,}", label.text)]
            others += [each for each in codes if not _is_year(sure[each]) and not self._is_told(each)]
        for header in [
            each
            for each in others
            if self._is_sum(each, list(sure) or [one for one in others if one != each])
        ]:
            self.table.leave_unused(header, "the sum of the others")
            others.remove(header)
        names = abridged([repr(header.text) for header in others])
        if others and (sure or self.name in self.columns.plain):
            if sure:
                self.diagnostics.plain_error(
                    others[0], f"{names} could be a period, or something else; {TO_THE_MAP}"
                )
        elif others[1:] and any(mentions(each.text, *_PARTS) for each in others):
            doubt = f"it could be a period, or a part of one {self.name}"
            self.columns.doubts |= dict.fromkeys(others, doubt)
        elif others and self._could_be_nothing_else(others):
            if others[1:]:
                self.diagnostics.plain_warning(
                    others[0], f"{names} are taken for periods, as they can be nothing else; {TO_THE_MAP}"
                )
            return {header: labels[header] for header in others}
        return sure

    def _could_be_nothing_else(self, headers: list[Cell]) -> bool:
        """Exported routings have figures of their own on every row; demand stands once for a part."""
        if self.table.name != "routings":
            return True
        cell, part = self.table.cell, self.table.plain_column("part") or 0
        given = [row for row in self.rows if any(not cell(row, each.column).is_blank for each in headers)]
        parts = {name_key(cell(row, part).text) for row in given}
        return len(headers) > 1 and len(parts) == len(given) < len(self.rows)

    def _without_totals(self, labels: dict[Cell, Cell]) -> dict[Cell, Cell]:
        """Drop a year that is the sum of its quarters. Like periods may add up by chance, so they stay."""
        kept = dict(labels)
        for header, label in labels.items():
            if (
                self._is_told(header)
                or (self.periods.matches(label) and not label.text.isdecimal())
                or label.text in self.periods.names
            ):
                continue
            others = [each for each in kept if period_pattern(kept[each].text) != period_pattern(label.text)]
            before = [each for each in others if each.column < header.column]
            after = [each for each in others if each.column > header.column]
            groups = [
                others,
                *(before[-size:] for size in (2, 3, 4, 6, 12)),
                *(after[:size] for size in (2, 3, 4, 6, 12)),
            ]
            shapes = {period_pattern(kept[each].text) for each in others}
            groups += [
                [each for each in others if period_pattern(kept[each].text) == shape] for shape in shapes
            ]
            if reads_as_period(label.text) and any(self._is_sum(header, group) for group in groups):
                self.table.leave_unused(header, "the sum of other columns")
                del kept[header]
        return kept
