"""Finds the tables in all sheets: first the departments, and then, by their names, the rest."""

from collections.abc import Sequence

from flexbay_client.tables.context import Context
from flexbay_client.tables.departments import find_places
from flexbay_client.tables.findings import Findings
from flexbay_client.tables.grid import Sheet, Value
from flexbay_client.tables.maps import OPEN, SKIP, STATED_AREA, Map
from flexbay_client.tables.names import Names, key
from flexbay_client.tables.numbers import Numbers
from flexbay_client.tables.periods import Periods
from flexbay_client.tables.recognition import Recogniser
from flexbay_client.tables.route_forms import routes_of
from flexbay_client.tables.schema import holds_placements, table_named
from flexbay_client.tables.selection import Selection
from flexbay_client.tables.spots import Spot
from flexbay_client.tables.survey import Survey
from flexbay_client.tables.table import Table
from flexbay_client.tables.totals import has_total_word
from flexbay_client.tables.vocabulary import is_word


def new_context(sheets: Sequence[Sheet], numbers: Numbers, spots: Sequence[Spot]) -> Context:
    findings = numbers.findings
    is_ours = any(spot.kind == "periods" and spot.headers[0].text == "number" for spot in spots)
    return Context(
        findings, numbers, sheets, spots, Names("department", [], findings), Periods([], findings), is_ours
    )


def discover(sheets: Sequence[Sheet], told: Map, findings: Findings, drawn: Sequence[str]) -> Selection:
    entries = told.entries_by_sheet(sheets)
    sheets = [
        each
        for each in sheets
        if entries[each] or not (is_word(each.name, "remark") or holds_placements(each))
    ]

    def survey(places: Names, count: int, own: Sequence[Sheet]) -> list[Spot]:
        recogniser = Recogniser(places, count)
        return [spot for sheet in own for spot in Survey(sheet, recogniser, entries.get(sheet, ())).spots()]

    nobody = Names("department", [], Findings())
    first = Selection(survey(nobody, 0, sheets), nobody, Findings())
    context = new_context(sheets, Numbers(Findings(), told.decimal), first.spots)
    if "departments" not in first.chosen and told.area is not None:
        names = _names_in_flows(first, context)
        rows: list[tuple[Value, Value]] = [("name", "area"), *((name, told.area) for name in names)]
        sheets = [*sheets, Sheet(STATED_AREA, "departments", rows, ",")]
        first = Selection(survey(nobody, 0, sheets), nobody, Findings())
    tables = [
        [Table(spot, context) for spot in first.chosen.get(kind, ())] for kind in ("departments", "docks")
    ]
    departments, docks = ([table for table in own if table.has("name")] for own in tables)
    count = find_places(departments, docks, context, drawn)
    selection = Selection(survey(context.places, count, sheets), context.places, findings)
    for sheet in sheets:
        if table_named(sheet.name) and not any(spot.sheet.place == sheet.place for spot in selection.spots):
            findings.warn(sheet, "is empty")
    for entry in told.entries:
        if entry.kind not in (SKIP, OPEN) and all(spot.entry is not entry for spot in selection.spots):
            where = ", ".join(
                f"{name} {text!r}" for name, text in (("file", entry.file), ("sheet", entry.sheet)) if text
            )
            headers = f" with the headers {', '.join(map(repr, entry.needed))}" * bool(entry.needed)
            findings.fault(entry.place, f"no such table is found{f' in the {where}' * bool(where)}{headers}")
    return selection


def _names_in_flows(selection: Selection, context: Context) -> list[str]:
    cells = []
    for spot in (
        spot for kind in ("flows", "closeness", "routings") for spot in selection.chosen.get(kind, ())
    ):
        if spot.chart:
            sources = [
                spot.sheet.cell(row, spot.chart.corner.column)
                for row in spot.data_rows()
                if spot.filled(row)[1:]
            ]
            labels = [*sources, *spot.chart.targets * (spot.chart.index is None)]
            cells += [
                cell for cell in labels if not has_total_word(cell) and not is_word(cell.text, "direction")
            ]
        elif not (table := Table(spot, context)).columns.missing(spot.kind):
            if spot.kind == "routings":
                cells += [stop for route in routes_of(table) for stop in route.stops]
                continue
            ends = ("source", "target") if spot.kind == "flows" else ("department", "other_department")
            cells += [
                table.cell(row, table.columns.plain[end].column)
                for row in table.rows(ends, lambda _: False)
                for end in ends
            ]
    names = {key(cell.text): cell.text for cell in reversed(cells) if cell.text}
    return [names[each] for each in dict.fromkeys(key(cell.text) for cell in cells if cell.text)]
