"""Whether a chart's rows send or receive, by the words in and around its corner."""

import re

from flexbay_client.tables.base.detected_table import DetectedTable
from flexbay_client.tables.base.diagnostics import TO_THE_MAP, Diagnostics
from flexbay_client.tables.base.sheet import Cell
from flexbay_client.tables.base.vocabulary import is_word, tokens, without

_DOWN, _ACROSS = "[↓⇓⬇▼]", "[→⇒➡►▶]"


def _ends(text: str) -> list[str]:
    """Return "source" and "target" in the text's order; nothing if it says more than "From dept" does."""
    if without(text, "source", "target", "department"):
        return []
    return [end for part in tokens(text) for end in ("source", "target") if is_word(part.text, end)]


def _marked(cells: list[Cell]) -> str:
    """Return the end that the only one of these cells names, or ""."""
    ends = _ends(cells[0].text) if len(cells) == 1 else []
    return ends[0] if len(ends) == 1 else ""


def _by_arrows(text: str) -> int | None:
    """Return which of a corner's two words has the arrow that points down to the rows."""
    down, across = re.search(_DOWN, text), re.search(_ACROSS, text)
    if down and across:
        return int(down.start() > across.start())
    return int(len(_ends(text[: down.start()])) > 1) if down else None


def rows_are_targets(detected: DetectedTable, diagnostics: Diagnostics) -> bool:
    assert detected.chart is not None
    sheet, corner = detected.sheet, detected.chart.corner
    if detected.entry.rows_are:
        return detected.entry.rows_are == "targets"
    ends = _ends(corner.text)
    above = _marked(sheet.filled_cells(detected.top - 1, corner.column + 1, detected.last_column + 1))
    beside = _marked([cell for row in detected.data_rows(100) for cell in _before(detected, row)])
    if (above == "source" and ends != ["source"]) or (beside == "target" and above != "target"):
        return True
    doubt = f"{TO_THE_MAP}, with rows_are"
    if ends == ["target"] and not (above or beside):
        diagnostics.plain_warning(
            corner,
            f"the rows are read as the sources, but by {corner.text!r} they could be the targets; {doubt}",
        )
    if len(ends) != 2 or ends[0] == ends[1]:
        return False
    if (pointing := _by_arrows(corner.text)) is not None:
        return ends[pointing] == "target"
    # In a corner that is split by a diagonal, the upper or indented word is that of the columns.
    if "\n" in corner.text:
        return ends[0] == "source" and str(sheet.rows[corner.row][corner.column]).startswith("  ")
    if ends[0] == "target" and "\\" not in corner.text:
        diagnostics.plain_warning(
            corner,
            f"by {corner.text!r} the rows are read as the targets, but they could be the sources; {doubt}",
        )
    return ends[0] == "target"


def _before(detected: DetectedTable, row: int) -> list[Cell]:
    """Return the word that stands left of a row's label, unless the labels are such words themselves."""
    assert detected.chart is not None
    column = detected.chart.corner.column - 1
    cells = detected.sheet.filled_cells(row, max(detected.left - 1, 0), column + 1) if column >= 0 else []
    return [cell for cell in cells if len(cell.text) > 1 and not cell.text.isdecimal()]
