"""Puts an instance together from its sheets."""

from collections.abc import Sequence

from flexbay.v1 import Department, Floor, Instance, Period
from flexbay_client.errors import hint
from flexbay_client.tables.flow_charts import Chart, find_charts, read_charts
from flexbay_client.tables.flow_lists import period_labels, read_flow_list
from flexbay_client.tables.grid import Cell, Findings, Sheet, word
from flexbay_client.tables.names import Names
from flexbay_client.tables.numbers import Numbers, looks_numeric
from flexbay_client.tables.periods import Periods, in_order
from flexbay_client.tables.records import Context, RecordReader, read_records
from flexbay_client.tables.routings import read_routings
from flexbay_client.tables.schema import COLUMNS, REMARK_WORDS, table_of
from flexbay_client.tables.table import Table

MAX_PERIODS = 120


class IncompleteError(Exception):
    """A table is missing or unusable, so that the others cannot be judged."""


def read_tables(
    source: str, sheets: Sequence[Sheet], decimal_mark: str | None
) -> tuple[Instance | None, Findings]:
    """Return as much of the instance as could be read, None if too little, and what was found on the way."""
    numbers = Numbers(Findings(), decimal_mark)
    try:
        instance = _Reader(source, sheets, numbers).read()
        if numbers.met_doubt:
            numbers.findings = Findings()
            instance = _Reader(source, sheets, numbers).read()
    except IncompleteError:
        return None, numbers.findings
    return instance, numbers.findings


class _Reader:
    def __init__(self, source: str, sheets: Sequence[Sheet], numbers: Numbers) -> None:
        self.source, self.findings, self.instance = source, numbers.findings, Instance()
        self.context = Context(self.findings, numbers, Periods([], self.findings))
        self.tables: dict[str, Table] = {}
        # Each with the period that its name mentions, if any.
        self.flow_sheets: list[tuple[Sheet, Cell | None]] = []
        self.is_complete = True
        for sheet in sheets:
            self._sort(sheet)

    def _sort(self, sheet: Sheet) -> None:
        name, rest = table_of(sheet.name) or ("", "")
        if not name:
            if word(sheet.name) not in REMARK_WORDS:
                self.findings.warn(
                    sheet, f"is none of the tables, and is not used{hint(sheet.name.lower(), COLUMNS)}"
                )
            return
        if next(sheet.filled_rows(), None) is None:
            self.findings.warn(sheet, "is empty")
            return
        if name == "flows" and Table(sheet, "routings", Findings()).missing():
            self.flow_sheets.append((sheet, Cell(sheet, -1, 0, rest) if rest else None))
            return
        name = "routings" if name == "flows" else name
        table = Table(_upright(sheet) if name == "floor" else sheet, name, self.findings)
        if name in self.tables:
            self.findings.fault(sheet, f"is a second {name} table, beside {self.tables[name].sheet.place}")
        elif table.is_usable():
            self.tables[name] = table
        else:
            self.is_complete = False

    def read(self) -> Instance:
        self._check_presence()
        instance, tables, context = self.instance, self.tables, self.context
        places = self._names("departments", "docks")
        lists, charts = self._find_flows(places)
        self._read_periods(lists, charts)
        self._read_floor(tables["floor"])
        read_records(tables["departments"], instance.departments, Department.DESCRIPTOR, context)
        references = dict.fromkeys(("department", "other_department"), self._names("departments"))
        for name in ("devices", "docks", "obstacles", "current_layout", "rules"):
            if name in tables:
                descriptor = Instance.DESCRIPTOR.fields_by_name[name].message_type
                naming = references if name in ("current_layout", "rules") else None
                read_records(tables[name], getattr(instance, name), descriptor, context, naming)
        for table, period in lists:
            read_flow_list(table, instance, places, context, period)
        read_charts(charts, instance, places, context, is_only_source=not lists)
        if "routings" in tables:
            read_routings(tables["routings"], tables.get("demand"), instance, places, context)
        if not instance.routings and not any(period.flows for period in instance.periods):
            self.findings.warn(self.source, "there are no flows and no routings")
        return instance

    def _check_presence(self) -> None:
        needed = ["floor", "departments", *["routings"] * ("demand" in self.tables)]
        absent = [name for name in needed if name not in self.tables]
        absent += ["flows"] * (not self.flow_sheets and "routings" not in self.tables)
        for name in absent if self.is_complete else ():
            self.findings.fault(self.source, f"there is no {name} table")
        if absent or not self.is_complete:
            raise IncompleteError

    def _names(self, *kinds: str) -> Names:
        """Return the names that these tables define. They are needed before the periods are known."""
        tables = [Table(self.tables[kind].sheet, kind, Findings()) for kind in kinds if kind in self.tables]
        names = [
            table.sheet.cell(row, table.column("name") or 0).text
            for table in tables
            for row in table.rows("name")
        ]
        return Names("department", names, self.findings)

    def _find_flows(self, places: Names) -> tuple[list[tuple[Table, Cell | None]], list[Chart]]:
        lists, charts = [], []
        for sheet, period in self.flow_sheets:
            trial = Table(sheet, "flows", Findings())
            is_list = trial.plain("source") is not None and trial.plain("target") is not None
            if not is_list and (found := find_charts(sheet, places, period)):
                charts += found
            elif (table := Table(sheet, "flows", self.findings)).is_usable():
                lists.append((table, period))
        return lists, charts

    def _read_periods(self, lists: list[tuple[Table, Cell | None]], charts: list[Chart]) -> None:
        periods = self.instance.periods
        if table := self.tables.get("periods"):
            place = table.column("number")
            read_records(table, periods, Period.DESCRIPTOR, self.context)
            numbers = (
                [table.sheet.cell(row, place) for row in table.rows("name")] if place is not None else []
            )
            for expected, cell in enumerate(numbers, start=1):
                if self.context.numbers.whole(cell) not in (None, expected):
                    self.findings.fault(
                        cell, f"must be {expected}: the periods are numbered in order, from 1"
                    )
        if not periods:
            labels = [
                cell
                for table, period in lists
                for cell in ([period] if period else period_labels(table, "amount"))
            ]
            labels += [
                chart.titles[0]
                for chart in charts
                if chart.titles and (charts[1:] or chart.titles[0].row < 0)
            ]
            if parts := self.tables.get("demand") or self.tables.get("routings"):
                labels += period_labels(parts, "demand")
            for name in in_order(labels, self.findings) or [""]:
                periods.add(name=name)
        if len(periods) > MAX_PERIODS:
            self.findings.fault(
                self.source, f"there are {len(periods):,} periods; the limit is {MAX_PERIODS}"
            )
            raise IncompleteError
        self.context.periods = Periods([period.name for period in periods], self.findings)

    def _read_floor(self, table: Table) -> None:
        rows = list(table.rows("width"))
        if len(rows) != 1:
            self.findings.fault(table.sheet, f"must have one row below its header, not {len(rows)}")
            raise IncompleteError
        RecordReader(table, Instance.DESCRIPTOR, self.context).fill(self.instance, rows[0], "")
        RecordReader(table, Floor.DESCRIPTOR, self.context).fill(self.instance.floor, rows[0], "floor.")
        table.warn_of_unused()


def _upright(sheet: Sheet) -> Sheet:
    """Return the floor's sheet with its headers along the top, also if it has them down the side."""
    sides = [
        cells
        for cells in map(sheet.filled, sheet.filled_rows())
        if word(cells[0].text).startswith(("width", "height"))
    ]
    if len(sides) < 2 or not all(cells[1:] and looks_numeric(cells[1]) for cells in sides):
        return sheet
    columns = range(sides[0][1].column + 1)
    rows = [[sheet.cell(row, column).value for row in range(len(sheet.rows))] for column in columns]
    return Sheet(sheet.file, sheet.name, rows, sheet.delimiter, is_turned=True)
