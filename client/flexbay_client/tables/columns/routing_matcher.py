"""Matches the columns of routings. Their steps may have a row each, one cell, or a column each."""

import itertools
import re

from flexbay_client.tables.base.column import Column
from flexbay_client.tables.base.mapping import MACHINE
from flexbay_client.tables.base.sheet import Cell
from flexbay_client.tables.cells.numbers import looks_numeric, number_or_zero
from flexbay_client.tables.cells.routes import split_route, step_number
from flexbay_client.tables.columns.assignment import mostly
from flexbay_client.tables.columns.header_meanings import Basis, HeaderMeaning
from flexbay_client.tables.columns.matcher import ColumnMatcher


class RoutingMatcher(ColumnMatcher):
    def suits(self, meaning: HeaderMeaning, header: Cell) -> bool:
        is_numbered_step = bool(meaning.qualifier) and meaning.field in ("step", "department")
        return is_numbered_step or super().suits(meaning, header)

    def cells_suit(self, column: Column, header: Cell, cells: list[Cell]) -> bool:
        if column.name == "route":
            has_whole_routes = mostly(len(split_route(cell, self.places)) > 1 for cell in cells)
            return has_whole_routes or bool(self._overflow_of(header))
        if column.name == "step":
            return mostly(step_number(cell) is not None or looks_numeric(cell) for cell in cells)
        return super().cells_suit(column, header, cells)

    def add_second_choice(self, column: Column, header: Cell, best: Cell) -> None:
        if column.name == "step" and self.is_tie("step", header, best) and self._order_alike(best, header):
            self.found.skip(header, f"it gives the same order as {best.text!r}")
        else:
            super().add_second_choice(column, header, best)

    def add_candidates(self) -> None:
        found = self.found
        if routes := self.candidates.get("route"):
            found.route_overflow = self._overflow_of(routes[0])
        if routes or self.candidates.get("department"):
            return
        found.operations = self._operation_columns()
        if found.operations:
            found.route_overflow = self._untitled_names_after(found.operations[-1])
            self._take(found.operations)
        elif machines := self._machine_columns():
            found.machines = machines
            self._take(machines)
        elif len(work_centres := self._work_centre_columns()) == 1:
            self._take(work_centres)
            found.meanings[work_centres[0].column] = HeaderMeaning("department", Basis.PARTIAL)
            self.candidates["department"] = work_centres

    def _take(self, headers: list[Cell]) -> None:
        """Take all other meanings away from these columns."""
        self.found.unknown = [header for header in self.found.unknown if header not in headers]
        self.found.qualified = [column for column in self.found.qualified if column.header not in headers]
        for candidates in self.candidates.values():
            candidates[:] = [header for header in candidates if header not in headers]

    def _operation_columns(self) -> list[Cell]:
        """Return the columns such as "Op 1" and "Op 2", in the order of their numbers."""
        steps = [column for column in self.found.qualified if column.field in ("step", "department")]
        qualifiers = {column.header: column.qualifier for column in steps}
        texts = qualifiers | {header: header.text for header in self.found.unknown}
        numbers: dict[Cell, int] = {}
        doubtful: dict[Cell, int] = {}
        for header, text in texts.items():
            number = re.fullmatch(r"\W*(\d{1,6})\W*(?:st|nd|rd|th)?", text)
            if number is None or self.places.knows(header):
                continue
            if header in qualifiers or mostly(map(self.places.knows, self.sample.cells(header))):
                numbers[header] = int(number[1])
            else:
                doubtful[header] = int(number[1])
        # Beside columns that hold departments, one with other names holds misspelt departments.
        if numbers:
            numbers |= {header: number for header, number in doubtful.items() if self._holds_names(header)}
        return sorted(numbers, key=numbers.__getitem__) if len(numbers) > 1 else []

    def _machine_columns(self) -> list[Cell]:
        """Return the columns whose headers are departments."""
        stated = {header: self.table.entry.meaning_of(header) for header in self.table.headers}
        part = self.candidates.get("part", [])[:1]
        mapped = [header for header, meaning in stated.items() if meaning == MACHINE]
        unmapped = [header for header, meaning in stated.items() if not meaning and header not in part]
        machines = [*mapped, *filter(self.places.knows, unmapped)]
        return machines if len(machines) > 1 else []

    def _work_centre_columns(self) -> list[Cell]:
        """Return the columns that hold the departments' names, as "Operation" and "Process" may."""
        return [
            header
            for header in (*self.found.unknown, *self.candidates.get("step", ()))
            if self.sample.holds_places(header)
            and not any(map(looks_numeric, self.sample.cells(header)))
            and not self.table.entry.meaning_of(header)
        ]

    def _holds_names(self, header: Cell) -> bool:
        cells = (cell for cell in self.sample.all_cells(header) if not cell.is_blank)
        return any(self.places.knows(cell) or not looks_numeric(cell) for cell in cells)

    def _untitled_names_after(self, header: Cell) -> list[int]:
        """Return the columns right of this one that have no header, and hold names."""
        titled = {other.column for other in self.table.headers}

        def goes_on(column: int) -> bool:
            return column not in titled and self._holds_names(header._replace(column=column))

        return list(itertools.takewhile(goes_on, itertools.count(header.column + 1)))

    def _overflow_of(self, route: Cell) -> list[int]:
        """Return the columns that hold a route's next steps. Beside whole routes, other text is a note."""
        columns = self._untitled_names_after(route)
        if not columns or self.sample.holds_places(route):
            return columns
        later_steps = (
            step for cell in self.sample.cells(route) for step in split_route(cell, self.places)[1:]
        )
        has_whole_routes = any(map(self.places.knows, later_steps))
        has_more_steps = self.sample.holds_places(route._replace(column=columns[0]))
        return columns if has_more_steps and not has_whole_routes else []

    def _order_alike(self, first: Cell, second: Cell) -> bool:
        """Return whether two columns of step numbers rise and fall together."""
        numbers = [
            [step_number(cell) or number_or_zero(cell, ".") for cell in pair]
            for pair in self.sample.pairs(first, second)
        ]
        return all(
            (after[0] - before[0]) * (after[1] - before[1]) > 0 or before == after
            for before, after in itertools.pairwise(numbers)
        )
