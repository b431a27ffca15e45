"""The departments that the flows name, and the tables that only look like a list of them."""

from collections.abc import Sequence

from flexbay_client.tables.base.column import Content
from flexbay_client.tables.base.detected_table import Chart, DetectedTable, Evidence
from flexbay_client.tables.base.sheet import Cell, texts_of
from flexbay_client.tables.base.vocabulary import is_word
from flexbay_client.tables.cells.names import name_key
from flexbay_client.tables.cells.routes import split_alternatives
from flexbay_client.tables.cells.totals import has_total_word
from flexbay_client.tables.columns.assignment import Sample
from flexbay_client.tables.columns.matcher import match_columns
from flexbay_client.tables.detect.selection import Selection
from flexbay_client.tables.kinds.closeness import CLOSENESS
from flexbay_client.tables.kinds.departments import DEPARTMENTS
from flexbay_client.tables.kinds.flows import FLOWS
from flexbay_client.tables.kinds.move_log import MOVE_LOG
from flexbay_client.tables.kinds.order_operations import ORDER_OPERATIONS
from flexbay_client.tables.kinds.routings import ROUTINGS
from flexbay_client.tables.logs.log import Log
from flexbay_client.tables.order_pairing import ORDER_LOGS
from flexbay_client.tables.readers.parts.route_forms import routes_of
from flexbay_client.tables.rows.context import Context
from flexbay_client.tables.rows.table import Table


def linked_names(selection: Selection, context: Context) -> list[str]:
    """Return the departments that the flows, the ratings, the routings and the logs name, as first spelt."""
    names: dict[str, str] = {}
    for kind in (FLOWS, CLOSENESS, ROUTINGS, *ORDER_LOGS, MOVE_LOG):
        for table in selection.chosen[kind]:
            cells = _chart_labels(table, table.chart) if table.chart else _departments_in(table, context)
            for text in filter(None, texts_of(cells)):
                names.setdefault(name_key(text), text)
    return list(names.values())


def unrelated_tables(
    tables: Sequence[DetectedTable], names: Sequence[str], context: Context, is_area_stated: bool
) -> list[DetectedTable]:
    """Return the tables that only their columns make departments, and that have few of the linked names.

    So a list of products, each with a name and a size, is left out.
    """
    if not names:
        return []
    keys = set(map(name_key, names))
    candidates = [table for table in tables if table.kind is DEPARTMENTS and not table.skip_reason]
    candidates = [table for table in candidates if not table.entry.add]
    counts = {table: len(keys & _names_and_codes(table, context)) for table in candidates}
    # With a stated area, the linked names themselves are the other candidate.
    best = max([*counts.values(), 1 if is_area_stated else 0])
    return [table for table in candidates if table.evidence == Evidence.CONTENT and 2 * counts[table] < best]


def _names_and_codes(table: DetectedTable, context: Context) -> set[str]:
    columns = match_columns(table, DEPARTMENTS, context.places)
    headers = [columns.plain["name"], *columns.codes] if "name" in columns.plain else []
    sample = Sample(table, context.places)
    return {name_key(cell.text) for header in headers for cell in sample.all_cells(header)}


def _chart_labels(table: DetectedTable, chart: Chart) -> list[Cell]:
    rows = [row for row in table.data_rows() if len(table.filled_cells(row)) > 1]
    labels = [table.sheet.cell(row, chart.corner.column) for row in rows]
    if chart.number_column is None:
        labels += chart.targets
    return [label for label in labels if not has_total_word(label) and not is_word(label.text, "direction")]


def _departments_in(detected: DetectedTable, context: Context) -> list[Cell]:
    table = Table(detected, context)
    if table.columns.missing(table.kind):
        return []
    if table.kind is ROUTINGS:
        return [choice.department for route in routes_of(table) for step in route.steps for choice in step]
    fields = [column.name for column in table.kind.columns if column.content == Content.DEPARTMENT]
    if table.kind.is_streamed:
        log = Log([table])
        cells = [cell for name in fields for cell in log.first_cells(name).values()]
        if table.kind is ORDER_OPERATIONS:
            return [piece for cell in cells for piece in split_alternatives(cell, context.places)]
        return cells
    return [table.field_cell(row, name) for row in table.rows(fields, lambda _: False) for name in fields]
