"""Finds on a sheet the tables that a map speaks of, though they may have moved."""

from collections.abc import Sequence

from flexbay_client.tables.base.detected_table import DetectedTable, Evidence
from flexbay_client.tables.base.mapping import SKIP, MapEntry
from flexbay_client.tables.base.sheet import Cell, Sheet, column_index, header_key, position_of
from flexbay_client.tables.detect.classifier import list_spot

MAX_ROWS = 5000


def _distance(entry: MapEntry, row: int, column: int) -> int:
    top, left = position_of(entry.at) or (0, 0)
    return abs(row - top) + abs(column - left)


def _adopt(detected: DetectedTable, entry: MapEntry) -> DetectedTable:
    detected.entry, detected.evidence = entry, Evidence.MAP
    if entry.kind == SKIP:
        detected.skip_reason = "the map says so"
    else:
        detected.kind = entry.kind
    return detected


def _met(cells: list[Cell], entry: MapEntry) -> dict[str, Cell]:
    """Return the needed headers that these cells are, or that they begin if a header takes two rows."""
    own, needed = (
        {header_key(cell.text): cell for cell in reversed(cells)},
        [header_key(text) for text in entry.required_headers],
    )
    begun = {
        each: cell for text, cell in own.items() for each in needed if text[2:] and each.startswith(text)
    }
    return begun | {each: own[each] for each in needed if each in own}


def _header_at(cells: list[Cell], entry: MapEntry) -> list[Cell]:
    """Return the headers of the entry's table in this row, if most of those that it needs are there."""
    met, listed = _met(cells, entry), {header_key(text) for text in entry.columns}
    if 2 * len(met) <= len(entry.required_headers):
        return []
    hits = [
        cell for cell in cells if header_key(cell.text) in {header_key(each.text) for each in met.values()}
    ]
    left = min(hits, key=lambda cell: _distance(entry, cell.row, cell.column)).column
    own = [cell for cell in cells if cell.column >= left]
    # It ends at a blank column, unless the map knows the header beyond and has not met it yet.
    for index in range(1, len(own)):
        is_met = header_key(own[index].text) in {header_key(cell.text) for cell in own[:index]}
        is_apart = (
            own[index].column > own[index - 1].column + 1
            and (own[index].row, own[index].column - 1) not in own[index].sheet.merged
        )
        if is_apart and (is_met or header_key(own[index].text) not in listed):
            own = own[:index]
            break
    for cell in reversed([cell for cell in cells if cell.column < left]):
        if cell.column == own[0].column - 1:
            own.insert(0, cell)
    return own


def _by_headers(sheet: Sheet, entry: MapEntry) -> DetectedTable | None:
    rows = (_header_at(sheet.filled_cells(row), entry) for row in range(min(len(sheet.rows), MAX_ROWS)))

    def merit(run: list[Cell]) -> tuple[int, int]:
        return -len(_met(run, entry)), _distance(entry, run[0].row, run[0].column)

    run = min(filter(None, rows), key=merit, default=None)
    return list_spot(entry.kind, run) if run else None


def _by_position(sheet: Sheet, entry: MapEntry) -> DetectedTable:
    top, left = position_of(entry.at) or (0, 0)
    headers = sheet.filled_cells(top, left) if entry.header else []
    return DetectedTable(
        sheet, entry.kind, headers, top, top + entry.header, left, headers[-1].column if headers else left
    )


def _runs_down(sheet: Sheet, entry: MapEntry) -> bool:
    """Whether the entry's headers stand below each other, where the survey will find them."""
    top, left = position_of(entry.at) or (0, 0)
    down = [sheet.stored_cell(row, left) for row in range(min(len(sheet.rows), MAX_ROWS))]
    return len(_met(down, entry)) == len(entry.required_headers) > len(
        _met(sheet.filled_cells(top, left, left + len(entry.columns)), entry)
    ) and bool(entry.required_headers[1:])


def place_entries(sheet: Sheet, entries: Sequence[MapEntry]) -> dict[int, list[DetectedTable]]:
    """Return, by their first rows, the tables of the entries that name columns."""
    placed: dict[int, list[DetectedTable]] = {}
    for entry in (each for each in entries if not _runs_down(sheet, each)):
        lettered = [
            column_index(text[1:]) for text in entry.columns if position_of(f"{text[1:]}1") and text[0] == "$"
        ]
        detected = _by_headers(sheet, entry) if entry.required_headers and entry.header else None
        detected = detected or (
            _by_position(sheet, entry) if lettered and not (entry.required_headers and entry.header) else None
        )
        if detected is not None:
            titled = {header.column for header in detected.headers}
            detected.headers += [
                Cell(sheet, detected.top, column, None) for column in lettered if column not in titled
            ]
            detected.headers.sort(key=lambda header: header.column)
            detected.left, detected.last_column = (
                min(detected.left, detected.headers[0].column),
                detected.headers[-1].column,
            )
            placed.setdefault(detected.top, []).append(_adopt(detected, entry))
    return placed


def bind_others(detected_tables: Sequence[DetectedTable], entries: Sequence[MapEntry]) -> None:
    """Give each entry without a place the nearest table without an entry that could be its own."""

    def apart(entry: MapEntry, detected: DetectedTable) -> tuple[bool, int]:
        row, column = position_of(detected.corner) or (0, 0)
        return entry.kind == SKIP, _distance(entry, row, column)

    left = [entry for entry in entries if all(detected.entry is not entry for detected in detected_tables)]
    pairs = [
        (entry, detected)
        for entry in left
        for detected in detected_tables
        if not entry.required_headers or (detected.sheet.is_transposed and detected.kind == entry.kind)
        if not detected.chart or entry.kind in ("flows", "closeness", "flow_costs", SKIP)
    ]
    for entry, detected in sorted(pairs, key=lambda pair: apart(*pair)):
        if entry in left and not detected.entry.place:
            left.remove(entry)
            _adopt(detected, entry)
