"""The sheet `placements`, in which flexbay writes a plan's layout. It is no part of the plant."""

from flexbay_client.tables.base.sheet import Sheet, texts_of

PLACEMENTS_SHEET = "placements"
PLACEMENT_HEADERS = ("period", "department", "x", "y", "width", "height")


def holds_placements(sheet: Sheet) -> bool:
    headers = texts_of(sheet.filled_cells(0, 0, len(PLACEMENT_HEADERS)))
    return sheet.name == PLACEMENTS_SHEET and tuple(headers) == PLACEMENT_HEADERS
