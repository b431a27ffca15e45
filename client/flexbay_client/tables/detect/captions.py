"""What a table is called: in its corner, in its titles and in its sheet's name."""

import re

from flexbay_client.tables.base.detected_table import DetectedTable
from flexbay_client.tables.base.sheet import NO_ROW, Cell, texts_of
from flexbay_client.tables.base.vocabulary import mentions, without
from flexbay_client.tables.cells.periods import reads_as_period

_FLOW_MEANINGS = ("sheet_flows", "amount", "chart")
_FLOW_MEANINGS_AND_FILLERS = (*_FLOW_MEANINGS, "source", "target", "filler", "department")
# A beginning such as "Period:" or "Table 3:".
_PREFIX = re.compile(r"^(?:period\s*:|(?:tab|fig|abb|qua|cua)\w*\.?\s*\d+\s*[:.]\s)\s*", re.IGNORECASE)


def captions(table: DetectedTable) -> list[Cell]:
    """Return a table's captions. The nearest comes first, and the sheet's name last."""
    cells = [*table.titles, Cell(table.sheet, NO_ROW, 0, table.sheet.name)]
    chart = table.chart
    if chart and chart.label_column is not None and not chart.is_unlabelled:
        cells.insert(0, chart.corner)
    return [cell for cell in cells if cell.text]


def is_sheet_name(caption: Cell) -> bool:
    return caption.row == NO_ROW


def is_copy(text: str) -> bool:
    """Return whether a caption is that of a copy, as "Flows old" and "Flows (2)" are."""
    return mentions(text, "copy") or bool(re.search(r"\(\d+\)\s*$", text))


def _is_small_number(text: str) -> bool:
    return text.isdecimal() and len(text) < 4


def label_in(caption: Cell) -> Cell:
    """Return a caption without the words that only say "flows". It is blank if it has no others."""
    text = _PREFIX.sub("", caption.text)
    rest = without(text, *_FLOW_MEANINGS)
    bare = without(text, *_FLOW_MEANINGS_AND_FILLERS)
    if _is_small_number(rest) and rest != text and not mentions(text, "sheet_flows", "amount"):
        label = ""  # The number in "Table 1" is no period.
    elif reads_as_period(rest) or (len(rest) < 3 and is_sheet_name(caption)):
        label = rest
    elif reads_as_period(bare) and not _is_small_number(bare):
        label = bare
    elif without(bare, "rate", "code", "name", *_FLOW_MEANINGS_AND_FILLERS):
        label = rest
    else:
        label = ""
    return caption._replace(value=label or None)


def is_dated(table: DetectedTable) -> bool:
    """Return whether a caption names a period."""
    return any(reads_as_period(label_in(cell).text) and not is_copy(cell.text) for cell in captions(table))


def subject_of_chart(table: DetectedTable) -> str:
    """Return the nearest caption that says whether a chart holds flows, distances or costs."""
    for text in texts_of(captions(table)):
        if mentions(without(text, "source", "target"), "distance", "cost", "sheet_flows", "amount"):
            return text
    return ""
