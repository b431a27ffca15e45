"""Finds the tables in all sheets: first the departments, and then, with the help of their names, the rest."""

from collections.abc import Sequence

from flexbay_client.catalogue.maps import MAPPED_HEADERS_NOT_FOUND, MAPPED_TABLE_NOT_FOUND
from flexbay_client.catalogue.tables import SHEET_EMPTY
from flexbay_client.tables.base.column import Content
from flexbay_client.tables.base.detected_table import Chart, DetectedTable
from flexbay_client.tables.base.diagnostics import Diagnostics
from flexbay_client.tables.base.mapping import SKIP, STATED_AREA, UNDECIDED, Map
from flexbay_client.tables.base.placements import holds_new_aisles, holds_placements
from flexbay_client.tables.base.sheet import Cell, Sheet, Value, texts_of
from flexbay_client.tables.base.vocabulary import is_word
from flexbay_client.tables.cells.names import Names, name_key
from flexbay_client.tables.cells.numbers import NumberReader
from flexbay_client.tables.cells.periods import Periods
from flexbay_client.tables.cells.totals import has_total_word
from flexbay_client.tables.detect.classifier import Classifier
from flexbay_client.tables.detect.selection import Selection
from flexbay_client.tables.detect.sheet_scanner import SheetScanner
from flexbay_client.tables.kinds.closeness import CLOSENESS
from flexbay_client.tables.kinds.departments import DEPARTMENTS
from flexbay_client.tables.kinds.docks import DOCKS
from flexbay_client.tables.kinds.flows import FLOWS
from flexbay_client.tables.kinds.periods import PERIODS
from flexbay_client.tables.kinds.registry import KINDS
from flexbay_client.tables.kinds.routings import ROUTINGS
from flexbay_client.tables.readers.places import find_places
from flexbay_client.tables.readers.route_forms import routes_of
from flexbay_client.tables.rows.context import Context
from flexbay_client.tables.rows.table import Table
from flexbay_common.words import quoted


def new_context(sheets: Sequence[Sheet], numbers: NumberReader, tables: Sequence[DetectedTable]) -> Context:
    diagnostics = numbers.diagnostics
    return Context(
        diagnostics=diagnostics,
        numbers=numbers,
        sheets=sheets,
        detected_tables=tables,
        places=Names("department", [], diagnostics),
        periods=Periods([], diagnostics),
        is_written_by_flexbay=any(
            table.kind is PERIODS and table.headers[0].text == "number" for table in tables
        ),
    )


def discover(
    sheets: Sequence[Sheet], mapping: Map, drawn_docks: Sequence[str], diagnostics: Diagnostics
) -> Selection:
    entries = mapping.entries_by_sheet(sheets)
    sheets = [sheet for sheet in sheets if entries[sheet] or not _is_never_read(sheet)]

    def select(
        scanned: Sequence[Sheet], places: Names, department_count: int, reported: Diagnostics
    ) -> Selection:
        classifier = Classifier(KINDS, places, department_count)
        scanners = [SheetScanner(sheet, classifier, entries.get(sheet, ())) for sheet in scanned]
        return Selection([table for scanner in scanners for table in scanner.scan()], KINDS, places, reported)

    # The first pass only finds the names. Its errors are found again in the second pass.
    no_places = Names("department", [], Diagnostics())
    first_pass = select(sheets, no_places, 0, Diagnostics())
    context = new_context(sheets, NumberReader(Diagnostics(), mapping.decimal), first_pass.tables)
    if not first_pass.chosen[DEPARTMENTS] and mapping.area is not None:
        rows: list[tuple[Value, Value]] = [
            (name, mapping.area) for name in _linked_names(first_pass, context)
        ]
        sheets = [*sheets, Sheet(STATED_AREA, DEPARTMENTS.name, [("name", "area"), *rows], ",")]
        first_pass = select(sheets, no_places, 0, Diagnostics())
    departments = _tables_with_names(first_pass.chosen[DEPARTMENTS], context)
    docks = _tables_with_names(first_pass.chosen[DOCKS], context)
    find_places(departments, docks, drawn_docks, context)

    selection = select(sheets, context.places, context.department_count, diagnostics)
    _report_missing_tables(sheets, mapping, selection.tables, diagnostics)
    return selection


def _is_never_read(sheet: Sheet) -> bool:
    return is_word(sheet.name, "remark") or holds_placements(sheet) or holds_new_aisles(sheet)


def _tables_with_names(detected: Sequence[DetectedTable], context: Context) -> list[Table]:
    tables = [Table(table, context) for table in detected]
    return [table for table in tables if table.has("name")]


def _report_missing_tables(
    sheets: Sequence[Sheet], mapping: Map, tables: Sequence[DetectedTable], diagnostics: Diagnostics
) -> None:
    sheets_with_tables = {table.sheet.place for table in tables}
    for sheet in sheets:
        if KINDS.named_by(sheet.name) and sheet.place not in sheets_with_tables:
            diagnostics.warn(SHEET_EMPTY.at(sheet))
    for entry in mapping.entries:
        if entry.kind in (SKIP, UNDECIDED) or any(table.entry is entry for table in tables):
            continue
        names = [f"{key} {text!r}" for key, text in (("file", entry.file), ("sheet", entry.sheet)) if text]
        files = f"the {', '.join(names)}" if names else "any file"
        if entry.required_headers:
            error = MAPPED_HEADERS_NOT_FOUND.at(
                entry.place, files=files, headers=quoted(entry.required_headers)
            )
        else:
            error = MAPPED_TABLE_NOT_FOUND.at(entry.place, files=files)
        diagnostics.error(error)


def _linked_names(selection: Selection, context: Context) -> list[str]:
    """Return the departments that the flows, the ratings and the routings name, as first spelt."""
    names: dict[str, str] = {}
    for kind in (FLOWS, CLOSENESS, ROUTINGS):
        for table in selection.chosen[kind]:
            cells = (
                _chart_labels(table, table.chart) if table.chart else _departments_in(Table(table, context))
            )
            for text in filter(None, texts_of(cells)):
                names.setdefault(name_key(text), text)
    return list(names.values())


def _chart_labels(table: DetectedTable, chart: Chart) -> list[Cell]:
    rows = [row for row in table.data_rows() if len(table.filled_cells(row)) > 1]
    labels = [table.sheet.cell(row, chart.corner.column) for row in rows]
    if chart.number_column is None:
        labels += chart.targets
    return [label for label in labels if not has_total_word(label) and not is_word(label.text, "direction")]


def _departments_in(table: Table) -> list[Cell]:
    if table.columns.missing(table.kind):
        return []
    if table.kind is ROUTINGS:
        return [step for route in routes_of(table) for step in route.steps]
    fields = [column.name for column in table.kind.columns if column.content == Content.DEPARTMENT]
    return [table.field_cell(row, name) for row in table.rows(fields, lambda _: False) for name in fields]
