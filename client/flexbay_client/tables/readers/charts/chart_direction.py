"""Decides whether a chart's rows send or receive, by the words in and around its corner."""

import re

from flexbay_client.catalogue.flows import CHART_ROWS_AS_SOURCES, CHART_ROWS_AS_TARGETS
from flexbay_client.tables.base.detected_table import CHART_SAMPLE_ROWS, DetectedTable
from flexbay_client.tables.base.diagnostics import Diagnostics
from flexbay_client.tables.base.sheet import Cell
from flexbay_client.tables.base.vocabulary import is_word, token_texts, without

SOURCE = "source"
TARGET = "target"
_ARROW_DOWN = "[↓⇓⬇▼]"
_ARROW_ACROSS = "[→⇒➡►▶]"


def rows_are_targets(table: DetectedTable, diagnostics: Diagnostics) -> bool:
    assert table.chart is not None
    if table.entry.rows_are:
        return table.entry.rows_are == "targets"
    corner = table.chart.corner
    ends = _ends_in(corner.text)
    above = _only_end(table.sheet.filled_cells(table.top - 1, corner.column + 1, table.last_column + 1))
    beside = _only_end(_words_left_of_labels(table, corner))
    if (above == SOURCE and ends != [SOURCE]) or (beside == TARGET and above != TARGET):
        return True
    if ends == [TARGET] and not above and not beside:
        diagnostics.warn(CHART_ROWS_AS_SOURCES.at(corner, corner=corner.text))
    if sorted(ends) != [SOURCE, TARGET]:
        return False
    if (position := _word_with_arrow_down(corner.text)) is not None:
        return ends[position] == TARGET
    # In a corner that is split by a diagonal, the upper or indented word is that of the columns.
    if "\n" in corner.text:
        is_indented = str(table.sheet.rows[corner.row][corner.column]).startswith("  ")
        return ends[0] == SOURCE and is_indented
    if ends[0] == TARGET and "\\" not in corner.text:
        diagnostics.warn(CHART_ROWS_AS_TARGETS.at(corner, corner=corner.text))
    return ends[0] == TARGET


def _ends_in(text: str) -> list[str]:
    """Return SOURCE and TARGET in the text's order. Return nothing if it says more than "From dept" does."""
    if without(text, SOURCE, TARGET, "department"):
        return []
    return [end for word in token_texts(text) for end in (SOURCE, TARGET) if is_word(word, end)]


def _only_end(cells: list[Cell]) -> str:
    """Return the end that a single cell names, or ""."""
    ends = _ends_in(cells[0].text) if len(cells) == 1 else []
    return ends[0] if len(ends) == 1 else ""


def _word_with_arrow_down(text: str) -> int | None:
    """Return which of a corner's two words has the arrow that points down to the rows: 0 or 1."""
    down = re.search(_ARROW_DOWN, text)
    across = re.search(_ARROW_ACROSS, text)
    if down is None:
        return None
    if across:
        return 1 if down.start() > across.start() else 0
    return 1 if len(_ends_in(text[: down.start()])) > 1 else 0


def _words_left_of_labels(table: DetectedTable, corner: Cell) -> list[Cell]:
    rows = table.data_rows(CHART_SAMPLE_ROWS)
    cells = [
        cell for row in rows for cell in table.sheet.filled_cells(row, max(table.left - 1, 0), corner.column)
    ]
    return [cell for cell in cells if len(cell.text) > 1 and not cell.text.isdecimal()]
