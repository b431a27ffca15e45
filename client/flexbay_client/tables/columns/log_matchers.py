"""Matches the columns of logs, of orders and of their operations."""

from collections.abc import Callable

from flexbay_client.tables.base.column import Column, Content
from flexbay_client.tables.base.sheet import Cell
from flexbay_client.tables.base.vocabulary import UNITS, mentions, without
from flexbay_client.tables.cells.numbers import looks_numeric
from flexbay_client.tables.cells.routes import step_number
from flexbay_client.tables.cells.times import has_clock, is_clock, is_time
from flexbay_client.tables.columns.amount_matchers import take_ends_by_their_cells
from flexbay_client.tables.columns.assignment import Sample, mostly
from flexbay_client.tables.columns.header_meanings import Basis, HeaderMeaning
from flexbay_client.tables.columns.matcher import ColumnMatcher, Rank


class LogMatcher(ColumnMatcher):
    """A log has several times, of which one is enough. It may give the day and the time of day apart."""

    def cells_suit(self, column: Column, header: Cell, cells: list[Cell]) -> bool:
        if column.content == Content.TIME:
            return mostly(map(is_time, cells)) or _are_damaged_times(header, cells)
        if column.content == Content.CLOCK:
            return mostly(map(is_clock, cells))
        if column.name == "step":
            return mostly(step_number(cell) is not None or looks_numeric(cell) for cell in cells)
        return super().cells_suit(column, header, cells)

    def preference(self, name: str, header: Cell) -> Rank:
        """A real time counts before a plan, and a start before a bare timestamp and an end.

        The machine that was really used counts first, and an activity last.
        """
        is_actual = mentions(header.text, "actual")
        if name in ("time", "clock"):
            is_plan = mentions(header.text, "planned")
            lacks_clocks = not any(map(has_clock, self.sample.cells(header)))
            may_be_start = mentions(header.text, "start")
            is_start = mentions(without(header.text, "moment"), "start")
            return is_plan, lacks_clocks, not is_actual, not is_start, not may_be_start
        return (mentions(header.text, "activity"), not is_actual) if name == "department" else ()

    def add_second_choice(self, column: Column, header: Cell, best: Cell) -> None:
        if column.content in (Content.TIME, Content.CLOCK):
            self.found.skip(header, f"{best.text!r} gives the time")
        else:
            super().add_second_choice(column, header, best)

    def take_by_cells(self, name: str, holds_it: Callable[[Cell], bool]) -> None:
        """If no header names a field, give it the first unknown column that holds it."""
        if self.candidates.get(name):
            return
        for header in self.found.unknown:
            if self.sample.cells(header) and holds_it(header):
                self.found.unknown.remove(header)
                self.found.meanings[header.column] = HeaderMeaning(name, Basis.CELLS)
                self.candidates[name] = [header]
                return

    def finish(self) -> None:
        found = self.found
        plain = found.plain
        if "clock" in plain and "time" not in plain:
            if not found.is_mapped(plain["clock"]):
                found.unknown.append(plain.pop("clock"))
        elif "clock" in plain and any(map(has_clock, self.sample.cells(plain["time"]))):
            found.skip(plain.pop("clock"), f"{plain['time'].text!r} gives the time")
        if "quantity" in plain and "completed" in plain:
            names = ("quantity", "completed")
            unused, used = names if found.is_mapped(plain["completed"]) else reversed(names)
            found.skip(plain.pop(unused), f"{plain[used].text!r} gives the quantity")


class EventLogMatcher(LogMatcher):
    def add_candidates(self) -> None:
        """Find the departments and the times by their cells. Figures under "Start" give only an order."""
        self.take_by_cells("department", self.sample.holds_places)
        self.take_by_cells("time", self._holds_event_times)
        if not self.candidates.get("time"):
            self.take_by_cells("step", lambda header: _holds_numeric_times(self.sample, header))

    def _holds_event_times(self, header: Cell) -> bool:
        are_times = mostly(is_time(cell) and has_clock(cell) for cell in self.sample.cells(header))
        return are_times and not mentions(header.text, "no_event")


class MoveLogMatcher(LogMatcher):
    def add_candidates(self) -> None:
        """The time only gives a move its period, so any column of times will do."""
        take_ends_by_their_cells(self)
        self.take_by_cells("time", lambda header: mostly(map(is_time, self.sample.cells(header))))
        self.take_by_cells("time", lambda header: _holds_numeric_times(self.sample, header))


def _holds_numeric_times(sample: Sample, header: Cell) -> bool:
    """Such figures may be seconds since 1970, or the minutes of a simulation."""
    says_when = mentions(header.text, "start") and not without(header.text, "start", "time", "actual", *UNITS)
    return says_when and mostly(map(looks_numeric, sample.cells(header)))


def _are_damaged_times(header: Cell, cells: list[Cell]) -> bool:
    """Such a column keeps its meaning, so that its cells are reported. A spreadsheet may have cut them."""
    have_colons = all(":" in cell.text for cell in cells) and not mostly(map(is_clock, cells))
    return have_colons and mentions(header.text, "start", "end")
