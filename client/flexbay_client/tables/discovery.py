"""Finds the tables in all sheets: first the departments, and then, by their names, the rest."""

from collections.abc import Sequence

from flexbay_client.tables.base.detected_table import DetectedTable
from flexbay_client.tables.base.diagnostics import Diagnostics
from flexbay_client.tables.base.mapping import SKIP, STATED_AREA, UNDECIDED, Map
from flexbay_client.tables.base.schema import holds_placements, table_named
from flexbay_client.tables.base.sheet import Sheet, Value
from flexbay_client.tables.base.vocabulary import is_word
from flexbay_client.tables.cells.names import Names, name_key
from flexbay_client.tables.cells.numbers import NumberReader
from flexbay_client.tables.cells.periods import Periods
from flexbay_client.tables.cells.totals import has_total_word
from flexbay_client.tables.detect.classifier import Recogniser
from flexbay_client.tables.detect.selection import Selection
from flexbay_client.tables.detect.sheet_scanner import Survey
from flexbay_client.tables.kinds.departments import find_places
from flexbay_client.tables.kinds.route_forms import routes_of
from flexbay_client.tables.rows.context import Context
from flexbay_client.tables.rows.table import Table


def new_context(
    sheets: Sequence[Sheet], numbers: NumberReader, detected_tables: Sequence[DetectedTable]
) -> Context:
    diagnostics = numbers.diagnostics
    is_written_by_flexbay = any(
        detected.kind == "periods" and detected.headers[0].text == "number" for detected in detected_tables
    )
    return Context(
        diagnostics,
        numbers,
        sheets,
        detected_tables,
        Names("department", [], diagnostics),
        Periods([], diagnostics),
        is_written_by_flexbay,
    )


def discover(
    sheets: Sequence[Sheet], mapping: Map, diagnostics: Diagnostics, drawn: Sequence[str]
) -> Selection:
    entries = mapping.entries_by_sheet(sheets)
    sheets = [
        each
        for each in sheets
        if entries[each] or not (is_word(each.name, "remark") or holds_placements(each))
    ]

    def survey(places: Names, count: int, own: Sequence[Sheet]) -> list[DetectedTable]:
        recogniser = Recogniser(places, count)
        return [
            detected
            for sheet in own
            for detected in Survey(sheet, recogniser, entries.get(sheet, ())).detected_tables()
        ]

    nobody = Names("department", [], Diagnostics())
    first = Selection(survey(nobody, 0, sheets), nobody, Diagnostics())
    context = new_context(sheets, NumberReader(Diagnostics(), mapping.decimal), first.detected_tables)
    if "departments" not in first.chosen and mapping.area is not None:
        names = _names_in_flows(first, context)
        rows: list[tuple[Value, Value]] = [("name", "area"), *((name, mapping.area) for name in names)]
        sheets = [*sheets, Sheet(STATED_AREA, "departments", rows, ",")]
        first = Selection(survey(nobody, 0, sheets), nobody, Diagnostics())
    tables = [
        [Table(detected, context) for detected in first.chosen.get(kind, ())]
        for kind in ("departments", "docks")
    ]
    departments, docks = ([table for table in own if table.has("name")] for own in tables)
    count = find_places(departments, docks, context, drawn)
    selection = Selection(survey(context.places, count, sheets), context.places, diagnostics)
    for sheet in sheets:
        if table_named(sheet.name) and not any(
            detected.sheet.place == sheet.place for detected in selection.detected_tables
        ):
            diagnostics.plain_warning(sheet, "is empty")
    for entry in mapping.entries:
        if entry.kind not in (SKIP, UNDECIDED) and all(
            detected.entry is not entry for detected in selection.detected_tables
        ):
            where = ", ".join(
                f"{name} {text!r}" for name, text in (("file", entry.file), ("sheet", entry.sheet)) if text
            )
            headers = f" with the headers {', '.join(map(repr, entry.required_headers))}" * bool(
                entry.required_headers
            )
            diagnostics.plain_error(
                entry.place, f"no such table is found{f' in the {where}' * bool(where)}{headers}"
            )
    return selection


def _names_in_flows(selection: Selection, context: Context) -> list[str]:
    cells = []
    for detected in (
        detected for kind in ("flows", "closeness", "routings") for detected in selection.chosen.get(kind, ())
    ):
        if detected.chart:
            sources = [
                detected.sheet.cell(row, detected.chart.corner.column)
                for row in detected.data_rows()
                if detected.filled_cells(row)[1:]
            ]
            labels = [*sources, *detected.chart.targets * (detected.chart.number_column is None)]
            cells += [
                cell for cell in labels if not has_total_word(cell) and not is_word(cell.text, "direction")
            ]
        elif not (table := Table(detected, context)).columns.missing(detected.kind):
            if detected.kind == "routings":
                cells += [stop for route in routes_of(table) for stop in route.stops]
                continue
            ends = ("source", "target") if detected.kind == "flows" else ("department", "other_department")
            cells += [
                table.cell(row, table.columns.plain[end].column)
                for row in table.rows(ends, lambda _: False)
                for end in ends
            ]
    names = {name_key(cell.text): cell.text for cell in reversed(cells) if cell.text}
    return [names[each] for each in dict.fromkeys(name_key(cell.text) for cell in cells if cell.text)]
