"""Finds on a sheet the tables that a map speaks of, though they may have moved."""

from collections.abc import Sequence

from flexbay_client.tables.grid import Cell, Sheet, column_number, position_of, word
from flexbay_client.tables.maps import SKIP, Entry
from flexbay_client.tables.recognition import list_spot
from flexbay_client.tables.spots import Evidence, Spot

MAX_ROWS = 5000


def _distance(entry: Entry, row: int, column: int) -> int:
    top, left = position_of(entry.at) or (0, 0)
    return abs(row - top) + abs(column - left)


def _adopt(spot: Spot, entry: Entry) -> Spot:
    spot.entry, spot.evidence = entry, Evidence.MAP
    if entry.kind == SKIP:
        spot.skipped = "the map says so"
    else:
        spot.kind = entry.kind
    return spot


def _met(cells: list[Cell], entry: Entry) -> dict[str, Cell]:
    """Return the needed headers that these cells are, or that they begin if a header takes two rows."""
    own, needed = {word(cell.text): cell for cell in reversed(cells)}, [word(text) for text in entry.needed]
    begun = {
        each: cell for text, cell in own.items() for each in needed if text[2:] and each.startswith(text)
    }
    return begun | {each: own[each] for each in needed if each in own}


def _header_at(cells: list[Cell], entry: Entry) -> list[Cell]:
    """Return the headers of the entry's table in this row, if most of those that it needs are there."""
    met, listed = _met(cells, entry), {word(text) for text in entry.columns}
    if 2 * len(met) <= len(entry.needed):
        return []
    hits = [cell for cell in cells if word(cell.text) in {word(each.text) for each in met.values()}]
    left = min(hits, key=lambda cell: _distance(entry, cell.row, cell.column)).column
    own = [cell for cell in cells if cell.column >= left]
    # It ends at a blank column, unless the map knows the header beyond and has not met it yet.
    for index in range(1, len(own)):
        is_met = word(own[index].text) in {word(cell.text) for cell in own[:index]}
        is_apart = (
            own[index].column > own[index - 1].column + 1
            and (own[index].row, own[index].column - 1) not in own[index].sheet.merged
        )
        if is_apart and (is_met or word(own[index].text) not in listed):
            own = own[:index]
            break
    for cell in reversed([cell for cell in cells if cell.column < left]):
        if cell.column == own[0].column - 1:
            own.insert(0, cell)
    return own


def _by_headers(sheet: Sheet, entry: Entry) -> Spot | None:
    rows = (_header_at(sheet.filled(row), entry) for row in range(min(len(sheet.rows), MAX_ROWS)))

    def merit(run: list[Cell]) -> tuple[int, int]:
        return -len(_met(run, entry)), _distance(entry, run[0].row, run[0].column)

    run = min(filter(None, rows), key=merit, default=None)
    return list_spot(entry.kind, run) if run else None


def _by_position(sheet: Sheet, entry: Entry) -> Spot:
    top, left = position_of(entry.at) or (0, 0)
    headers = sheet.filled(top, left) if entry.header else []
    return Spot(
        sheet, entry.kind, headers, top, top + entry.header, left, headers[-1].column if headers else left
    )


def _runs_down(sheet: Sheet, entry: Entry) -> bool:
    """Whether the entry's headers stand below each other, where the survey will find them."""
    top, left = position_of(entry.at) or (0, 0)
    down = [sheet.own(row, left) for row in range(min(len(sheet.rows), MAX_ROWS))]
    return len(_met(down, entry)) == len(entry.needed) > len(
        _met(sheet.filled(top, left, left + len(entry.columns)), entry)
    ) and bool(entry.needed[1:])


def place_entries(sheet: Sheet, entries: Sequence[Entry]) -> dict[int, list[Spot]]:
    """Return, by their first rows, the tables of the entries that name columns."""
    placed: dict[int, list[Spot]] = {}
    for entry in (each for each in entries if not _runs_down(sheet, each)):
        lettered = [
            column_number(text[1:])
            for text in entry.columns
            if position_of(f"{text[1:]}1") and text[0] == "$"
        ]
        spot = _by_headers(sheet, entry) if entry.needed and entry.header else None
        spot = spot or (
            _by_position(sheet, entry) if lettered and not (entry.needed and entry.header) else None
        )
        if spot is not None:
            titled = {header.column for header in spot.headers}
            spot.headers += [
                Cell(sheet, spot.top, column, None) for column in lettered if column not in titled
            ]
            spot.headers.sort(key=lambda header: header.column)
            spot.left, spot.last = min(spot.left, spot.headers[0].column), spot.headers[-1].column
            placed.setdefault(spot.top, []).append(_adopt(spot, entry))
    return placed


def bind_others(spots: Sequence[Spot], entries: Sequence[Entry]) -> None:
    """Give each entry without a place the nearest table without an entry that could be its own."""

    def apart(entry: Entry, spot: Spot) -> tuple[bool, int]:
        row, column = position_of(spot.corner) or (0, 0)
        return entry.kind == SKIP, _distance(entry, row, column)

    left = [entry for entry in entries if all(spot.entry is not entry for spot in spots)]
    pairs = [
        (entry, spot)
        for entry in left
        for spot in spots
        if not entry.needed or (spot.sheet.is_turned and spot.kind == entry.kind)
        if not spot.chart or entry.kind in ("flows", "closeness", "flow_costs", SKIP)
    ]
    for entry, spot in sorted(pairs, key=lambda pair: apart(*pair)):
        if entry in left and not spot.entry.place:
            left.remove(entry)
            _adopt(spot, entry)
